"""The data of the compiled elimination: a sparse matrix by rows and by columns, a queue of them, and growing sums.

Rows and columns are numbered together, and are both called *lines*. A line lists the lines that it meets in an entry.
It lies in a pool, in a place whose size is a power of two, and moves when it outgrows that. A row also has the residue
of each entry, and its *sum*: a node, or -1 - i for the chain of products that starts at link i and ends in a node.
"""

from __future__ import annotations

from typing import Annotated, Any

from dmod.exact.tracing._steps import ONE, ZERO
from dmod.exact.words import Modulus, invert, multiply_add
from dmod.runtime.kernels import Record, helper

# ``state`` starts with the items in use in each group of arrays that grows. Then come the items that each must hold.
POOL, LINKS, NODES, OPERANDS = range(4)
NEEDED, CAPACITY = 4, 8
FREE_LINK, LIVE_LINKS, LOWEST_LEVEL, ROWS_LOADED, EQUATIONS_LEFT = range(12, 17)
LINES = "lines"
LEVELS, KNOWN = 1024, 1 << 16

# name: (type, group or None, values for each item)
ARRAYS = {
    "state": ("int64", None, 17),
    "role": ("int32", LINES, 1),
    "start": ("int64", LINES, 1),
    "length": ("int32", LINES, 1),
    "size": ("int32", LINES, 1),  # the place in the pool holds 2**size entries; 0 for no place
    "partner": ("int32", LINES, 1),  # the least length, less 1, of a line that it met when it was last looked at
    "level": ("int32", LINES, 1),  # its list in the queue, or 0
    "before": ("int32", LINES, 1),  # its neighbours in that list, or 0: no line has that number
    "after": ("int32", LINES, 1),
    "place": ("int32", LINES, 1),  # for a column, 1 + its place in the pivot's row, or 0
    "seen": ("int32", LINES, 1),  # by places in the pivot's row: the last row that had an entry there
    "other": ("int32", POOL, 1),
    "value": ("int64", POOL, 1),
    "sum": ("int32", POOL, 1),
    "free_place": ("int64", None, 40),  # by size: 1 + the start of a free place, whose ``value`` leads to the next
    "first": ("int32", None, LEVELS),
    "link": ("int32", LINKS, 3),  # two factors, and the rest of the sum
    "known_value": ("int64", None, KNOWN),  # recent nodes, by the low bits of their values
    "known_node": ("int32", None, KNOWN),
    "starts": ("int64", NODES, 1),  # those of the tracer's steps
    "operands": ("int32", OPERANDS, 1),
}
# A pivot joins an equation and an unknown, which are both OPEN. Targets and kept columns are CLOSED, and stay.
CLOSED, OPEN = 0, 1

State = Annotated[Any, Record(tuple((name, item) for name, (item, _, _) in ARRAYS.items()))]


@helper(inline=True)
def growth(s: State, line: int, more: int) -> int:
    """Bound the room in the pool that a line takes when it gains this many entries."""
    length = s.length[line] + more
    return 0 if s.size[line] and length <= 1 << s.size[line] else 4 * length + 4


@helper()
def release(s: State, line: int) -> None:
    if s.size[line]:
        s.value[s.start[line]], s.free_place[s.size[line]] = s.free_place[s.size[line]], s.start[line] + 1
    s.size[line] = s.length[line] = 0


@helper()
def _move(s: State, line: int) -> None:
    """Give a line a place of twice the size."""
    size, length, old = max(s.size[line] + 1, 2), s.length[line], s.start[line]
    if s.free_place[size]:
        new = s.free_place[size] - 1
        s.free_place[size] = s.value[new]
    else:
        new = s.state[POOL]
        s.state[POOL] += 1 << size
    for i in range(length):
        s.other[new + i], s.value[new + i], s.sum[new + i] = s.other[old + i], s.value[old + i], s.sum[old + i]
    release(s, line)
    s.start[line], s.size[line], s.length[line] = new, size, length


@helper(inline=True)
def _append(s: State, line: int, other: int) -> int:
    if not s.size[line] or s.length[line] == 1 << s.size[line]:
        _move(s, line)
    at = s.start[line] + s.length[line]
    s.length[line] += 1
    s.other[at] = other
    return at


