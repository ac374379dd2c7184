"""Checks the sum over the corners against the critical points of the integrand's logarithm f.

For a logarithmic form, the leading term at large exponents is the whole intersection number (Mizera 2017). So that of
dx/x is the sum of 1 / det(-Hessian of f) over the critical points: a trace in the ring of the functions on them.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import mul

from flint import nmod, nmod_mat

from dmod.errors import require
from dmod.euler.integrand import Integrand
from dmod.euler.methods.corners._formula import Corners
from dmod.euler.relations import critical_ring
from dmod.polyhedra import dot
from dmod.runtime import random_source


def check_critical_points(integrand: Integrand, corners: Corners) -> None:
    """With X_j = z_j e_(a_j), the critical points are where A X = -delta, and the Hessian is A diag(X) A^T."""
    cayley, X = integrand.cayley, critical_ring(integrand.grading, integrand.coefficients)
    prime, draws = X[0].modulus(), random_source("hessian")

    def combination(weights: Sequence[int]) -> nmod_mat:
        return sum(map(mul, X, weights), X[0] * 0)

    heights = [-combination([dot(normal, column) for column in cayley.columns])[0, 0] for normal in cayley.facets]
    expected = corners.sum([1 / h for h in heights], lambda volume: nmod(volume, prime), dot)

    # In random coordinates, no pivot of the Hessian vanishes.
    change = [[draws.randrange(prime) for _ in range(cayley.dimension)] for _ in range(cayley.dimension)]
    rows = [[dot(row, column) for column in cayley.columns] for row in change]
    inverse = _inverse_determinant([[-combination(list(map(mul, a, b))) for b in rows] for a in rows])
    trace = sum(inverse[i, i] for i in range(inverse.nrows()))
    require(trace * nmod_mat(change, prime).det() ** 2 == expected, "critical points")


def _inverse_determinant(rows: Sequence[Sequence[nmod_mat]]) -> nmod_mat:
    """Gaussian elimination, on entries that are commuting matrices."""
    (pivot, *first), *others = rows
    inverse = pivot.inv()
    if not others:
        return inverse
    complement = [[entry - row[0] * inverse * above for entry, above in zip(row[1:], first)] for row in others]
    return inverse * _inverse_determinant(complement)
