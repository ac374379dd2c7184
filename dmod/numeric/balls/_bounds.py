"""Proved bounds on the error of a truncated series, by majorants as in Mezzarobba (2019), but entry by entry.

Write the equation as theta F = A(u) F. A polynomial Y that is exact below the degree m makes Y u**L miss it by a
residual R(u) u**L. The error E u**L then has the coefficients

    (n - X) E_n + E_n N = sum over j >= 1 of A_j E_(n-j) + R_n,    where X = A_0 - rho and L = rho + N.

Suppose that the inverse of the left side is at most K / n for all n >= m, where K is a positive linear map. Then E is
majorised by the solution of w' = K (sum of |A_j| u**(j-1)) w + K (sum of |R_n| u**(n-1)). So by Gronwall's inequality,

    |E(u)| <= |u|**m exp(K B) K C    for |u| <= 1, if B >= sum of |A_j| over j >= 1, and C >= sum of |R_n| / n.

At an ordinary point K is the identity. Rounding errors count as part of the residual, so their radii never feed back
into the recurrence. The *growth* is the spectral radius of K B. It bounds the logarithm of the factor by which a
solution can grow or shrink, and unlike a norm it does not depend on how the components are scaled.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import copy
from itertools import count
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb, arb_mat

from dmod.numeric._tuning import GROWTH_WORTH_MORE_EXACT_TERMS
from dmod.numeric.balls._expansion import Expansion
from dmod.numeric.balls._matrices import moduli, norm
from dmod.numeric.balls._recurrences import Exponent
from dmod.numeric.balls._refinement import TooClose, TooFewBits
from dmod.runtime import check_time, working_precision

_SQUARINGS_FOR_AN_ESTIMATE = 6
_BITS_OF_A_BOUND = 64
_BITS_FOR_A_DEGREE = 6  # Each root can make ||D|| ||1 / D|| 4 times larger, and Newton's iteration loses its square.
_MAX_SQUARINGS = 16
_LATEST_START_BY_CHOICE = 256


class Reciprocal(NamedTuple):
    """A polynomial S that is close to 1 / D, and a bound of the norm of 1 / (S D).

    The norm of a series is the sum of the moduli of its coefficients.
    """

    series: acb_poly
    excess: arb

    @classmethod
    def of(cls, D: acb_poly) -> Reciprocal:
        """Newton's iteration. Its success proves that D has no zero in the unit disc."""
        series, length = acb_poly([(1 / D[0]).mid()]), 1
        while not (miss := norm(error := 1 - D * series)) < 0.125:
            if length > 16 * D.degree() + 64:
                raise TooClose
            length *= 2
            series = acb_poly([c.mid() for c in (series + series * error.truncate(length)).coeffs()[:length]])
        return cls(series, 1 / (1 - miss))

    def bound(self, numerator: acb_poly) -> arb:
        """An upper bound of the norm of numerator / D."""
        return (norm(numerator * self.series) * self.excess).upper()


class Majorant:
    """The matrix B of an expansion, and for each row the norm of D(0) / D, by which a defect is multiplied."""

    def __init__(self, expansion: Expansion) -> None:
        D, residue, rank = expansion.D, expansion.residue, expansion.rank
        self.B, self.conditions = arb_mat(rank, rank), arb_mat(rank, rank)
        with working_precision(_BITS_OF_A_BOUND + _BITS_FOR_A_DEGREE * max(polynomial.degree() for polynomial in D)):
            reciprocals = {key: Reciprocal.of(q) for key, q in {id(q): q for q in D}.items()}
            for i, q in enumerate(D):
                self.conditions[i, i] = reciprocals[id(q)].bound(q.truncate(1))
            for (i, j), entry in expansion.M.items():
                check_time()
                varying = entry if residue is None else entry - D[i] * residue[i, j]
                self.B[i, j] = reciprocals[id(D[i])].bound(varying.right_shift(1))


