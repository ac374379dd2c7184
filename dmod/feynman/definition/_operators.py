"""Derivatives in the masses and invariants, and the shift of the dimension, as combinations of integrals."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations_with_replacement
from math import prod
from typing import TypeVar

from dmod.errors import InputError
from dmod.exact import RationalFunction, Substitution, natural_order
from dmod.exact.linear import RowSpace
from dmod.feynman.definition._definition import CONSTANT, Affine, Definition, Sum, lines_of
from dmod.feynman.definition._propagators import Pair
from dmod.feynman.definition._symanzik import symanzik

_Key = TypeVar("_Key")


def derivatives(definition: Definition, direction: str, sums: Iterable[Sum]) -> list[Sum]:
    """Differentiate under the integral sign: 1 / D**n gives -n D' / D**(n + 1), with D' in terms of the propagators."""
    slopes = _slopes(definition, direction)
    results = []
    for combination in sums:
        terms = [(integral, c.derivative(direction)) for integral, c in combination.items()]
        for integral, c in combination.items():
            for i, power in enumerate(integral):
                for j, weight in slopes[i].items() if power else ():
                    shifted = tuple(n + (place == i) - (place == j) for place, n in enumerate(integral))
                    terms.append((shifted, c * weight * -power))
        results.append(collected(terms))
    return results


def two_dimensions_lower(definition: Definition, sums: Iterable[Sum]) -> list[Sum]:
    """Write each integral in d - 2 dimensions by those in d, and keep its coefficient (Tarasov 1996).

    In Schwinger's representation d occurs only as U**(-d/2), and a factor x_i is minus the derivative by D_i.
    """
    U, _ = symanzik(definition, dict.fromkeys(range(definition.size), 1))
    return [
        collected(
            (
                tuple(n + e for n, e in zip(integral, exponents)),
                c * weight * prod(n + k for n, e in zip(integral, exponents) for k in range(e)),
            )
            for integral, c in combination.items()
            for exponents, weight in U.items()
        )
        for combination in sums
    ]


def dimension_step(definition: Definition, step: int) -> Substitution:
    """The change of a symbol that adds this to the dimension, such as that of eps to eps - 1."""
    field, dimension = definition.field, definition.dimension
    for name in natural_order(dimension.used_names()):
        if (slope := dimension.derivative(name)).is_constant():
            return Substitution(field, field, {name: field.generator(name) + step / slope})
    raise InputError(f"the dimension {dimension} is linear in none of its symbols, so it cannot be shifted")


def collected(terms: Iterable[tuple[_Key, RationalFunction]]) -> dict[_Key, RationalFunction]:
    """The sum of these terms."""
    total: dict[_Key, RationalFunction] = {}
    for integral, c in terms:
        total[integral] = total[integral] + c if integral in total else c
    return {integral: c for integral, c in total.items() if c}


def _slopes(definition: Definition, direction: str) -> list[Affine]:
    """The derivative of each propagator: by its coefficients, and through the external momenta."""
    velocities, one = _velocities(definition, direction), definition.field.one
    return [
        definition.combination(
            [
                (D.constant.derivative(direction), {CONSTANT: one}),
                *((c.derivative(direction), definition.product(*pair)) for pair, c in D.terms.items()),
                *((c, definition.variation(i, a, b)) for (a, b), c in velocities.items()),
            ]
        )
        for i, D in enumerate(definition.propagators)
    ]


def _velocities(definition: Definition, direction: str) -> dict[Pair, RationalFunction]:
    """Return A such that the Gram matrix G has the right derivative if q_a has the derivative sum of A[a, b] q_b.

    The condition is A G + G A^T = G'. It has solutions even if G is singular, since G' then vanishes on the kernel of
    G. The one chosen moves the momenta that flow through the fewest lines, which gives the fewest new integrals.
    """
    gram, loops = definition.gram, definition.loops
    lines = [definition.propagators[i] for i in lines_of(definition.top)]
    external = sorted(range(len(gram)), key=lambda a: sum(any(loops + a in pair for pair in D.terms) for D in lines))
    unknowns = [(a, b) for a in external for b in range(len(gram))]
    changes: RowSpace[Pair] = RowSpace()
    for a, b in unknowns:
        changes.add({(min(a, c), max(a, c)): entry * (1 + (a == c)) for c, entry in enumerate(gram[b])})
    pairs = combinations_with_replacement(range(len(gram)), 2)
    weights, _ = changes.divide({(a, b): gram[a][b].derivative(direction) for a, b in pairs})
    one = definition.field.one
    return {(loops + unknowns[k][0], loops + unknowns[k][1]): one * weight for k, weight in weights.items()}
