"""The third stage: the least lower set that holds the monomials of some polynomials.

The Newton coefficient of an exponent is non-zero just when some monomial is a multiple of it. So the set is found
degree by degree, from a random combination of the polynomials. For x**2 + y it is 1, x, y, x**2; x*y and y**2 are
dropped. The values that this takes are kept, as those of the first prime of the interpolation.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import comb
from typing import NamedTuple

import numpy as np

from dmod.exact.sampling import _tuning as tuning
from dmod.exact.sampling._arithmetic import Array, weighted_sums
from dmod.exact.sampling._boxes import BlackBox
from dmod.exact.sampling._bulk import keep_successors, list_successors, take_differences
from dmod.exact.sampling._grid import Grid, difference_table, points_of
from dmod.exact.sampling._sampler import Blocks, Sampler, too_large
from dmod.runtime import Progress, require_memory

MAX_GRID = 3_000_000


class Samples(NamedTuple):
    """Values on a grid modulo one prime. A block may leave out the last outputs, if their degrees lie below it."""

    prime: int
    nodes: Array
    blocks: Blocks


def bands(degrees: Sequence[int]) -> list[int]:
    """Cut descending degrees into a few runs, and return their starts. A band is not sampled above its first degree."""
    starts = [len(degrees)]
    for start in range(len(degrees) - 1, 0, -1):
        if degrees[start] < degrees[start - 1] and 3 * start <= 2 * starts[-1]:
            starts.append(start)
    return [0, *starts[:0:-1]]


def find_grid(sampler: Sampler, box: BlackBox, degrees: Sequence[int]) -> tuple[Grid, Samples | None]:
    """Return a lower set that holds the monomials of a box's outputs, and their values on it if those are at hand.

    The outputs are polynomials of these total degrees, which descend.
    """
    variables, degree = len(sampler.field.names), degrees[0]
    grid = _GrowingGrid(variables)
    if comb(degree + variables, degree) <= (tuning.FULL_PLANE_GRID if variables <= 2 else tuning.FULL_GRID):
        for _ in range(degree + 1):
            grid.add_level(np.ones(len(grid.candidates), dtype=np.int64))
        return grid.finished(), None
    search = _Search(sampler, box, degrees, grid)
    with Progress("finding exponents", total=degree + 1, unit="degree") as progress:
        for level in range(degree + 1):
            # The levels of such a set grow at least until half of its degree, and shrink no faster.
            if (estimate := grid.size + len(grid.candidates) * max(1, degree - 2 * level)) > MAX_GRID:
                raise too_large(
                    f"its numerators, of degree {degree} in {variables} symbols, need over {estimate} sample points"
                )
            if len(grid.candidates):
                search.add_level(level)
            progress.advance()
    return grid.finished(), search.samples


class _Search:
    """Samples the candidates of a growing grid. Each band has a random combination, and their sum decides."""

    def __init__(self, sampler: Sampler, box: BlackBox, degrees: Sequence[int], grid: _GrowingGrid) -> None:
        self._sampler, self._box, self._degrees, self._grid = sampler, box, degrees, grid
        self._prime, self._nodes = sampler.prime(), sampler.nodes(degrees[0])
        self._tables = np.array([difference_table(row, self._prime) for row in self._nodes], dtype=np.float64)
        self._starts, self._weights = bands(degrees), np.array(sampler.residues(box.size), dtype=np.int64)
        self._sums: list[Array] = []  # for each level, the combinations [band, point]
        self._values = 0
        self.samples: Samples | None = Samples(self._prime, self._nodes, {})

    def add_level(self, level: int) -> None:
        grid, prime, first = self._grid, self._prime, self._grid.size
        if len(grid.candidates) > tuning.SELECTION_POINTS and self._degrees[self._starts[-1]] < level:
            self._drop_bands(level)
        points, box = points_of(grid.candidates.T, self._nodes), self._box
        self._values += box.size * points.shape[1]
        if self._values > tuning.VALUES_IN_MEMORY:
            self.samples, box = None, box.mixed(self._weights[: box.size], self._starts)
        values = self._sampler.evaluate(box, points, prime, is_main=True)
        sums = weighted_sums(values, self._weights, self._starts, prime) if self.samples else values
        is_kept = grid.add_level(grid.differences(sums.sum(axis=0) % prime, first, self._tables, prime))
        self._sums.append(sums[:, is_kept])
        if self.samples and is_kept.any():
            self.samples.blocks[first] = values if is_kept.all() else values.compress(is_kept, axis=1)

    def _drop_bands(self, level: int) -> None:
        """Go on without the bands that lie below this degree, as if the others had been alone from the start."""
        count = sum(self._degrees[start] >= level for start in self._starts)
        self._box, self._starts = self._box.selected(range(self._starts[count])), self._starts[:count]
        earlier = np.concatenate([sums[:count].sum(axis=0) % self._prime for sums in self._sums])
        self._grid.differences(earlier, 0, self._tables, self._prime)


class _GrowingGrid:
    """A lower set, and the exponents of the next degree that could join it. Its arrays have a row for each point."""

    def __init__(self, variables: int) -> None:
        self.size, self._count = 0, 1  # of the points so far, and of the candidates
        self._exponents, self._below, self._above = (np.full((1, variables), x, dtype=np.int32) for x in (0, -1, -1))
        self._stages = np.zeros((1, variables))  # column i: with differences taken in the variables before i

    @property
    def candidates(self) -> np.ndarray:
        return self._exponents[self.size : self.size + self._count]

    def differences(self, values: Array, first: int, tables: np.ndarray, prime: int) -> Array:
        """Return the Newton coefficients of the points from ``first`` on, in place of their values."""
        take_differences(self._links, self._stages, values, first, tables, prime)
        return values

    def add_level(self, coefficients: Array) -> np.ndarray:
        """Keep the candidates whose Newton coefficient is not zero, and tell which those are."""
        first = self.size
        self.size = keep_successors(self._links, self._stages, coefficients, self.size)
        self._count = list_successors(self._links, first, self.size)
        if (rows := self.size + self._count) > len(self._exponents):
            require_memory(30 * rows * self._stages.shape[1], "the grid of sample points")
            arrays = [*self._links, self._stages]
            self._exponents, self._below, self._above, self._stages = (
                np.vstack([array[: self.size], np.empty((rows // 2 + self._count, array.shape[1]), array.dtype)])
                for array in arrays
            )
            list_successors(self._links, first, self.size)
        return coefficients != 0

    @property
    def _links(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self._exponents, self._below, self._above

    def finished(self) -> Grid:
        return Grid(*(array[: self.size].T.copy() for array in self._links))