class Bound:
    """The bound of the module's text, for series with one exponent. ``start`` is its m, and is at least ``least``."""

    def __init__(self, expansion: Expansion, majorant: Majorant, exponent: Exponent, least: int) -> None:
        self.majorant, self.start = majorant, max(least, expansion.derivatives)
        self._powers = [moduli(power) for power in exponent.powers]
        self._resolvent: arb_mat | None = None
        if expansion.residue is None:
            self.growth = _spectral_radius(majorant.B)
            return
        resolvent = _Resolvent(expansion.residue - exponent.rho)
        start, self.growth = max(self.start, math.ceil(2 * resolvent.radius) + 2), math.inf
        while self.growth > GROWTH_WORTH_MORE_EXACT_TERMS:  # K tends to the identity as m grows.
            bound = resolvent.bound(start)
            growth = _spectral_radius(bound * majorant.B)
            if not growth < 0.6 * self.growth or (self._resolvent is not None and start > _LATEST_START_BY_CHOICE):
                break
            self.start, self._resolvent, self.growth, start = start, bound, growth, 2 * start

    def with_powers(self, powers: Sequence[acb_mat]) -> Bound:
        """The bound for the same rho and another N."""
        other = copy(self)
        other._powers = [moduli(power) for power in powers]
        return other

    def error(self, defect: arb_mat, at_center: arb_mat) -> arb_mat:
        """An upper bound of exp(K B) K C, by the Taylor series of exp(K B + 1).

        At an ordinary point, an error ``at_center`` in the value of F adds to C. The terms are positive. Once one is at
        most half of the one before in every entry, so are all later ones.
        """
        with working_precision(53):
            total = term = moduli(self._solved(self.majorant.conditions * defect) + at_center)
            if not norm(total).is_finite():
                raise TooFewBits
            for k in count(1):
                check_time()
                last, term = term, (self._solved(self.majorant.B * term) + term) / k
                total += term
                if k > 2 * self.growth + 2 and all(x >= 0 for x in (last - 2 * term).entries()):
                    break
            return moduli(total + term)

    def _solved(self, right_side: arb_mat) -> arb_mat:
        """The map K. The inverse of E -> (n - X) E + E N is the sum of (n - X)**-(k + 1) E (-N)**k."""
        if self._resolvent is None:
            return right_side
        total = term = self._resolvent * right_side
        for power in self._powers:
            term = self._resolvent * term / self.start
            total += term * power
        return total


class _Resolvent:
    """With Y = X / n, the inverse of 1 - Y is (1 + Y)(1 + Y**2)(1 + Y**4) ...

    The powers are taken before their moduli. So a bound exists as soon as n is beyond the eigenvalues of X, however
    large its entries are. ``radius`` estimates their largest modulus.
    """

    def __init__(self, X: acb_mat) -> None:
        self._size, self._last, self._moduli = X.nrows(), X, [moduli(X)]
        largest = norm(self._power(_SQUARINGS_FOR_AN_ESTIMATE)) + 1
        if not largest.is_finite():
            raise TooFewBits
        self.radius = float(largest.root(2**_SQUARINGS_FOR_AN_ESTIMATE).min(arb(1e300)))

    def _power(self, k: int) -> arb_mat:
        """The moduli of X**(2**k)."""
        while len(self._moduli) <= k:
            check_time()
            self._last *= self._last
            self._moduli.append(moduli(self._last))
        return self._moduli[k]

    def bound(self, start: int) -> arb_mat:
        """An upper bound of |1 / (1 - X / n)| for all n >= start."""
        product = arb_mat(self._size, self._size) + 1
        for k in range(_MAX_SQUARINGS):
            power = self._power(k)
            with working_precision(53):
                Y = power / arb(start) ** 2**k
                if (size := norm(Y)) < 2**-16:  # The rest is the sum of Y**j. It is 0 wherever all these powers are.
                    reached = [int(not x.is_zero()) for x in ((Y + 1) ** self._size).entries()]
                    return moduli(product * (1 + Y + arb_mat(self._size, self._size, reached) * (2 * size**2)))
                product *= 1 + Y
        raise TooFewBits


def _spectral_radius(matrix: arb_mat) -> float:
    """An estimate for a matrix >= 0."""
    with working_precision(53):
        if not (trace := ((matrix + 1) ** 16).trace()).is_finite():
            raise TooFewBits
        return float(trace.root(16).min(arb(1e300))) - 1


def growth_by_eigenvalues(expansion: Expansion, samples: Sequence[acb]) -> float:
    """About the largest modulus of an eigenvalue of dF/du over F, at these u. No constant change of basis alters it.

    If the characteristic polynomial is x**n + c_1 x**(n-1) + ..., the largest |c_k|**(1/k) lies between half of that
    modulus and n times it.
    """
    largest = 0.0
    for u in samples:
        check_time()
        P, D = acb_mat(expansion.rank, expansion.rank), [polynomial(u) for polynomial in expansion.D]
        for (i, j), entry in expansion.M.items():
            P[i, j] = (entry.right_shift(1)(u) / D[i]).mid()
        for k, c in enumerate(reversed(P.charpoly().coeffs()[:-1]), 1):
            if (modulus := c.abs_lower()) > 0:
                largest = max(largest, float(modulus.root(k).min(arb(1e300))))
    return largest


def trace_bound(expansion: Expansion) -> arb:
    """An upper bound of the modulus of the trace of dF/du over F, on the unit disc about an ordinary point."""
    numerator, denominator = acb_poly([]), acb_poly([1])
    for key, q in {id(q): q for q in expansion.D}.items():
        rows = (entry for (i, j), entry in expansion.M.items() if i == j and id(expansion.D[i]) == key)
        numerator, denominator = numerator * q + sum(rows, acb_poly([])) * denominator, denominator * q
    return Reciprocal.of(denominator).bound(numerator)
