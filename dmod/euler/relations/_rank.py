"""The rank and a basis, from the critical points of the integrand's logarithm modulo a prime.

At generic exponents the rank is the number of these points (Huh 2013), and monomials that are a basis of the functions
on them are a basis of the cohomology. The untwisted relations are multiples of the equations of the points. So their
elimination, degree by degree, is Macaulay's method for a zero-dimensional ideal, and a *standard* key is one that no
relation eliminates. On the discriminant a relation of any higher degree might still lower the count, so the count is
accepted only with a certificate.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache
from math import comb
from typing import NamedTuple

from flint import nmod_mat

from dmod.errors import LimitError, require
from dmod.euler._tuning import FRAME_CANDIDATES, LARGE_FRAME, WORK_FOR_A_PAIR
from dmod.euler.relations._cayley import Cayley
from dmod.euler.relations._grading import Grading
from dmod.euler.relations._modular import ModularRelations, random_residues
from dmod.euler.relations._region import MAX_POINTS, Region
from dmod.exact import RationalFunction
from dmod.exact.modular import Echelon, Row
from dmod.reduction import Key, dense
from dmod.runtime import Progress, check_time, remembered

Products = dict[Key, list[Row]]  # for each standard key, the normal form of its product with each column

MAX_RANK = 2_000
MAX_WORK = 2 * 10**10
_DRAWS = 3


class Frame(NamedTuple):
    """Monomial forms that are a basis for the exponents q in the lattice of the columns. The first is q = 0.

    Each other coset of that lattice has a translate of the frame as a basis. If the integrand has an exponential or an
    affine variable, the frame covers all cosets, and its degrees are not used.
    """

    keys: list[Key]
    is_degenerate: bool = False  # whether the coefficients lie on the principal A-determinant
    top: int = 0  # the largest degree among the keys
    excess: int = 0  # by how much the degree of the seeds that showed the rank was higher
    inner: Sequence[Key] = ()  # for a large frame off the discriminant: another, of forms inside the faces of the cone


class _Table(NamedTuple):
    """The multiplication table of the functions on the critical points, and the elimination that gave it."""

    products: Products
    echelon: Echelon
    region: Region


def find_frame(grading: Grading, coefficients: Sequence[RationalFunction], count: Callable[[], int | None]) -> Frame:
    """Return the simplest frame. ``count`` gives the rank by another method, or None."""

    def learn() -> tuple[list[Key], bool, int, int, list[Key]]:
        table = _checked_table(grading, coefficients, cache(count))
        require_small(len(table.products) * grading.cayley.lattice.index)
        keys = _greedy_basis(grading, table, grading.complexity)
        has_inner = LARGE_FRAME <= len(keys) == grading.cayley.volume
        inner = _greedy_basis(grading, table, grading.shallowness) if has_inner else []
        inner = inner if len(inner) == len(keys) and set(inner) != set(keys) else []
        top = max(map(grading.degree, keys), default=0)
        return keys, len(keys) < grading.cayley.volume, top, table.region.degree - 1 - top, inner

    if not grading.cayley.is_full:
        return Frame([])
    return Frame(*remembered("frame", lambda: f"{grading.cayley.columns} {coefficients}", learn))


def count_critical_points(cayley: Cayley, coefficients: Sequence[RationalFunction]) -> int:
    """Return the rank of a graded integrand whose columns span the space."""
    return len(_checked_table(Grading(cayley), coefficients, lambda: None).products) * cayley.lattice.index


def critical_ring(grading: Grading, coefficients: Sequence[RationalFunction]) -> list[nmod_mat]:
    """For each column, the matrix of multiplication by z_j e_(a_j) on the functions on the critical points.

    The prime, the directions and the exponents are random.
    """
    relations = ModularRelations(grading, random_residues(coefficients, 0), twisted=False)
    products = _multiplication_table(relations, lambda _: False).products
    return [dense(rows, relations.prime, list(products)) * z for rows, z in zip(zip(*products.values()), relations.z)]


def _checked_table(
    grading: Grading, coefficients: Sequence[RationalFunction], count: Callable[[], int | None]
) -> _Table:
    """A table whose size is known in two ways: it is the volume, or the other count, or is found at a second prime."""
    cayley = grading.cayley
    if cayley.volume * cayley.lattice.index > MAX_RANK:
        _require_feasible(cayley, count())

    def is_counted(size: int) -> bool:
        return size < cayley.volume and size * cayley.lattice.index == count()

    def relations(draw: int) -> ModularRelations:
        return ModularRelations(grading, random_residues(coefficients, draw), twisted=False)

    number = 0
    while True:
        table = _multiplication_table(relations(number), is_counted)
        if len(table.products) == cayley.volume or is_counted(len(table.products)):
            return table
        if count() is None and _is_confirmed(relations(number + 1), table):
            return table
        number += 2
        require(number < 2 * _DRAWS, "rank")


def require_small(rank: int) -> None:
    if rank > MAX_RANK:
        raise LimitError(f"the rank is {rank}, and a basis may have at most {MAX_RANK} forms")


def _require_feasible(cayley: Cayley, rank: int | None) -> None:
    """Refuse a large rank, or an elimination that is expected to be too large.

    Before the rank falls, about as many keys as the volume are standard, and rows among them are dense. They are sums
    of the N - d columns that lead no relation. That bounds the degree, and the region holds all sums of the d others.
    """
    require_small(rank or 0)
    start = f"the Newton polytope has the normalised volume {cayley.volume * cayley.lattice.index}, so a basis needs"
    d, free = cayley.dimension, len(cayley.columns) - cayley.dimension
    degree = next(m for m in itertools.count() if comb(m + free, m) >= cayley.volume or comb(m + d, m) > MAX_POINTS)
    if rank is None and comb(degree + d, d) > MAX_POINTS:
        raise LimitError(f"{start} relations at more than {MAX_POINTS} exponents")
    if (work := cayley.volume**3 // 5) > MAX_WORK:  # The double box takes a fifth of the cube.
        raise LimitError(f"{start} about {Decimal(work):.0e} multiplications; the limit is {MAX_WORK:.0e}")


def _multiplication_table(relations: ModularRelations, is_counted: Callable[[int], bool]) -> _Table:
    """Raise the degree until the standard keys are closed under multiplication by the columns, and independent.

    They are independent if they are as many as the rank, or else by a certificate.
    """
    region = Region(relations.grading, [0])
    learner = relations.learner(region)
    learner.echelon.expect(WORK_FOR_A_PAIR * relations.grading.cayley.volume**2)
    with Progress("rank", unit="relation") as progress:
        while True:
            for seed in region.grow():
                learner.add(seed)
                progress.advance()
            if (products := _closure(relations.grading, learner.echelon, region.degree)) is None:
                continue
            if is_counted(len(products)) or _is_certified(relations, learner.echelon, products):
                return _Table(products, learner.echelon, region)


def _is_confirmed(second: ModularRelations, table: _Table) -> bool:
    """Whether the relations that gave the table give one of the same size at a second prime and point."""
    products, echelon, region = table
    keys = {0, *(key + step for key in products for step in second.grading.steps)}
    learner = second.learner()
    learner.echelon.expect(echelon.work / 2)
    for seed in echelon.derivation({key: weight % echelon.prime for key, weight in second.random_row(keys).items()}):
        learner.add(seed)
    again = _closure(second.grading, learner.echelon, region.degree)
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


def _greedy_basis(grading: Grading, table: _Table, order: Callable[[Key], tuple[object, ...]]) -> list[Key]:
    """Choose in each degree the first forms in this order that are independent."""
    standard, echelon, levels = set(table.products), table.echelon, table.region.levels
    span = Echelon(echelon.prime)
    chosen: list[Key] = []
    for degree in range(table.region.degree):
        wanted = sum(grading.degree(key) <= degree for key in standard)
        if degree >= len(levels) or len(level := levels[degree]) > FRAME_CANDIDATES:
            near = standard.union(key + step for key in chosen for step in grading.steps)
            level = {key for key in near if grading.degree(key) == degree}
        for key in sorted(level, key=order) if len(chosen) < wanted else ():
            row = echelon.normal_form({key: 1})
            if row.keys() <= standard and span.add(key, row) is not None:
                chosen.append(key)
                if len(chosen) == wanted:
                    break
    return chosen
