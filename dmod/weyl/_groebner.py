"""Gröbner bases of left ideals and submodules."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from typing import Any

from dmod.weyl._buchberger import Buchberger
from dmod.weyl._orders import GREVLEX, Order, eliminating, initial_form, weight
from dmod.weyl._ring import Exponent, Ring, Terms

__all__ = ["eliminate", "groebner", "initial_form", "leading_exponents", "minimal_polynomial", "weight_basis"]


def _run(generators: Iterable[Terms], ring: Ring, order: Order) -> Buchberger:
    run = Buchberger([g for g in generators if g], ring, order, ring.degrees())
    run.complete(math.inf)
    return run


def groebner(generators: Iterable[Terms], ring: Ring, order: Order = GREVLEX, certify: bool = False) -> list[Terms]:
    """Return the reduced, monic Gröbner basis for a well-order, ascending."""
    return _run(generators, ring, order).reduced_basis()


def leading_exponents(generators: Iterable[Terms], ring: Ring, order: Order = GREVLEX) -> list[Exponent]:
    """Return the leading exponents of the reduced Gröbner basis, ascending."""
    return _run(generators, ring, order).leads()


def eliminate(generators: Iterable[Terms], ring: Ring, slots: Iterable[int], order: Order = GREVLEX) -> list[Terms]:
    """Return the reduced Gröbner basis, for ``order``, of the elements in which these slots do not occur."""
    slots = list(slots)
    return _run(generators, ring, (*eliminating(ring.size, slots), *order)).reduced_basis(without=slots)


def minimal_polynomial(generators: Iterable[Terms], ring: Ring, slot: int) -> list[Any]:
    """Return the monic generator of the ideal's polynomials in a central variable, constant first. One must exist."""
    return _run(generators, ring, GREVLEX).minimal_polynomial(slot)


def groebner_of_known_rank(generators: Iterable[Terms], ring: Ring, rank: int, order: Order = GREVLEX) -> list[Terms]:
    """Return the reduced basis of an ideal that is known to leave at least ``rank`` standard monomials.

    Once no more than these are left, the remaining S-pairs must reduce to zero, and are skipped.
    """
    run = Buchberger([g for g in generators if g], ring, order, ring.degrees())
    run.complete(math.inf, rank)
    return run.reduced_basis()


def weight_basis(generators: Iterable[Terms], ring: Ring, weights: Sequence[int]) -> list[Terms]:
    """Return elements whose initial forms generate the initial ideal, for weights with w[x] + w[dx] >= 0."""
    degrees = ring.degrees()
    homogeneous = []
    for terms in generators:
        top = max((weight(degrees, e) for e in terms), default=0)
        homogeneous.append({(*e, top - weight(degrees, e)): c for e, c in terms.items()})
    basis = groebner(homogeneous, ring.homogenized(), ((*degrees, 1), (*weights, 0)))
    return [{e[:-1]: c for e, c in terms.items()} for terms in basis]
