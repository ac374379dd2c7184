"""Small weights w, such that the integrand with the coefficients z_j t**w_j is as good as the given one for 0 < t <= 1.

Each polynomial's vertices get smaller weights than its other monomials, which all get one weight W. The polynomial is
then t**W h plus positive multiples of the terms of h at its vertices. So it has no zero on the orthant if h has none
and its coefficients lie in one half-plane. In the same way an exponential still decays.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from flint import fmpq

from dmod.euler.deformation._tuning import FURTHER_WEIGHTS_FOR_A_SIMPLEX, WEIGHTS_OF_ONE_HEIGHT
from dmod.polyhedra import Columns, Vector, dot, regular_triangulation, scaled_inverse, simplex_volume
from dmod.runtime import check_time, random_source


class Simplex(NamedTuple):
    """A simplex of the triangulation.

    Attributes:
        members: The indices of its columns.
        inverse: The rows of the inverse of their matrix.
        outside: For each other column, by its index, its coordinates in those columns.
        gaps: For each other column, how far its weight lies above the simplex.
    """

    members: tuple[int, ...]
    volume: int
    inverse: list[list[fmpq]]
    outside: dict[int, list[fmpq]]
    gaps: dict[int, fmpq]


def small_weights(columns: Columns, k: int) -> tuple[list[int], list[Simplex]]:
    """Weights whose subdivision is a triangulation with convergent series, and its simplices.

    They are drawn at random, from a range that grows. Of those that serve, the ones with the least gaps are taken, as
    the degree of the system in t grows with these. The first k entries of a column mark its polynomial.
    """
    candidates = _candidates(columns, k)
    found = [next(filter(None, candidates))]
    if any(simplex.gaps for simplex in found[0][1]):
        found += filter(None, islice(candidates, FURTHER_WEIGHTS_FOR_A_SIMPLEX * len(found[0][1])))
    return min(found, key=lambda pair: sum(s.volume**2 * sum(s.gaps.values()) for s in pair[1]))


def _candidates(columns: Columns, k: int) -> Iterator[tuple[list[int], list[Simplex]] | None]:
    """Random weights with their simplices, or None for those that do not serve. The range grows until some do."""
    draws, blocks, failures = random_source("weights", str(columns)), _vertices_by_block(columns, k), 0
    while True:
        check_time()
        height = 1 + failures // WEIGHTS_OF_ONE_HEIGHT
        weights = [0] * len(columns)
        for members, vertices in blocks:
            # A series converges if the exponential's weights are all large.
            least = 0 if any(columns[members[0]][:k]) else draws.randint(1, height**2)
            own = {j: least + draws.randint(0, height) for j in vertices}
            for j in members:
                weights[j] = own.get(j, max(own.values(), default=0) + 1)
        simplices = [_simplex(columns, weights, members) for members in regular_triangulation(columns, weights)]
        serves = all(s.gaps[j] > 0 and sum(s.outside[j]) <= 1 for s in simplices for j in s.gaps)
        failures += not serves
        yield (weights, simplices) if serves else None


def _vertices_by_block(columns: Columns, k: int) -> list[tuple[list[int], set[int]]]:
    """For each polynomial, and for 1 + h0: its columns, and those that are vertices of its Newton polytope."""
    blocks: dict[Vector, list[int]] = {}
    for j, column in enumerate(columns):
        blocks.setdefault(column[:k], []).append(j)
    found = []
    for mark, members in blocks.items():
        points = {(1, *columns[j][k:]): j for j in members}
        if not any(mark):
            points[(1, *(0 for _ in columns[0][k:]))] = -1
        listed = list(points)
        cells = regular_triangulation(listed, [-dot(point, point) for point in listed])  # Only vertices lie lowest.
        found.append((members, {points[listed[i]] for cell in cells for i in cell} - {-1}))
    return found


def _simplex(columns: Columns, weights: Sequence[int], members: tuple[int, ...]) -> Simplex:
    rows, scale = scaled_inverse([columns[j] for j in members])
    others = [j for j in range(len(columns)) if j not in members]
    outside = {j: [fmpq(dot(row, columns[j]), scale) for row in rows] for j in others}
    gaps = {j: weights[j] - sum(weights[i] * x for i, x in zip(members, outside[j])) for j in others}
    inverse = [[fmpq(entry, scale) for entry in row] for row in rows]
    return Simplex(members, simplex_volume(columns, members), inverse, outside, gaps)
