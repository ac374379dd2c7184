"""The rank and a basis, from the critical points of the integrand's logarithm modulo a prime.

At generic exponents the rank is the number of these points (Huh 2013), and monomials that are a basis of the functions
on them are a basis of the cohomology. The untwisted relations are multiples of the equations of the points. So their
elimination, degree by degree, is Macaulay's method for a zero-dimensional ideal, and a *standard* key is one that no
relation eliminates. On the discriminant a relation of any higher degree might still lower the count, so the count is
accepted only with a certificate.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from flint import nmod_mat

from dmod.errors import require
from dmod.euler._tuning import FRAME_CANDIDATES
from dmod.euler.relations._grading import Grading
from dmod.euler.relations._modular import ModularRelations
from dmod.euler.relations._region import Region
from dmod.exact import RationalFunction
from dmod.exact.modular import Echelon, Row
from dmod.polyhedra import dot
from dmod.reduction import Key, dense
from dmod.runtime import Progress, check_time

Products = dict[Key, list[Row]]  # for each standard key, the normal form of its product with each column

_DRAWS = 3


class Frame(NamedTuple):
    """Monomial forms that are a basis for the exponents q in the lattice of the columns. The first is q = 0.

    Each other coset of that lattice has a translate of the frame as a basis. If the integrand has an exponential or an
    affine variable, the frame covers all cosets.
    """

    keys: list[Key]
    top: int  # the largest degree among them
    is_degenerate: bool  # whether the coefficients lie on the principal A-determinant


def find_frame(grading: Grading, coefficients: Sequence[RationalFunction]) -> Frame:
    """Return the simplest frame, whose size is known at two primes, unless it is the volume, which bounds it."""
    cayley = grading.cayley
    if not cayley.is_full or not cayley.volume:
        return Frame([], 0, is_degenerate=False)
    for draw in count(0, 2):
        require(draw < 2 * _DRAWS, "rank")
        relations, region = ModularRelations(grading, coefficients, twisted=False, draw=draw), Region(grading, [0])
        echelon, products = _multiplication_table(relations, region)
        if len(products) == cayley.volume:
            break
        if _is_confirmed(ModularRelations(grading, coefficients, False, draw + 1), echelon, products, region.degree):
            break
    keys = _simplest_basis(grading, echelon, region, set(products))
    return Frame(keys, max(map(grading.degree, keys), default=0), len(keys) < cayley.volume)


def critical_ring(grading: Grading, coefficients: Sequence[RationalFunction]) -> list[nmod_mat]:
    """For each column, the matrix of multiplication by z_j e_(a_j) on the functions on the critical points.

    The prime, the directions and the exponents are random.
    """
    relations = ModularRelations(grading, coefficients, twisted=False)
    _, products = _multiplication_table(relations, Region(grading, [0]))
    return [dense(rows, relations.prime, list(products)) * z for rows, z in zip(zip(*products.values()), relations.z)]


def _multiplication_table(relations: ModularRelations, region: Region) -> tuple[Echelon, Products]:
    """Raise the degree until the standard keys are closed under multiplication by the columns, and certified."""
    learner = relations.learner(region)
    with Progress("rank", unit="relation") as progress:
        while True:
            for seed in region.grow():
                learner.add(seed)
                progress.advance()
            products = _closure(relations.grading, learner.echelon, region.degree)
            if products is not None and _is_certified(relations, learner.echelon, products):
                return learner.echelon, products


def _is_confirmed(second: ModularRelations, echelon: Echelon, products: Products, limit: int) -> bool:
    """Whether the relations that gave the table give one of the same size at a second prime and point."""
    keys = {0, *(key + step for key in products for step in second.grading.steps)}
    learner = second.learner()
    for seed in echelon.derivation({key: weight % echelon.prime for key, weight in second.random_row(keys).items()}):
        learner.add(seed)
    again = _closure(second.grading, learner.echelon, limit)
    return again is not None and len(again) == len(products) and _is_certified(second, learner.echelon, again)


def _closure(grading: Grading, echelon: Echelon, limit: int) -> Products | None:
    """The products of the standard keys that 1 leads to; None if one of those keys has the degree ``limit``."""
    products: Products = {}
    waiting = set(echelon.normal_form({0: 1}))
    while waiting:
        key = max(waiting)
        if grading.degree(key) >= limit:
            return None
        products[key] = [echelon.normal_form({key + step: 1}) for step in grading.steps]
        waiting = waiting.union(*products[key]).difference(products)
    return products


def _is_certified(relations: ModularRelations, echelon: Echelon, products: Products) -> bool:
    """Whether the standard keys, which span the functions on the critical points, are also independent.

    This is the criterion for a border basis (Mourrain 1999), on a torus. The multiplication matrices must commute, be
    invertible, obey the multiplicative relations among the columns, and have 1 as a cyclic vector.
    """
    if not products:
        return True
    prime, keys, size = relations.prime, list(products), len(products)
    matrices = [dense(rows, prime, keys) for rows in zip(*products.values())]

    def random_element() -> nmod_mat:
        return sum((matrix * relations.draws.randrange(prime) for matrix in matrices), nmod_mat(size, size, prime))

    def monomial(exponents: Sequence[int]) -> nmod_mat:
        check_time()
        first, *others = (matrix**power for matrix, power in zip(matrices, exponents) if power > 0)
        for other in others:
            first = first * other
        return first

    x, y = random_element(), random_element()
    if x * y != y * x or monomial([1] * len(matrices)).rank() < size:
        return False
    if any(monomial(u) != monomial([-e for e in u]) for u in relations.grading.cayley.lattice.relations):
        return False
    orbit = [dense([echelon.normal_form({0: 1})], prime, keys)]
    while len(orbit) < size:
        check_time()
        orbit.append(orbit[-1] * x)
    return bool(nmod_mat([vector.entries() for vector in orbit], prime).rank() == size)


def _simplest_basis(grading: Grading, echelon: Echelon, region: Region, standard: set[Key]) -> list[Key]:
    """Choose greedily the forms with few and simple poles, and then a small numerator: they give small matrices."""
    k = grading.cayley.k

    def complexity(key: Key) -> tuple[int, int, tuple[int, ...]]:
        point = grading.point(key)
        return dot(point[:k], point[:k]), dot(point[k:], point[k:]), point

    span = Echelon(echelon.prime)
    chosen: list[Key] = []
    for degree, level in enumerate(region.levels):
        wanted = sum(grading.degree(key) <= degree for key in standard)
        if len(level) > FRAME_CANDIDATES:
            level = level & standard.union(key + step for key in chosen for step in grading.steps)
        for key in sorted(level, key=complexity) if len(chosen) < wanted else ():
            row = echelon.normal_form({key: 1})
            if row.keys() <= standard and span.add(key, row) is not None:
                chosen.append(key)
                if len(chosen) == wanted:
                    break
    return chosen
