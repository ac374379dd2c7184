"""The third stage: the least lower set that holds the monomials of some polynomials.

The Newton coefficient of an exponent is non-zero just when some monomial is a multiple of it. So the set is found
degree by degree. For x**2 + y it is 1, x, y, x**2; x*y and y**2 are dropped.
"""

from __future__ import annotations

from math import comb

import numpy as np

from dmod.exact.sampling._arithmetic import Array
from dmod.exact.sampling._boxes import BlackBox
from dmod.exact.sampling._bulk import keep_successors, list_successors
from dmod.exact.sampling._grid import Grid, difference_table, points_of
from dmod.exact.sampling._sampler import Sampler, too_large
from dmod.exact.sampling._tuning import FULL_GRID, FULL_PLANE_GRID
from dmod.runtime import Progress, require_memory

MAX_GRID = 3_000_000


def find_grid(sampler: Sampler, box: BlackBox, degree: int) -> Grid:
    """Return a lower set that holds the monomials of a box's outputs, which are polynomials of this total degree."""
    variables = len(sampler.field.names)
    grid = _GrowingGrid(variables)
    if comb(degree + variables, degree) <= (FULL_PLANE_GRID if variables <= 2 else FULL_GRID):
        for _ in range(degree + 1):
            grid.add_level(np.ones(len(grid.candidates), dtype=np.int64), np.zeros((0, 0, 0)), 2)
        return grid.finished()
    mixture, prime, nodes = sampler.mixture(box), sampler.prime(), sampler.nodes(degree)
    tables = np.array([difference_table(row, prime) for row in nodes], dtype=np.float64)
    with Progress("finding exponents", total=degree + 1, unit="degree") as progress:
        for level in range(degree + 1):
            # The levels of such a set grow at least until half of its degree, and shrink no faster.
            if (estimate := grid.size + len(grid.candidates) * max(1, degree - 2 * level)) > MAX_GRID:
                raise too_large(
                    f"its numerators, of degree {degree} in {variables} symbols, need over {estimate} sample points"
                )
            if len(grid.candidates):
                grid.add_level(sampler.evaluate(mixture, points_of(grid.candidates.T, nodes), prime)[0], tables, prime)
            progress.advance()
    return grid.finished()


class _GrowingGrid:
    """A lower set, and the exponents of the next degree that could join it. Its arrays have a row for each point."""

    def __init__(self, variables: int) -> None:
        self.size, self._first, self._count = 0, 0, 1  # the points so far, the first of the last level, the candidates
        self._exponents, self._below, self._above = (np.full((1, variables), x, dtype=np.int32) for x in (0, -1, -1))
        self._stages = np.zeros((1, variables))  # column i: with differences taken in the variables before i

    @property
    def candidates(self) -> np.ndarray:
        return self._exponents[self.size : self.size + self._count]

    def add_level(self, values: Array, tables: np.ndarray, prime: int) -> None:
        """Keep the candidates whose Newton coefficient is not zero. Without tables, the values count as those."""
        self._first = self.size
        self.size = keep_successors(self._links, self._stages, values, tables, self.size, prime)
        self._count = list_successors(self._links, self._first, self.size)
        if (rows := self.size + self._count) > len(self._exponents):
            require_memory(30 * rows * self._stages.shape[1], "the grid of sample points")
            arrays = [*self._links, self._stages]
            self._exponents, self._below, self._above, self._stages = (
                np.vstack([array[: self.size], np.empty((rows // 2 + self._count, array.shape[1]), array.dtype)])
                for array in arrays
            )
            list_successors(self._links, self._first, self.size)

    @property
    def _links(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self._exponents, self._below, self._above

    def finished(self) -> Grid:
        return Grid(*(array[: self.size].T.copy() for array in self._links))
