"""The identities of integration by parts (Chetyrkin and Tkachov 1981) and of Lorentz invariance, for any powers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from dmod.exact import RationalFunction, linear
from dmod.feynman.definition import CONSTANT, Definition, Sector
from dmod.feynman.ibp._point import Point

VectorField = Sequence[tuple[RationalFunction, int, int]]  # each (c, a, b) stands for c q_b . d/dq_a
Shift = tuple[int, int]  # (j, i) stands for n_j D_i / D_j under the integral; n and D are 1 at the place CONSTANT


class Identities:
    """Each identity says that a sum of shifts, applied to any integral, is zero.

    For a vector field v that is linear in the momenta, it is div v - sum of n_j v(D_j) / D_j. There is one for each
    q_b . d/dk_a with a loop momentum k_a, and then those of Lorentz invariance. The latter follow from the former
    (Lee 2008), but only by way of more seeds.

    Attributes:
        shifts: All that occur.
        residues: For each identity, the coefficient of each shift at the point.
        divergences: For each identity, the coefficient of the dimension.
    """

    def __init__(self, definition: Definition, point: Point) -> None:
        field, loops = definition.field, definition.loops
        by_parts = [[(field.one, a, b)] for a in range(loops) for b in range(len(definition.momenta))]
        rows = [_identity(definition, vector) for vector in (*by_parts, *_isometries(definition))]
        self.shifts = sorted({shift for row in rows for shift in row})
        coefficients = [[row.get(shift, field.zero) for shift in self.shifts] for row in rows]
        self.residues = np.array([list(map(point.residue, row)) for row in coefficients], dtype=np.int64)
        self.divergences = [int((CONSTANT, CONSTANT) in row) for row in rows]

        # Most coefficients differ only by a number, so each is kept as a number times one of a short list of values.
        values: dict[RationalFunction, int] = {}
        self._columns = [
            [
                (identity, (number := c.numerator.leading_coefficient()), values.setdefault(c / number, len(values)))
                for identity, c in enumerate(column)
                if c
            ]
            for column in zip(*coefficients)
        ]
        self._field, self._values = field, list(values)
        self._sums: dict[str, RationalFunction] = {}

        # The shifts of two powers mostly have numbers as coefficients in the identities of integration by parts.
        columns = zip(self.shifts, zip(*coefficients[: len(by_parts)]))
        self._by_parts = len(by_parts)
        self._numbers = {
            (j, i): fmpq_mat([[c.constant_value() for c in column]]).numer_denom()[0].entries()
            for (j, i), column in columns
            if CONSTANT not in (j, i) and i != j and all(c.is_constant() for c in column)
        }

    def coefficient(self, weights: Sequence[int], shifts: Iterable[int], powers: Sequence[int]) -> RationalFunction:
        """Return the exact sum of some shifts' coefficients at a seed, in a combination of the identities."""
        numbers: dict[int, fmpq] = {}
        for shift in shifts:
            for identity, number, value in self._columns[shift]:
                if weight := weights[identity] * powers[self.shifts[shift][0]]:
                    numbers[value] = number * weight + numbers.get(value, 0)
        if (text := repr(numbers)) not in self._sums:
            self._sums[text] = self._field.sum(self._values[value] * number for value, number in numbers.items())
        return self._sums[text]

    def mixture(self, sector: Sector) -> list[list[int]]:
        """Return the invertible matrix whose rows combine the identities into those that suit a sector best.

        This is an echelon form, as in FIRE (Smirnov and Zeng 2024). It keeps the shifts that complicate an integral
        most out of as many identities as it can, and puts the simplest identity first. Among its rows is the triangle
        rule, for instance. A reduction then needs about half as many terms.
        """

        def harm(shift: Shift) -> int:
            raises_a_line, lowers_a_line = (bool(sector >> place & 1) for place in shift)
            return 2 * (not lowers_a_line) + raises_a_line

        count, total = self._by_parts, len(self.residues)
        columns = [self._numbers[shift] for shift in sorted(self._numbers, key=harm, reverse=True)]
        units = [[int(i == j) for j in range(total)] for i in range(total)]
        reduced = fmpz_mat(columns + [unit[:count] for unit in units[:count]]).transpose().rref()[0]
        rows = [[int(reduced[i, len(columns) + j]) for j in range(count)] for i in reversed(range(count))]
        return [[c // math.gcd(*row) for c in row] + [0] * (total - count) for row in rows] + units[count:]


def _isometries(definition: Definition) -> Iterator[VectorField]:
    """The motions of the external momenta that keep their scalar products, and so the value of any integral."""
    gram, first = definition.gram, definition.loops
    places = range(len(gram))
    for a, b in combinations(places, 2):
        yield [(sign * gram[e][x], first + e, first + y) for e in places for sign, x, y in ((1, a, b), (-1, b, a))]
    # A combination of the momenta that is orthogonal to them all may be added to any of them.
    for null in linear.kernel(definition.field, gram, len(gram)):
        yield from ([(weight, first + e, first + b) for b, weight in enumerate(null)] for e in places)


def _identity(definition: Definition, vector: VectorField) -> dict[Shift, RationalFunction]:
    terms = {
        (j, i): coefficient
        for j in range(definition.size)
        for i, coefficient in definition.combination(
            (-c, definition.variation(j, a, b)) for c, a, b in vector if c
        ).items()
    }
    if any(a == b < definition.loops for _, a, b in vector):
        terms[CONSTANT, CONSTANT] = definition.dimension
    return terms
