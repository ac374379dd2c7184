"""The average of a product of scalar products over the rotations of some vectors in d dimensions.

The average is a polynomial in the products of the rotated vectors with each other. Laplace operators in those vectors
commute with rotations. So they do to the average what they do to the product itself, and that determines it.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import permutations

from dmod.exact import Field, RationalFunction, linear
from dmod.feynman.definition import DIMENSION, collected
from dmod.runtime import check_time

Monomial = tuple[tuple[int, int], ...]  # a product of scalar products, as the sorted pairs of their vectors' numbers
Polynomial = dict[Monomial, RationalFunction]

_FIELD = Field([DIMENSION])


def average(product: Monomial) -> Polynomial:
    """The average if the first vector of each pair is rotated. The second ones stay, and have larger numbers.

    >>> average(((0, 1), (0, 2)))  # (k.p) (k.q) becomes k**2 (p.q) / d.
    {((0, 0), (1, 2)): 1/d}
    """
    basis, inverse = _projectors(tuple(a for a, _ in product))
    return collected(
        (rotated + fixed, weight * c)
        for operator, row in zip(basis, inverse)
        for fixed, c in _laplacians(operator, product).items()
        for rotated, weight in zip(basis, row)
    )


@cache
def _projectors(vectors: tuple[int, ...]) -> tuple[list[Monomial], linear.Matrix]:
    """The ways to pair these vectors, and the inverse of the matrix of their Laplace operators on each other."""
    basis = sorted(set(_pairings(vectors)))
    gram = [[_laplacians(operator, monomial).get((), _FIELD.zero) for monomial in basis] for operator in basis]
    return basis, linear.inverse(_FIELD, gram) if basis else []


def _pairings(vectors: tuple[int, ...]) -> Iterator[Monomial]:
    if not vectors:
        yield ()
    for partner in set(vectors[1:]):
        k = vectors.index(partner, 1)
        for rest in _pairings(vectors[1:k] + vectors[k + 1 :]):
            yield tuple(sorted([(vectors[0], partner), *rest]))


def _laplacians(operator: Monomial, monomial: Monomial) -> Polynomial:
    """Apply the scalar product of the gradients in the vectors a and b, for each pair (a, b) of the operator."""
    polynomial = {monomial: _FIELD.one}
    for a, b in operator:
        check_time()
        polynomial = collected((new, c * w) for old, c in polynomial.items() for new, w in _contractions(old, a, b))
    return polynomial


def _contractions(monomial: Monomial, a: int, b: int) -> Iterator[tuple[Monomial, RationalFunction]]:
    """Each way to take out an a and a b joins their partners. If they were each other's, it gives the trace d."""
    ends = [(k, side) for k, pair in enumerate(monomial) for side in (0, 1) if pair[side] in (a, b)]
    for (k, left), (m, right) in permutations(ends, 2):
        if monomial[k][left] == a and monomial[m][right] == b:
            rest = [pair for place, pair in enumerate(monomial) if place not in (k, m)]
            if k == m:
                yield tuple(rest), _FIELD.generator(DIMENSION)
            else:
                x, y = sorted([monomial[k][1 - left], monomial[m][1 - right]])
                yield tuple(sorted([*rest, (x, y)])), _FIELD.one
