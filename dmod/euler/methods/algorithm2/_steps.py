"""The three steps of Algorithm 2."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from dmod.connection import PfaffianSystem
from dmod.euler.basis import default_basis
from dmod.euler.integrand import Exponents, Form, monomial_form
from dmod.euler.methods._tuning import SECONDS_FOR_ALGORITHM_1
from dmod.euler.methods.algorithm1 import algorithm_1, obstacle_to_algorithm_1
from dmod.euler.methods.algorithm2._secondary import only_rational_solution, rational_solutions, secondary_equation
from dmod.euler.methods.copairing import find_copairing, plan_intersection
from dmod.euler.methods.corners import self_intersection
from dmod.euler.relations import Point
from dmod.exact import RationalFunction, RationalMatrix, evaluate
from dmod.exact.linear import Matrix, multiply, pivot_columns, solve, transpose
from dmod.polyhedra import add_multiple
from dmod.reduction import Plan, plan_reduction
from dmod.runtime import Route, Turn, race


class Algorithm2:
    """The intersection matrix over (2 pi i)^n, from the secondary equation.

    The paper solves in the given bases. We solve in the default basis, where the equation is small, and change bases at
    the end. If the columns span a sublattice, the coset of q pairs only with that of -q, and each is solved apart.

    The constructor only plans the reductions. It raises SingularMatrixError if the exponents are too special for them.
    """

    def __init__(self, exponents: Exponents, basis: Sequence[Form], dual_basis: Sequence[Form]) -> None:
        self._exponents, integrand = exponents, exponents.integrand
        cayley, points = integrand.cayley, default_basis(integrand)
        self._forms = [monomial_form(integrand, q) for q in points]
        self._cosets: dict[Point, list[int]] = {}  # the places of each coset's forms
        for i, q in enumerate(points):
            self._cosets.setdefault(cayley.lattice.representative(q), []).append(i)
        # Without affine variables, each coset's representative q is reduced as well, and -q on the dual side.
        self._has_corners = not cayley.affine
        left, right = (
            [monomial_form(integrand, tuple(sign * e for e in q)) for q in self._cosets if self._has_corners]
            for sign in (1, -1)
        )
        self._sides = (
            _Side(exponents, self._forms, [*basis, *left]),
            _Side(exponents.negated(), self._forms, [*dual_basis, *right]),
        )

    def run(self) -> Matrix:
        field, rank = self._exponents.field, len(self._forms)

        # Step 1: the Pfaffian systems of the integral and of its dual.
        (system, change), (dual_system, dual_change) = (side.reduce() for side in self._sides)

        pairing = [[field.zero] * rank for _ in range(rank)]
        for number, (q, rows) in enumerate(self._cosets.items(), rank):
            # Step 2: a rational solution of the secondary equation (37).
            columns = self._cosets[self._partner(q)]
            equation = secondary_equation(_block(system, rows), _block(dual_system, columns))
            places = [(i, j) for i in rows for j in columns]

            # Step 3: its scale, from the self-intersection of x**q dx/x. Where that is of no use, from the copairing.
            if self._has_corners and (known := self._self_intersection(q)):
                I = only_rational_solution(equation)
                scale = known / field.dot((change[number][i] * dual_change[number][j] for i, j in places), I)
                I = [entry * scale for entry in I]
            else:
                I = self._matching_the_copairing(rational_solutions(equation), places)
            for (i, j), entry in zip(places, I):
                pairing[i][j] = entry
        return multiply(field, multiply(field, change[:rank], pairing), transpose(dual_change[:rank]))

    def _partner(self, q: Point) -> Point:
        """The coset that pairs with that of q. On either side, the measure dx of an affine variable is x dx/x."""
        cayley = self._exponents.integrand.cayley
        measures = [-2 * (i in cayley.affine) for i in range(cayley.dimension)]
        return cayley.lattice.representative(add_multiple(measures, -1, q))

    def _self_intersection(self, q: Point) -> RationalFunction:
        delta = [exponent + shift for exponent, shift in zip(self._exponents.delta, q)]
        return self_intersection(self._exponents.integrand.cayley, delta)

    def _matching_the_copairing(self, solutions: Matrix, places: Sequence[tuple[int, int]]) -> list[RationalFunction]:
        """The combination of the solutions that agrees with the copairing, in as few entries as determine it."""
        field, program, pivots = self._exponents.field, self._copairing.program, pivot_columns(solutions)
        outputs = self._copairing.rows(program.outputs)
        entries = evaluate(program.pruned([outputs[places[p][0]][places[p][1]] for p in pivots]))
        weights = solve(field, [[solution[p] for solution in solutions] for p in pivots], transpose([entries]))
        return multiply(field, transpose(weights), solutions)[0]

    @cached_property
    def _copairing(self) -> Plan:
        return plan_intersection(find_copairing(self._exponents.integrand), self._exponents, self._forms, self._forms)


class _Side:
    """The planned reduction of a basis's derivatives, and of some other forms, for the integral or for its dual."""

    def __init__(self, exponents: Exponents, basis: Sequence[Form], others: Sequence[Form]) -> None:
        self._exponents, self._basis = exponents, [exponents.scaled(form.terms) for form in basis]
        self._targets = exponents.partials(self._basis, exponents.directions)
        self._targets += [exponents.scaled(form.terms) for form in others]
        self._plan = plan_reduction(exponents, self._targets, self._basis)

    def reduce(self) -> tuple[PfaffianSystem, Matrix]:
        """The Pfaffian system, and the coordinates of the other forms."""
        field, directions, rank = self._exponents.field, self._exponents.directions, len(self._basis)
        rows = self._coordinates()
        matrices = {z: RationalMatrix._of(field, rows[i * rank :][:rank]) for i, z in enumerate(directions)}
        return PfaffianSystem._of(field, matrices, rank), rows[len(directions) * rank :]

    def _coordinates(self) -> Matrix:
        """By Algorithm 1, which shares nothing with the copairing. If that proves slow, the linear route joins in."""
        integrand = self._exponents.integrand
        if integrand.affine or obstacle_to_algorithm_1(integrand):
            return self._plan.symbolic()

        def by_groebner(turn: Turn) -> Matrix:
            with turn.anywhere():
                return algorithm_1(self._exponents, self._targets, self._basis)

        def by_elimination(turn: Turn) -> Matrix:
            with turn.anywhere():
                return self._plan.symbolic()

        routes = [Route("groebner", by_groebner), Route("linear", by_elimination, share=4)]
        return race("secondary", routes, SECONDS_FOR_ALGORITHM_1)


def _block(system: PfaffianSystem, places: Sequence[int]) -> PfaffianSystem:
    matrices = {
        name: RationalMatrix._of(system._field, [[matrix._rows[i][j] for j in places] for i in places])
        for name, matrix in system._matrices.items()
    }
    return PfaffianSystem._of(system._field, matrices, len(places))
