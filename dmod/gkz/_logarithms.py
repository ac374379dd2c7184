"""The series at a special beta, where Gamma-series coincide, vanish or are too few (SST, sections 3.2 and 3.5).

They are the canonical series of the ideal for the weights of the triangulation. Each term z**x of one has natural
exponents off some simplex, just as in a Gamma-series, and so ``order`` can keep its meaning.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from flint import fmpq

from dmod.connection.local import rational_value
from dmod.errors import require
from dmod.exact import Field, RationalFunction
from dmod.gkz._gauge import solve_on_simplex
from dmod.holonomic import CanonicalSeries, Ideal, Start
from dmod.polyhedra import Columns, Vector, unit_vectors
from dmod.weyl.groebner import weight_basis
from dmod.weyl.rings import Terms, weight

if TYPE_CHECKING:
    from sympy import Expr


class LogarithmicSeries:
    """The canonical series of a GKZ ideal.

    Args:
        heights: Those of the triangulation, as integers.
        rank: The number of series, if it is known.
    """

    def __init__(self, ideal: Ideal, heights: Sequence[int], rank: int | None) -> None:
        self._algebra, self._generators, size = ideal.algebra, ideal._terms(), len(heights)
        # Ties are broken as in the triangulation, by lowering one column after another.
        order = (tuple(heights), *(tuple(-entry for entry in unit) for unit in unit_vectors(size)))

        def basis(generators: list[Terms]) -> list[Terms]:
            return weight_basis(generators, self._algebra._ring, *((*(-w for w in row), *row) for row in order))

        toric = [terms for terms in self._generators if not any(any(e[:size]) for e in terms) and len(terms) == 2]
        euler = [terms for terms in self._generators if terms and terms not in toric]
        # The toric operators alone give the fake exponents. Mostly these are no more than the rank, and so all true.
        canonical = CanonicalSeries(self._algebra, [*basis(toric), *euler], order)
        if canonical.count != rank:
            canonical = CanonicalSeries(self._algebra, [*basis(self._generators), *euler], order)
            require(rank in (None, canonical.count), "count of series")
        canonical.balance()
        self._canonical = canonical

    @property
    def starts(self) -> list[Start]:
        """By rising weight, and then by rising powers of the logarithms."""
        first = self._canonical.starts[0].exponent if self._canonical.starts else []

        def key(start: Start) -> tuple[object, ...]:
            distance = [self._algebra._function(a - b) for a, b in zip(start.exponent, first)]
            height = self._algebra._field.sum(d * w for d, w in zip(distance, self._canonical.order[0]))
            constant = height.numerator(*(0 for _ in height.field.names)) if not height.poles else fmpq(0)
            return constant, list(map(str, start.exponent)), sum(start.monomial), [-k for k in start.monomial]

        return sorted(self._canonical.starts, key=key)

    def exponent(self, start: Start) -> list[RationalFunction]:
        return list(map(self._algebra._function, start.exponent))

    def series(self, start: Start, columns: Columns, simplices: Sequence[Vector], order: int) -> Expr:
        """The terms with natural exponents off some simplex, whose sum exceeds the start's by at most ``order``."""
        w, v = self._canonical.order[0], list(map(rational_value, start.exponent))
        cones, bound = [], fmpq(0)
        for simplex in simplices:
            off = {j: entry for j, entry in enumerate(v) if j not in simplex and entry is not None and entry.q == 1}
            if len(off) + len(simplex) == len(v) and (room := sum(off.values()) + order) >= 0:
                cones.append(off)
                # The weight of a term is linear in its exponents off the simplex, and so greatest at a vertex.
                slopes = {j: w[j] - _weight_on(simplex, columns, j, w) for j in off}
                bound = max(bound, max([0, *slopes.values()]) * room - sum(slopes[j] * off[j] for j in off))

        def keep(n: Vector) -> bool:
            return any(all(off[j] + n[j] >= 0 for j in off) and sum(n[j] for j in off) <= order for off in cones)

        (series,) = self._canonical.expressions(start, int(bound.floor()), self._generators, keep)
        return series


def _weight_on(simplex: Vector, columns: Columns, j: int, w: Sequence[int]) -> fmpq:
    """The weight of column j, written as a combination of the columns of a simplex."""
    field = Field()
    parts = solve_on_simplex(columns, simplex, [field.constant(entry) for entry in columns[j]] or [field.zero])
    return fmpq(weight(w, tuple(part.constant_value() for part in parts)))
