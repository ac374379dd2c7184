"""Exchanges forms of the frame until the denominators are linear forms in the exponents times polynomials in z.

Off the discriminant the frame has that property. On it, the frame can degenerate along a hypersurface that mixes
exponents and directions. That swells every matrix, and often passes through the integer exponents that users want.
Such a factor divides the denominator of some simple form's coordinate, and exchanging the two forms replaces it by that
coordinate's numerator. This module imports NumPy, so it is imported lazily.
"""

from __future__ import annotations

from math import comb

import numpy as np
from flint import nmod_poly

from dmod.euler._tuning import EXCHANGE_CANDIDATES, FACTORED_COORDINATES, UNKNOWN_LINEAR_FORMS
from dmod.euler.integrand import Integrand
from dmod.euler.relations import Region
from dmod.euler.special import Family
from dmod.exact.modular import rational_from_residue
from dmod.exact.sampling import (
    Array,
    ProgramBox,
    Sampler,
    fractions,
    invert,
    line_points,
    matrix_product,
    measure,
    multiply,
    numerators,
)
from dmod.exact.tracing import Program
from dmod.polyhedra import dot
from dmod.reduction import plan_reduction
from dmod.runtime import options

_LINE_BITS = 11
_HIGHEST_POWER = 3  # of a linear form, that the estimates look for


def without_mixed_poles(integrand: Integrand) -> list[int]:
    """The keys of a basis. It is a heuristic choice: the denominators that no single exchange lowers stay."""
    # The random choices are fixed, as the basis must not depend on the seed.
    with options(seed=0):
        candidates, rank = _candidates(integrand), len(integrand.frame.keys)
        line = _Line(_coordinates(integrand, candidates), integrand.cayley.dimension)
    chosen, values = list(range(rank)), line.values.reshape(len(candidates), rank, -1)
    for _ in range(2 * rank):
        # The form 1 keeps its place: it is the integral that the user asked about.
        if (entry := line.best_exchange(values[:, 1:].reshape(len(candidates) * (rank - 1), -1))) is None:
            break
        new, old = entry // (rank - 1), 1 + entry % (rank - 1)
        chosen[old], values = new, _exchanged(values, new, old, line.prime)
    return [candidates[i] for i in sorted(chosen)]


def _candidates(integrand: Integrand) -> list[int]:
    """The frame, and then the simplest forms up to its degree."""
    grading, region = integrand.grading, Region(integrand.grading, [0])
    while region.degree <= integrand.frame.top and sum(map(len, region.levels)) < EXCHANGE_CANDIDATES:
        region.grow()
    points = (grading.point(key) for level in region.levels for key in level)
    simplest = sorted(points, key=lambda q: (sum(q[: integrand.cayley.k]), dot(q, q), q))[:EXCHANGE_CANDIDATES]
    return list(dict.fromkeys([*integrand.frame.keys, *map(grading.key, simplest)]))


def _coordinates(integrand: Integrand, keys: list[int]) -> Program:
    """The program of these forms in the frame, with a new symbol for each exponent after the integrand's own."""
    exponents = Family(integrand, places=range(integrand.cayley.dimension)).generic
    forms = [exponents.scaled({integrand.grading.point(key): integrand.field.one}) for key in keys]
    return plan_reduction(exponents, forms, forms[: len(integrand.frame.keys)]).program


class _Line:
    """A program's values along a line of exponents, at random directions.

    The line has small integer coordinates, so a linear form with small coefficients meets it at a small fraction, and
    any other factor does not. Its parameter is scaled at random, which keeps the samples off those points.
    """

    def __init__(self, program: Program, dimension: int) -> None:
        box = ProgramBox(program)
        sampler = Sampler(program.field, box, local=True)
        prime = self.prime = sampler.prime()
        (self._scale,) = sampler.residues(1)
        base, direction = sampler.vector(), sampler.vector() % (1 << _LINE_BITS)
        base[-dimension:] %= 1 << _LINE_BITS
        direction[:-dimension] = 0
        direction = multiply(direction, self._scale, prime)
        shape, _ = measure(sampler, sampler.mixture(box), base, direction, prime)
        self._degree = max(shape) + 8  # Exchanges can bring a few more linear factors.
        self.values = box(line_points(base[:, None], direction, 2 * self._degree + 8, prime), prime)
        self._weights = np.array(sampler.residues(box.size), dtype=np.int64)
        self._known = nmod_poly([1], prime)  # the product of the linear forms that have been met
        self._roots: list[int] = []

    def best_exchange(self, entries: Array) -> int | None:
        """The first coordinate whose numerator has the least mixed degree, if that is below the denominator's.

        The *mixed degree* of a polynomial leaves out its linear forms. Factoring every numerator would be slow, so only
        those are factored that look best once the known linear forms are left out.
        """
        prime = self.prime
        mixture = matrix_product(self._weights[None, : len(entries)], entries, prime)
        ((degree, denominator),) = fractions(mixture, self._degree, prime)
        if not (present := self._mixed_degree(denominator)):
            return None
        places = np.flatnonzero(entries.any(axis=1))
        tops = numerators(entries[places], denominator, degree, prime)
        for top in tops[:: 1 + len(tops) // FACTORED_COORDINATES]:
            self._mixed_degree(nmod_poly(top.tolist(), prime))
        best = present, -1
        for estimate, i in sorted(zip(self._estimates(tops).tolist(), range(len(tops)))):
            if (estimate - UNKNOWN_LINEAR_FORMS, i) > best:
                break
            best = min(best, (self._mixed_degree(nmod_poly(tops[i].tolist(), prime)), i))
        return int(places[best[1]]) if best[0] < present else None

    def _mixed_degree(self, polynomial: nmod_poly) -> int:
        while (common := polynomial.gcd(self._known)).degree():
            polynomial //= common
        degree = int(polynomial.degree())
        for root, power in polynomial.roots():
            if rational_from_residue(int(root) * self._scale, self.prime) is not None:
                self._roots.append(int(root))
                self._known *= nmod_poly([-root, 1], self.prime)
                degree -= power
        return degree

    def _estimates(self, polynomials: Array) -> Array:
        """For each row of coefficients, the degree less the order of its zeros at the known roots."""
        prime, degrees = self.prime, polynomials.shape[1] - 1 - np.argmax(polynomials[:, ::-1] != 0, axis=1)
        length, orders = int(degrees.max()) + 1, range(_HIGHEST_POWER)
        taylor = [
            [comb(i, j) * pow(root, max(i - j, 0), prime) % prime for root in self._roots for j in orders]
            for i in range(length)
        ]
        derivatives = matrix_product(polynomials[:, :length], np.array(taylor, dtype=np.int64), prime)
        vanish = derivatives.reshape(len(polynomials), len(self._roots), len(orders)) == 0
        return np.asarray(degrees - np.cumprod(vanish, axis=2).sum(axis=(1, 2)))


def _exchanged(values: Array, new: int, old: int, prime: int) -> Array:
    """The coordinates[form, member of the basis, point], once the form ``new`` has taken the place ``old``."""
    column = multiply(values[:, old], invert(values[new, old], prime), prime)
    values = (values - multiply(column[:, None, :], values[new], prime)) % prime
    values[:, old] = column
    return values
