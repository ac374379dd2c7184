"""Step 2 of Algorithm 1: the operators F(q), products of derivatives and step-up operators, in normal form."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from math import comb

from dmod.errors import ResonanceError
from dmod.euler.methods._tuning import AFFORDABLE_TERMS
from dmod.euler.methods.algorithm1._quotient import GaugedQuotient
from dmod.exact import RationalFunction
from dmod.gkz import Row, StepUp, toric_moves
from dmod.polyhedra import Columns, Lattice, Semigroup, Vector, add_multiple, dot
from dmod.runtime import check_time

# The function z^-r times an element of the quotient, as (r, its row).
Solution = tuple[Vector, Row]


class Contiguity:
    """The ways from one parameter to another, which depend on A alone."""

    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.toric = toric_moves(columns)
        self.semigroup = Semigroup(columns)
        self.step_ups = [StepUp(columns, self.toric, self.semigroup, j) for j in range(len(columns))]

    def origin(self, coset: Vector, exponents: Sequence[Vector]) -> Vector:
        """Return the exponent of the form that generates a coset's cohomology.

        It is the coset's representative, as in the paper, unless a form would need large step-up operators. Then it
        moves down until derivatives alone reach that form.
        """
        origin = coset
        for q in exponents:
            descent = self.descent(add_multiple(q, -1, origin))
            orders = [len(self.step_ups[j].factors) for j in descent]
            if sum(comb(order + len(self.columns), order) for order in orders) > AFFORDABLE_TERMS:
                for j in descent:
                    origin = add_multiple(origin, -1, self.columns[j])
        return origin

    def generator(self, origin: Vector, delta: Sequence[RationalFunction]) -> Vector:
        """Move an origin down until no b-function vanishes below it. Its form then generates the cohomology.

        Only resonant exponents make it move, such as the integer of an affine variable.
        """
        field = delta[0].field
        heights = {F: field.dot(map(field.constant, F), delta) for F in self.semigroup.facets}
        integers = {F: h.constant_value() for F, h in heights.items() if h.is_constant() and h.constant_value().q == 1}
        for column, step_up in zip(self.columns, self.step_ups if integers else ()):
            levels = [(F, integers[F] + level) for F, level in step_up.factors if F in integers]
            while any(dot(F, origin) + level >= dot(F, column) for F, level in levels):
                origin = add_multiple(origin, -1, column)
        return origin

    def descent(self, q: Vector) -> list[int]:
        """Return a few columns whose sum with q lies in NA: the negative part of r in q = A r."""
        chosen: Counter[int] = Counter()
        while q not in self.semigroup:
            check_time()
            # First towards the cone; among its holes, the columns take turns, which leads deep enough inside.
            *_, j, q = min(
                (self._distance(higher), higher not in self.semigroup, chosen[j], self._height(j), j, higher)
                for j, higher in enumerate(add_multiple(q, 1, column) for column in self.columns)
            )
            chosen[j] += 1
        return sorted(chosen.elements())

    def units(self, q: Vector) -> dict[int, int]:
        """Write q with signs in the columns that have inverses in NA. Only an exponential, as of x + 1/x, has any."""
        if not any(q):
            return {}
        counts = Lattice([self.columns[j] for j in self.semigroup.units]).combination(q)
        assert counts is not None
        return dict(zip(self.semigroup.units, counts))

    def solutions(self, quotient: GaugedQuotient, beta: Sequence[RationalFunction]) -> ShiftedSolutions:
        """Return the shifts of the generator of this quotient, whose parameter is beta."""
        return ShiftedSolutions(self, quotient, [value.to_field(quotient.gauge.field) for value in beta])

    def _distance(self, q: Vector) -> int:
        return -sum(height for height in self.semigroup.heights(q) if height < 0)

    def _height(self, j: int) -> int:
        """The degree of b_j if A is normal."""
        return sum(self.semigroup.heights(self.columns[j]))


class ShiftedSolutions:
    """The solutions T_q of H_A(beta - q), for q in ZA, with T_0 = 1 and d_j T_q = T_(q + a_j). Each is found once."""

    def __init__(self, contiguity: Contiguity, quotient: GaugedQuotient, beta: Sequence[RationalFunction]) -> None:
        self._contiguity = contiguity
        self._columns = contiguity.columns
        self._quotient = quotient
        self._beta = beta
        self._known: dict[Vector, Solution] = {(0,) * len(beta): ((0,) * len(self._columns), quotient.one)}

    def __call__(self, q: Vector) -> Solution:
        """Return T_q, by the product (18)."""
        if q not in self._known:
            for j, column in enumerate(self._columns):
                if (lower := add_multiple(q, -1, column)) in self._known:
                    return self._known[self._differentiate(lower, j)]
            point = (0,) * len(q)
            for j in self._contiguity.descent(q):
                point = self._step_up(point, j)
            for j in self._contiguity.semigroup.steps(add_multiple(q, -1, point)) or ():
                point = self._differentiate(point, j)
            for j, count in self._contiguity.units(add_multiple(q, -1, point)).items():
                for _ in range(abs(count)):
                    point = self._differentiate(point, j) if count > 0 else self._step_up(point, j)
        return self._known[q]

    def _differentiate(self, q: Vector, j: int) -> Vector:
        """Find T_(q + a_j), and return its index."""
        target = add_multiple(q, 1, self._columns[j])
        if target not in self._known:
            r, row = self._known[q]
            self._known[target] = _bumped(r, j, 1), self._quotient.theta(j, r[j], row)
        return target

    def _step_up(self, q: Vector, j: int) -> Vector:
        """Find T_(q - a_j) = C_j T_q / b_j(beta - q + a_j), as in (15), and return its index."""
        target = add_multiple(q, -1, self._columns[j])
        if target in self._known:
            return target
        gauge, operator = self._quotient.gauge, self._contiguity.step_ups[j]
        field, r = gauge.field, _bumped(self._known[q][0], j, -1)
        weights: dict[Vector, RationalFunction] = defaultdict(lambda: field.zero)
        for (u, v), coefficient in operator.terms.items():
            point = q
            for i, power in enumerate(v):
                for _ in range(power):
                    point = self._differentiate(point, i)
            relation = [a + b - c for a, b, c in zip(u, r, self._known[point][0])]
            weights[point] += gauge.monomial(relation) * coefficient
        scale = field.one
        for normal, level in operator.factors:
            factor = field.sum((value - shift) * n for value, shift, n in zip(self._beta, target, normal)) - level
            if not factor:
                raise ResonanceError(
                    f"the exponents are resonant for the facet with normal {normal}, where a b-function vanishes; "
                    'use symbolic exponents or method="linear"'
                )
            scale /= factor
        rows = [self._known[point][1] for point in weights]
        self._known[target] = r, [field.dot(weights.values(), entries) * scale for entries in zip(*rows)]
        return target


def _bumped(r: Vector, j: int, step: int) -> Vector:
    return (*r[:j], r[j] + step, *r[j + 1 :])
