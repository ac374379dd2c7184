"""The identities of integration by parts (Chetyrkin and Tkachov 1981) and of Lorentz invariance, for any powers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from dmod.exact import RationalFunction, linear
from dmod.feynman.definition import Affine, Definition

VectorField = Sequence[tuple[RationalFunction, int, int]]  # each (c, a, b) stands for c q_b . d/dq_a


class Identity(NamedTuple):
    """The integral of (divergence * d - sum of n_j variations[j] / D_j) prod(D_i ** -n_i) is zero.

    ``variations[j]`` is the derivative of D_j along a vector field that is linear in the momenta.
    """

    divergence: RationalFunction
    variations: list[Affine]


def identities(definition: Definition) -> list[Identity]:
    """Return one identity for each q_b . d/dk_a with a loop momentum k_a, and those of Lorentz invariance.

    The latter follow from the former (Lee 2008), but only by way of more seeds.
    """
    field, count = definition.field, len(definition.momenta)
    by_parts = [[(field.one, a, b)] for a in range(definition.loops) for b in range(count)]
    return [_identity(definition, vector) for vector in (*by_parts, *_isometries(definition))]


def _isometries(definition: Definition) -> Iterator[VectorField]:
    """The motions of the external momenta that keep their scalar products, and so the value of any integral."""
    gram, first = definition.gram, definition.loops
    places = range(len(gram))
    for a, b in combinations(places, 2):
        yield [(sign * gram[e][x], first + e, first + y) for e in places for sign, x, y in ((1, a, b), (-1, b, a))]
    # A combination of the momenta that is orthogonal to them all may be added to any of them.
    for null in linear.kernel(definition.field, gram, len(gram)):
        yield from ([(weight, first + e, first + b) for b, weight in enumerate(null)] for e in places)


def _identity(definition: Definition, vector: VectorField) -> Identity:
    divergence = definition.field.sum(c for c, a, b in vector if a == b < definition.loops)
    variations = [
        definition.combination((c, definition.variation(j, a, b)) for c, a, b in vector if c)
        for j in range(definition.size)
    ]
    return Identity(divergence, variations)
