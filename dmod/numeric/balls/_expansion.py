"""An ordinary differential equation with balls as coefficients, and its expansion on a disc."""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial
from operator import mul
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb

from dmod.numeric.balls._matrices import diagonal, magnitude
from dmod.numeric.balls._recurrences import Entries, Exponent, ScalarRecurrence, SystemRecurrence
from dmod.numeric.balls._refinement import TooClose


class Equation(NamedTuple):
    """The equations q_i F_i' = sum of M_ij F_j. Rows with the same q share the object.

    Attributes:
        factors: Polynomials whose zeros include those of every q.
        is_scalar: Whether F is (y, y', y'', ...), so that only the last row says anything.
    """

    q: list[acb_poly]
    M: Entries
    factors: list[acb_poly]
    is_scalar: bool = False

    @property
    def rank(self) -> int:
        return len(self.q)

    def around(self, center: acb, radius: arb, zeros: Sequence[int] = ()) -> Expansion:
        """The equation on a disc, or on a slightly larger one. At a pole, ``zeros`` has the order of each q's zero."""
        return (ScalarExpansion if self.is_scalar else Expansion)(self, center, radius, zeros)


class Expansion:
    """A system with at most a simple pole at u = 0, as D theta F = M F, for theta = u d/du and a diagonal D.

    Its variable is u = (z - center) * scale. Where the center is a short binary number, so are the coefficients and u.
    No entry of D vanishes at 0. ``residue`` is the value of M / D there, or None at an ordinary point.
    """

    derivatives = 1  # how many derivatives of a series make up F, the 0th included
    D: list[acb_poly]
    M: Entries

    def __init__(self, equation: Equation, center: acb, radius: arb, zeros: Sequence[int]) -> None:
        self.rank, self.center = equation.rank, center
        unit = arb(2) ** (magnitude(1 / radius) - 6)
        self.scale = ((0.999 / (radius * unit)).lower().floor() * unit).mid()
        self._shift = acb_poly([center, 1])
        length = max(polynomial.length() for polynomial in (*equation.q, *equation.M.values()))
        self._scales = [self.scale**k for k in range(length + self.rank + 1)]
        self._expand(equation, zeros or [0] * self.rank)
        if any(polynomial[0].contains(0) for polynomial in self.D):
            raise TooClose
        self.residue = acb_mat(self.rank, self.rank) if any(zeros) else None
        if self.residue is not None:
            for (i, j), polynomial in self.M.items():
                self.residue[i, j] = polynomial[0] / self.D[i][0]

    def _expand(self, equation: Equation, zeros: Sequence[int]) -> None:
        powers = {id(q): q.degree() for q in equation.q}
        for (i, _), entry in equation.M.items():
            powers[id(equation.q[i])] = max(powers[id(equation.q[i])], entry.length())
        distinct = {id(q): (q, order) for q, order in zip(equation.q, zeros)}
        shifted = {key: self._in_u(q, powers[key]).right_shift(order) for key, (q, order) in distinct.items()}
        self.D = [shifted[id(q)] for q in equation.q]
        self.M = {
            (i, j): self._in_u(entry, powers[id(equation.q[i])] - 1).left_shift(1 - zeros[i])
            for (i, j), entry in equation.M.items()
        }

    def _in_u(self, polynomial: acb_poly, power: int) -> acb_poly:
        """A polynomial in z as one in u, times scale**power. That is at least its degree, so nothing is divided."""
        return acb_poly(list(map(mul, polynomial(self._shift).coeffs(), self._scales[power::-1])))

    def local(self, z: acb) -> acb:
        return (z - self.center) * self.scale

    def recurrence(self, exponent: Exponent, width: int) -> SystemRecurrence | ScalarRecurrence:
        return SystemRecurrence(self.D, self.M, self.residue, exponent, width)

    def first_terms(self, values: acb_mat) -> list[acb_mat]:
        """The terms that fix the solutions with these values of F at an ordinary center."""
        return [values]

    def values(self, sums: acb_mat, u: acb, exponent: Exponent) -> acb_mat:
        """The solutions at u, without the factor u**L, from the values of H and its derivatives."""
        return sums

    def unscaled(self, values: acb_mat) -> acb_mat:
        """F, from the solutions of this expansion."""
        return values


class ScalarExpansion(Expansion):
    """A scalar equation at an ordinary or regular singular point.

    Its series come from the scalar recurrence. D and M serve only to bound their errors. They are those of the
    derivatives y^(k) by u at an ordinary point, and of u**k y^(k) at a singular one.
    """

    def _expand(self, equation: Equation, zeros: Sequence[int]) -> None:
        order, last, one = self.rank, self.rank - 1, acb_poly([1])
        self.derivatives = order
        p = [*(-equation.M.get((last, k), acb_poly([])) for k in range(order)), equation.q[last]]
        power = max(polynomial.degree() + order - k for k, polynomial in enumerate(p))
        p = [self._in_u(polynomial, power - order + k) for k, polynomial in enumerate(p)]
        # Fuchs's criterion says that the coefficients which are dropped here are 0.
        self._b = [polynomial.left_shift(order - k).right_shift(zeros[last]) for k, polynomial in enumerate(p)]
        self.D = [one] * last + [self._b[order]]
        if zeros[last]:
            self.M = {(last, k): -self._b[k] for k in range(order)}
            self.M[last, last] += self._b[order] * last
            self.M |= {(k, k): one * k for k in range(last)} | {(k, k + 1): one for k in range(last)}
        else:
            self.M = {(last, k): -p[k].left_shift(1) for k in range(order)}
            self.M |= {(k, k + 1): one.left_shift(1) for k in range(last)}

    def recurrence(self, exponent: Exponent, width: int) -> ScalarRecurrence:
        return ScalarRecurrence(self._b, exponent, width)

    def first_terms(self, values: acb_mat) -> list[acb_mat]:
        return [acb_mat([row]) / (self._scales[k] * factorial(k)) for k, row in enumerate(values.tolist())]

    def values(self, sums: acb_mat, u: acb, exponent: Exponent) -> acb_mat:
        """By Leibniz's rule for H(u) u**L."""
        if self.residue is None:
            return sums
        lowering = acb_mat([[k * (j == k - 1) for j in range(self.rank)] for k in range(self.rank)])
        total = term = sums
        for d in range(1, self.rank):
            term = exponent.right_product(lowering * term, 1 - d) / (u * d)
            total += term
        return total

    def unscaled(self, values: acb_mat) -> acb_mat:
        return diagonal(self._scales[: self.rank]) * values
