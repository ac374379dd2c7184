"""Newton interpolation in several variables, on a lower set: a set of exponents that holds the divisors of each.

Each variable has a list of random nodes, and the exponent (i, j) also stands for the point (x_i, y_j). The values at
the points of a lower set determine a polynomial with those exponents. A sweep of divided differences for each variable
gives its Newton coefficients, and another sweep its ordinary ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dmod.exact.sampling._arithmetic import Array, invert, multiply
from dmod.exact.sampling._kernels import sweep
from dmod.runtime import check_time

_SWEEP_POINTS = 1 << 16  # between two looks at the time limit
_Axis = tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]  # exponents, links and a table for a sweep


class Grid(NamedTuple):
    """A lower set, in order of total degree. Its arrays are indexed by [variable, point]."""

    exponents: NDArray[np.int32]
    below: NDArray[np.int32]  # the point whose exponent is one less, or -1
    above: NDArray[np.int32]  # the point whose exponent is one more, or -1

    @property
    def size(self) -> int:
        return int(self.exponents.shape[1])

    def sizes(self, degrees: Sequence[int]) -> list[int]:
        """Return the number of points up to each of these total degrees."""
        return np.searchsorted(self.exponents.sum(axis=0), degrees, side="right").tolist()


def points_of(exponents: NDArray[np.int32], nodes: Array) -> Array:
    return np.take_along_axis(nodes, exponents.astype(np.intp), axis=1)


def monomials_at(grid: Grid, point: Array, prime: int) -> Array:
    """Return the value of each of the grid's monomials at a point."""
    values = np.ones(grid.size, dtype=np.int64)
    for exponents, x in zip(grid.exponents, point.tolist()):
        powers = np.array([pow(x, power, prime) for power in range(exponents.max(initial=0) + 1)])
        values = multiply(values, powers[exponents], prime)
    return values


class Interpolator:
    """A grid with its nodes, modulo one prime."""

    def __init__(self, grid: Grid, nodes: Array, prime: int) -> None:
        self._prime = prime
        self._downwards: list[_Axis] = []
        self._upwards: list[_Axis] = []
        for exponents, below, above, row in zip(*grid, nodes):
            row = row[: exponents.max(initial=0) + 1]
            self._downwards.append((exponents, below, difference_table(row, prime).astype(np.float64)))
            self._upwards.append((exponents, above, _monomial_table(row, prime).T.astype(np.float64, order="C")))

    def to_coefficients(self, work: NDArray[np.float64], sizes: Sequence[int] = ()) -> None:
        """Turn values[point, WIDTH outputs] into coefficients of either sign, in place.

        They may end at any degree. An output of a lower one needs values only at as many points as ``sizes`` says.
        """
        spans = list(pairwise([*range(0, len(work), _SWEEP_POINTS), len(work)]))
        self._sweep(work, self._downwards, [(stop - 1, start - 1) for start, stop in spans[::-1]])
        for output, size in enumerate(sizes):
            work[size:, output] = 0
        self._sweep(work, self._upwards, spans)

    def _sweep(self, work: NDArray[np.float64], axes: list[_Axis], spans: list[tuple[int, int]]) -> None:
        for (exponents, links, table), (start, stop) in product(axes, spans):
            check_time()
            sweep(work, exponents, links, table, start, stop, self._prime)


def difference_table(nodes: Array, prime: int) -> Array:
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
