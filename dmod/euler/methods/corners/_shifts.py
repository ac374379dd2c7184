"""The intersection matrix of a small rank in many variables, from self-intersections alone.

Multiplying a form by x**u, and a dual form by x**-u, is the same as shifting the exponents by u. So for every u in Z^d

    <e_u, e_(-u)> = (-1)**deg(u) * gamma_1 ... gamma_k * (the sum over the corners at delta + u).

Once both forms are written in the bases, this is one linear equation for the r**2 entries of the matrix. We take enough
u to determine them, and more as a check. The copairing needs forms of a degree that grows with the number of variables.
These have degree two, and are reached by contiguity, one column at a time. The price is a dense system of size r**2.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain, combinations_with_replacement, cycle
from math import prod
from typing import NamedTuple

from flint import nmod_mat

from dmod.errors import SingularMatrixError, SpecialExponentError, require
from dmod.euler.integrand import Exponents, Form, Integrand
from dmod.euler.methods._tuning import COST_OF_THE_BEZOUTIAN, LARGE_VOLUME, MOST_FORMS_FOR_SHIFTS
from dmod.euler.methods.corners._critical import check_critical_points
from dmod.euler.methods.corners._formula import Corners
from dmod.exact import RationalFunction
from dmod.exact.tracing import ONE, Node, SparseRows, trace_large_solution
from dmod.polyhedra import dot
from dmod.reduction import Key, LinearSystem, Plan, Probes, Scaled, probes_for
from dmod.runtime import check_time


class _Value(NamedTuple):
    """A node of the tracer, and its residue at the check point, which comes from separate eliminations."""

    node: Node
    residue: int


Row = list[_Value]


def suits_shifts(integrand: Integrand) -> bool:
    """Whether this method applies, and should be quicker than the full Bezoutian."""
    cayley, rank = integrand.cayley, integrand.rank
    if not cayley.is_graded or cayley.lattice.index > 1 or rank > MOST_FORMS_FOR_SHIFTS:
        return False
    return cayley.volume >= LARGE_VOLUME and rank**5 <= COST_OF_THE_BEZOUTIAN * cayley.volume**2


def plan_by_shifts(exponents: Exponents, basis: Sequence[Form], dual_basis: Sequence[Form]) -> Plan:
    """The checked plan of the intersection matrix. The integrand must be graded, and its columns must generate Z^d.

    Raises:
        SingularMatrixError: The exponents are special, or the forms are no bases.
    """
    dual, columns, size = exponents.negated(), exponents.integrand.grading.steps, len(basis) ** 2
    forms, dual_forms = [exponents.scaled(f.terms) for f in basis], [dual.scaled(f.terms) for f in dual_basis]
    probes = probes_for(exponents, forms + dual_forms)
    arithmetic = _Arithmetic(probes)
    left, right = _Walk(arithmetic, exponents, forms), _Walk(arithmetic, dual, dual_forms)
    self_intersection = _SelfIntersections(arithmetic, exponents)

    # The bundle is symmetric about half the sum of the path. So on the dual side, its negative is a translate of it.
    path, bundle = _symmetric_bundle(columns)
    for step in path:
        right.move(-step)
    equations: list[Row] = []
    steps, rank, idle = cycle(chain(path, columns)), 0, 0
    while True:
        for u, row, dual_row in zip(bundle, left.reduce(bundle), reversed(right.reduce(bundle))):
            products = [arithmetic.dot([a], [b]) for a in row for b in dual_row]
            equations.append([*products, self_intersection.negative(left.position + u)])
        residues = nmod_mat([[value.residue for value in row] for row in equations], probes.point.prime)
        solved, new_rank = residues.rref()
        require(new_rank <= size and not (new_rank and _is_contradiction(solved, new_rank - 1)), "contiguity")
        if new_rank == size < len(equations):
            break
        rank, idle = new_rank, idle + 1 if new_rank == rank else 0
        if idle > len(path) + len(columns):
            raise SingularMatrixError("the self-intersections do not determine the matrix")
        left.move(step := next(steps))
        right.move(-step)

    chosen = [{j: value.node for j, value in enumerate(equations[i])} for i in _independent_rows(residues)]
    unknowns = SparseRows.of([{j: ONE} for j in range(size)])
    entries = trace_large_solution(probes.tracer, [SparseRows.of(chosen)], range(size), [size], unknowns)
    nodes = [[node for (node,) in entries[i : i + len(basis)]] for i in range(0, size, len(basis))]
    value = nmod_mat(len(basis), len(basis), [-solved[j, size] for j in range(size)], probes.point.prime)
    return Plan(probes, nodes, [form.scale for form in forms], [form.scale for form in dual_forms], value)


def _symmetric_bundle(columns: Sequence[Key]) -> tuple[list[Key], list[Key]]:
    """Four columns, and in order all sums u of two columns for which the sum of the four less u is another.

    The four are chosen to make those as many as can be.
    """
    pairs = {a + b: (a, b) for a, b in combinations_with_replacement(columns, 2)}
    totals: Counter[Key] = Counter()
    for u in pairs:
        check_time()
        totals.update(u + w for w in pairs)
    [(total, _)] = totals.most_common(1)
    bundle = sorted(u for u in pairs if total - u in pairs)
    return [*pairs[bundle[0]], *pairs[bundle[-1]]], bundle


def _is_contradiction(echelon: nmod_mat, row: int) -> bool:
    return not any(echelon[row, j] for j in range(echelon.ncols() - 1))


def _independent_rows(matrix: nmod_mat) -> list[int]:
    echelon, rank = matrix.transpose().rref()
    return [next(j for j in range(i, echelon.ncols()) if echelon[i, j]) for i in range(rank)]


class _Arithmetic:
    """Computes in the tracer and at the check point at once."""

    def __init__(self, probes: Probes) -> None:
        self._tracer, self._point = probes.tracer, probes.point

    def input(self, element: RationalFunction) -> _Value:
        return _Value(self._tracer.input(element), element.modulo(self._point.point, self._point.prime))

    def dot(self, left: Iterable[_Value], right: Iterable[_Value]) -> _Value:
        pairs = list(zip(left, right))
        residue = sum([a.residue * b.residue for a, b in pairs]) % self._point.prime
        return _Value(self._tracer.dot([(a.node, b.node) for a, b in pairs]), residue)

    def reduce(self, exponents: Exponents, keys: Sequence[Key], basis: Sequence[Scaled]) -> list[Row]:
        system = LinearSystem(exponents, basis, [{key: exponents.field.one} for key in keys], self._point)
        rows = zip(system.trace(self._tracer), system.at_point().tolist())
        return [list(map(_Value, nodes, map(int, residues))) for nodes, residues in rows]


class _Walk:
    """A translate of the frame, which moves by one column at a time and keeps its coordinates in a basis."""

    def __init__(self, arithmetic: _Arithmetic, exponents: Exponents, basis: Sequence[Scaled]) -> None:
        self._arithmetic, self._exponents, self._frame = arithmetic, exponents, exponents.integrand.frame.keys
        self.position = 0
        self._coordinates = arithmetic.reduce(exponents, self._frame, basis)

    def move(self, step: Key) -> None:
        self._coordinates = self.reduce([key + step for key in self._frame])
        self.position += step

    def reduce(self, keys: Sequence[Key]) -> list[Row]:
        """The coordinates in the basis of these forms, translated to the position."""
        one, columns = self._exponents.field.one, list(zip(*self._coordinates))
        frame = [Scaled(one, {self.position + key: one}) for key in self._frame]
        rows = self._arithmetic.reduce(self._exponents, [self.position + key for key in keys], frame)
        return [[self._arithmetic.dot(row, column) for column in columns] for row in rows]


class _SelfIntersections:
    """The numbers <e_u, e_(-u)>. They share their few inputs."""

    def __init__(self, arithmetic: _Arithmetic, exponents: Exponents) -> None:
        self._arithmetic, self._grading, field = arithmetic, exponents.integrand.grading, exponents.field
        cayley = self._grading.cayley
        self._corners, self._normals = Corners(cayley), cayley.facets
        check_critical_points(exponents.integrand, self._corners)
        self._heights = [field.dot(map(field.constant, normal), exponents.delta) for normal in self._normals]
        gammas = prod(exponents.delta[: cayley.k], start=field.one)
        self._factors = arithmetic.input(-gammas), arithmetic.input(gammas)  # for an even degree, and an odd one
        self._constant = cache(lambda volume: arithmetic.input(field.constant(volume)))
        self._inverse = cache(self._inverse_height)

    def negative(self, u: Key) -> _Value:
        point = self._grading.point(u)
        inverses = [self._inverse(i, dot(normal, point)) for i, normal in enumerate(self._normals)]
        total = self._corners.sum(inverses, self._constant, self._arithmetic.dot)
        return self._arithmetic.dot([self._factors[self._grading.degree(u) % 2]], [total])

    def _inverse_height(self, i: int, shift: int) -> _Value:
        if not (height := self._heights[i] + shift):
            raise SpecialExponentError("an integer exponent along a facet")
        return self._arithmetic.input(height.inverse())
