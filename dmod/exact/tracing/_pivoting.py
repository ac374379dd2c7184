"""The kernels of ``_large``, which explains them: Markowitz's choice of a pivot, and its elimination."""

from __future__ import annotations

from dmod.exact.tracing._lines import (
    CAPACITY,
    EQUATIONS_LEFT,
    LEVELS,
    LINKS,
    LIVE_LINKS,
    LOWEST_LEVEL,
    NEEDED,
    NODES,
    OPEN,
    OPERANDS,
    POOL,
    ROWS_LOADED,
    State,
    add_entry,
    dequeue,
    enqueue,
    find,
    growth,
    inverse,
    level_of,
    node_of,
    plus_product,
    product,
    release,
    remove_from_column,
    remove_from_row,
)
from dmod.exact.tracing._steps import MINUS_ONE, ZERO
from dmod.exact.words import Indices, Modulus, Words, multiply_add
from dmod.runtime.kernels import helper, kernel

# What a kernel returns. After FULL, Python grows the arrays to what is NEEDED; after that or PAUSED, it calls again.
DONE, FULL, PAUSED, SINGULAR = range(4)


@helper()
def _lacks(s: State, pool: int, links: int, entries: int) -> bool:
    """Tell whether there is no room for more of the pool, for more links, and for the nodes of this many entries."""
    state = s.state
    state[NEEDED + POOL], state[NEEDED + LINKS] = state[POOL] + pool, state[LIVE_LINKS] + links
    state[NEEDED + NODES] = state[NODES] + 2 * entries + 2
    state[NEEDED + OPERANDS] = state[OPERANDS] + 2 * state[LIVE_LINKS] + 4 * entries + 4
    is_full = False
    for group in range(4):
        is_full |= state[NEEDED + group] > state[CAPACITY + group]
    return is_full


@kernel()
def load(
    s: State,
    first: int,
    starts: Words,
    columns: Indices,
    entries: Indices,
    lines: Indices,
    nodes: Indices,
    values: Words,
) -> int:
    """Add ``SparseRows`` as the lines from ``first`` on. ``lines`` has the line of each column, or 0 to omit it."""
    for row in range(s.state[ROWS_LOADED] + 1, first + len(starts) - 1):
        start, stop = starts[row - first], starts[row - first + 1]
        pool = growth(s, row, stop - start)
        for j in range(start, stop):
            pool += growth(s, lines[columns[j]], 1)
        if _lacks(s, pool, 0, 0):
            return FULL
        for j in range(start, stop):
            if lines[columns[j]] and values[entries[j]]:
                add_entry(s, row, lines[columns[j]], values[entries[j]], nodes[entries[j]])
                enqueue(s, lines[columns[j]])
        enqueue(s, row)
        s.state[ROWS_LOADED] = row
    return DONE


@helper()
def _shortest_partner(s: State, line: int) -> int:
    """Return the shortest open line that this one meets, or 0."""
    best = 0
    for at in range(s.start[line], s.start[line] + s.length[line]):
        other = s.other[at]
        if s.role[other] == OPEN and (not best or s.length[other] < s.length[best]):
            best = other
    return best


@helper()
def _has_room(s: State, row: int, column: int) -> bool:
    width, height, pool = s.length[row], s.length[column], 0
    for at in range(s.start[row], s.start[row] + width):
        pool += growth(s, s.other[at], height)
    for at in range(s.start[column], s.start[column] + height):
        pool += growth(s, s.other[at], width)
    return not _lacks(s, pool, width * height, width + height)


@helper(inline=True)
def _add_multiple(s: State, target: int, row: int, factor: int, value: int, modulus: Modulus) -> None:
    """Add a multiple of the pivot's row to another. The factor has this node and this value."""
    others, values, sums, places, seen = s.other, s.value, s.sum, s.place, s.seen
    tail, first = s.start[row] - 1, s.start[target]
    for at in range(first + s.length[target] - 1, first - 1, -1):
        place = places[others[at]]
        if place:
            seen[place] = target
            values[at] = multiply_add(value, values[tail + place], values[at], modulus)
            sums[at] = plus_product(s, sums[at], factor, sums[tail + place])
            if not values[at]:
                node_of(s, sums[at], 0)
                remove_from_column(s, others[at], target)
                remove_from_row(s, target, at)
    for place in range(1, s.length[row] + 1):
        if seen[place] != target:
            fill = multiply_add(value, values[tail + place], 0, modulus)
            add_entry(s, target, others[tail + place], fill, plus_product(s, ZERO, factor, sums[tail + place]))


@helper()
def _eliminate(s: State, row: int, column: int, minus_one: int, modulus: Modulus) -> int:
    """Clear a column by one of its rows, and drop both. Return the number of entries visited."""
    at = find(s, row, column)
    scale, by = inverse(s, node_of(s, s.sum[at], s.value[at]), s.value[at], modulus)
    scale, by = product(s, MINUS_ONE, scale, minus_one, by, modulus)
    remove_from_row(s, row, at)
    remove_from_column(s, column, row)
    first, width, height = s.start[row], s.length[row], s.length[column]
    for at in range(first, first + width):
        s.sum[at] = node_of(s, s.sum[at], s.value[at])
        if width <= height:  # The shorter of the two lines is divided by the pivot.
            s.sum[at], s.value[at] = product(s, s.sum[at], scale, s.value[at], by, modulus)
        remove_from_column(s, s.other[at], row)
        s.place[s.other[at]], s.seen[at - first + 1] = at - first + 1, 0
    visits = width
    for i in range(height):
        target = s.other[s.start[column] + i]
        at = find(s, target, column)
        factor, value = node_of(s, s.sum[at], s.value[at]), s.value[at]
        if width > height:
            factor, value = product(s, factor, scale, value, by, modulus)
        remove_from_row(s, target, at)
        _add_multiple(s, target, row, factor, value, modulus)
        enqueue(s, target)
        visits += s.length[target] + width
    for at in range(first, first + width):
        s.place[s.other[at]] = 0
        enqueue(s, s.other[at])
    for line in (row, column):
        dequeue(s, line)
        release(s, line)
    return visits


@kernel()
def eliminate(s: State, minus_one: int, modulus: Modulus, allowance: int) -> int:
    """Take pivots until no equation is left.

    The first line in the queue is looked at. If its best pivot costs more than its place there says, it moves back.
    """
    state = s.state
    while state[EQUATIONS_LEFT]:
        if allowance < 0:
            return PAUSED
        while state[LOWEST_LEVEL] < LEVELS - 1 and not s.first[state[LOWEST_LEVEL]]:
            state[LOWEST_LEVEL] += 1
        line = s.first[state[LOWEST_LEVEL]]
        if not line:
            return SINGULAR
        other = _shortest_partner(s, line)
        allowance -= 1 + s.length[line]
        if not other:
            dequeue(s, line)
            continue
        s.partner[line] = s.length[other] - 1
        if level_of((s.length[line] - 1) * s.partner[line]) > s.level[line]:
            enqueue(s, line)
            continue
        row, column = min(line, other), max(line, other)
        if not _has_room(s, row, column):
            return FULL
        allowance -= _eliminate(s, row, column, minus_one, modulus)
        state[EQUATIONS_LEFT] -= 1
    return DONE


@kernel()
def finish(s: State, row: int) -> int:
    """Turn the sums of a target into nodes."""
    if _lacks(s, 0, 0, s.length[row]):
        return FULL
    for at in range(s.start[row], s.start[row] + s.length[row]):
        s.sum[at] = node_of(s, s.sum[at], s.value[at])
    return DONE
