"""The copairing as a sum over simplices, by the formula of Borisov and Han for better-behaved GKZ systems.

Fix a generic v. For each set s of d independent columns, with sum a_s, take the |det A_s| lattice points u for which
u + eps v and w - eps v, with w = a_s - u, lie inside the cone of s. The copairing is

    sum over s and u of (-1)**(d + deg w) |det A_s| z**s e_u (x) e_w / (gamma_1 ... gamma_k).

All these forms lie in the cone of the columns, which makes them cheaper to reduce than the Bezoutian's. But the sets s
are many, and an affine variable is not allowed.
"""

from __future__ import annotations

from itertools import combinations
from math import prod
from typing import NamedTuple

from flint import fmpz_mat

from dmod.euler.integrand import Integrand
from dmod.euler.methods._tuning import COPAIRING_VECTORS
from dmod.euler.methods.copairing._tensor import Copairing, generic_field
from dmod.euler.relations import Grading
from dmod.exact import RationalFunction
from dmod.polyhedra import dot, parallelepiped, scaled_inverse
from dmod.reduction import Key
from dmod.runtime import check_time, random_source


class _Term(NamedTuple):
    volume: int
    simplex: tuple[int, ...]
    u: Key
    w: Key


def sum_over_simplices(integrand: Integrand) -> Copairing:
    (field, delta), grading, cayley = generic_field(integrand), integrand.grading, integrand.cayley
    z = [coefficient.to_field(field) for coefficient in integrand.coefficients]
    sums: dict[tuple[Key, Key], list[RationalFunction]] = {}
    for volume, simplex, u, w in _terms(grading):
        check_time()
        sign = (-1) ** (cayley.dimension + sum(grading.point(w)[: cayley.k]))
        sums.setdefault((u, w), []).append(prod((z[j] for j in simplex), start=field.constant(sign * volume)))
    scale = prod(delta[: cayley.k], start=field.one).inverse()
    return Copairing(field, {pair: total * scale for pair, terms in sums.items() if (total := field.sum(terms))})


def _terms(grading: Grading) -> list[_Term]:
    """The terms for the best of a few v: the one that needs relations of the lowest degree."""
    cayley = grading.cayley
    d, columns = cayley.dimension, cayley.columns
    source = random_source("copairing")
    candidates = [
        [
            (-1) ** (i + trial) * source.getrandbits(40) if i < cayley.k else source.getrandbits(44) - 2**43
            for i in range(d)
        ]
        for trial in range(COPAIRING_VECTORS)
    ]
    choices: list[list[_Term]] = [[] for _ in candidates]
    for simplex in combinations(range(len(columns)), d):
        check_time()
        vectors = [columns[j] for j in simplex]
        if not (volume := abs(int(fmpz_mat(vectors).det()))):
            continue
        inverse, _ = scaled_inverse(vectors)
        steps = [grading.steps[j] for j in simplex]
        corners = [
            (grading.key(point), [i for i, row in enumerate(inverse) if not dot(row, point)])
            for point in (parallelepiped(vectors) if volume > 1 else [(0,) * d])
        ]
        for v, terms in zip(candidates, choices):
            # A point on a wall that v leaves the cone through moves to the opposite wall.
            leaving = [dot(row, v) < 0 for row in inverse]
            for key, walls in corners:
                u = key + sum(steps[i] for i in walls if leaving[i])
                terms.append(_Term(volume, simplex, u, sum(steps) - u))

    def cost(terms: list[_Term]) -> tuple[int, int]:
        degrees = [grading.degree(key) for key in {key for term in terms for key in term[2:]}]
        return max(degrees), sum(4**degree for degree in degrees)

    return min(choices, key=cost)