@helper(inline=True)
def add_entry(s: State, row: int, column: int, value: int, total: int) -> None:
    """A kept column does not list its rows, since nothing asks for them."""
    at = _append(s, row, column)
    s.value[at], s.sum[at] = value, total
    if s.role[column] == OPEN:
        _append(s, column, row)


@helper(inline=True)
def find(s: State, line: int, other: int) -> int:
    at, others = s.start[line], s.other
    while others[at] != other:
        at += 1
    return at


@helper(inline=True)
def remove_from_row(s: State, row: int, at: int) -> None:
    s.length[row] -= 1
    last = s.start[row] + s.length[row]
    s.other[at], s.value[at], s.sum[at] = s.other[last], s.value[last], s.sum[last]


@helper(inline=True)
def remove_from_column(s: State, column: int, row: int) -> None:
    if s.role[column] == OPEN:
        s.length[column] -= 1
        s.other[find(s, column, row)] = s.other[s.start[column] + s.length[column]]


@helper(inline=True)
def level_of(cost: int) -> int:
    """Return the list of the queue for this cost. Each list has the costs that agree in their first four bits."""
    level = 1
    while cost >= 16:
        cost, level = cost >> 1, level + 8
    return level + cost


@helper()
def dequeue(s: State, line: int) -> None:
    if s.level[line]:
        before, after = s.before[line], s.after[line]
        s.before[after] = before
        if before:
            s.after[before] = after
        else:
            s.first[s.level[line]] = after
        s.level[line] = 0


@helper()
def enqueue(s: State, line: int) -> None:
    """Queue an open line by the cost of its best pivot, supposing that its partner is as long as it was."""
    if s.role[line] == OPEN:
        dequeue(s, line)
        s.level[line] = level = level_of(max(s.length[line] - 1, 0) * s.partner[line])
        s.before[line], s.after[line] = 0, s.first[level]
        s.before[s.first[level]] = line
        s.first[level] = line
        s.state[LOWEST_LEVEL] = min(s.state[LOWEST_LEVEL], level)


@helper(inline=True)
def plus_product(s: State, total: int, left: int, right: int) -> int:
    """Return a sum with one more product."""
    if s.state[FREE_LINK]:
        link = -1 - s.state[FREE_LINK]
        s.state[FREE_LINK] = s.link[3 * link + 2]
    else:
        link = s.state[LINKS]
        s.state[LINKS] += 1
    s.link[3 * link], s.link[3 * link + 1], s.link[3 * link + 2] = left, right, total
    s.state[LIVE_LINKS] += 1
    return -1 - link


@helper(inline=True)
def _end_step(s: State, end: int, value: int) -> int:
    """Make a node of the operands up to ``end``, unless a recent node has the same value."""
    slot = value & KNOWN - 1
    if not value:
        return ZERO
    if s.known_value[slot] != value:
        s.known_value[slot], s.known_node[slot] = value, s.state[NODES] - 1
        s.starts[s.state[NODES]] = s.state[OPERANDS] = end
        s.state[NODES] += 1
    return s.known_node[slot]


@helper()
def node_of(s: State, total: int, value: int) -> int:
    """Write a sum of this value as a step, and free its links."""
    if total >= 0:
        return total
    end, links, operands = s.state[OPERANDS], s.link, s.operands
    while total < 0:
        at = 3 * (-1 - total)
        operands[end], operands[end + 1], rest = links[at], links[at + 1], links[at + 2]
        links[at + 2], s.state[FREE_LINK] = s.state[FREE_LINK], total
        s.state[LIVE_LINKS] -= 1
        end, total = end + 2, rest
    if total != ZERO:
        operands[end], operands[end + 1] = ONE, total
        end += 2
    return _end_step(s, end, value)


@helper()
def product(s: State, left: int, right: int, a: int, b: int, modulus: Modulus) -> tuple[int, int]:
    """Return the node and the value of the product of two nodes, whose values are a and b."""
    end, value = s.state[OPERANDS], multiply_add(a, b, 0, modulus)
    s.operands[end], s.operands[end + 1] = left, right
    return _end_step(s, end + 2, value), value


@helper()
def inverse(s: State, node: int, a: int, modulus: Modulus) -> tuple[int, int]:
    """Return the node and the value of the inverse of a node, whose value is a."""
    end, value = s.state[OPERANDS], invert(a, modulus)
    s.operands[end] = node
    return _end_step(s, end + 1, value), value
