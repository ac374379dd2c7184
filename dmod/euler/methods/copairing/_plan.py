"""From a formula for the copairing to the plan of the intersection matrix."""

from __future__ import annotations

from collections.abc import Sequence

from dmod.errors import LimitError, SingularMatrixError
from dmod.euler.integrand import Exponents, Form, Integrand
from dmod.euler.methods._tuning import PRODUCTS_FOR_THE_SECONDARY_CHECK
from dmod.euler.methods.copairing._bezoutian import full_bezoutian, short_bezoutian
from dmod.euler.methods.copairing._centring import centred
from dmod.euler.methods.copairing._checks import check_contiguity, check_critical_point, check_secondary_equation
from dmod.euler.methods.copairing._tensor import Copairing, Reduced
from dmod.exact.tracing import MINUS_ONE, ONE, Node, Tracer, trace_solution
from dmod.reduction import Plan, probes_for

MAX_BEZOUTIAN_VOLUME = 1_000


def find_copairing(integrand: Integrand) -> Copairing:
    """The copairing, with its constant factor checked."""
    if suits_the_short_bezoutian(integrand):
        copairing = short_bezoutian(integrand)
    else:
        if integrand.cayley.is_graded and (volume := integrand.cayley.volume) > MAX_BEZOUTIAN_VOLUME:
            raise LimitError(
                f"the copairing has about volume**2 terms, and the normalised volume is {volume}; "
                f"at the rank {integrand.rank}, the limit is {MAX_BEZOUTIAN_VOLUME}"
            )
        copairing = centred(integrand, full_bezoutian(integrand))
    check_critical_point(integrand, copairing)
    return copairing


def suits_the_short_bezoutian(integrand: Integrand) -> bool:
    """Whether the polynomials are linear or many. For any others, the full Bezoutian has fewer terms."""
    k = integrand.cayley.k
    is_linear = all(min(column[k:]) >= 0 and sum(column[k:]) <= 1 for column in integrand.cayley.columns)
    return is_linear or k > len(integrand.variables)


def plan_intersection(
    copairing: Copairing, exponents: Exponents, basis: Sequence[Form], dual_basis: Sequence[Form]
) -> Plan:
    """The checked plan of the intersection matrix (G**-1)^T, where G is the copairing in these bases.

    Raises:
        SingularMatrixError: The exponents are special, the forms are no bases, or G is singular.
    """
    sides = [
        (at, [at.scaled(form.terms) for form in forms])
        for at, forms in ((exponents, basis), (exponents.negated(), dual_basis))
    ]
    probes = probes_for(exponents, [form for _, forms in sides for form in forms])
    specialised = copairing.at(exponents)
    reduced = Reduced(specialised, sides, probes.point)
    if (G := reduced.at_point()).rank() < len(basis):
        raise SingularMatrixError("the copairing is singular")
    nodes = _trace_inverse_transpose(probes.tracer, reduced.trace(probes.tracer))
    left, right = ([form.scale for form in forms] for _, forms in sides)
    plan = Plan(probes, nodes, [entry / specialised.scale for entry in left], right, G.inv().transpose())
    if exponents.directions and plan.program.products() <= PRODUCTS_FOR_THE_SECONDARY_CHECK:
        check_secondary_equation(plan, sides)
    else:
        check_contiguity(copairing, sides, probes.point, G)
    return plan


def _trace_inverse_transpose(tracer: Tracer, matrix: list[list[Node]]) -> list[list[Node]]:
    size = len(matrix)
    equations = [dict(enumerate(column)) | {size + i: MINUS_ONE} for i, column in enumerate(zip(*matrix))]
    return trace_solution(tracer, equations, range(size, 2 * size), [{i: ONE} for i in range(size)])
