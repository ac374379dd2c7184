"""Newton interpolation in several variables, on a lower set: a set of exponents that holds the divisors of each.

Each variable has a list of random nodes, and the exponent (i, j) also stands for the point (x_i, y_j). The values at
the points of a lower set determine a polynomial with those exponents. A sweep of divided differences for each variable
gives its Newton coefficients, and another sweep its ordinary ones.

The Newton coefficient of an exponent is non-zero just when some monomial is a multiple of it. So the least lower set
that holds the monomials is found degree by degree. For x**2 + y it is 1, x, y, x**2; x*y and y**2 are dropped.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise, product
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dmod.exact.sampling._arithmetic import Array, invert, multiply
from dmod.exact.sampling._boxes import BlackBox
from dmod.exact.sampling._kernels import WIDTH, sweep
from dmod.exact.sampling._sampler import Sampler, too_large
from dmod.exact.sampling._tuning import FULL_GRID, FULL_PLANE_GRID
from dmod.runtime import Progress, check_time

MAX_GRID = 3_000_000
_SWEEP_POINTS = 1 << 16  # between two looks at the time limit


class Grid(NamedTuple):
    """A lower set, in order of total degree."""

    exponents: NDArray[np.int32]  # [variable, point]
    below: NDArray[np.int32]  # [variable, point]: the point whose exponent is one less, if there is one

    @property
    def size(self) -> int:
        return int(self.exponents.shape[1])

    def sizes(self, degrees: Sequence[int]) -> list[int]:
        """Return the number of points up to each of these total degrees."""
        return np.searchsorted(self.exponents.sum(axis=0), degrees, side="right").tolist()

    def first(self, size: int) -> Grid:
        return Grid(self.exponents[:, :size], self.below[:, :size])


def points_of(exponents: NDArray[np.int32], nodes: Array) -> Array:
    return np.take_along_axis(nodes, exponents.astype(np.intp), axis=1)


def monomials_at(grid: Grid, point: Array, prime: int) -> Array:
    """Return the value of each of the grid's monomials at a point."""
    values = np.ones(grid.size, dtype=np.int64)
    for exponents, x in zip(grid.exponents, point.tolist()):
        powers = np.array([pow(x, power, prime) for power in range(exponents.max(initial=0) + 1)])
        values = multiply(values, powers[exponents], prime)
    return values


def random_nodes(sampler: Sampler, degree: int) -> Array:
    """Return nodes[variable, exponent]."""
    variables = len(sampler.field.names)
    return np.array(sampler.residues(variables * (degree + 1)), dtype=np.int64).reshape(variables, degree + 1)


def find_grid(sampler: Sampler, box: BlackBox, degree: int) -> Grid:
    """Return a lower set that holds the monomials of a box's outputs, which are polynomials of this total degree."""
    variables = len(sampler.field.names)
    hashes = np.array([sampler.source.getrandbits(63) for _ in range(variables)], dtype=np.int64)
    origin = Grid(*np.zeros((2, variables, 1), np.int32))
    if comb(degree + variables, degree) > (FULL_PLANE_GRID if variables <= 2 else FULL_GRID):
        return _searched(sampler, sampler.mixture(box), degree, origin, hashes)
    levels, offset = [origin], 0
    for _ in range(degree if variables else 0):
        levels.append(_successors(levels[-1], offset, hashes))
        offset += levels[-2].size
    return Grid(*map(np.hstack, zip(*levels)))


def _searched(sampler: Sampler, box: BlackBox, degree: int, new: Grid, hashes: Array) -> Grid:
    """Return the least lower set for a box's only output, starting from the origin."""
    prime, nodes = sampler.prime(), random_nodes(sampler, degree)
    variables, grid = len(nodes), new.first(0)
    tables = [_difference_table(row, prime) for row in nodes]
    stages = np.zeros((variables + 1, 0), dtype=np.int64)  # row i: differences taken in the first i variables
    with Progress("finding exponents", total=degree + 1, unit="degree") as progress:
        for level in range(degree + 1):
            new = _successors(new, grid.size - new.size, hashes) if level else new
            # The levels of such a set grow at least until half of its degree, and shrink no faster.
            if (estimate := grid.size + new.size * max(1, degree - 2 * level)) > MAX_GRID:
                raise too_large(
                    f"its numerators, of degree {degree} in {variables} symbols, need over {estimate} sample points"
                )
            if not new.size:
                break
            rows = [sampler.evaluate(box, points_of(new.exponents, nodes), prime)[0]]
            for i, table in enumerate(tables):
                rows.append(
                    _differences(rows[-1], new.exponents[i], new.below[i], stages[i], grid.below[i], table, prime)
                )
            live = np.flatnonzero(rows[-1])
            new = Grid(new.exponents[:, live], new.below[:, live])
            grid = Grid(*map(np.hstack, zip(grid, new)))
            stages = np.hstack([stages, np.array(rows)[:, live]])
            progress.advance()
    return grid


