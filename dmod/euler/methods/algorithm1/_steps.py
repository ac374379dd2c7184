"""The four steps of Algorithm 1."""

from __future__ import annotations

from collections.abc import Sequence

from dmod.errors import InputError
from dmod.euler.integrand import Exponents, Integrand
from dmod.euler.methods.algorithm1._summands import GKZCohomology
from dmod.exact.linear import Matrix, multiply, pivot_columns, solve, transpose
from dmod.reduction import Scaled
from dmod.runtime import Progress


def obstacle_to_algorithm_1(integrand: Integrand) -> str | None:
    """The reason, if there is one, why the cohomology is not that of the GKZ system."""
    cayley = integrand.cayley
    if not cayley.is_full:
        return "the monomials are too few for a GKZ system, as their exponents lie in a hyperplane"
    if not integrand.is_on_discriminant:
        return None
    volume = cayley.volume * cayley.lattice.index
    return (
        f"the coefficients lie on the principal A-determinant (the rank is {integrand.rank}, below the volume {volume})"
    )


def algorithm_1(exponents: Exponents, targets: Sequence[Scaled], basis: Sequence[Scaled]) -> Matrix:
    """Return the matrix whose row i is target i in the basis. For its derivatives, that is the paper's P_i."""
    field, cayley, grading = exponents.field, exponents.integrand.cayley, exponents.integrand.grading
    Q = {key: grading.point(key) for key in sorted({key for form in (*targets, *basis) for key in form.combination})}

    # Step 1: a Gröbner basis of H_A(beta), and its standard monomials S.
    # A constant term in the exponential is only a factor of every integral.
    columns, coefficients = zip(*((a, z) for a, z in zip(cayley.columns, exponents.coefficients) if any(a)))
    quotient = GKZCohomology(columns, cayley.k, coefficients, exponents.delta, list(Q.values()), bool(cayley.affine))

    # Step 2: the operators F(q) of equation (18), which take omega_0 to omega_q. Each is kept in normal form.
    F = []
    with Progress("normal forms", len(Q), "form") as progress:
        for q in Q.values():
            F.append(quotient.normal_form(q))
            progress.advance()

    # Step 3: the normal forms P' S of the targets, and P'' S of the basis.
    def normal_forms(forms: Sequence[Scaled]) -> Matrix:
        weights = [
            [scale * terms[key] / exponents.weight(q) if key in terms else field.zero for key, q in Q.items()]
            for scale, terms in forms
        ]
        return multiply(field, weights, F)

    P1, P2 = normal_forms(targets), normal_forms(basis)

    # Step 4: P' (P'')^-1.
    if cayley.affine:
        P1, P2 = _in_the_span(P1, P2)
    return transpose(solve(field, transpose(P2), transpose(P1)))


def _in_the_span(targets: Matrix, basis: Matrix) -> tuple[Matrix, Matrix]:
    """Keep as many coordinates as tell the forms of the basis apart. They span only the forms without poles."""
    places = pivot_columns(basis)
    if len(places) < len(basis):
        raise InputError(
            "some forms become exact once poles on the affine variables are allowed, so the GKZ system does not hold "
            'this cohomology, and Algorithm 1 does not apply; use method="linear"'
        )
    return [[row[j] for j in places] for row in targets], [[row[j] for j in places] for row in basis]
