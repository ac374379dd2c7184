"""Integer vectors as tuples, and sets of indices as bit masks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import gcd
from operator import mul

from flint import fmpz_mat

Vector = tuple[int, ...]
Columns = Sequence[Vector]


def unit_vectors(size: int) -> list[Vector]:
    """Return the standard basis of Z^size."""
    return [tuple([int(i == j) for i in range(size)]) for j in range(size)]


def dot(u: Iterable[int], v: Iterable[int]) -> int:
    """Return the scalar product."""
    return sum(map(mul, u, v))


def combine(columns: Columns, weights: Sequence[int]) -> Vector:
    """Return A r, for the matrix A with these columns."""
    return tuple(dot(row, weights) for row in zip(*columns))


def add_multiple(u: Sequence[int], factor: int, v: Sequence[int]) -> Vector:
    """Return u + factor * v."""
    return tuple([x + factor * y for x, y in zip(u, v)])


def primitive(vector: Sequence[int]) -> Vector:
    """Return the vector divided by the positive gcd of its entries."""
    content = gcd(*vector)
    return tuple([x // content for x in vector]) if content > 1 else tuple(vector)


def rows_of(matrix: fmpz_mat) -> list[Vector]:
    """Return the rows as tuples of ints."""
    return [tuple(map(int, row)) for row in matrix.tolist()]


def independent_coordinates(vectors: Columns) -> list[int]:
    """Return the first coordinates that determine all others on the span of the vectors."""
    echelon, _, rank = fmpz_mat(list(vectors)).rref()
    pivots = []
    position = 0
    for i in range(rank):
        while not echelon[i, position]:
            position += 1
        pivots.append(position)
    return pivots


def project(vectors: Columns, coordinates: Sequence[int]) -> list[Vector]:
    """Return the vectors with only these coordinates kept."""
    return [tuple([vector[i] for i in coordinates]) for vector in vectors]


def scaled_inverse(columns: Columns) -> tuple[list[Vector], int]:
    """Return the rows of D A^-1 and the least D > 0 that makes them integral, for a square invertible A."""
    numerator, denominator = fmpz_mat(list(columns)).inv().numer_denom()
    return rows_of(numerator.transpose()), int(denominator)


def members(mask: int) -> tuple[int, ...]:
    """Return the indices of the bits that are set."""
    return tuple([j for j in range(mask.bit_length()) if mask >> j & 1])