def _successors(level: Grid, offset: int, hashes: Array) -> Grid:
    """The exponents of the next degree whose predecessors all lie in this level, which starts at ``offset``."""
    variables, count = level.exponents.shape
    keys = ((hashes @ level.exponents)[None, :] + hashes[:, None]).ravel()
    _, first, index, arrivals = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    axis, source = np.divmod(first, count)
    support = np.count_nonzero(level.exponents, axis=0)[source] + (level.exponents[axis, source] == 0)
    complete = np.flatnonzero(arrivals == support)
    exponents = level.exponents[:, source[complete]]
    exponents[axis[complete], np.arange(len(complete))] += 1
    below = np.zeros((variables, len(first)), dtype=np.int32)
    np.put_along_axis(below, index.reshape(variables, count), offset + np.arange(count)[None, :], axis=1)
    return Grid(exponents, below[:, complete])


def _differences(
    own: Array, exponents: Array, first: Array, values: Array, below: Array, table: Array, p: int
) -> Array:
    """Divided differences in one variable at some points, from their own values and those of the points below."""
    total = multiply(own, table[exponents, exponents], p)
    active = np.flatnonzero(exponents)
    chain, depth = first[active], 1
    while len(active):
        check_time()
        tops = exponents[active]
        total[active] += multiply(values[chain], table[tops, tops - depth], p)
        active, chain, depth = active[tops > depth], below[chain[tops > depth]], depth + 1
    return total % p


def to_coefficients(values: Array, sizes: dict[int, int], grid: Grid, nodes: Array, prime: int) -> None:
    """Turn values[output, point] into the coefficients of the grid's monomials, in place.

    ``sizes`` has the outputs to do, each with the number of points that its degree needs, in ascending order.
    """
    downwards, upwards = [], []
    for exponents, below, row in zip(np.ascontiguousarray(grid.exponents), grid.below, nodes):
        row, raised = row[: exponents.max(initial=0) + 1], np.flatnonzero(exponents)
        lower, higher = np.full((2, grid.size), -1, dtype=np.int32)
        lower[raised], higher[below[raised]] = below[raised], raised
        downwards.append((exponents, lower, _difference_table(row, prime).astype(np.float64)))
        upwards.append((exponents, higher, _monomial_table(row, prime).T.astype(np.float64, order="C")))
    outputs, memory = list(sizes), np.zeros((grid.size, WIDTH))
    for first in range(0, len(outputs), WIDTH):
        rows = outputs[first : first + WIDTH]
        work = memory[: sizes[rows[-1]]]
        work[:, : len(rows)] = values[rows, : len(work)].T
        spans = list(pairwise([*range(0, len(work), _SWEEP_POINTS), len(work)]))
        for sweeps, order in ((downwards, [(b - 1, a - 1) for a, b in spans[::-1]]), (upwards, spans)):
            for (exponents, links, table), (start, stop) in product(sweeps, order):
                check_time()
                sweep(work, exponents, links, table, start, stop, prime)
        found = work[:, : len(rows)].T.astype(np.int64, order="C")
        values[rows, : len(work)] = found + ((found >> 63) & prime)


def _difference_table(nodes: Array, prime: int) -> Array:
    """table[i, j] for j <= i: the weight of f(node j) in the divided difference over the first i + 1 nodes."""
    gaps = (nodes[None, :] - nodes[:, None]) % prime
    np.fill_diagonal(gaps, 1)
    span = 1
    while span < len(nodes):  # running products down the columns
        gaps[span:] = multiply(gaps[span:], gaps[:-span], prime)
        span *= 2
    return invert(gaps.ravel(), prime).reshape(gaps.shape)


def _monomial_table(nodes: Array, prime: int) -> Array:
    """table[i, j]: the coefficient of x**j in the product of x - node over the first i nodes."""
    rows = [[1] + [0] * (len(nodes) - 1)]
    for node in nodes[:-1].tolist():
        rows.append([(lower - node * same) % prime for lower, same in zip([0, *rows[-1]], rows[-1])])
    return np.array(rows, dtype=np.int64)
