"""The recurrences for the coefficients H_n of solutions H(u) u**L, in balls. L is an ``Exponent``, and theta = u d/du.

Each coefficient is a matrix with one column for each solution. It is found by one product of FLINT's matrices: that of
the equation's coefficients with a *window* of the latest terms. Both classes have the same four members:

- ``length`` is the number of terms in the window.
- ``term(n)`` encloses H_n, given the earlier terms, and ``push(n, term)`` adds one to the window.
- ``defect(first, last, errors)`` says what errors in some terms do. If H_n misses the recurrence by e_n, then the
  equation, divided by its leading coefficient at u = 0, is missed by some r_n u**n. Given a bound of the sum of |e_n|
  over first <= n <= last, it bounds the sum of |r_n| / n.
"""

from __future__ import annotations

from functools import cache, lru_cache
from math import comb
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb_mat, fmpz_poly

from dmod.numeric.balls._matrices import diagonal, identity, inverse, moduli

Entries = dict[tuple[int, int], acb_poly]  # a matrix of polynomials, by its non-zero entries


class Exponent(NamedTuple):
    """The matrix L = rho + N, so that u**L is u**rho times a polynomial in log u.

    N is nilpotent. ``powers`` holds N, N**2, ..., as far as they are not zero.
    """

    rho: acb = acb(0)
    powers: tuple[acb_mat, ...] = ()

    def right_product(self, matrix: acb_mat, shift: int = 0) -> acb_mat:
        """The matrix times (L + shift)."""
        product = matrix * (self.rho + shift)
        return product + matrix * self.powers[0] if self.powers else product

    def exp(self, logarithm: acb, size: int) -> acb_mat:
        """The matrix u**L for this value of log u."""
        total, factor = identity(size), acb(1)
        for k, power in enumerate(self.powers, 1):
            factor *= logarithm / k
            total += power * factor
        return total * (self.rho * logarithm).exp()


class SystemRecurrence:
    """For D theta F = M F, where D is diagonal. With G_n = H_n (n + L), the coefficient of u**n gives

    D_0 G_n - M_0 H_n = sum over j >= 1 of M_j H_(n-j) - D_j G_(n-j).

    ``residue`` is M_0 / D_0, or None if that is 0.
    """

    def __init__(self, D: list[acb_poly], M: Entries, residue: acb_mat | None, exponent: Exponent, width: int) -> None:
        rank = len(D)
        self.length = max(1, *(polynomial.degree() for polynomial in (*D, *M.values())))
        self._exponent, self._width = exponent, width
        self._scale = diagonal([1 / polynomial[0] for polynomial in D])
        self._residue = None if residue is None else residue - exponent.rho
        # The history holds the rows of H_(n-1), G_(n-1), H_(n-2), ... The window has only those that are used.
        coefficients = {
            (i, 2 * rank * j + k): c
            for (i, k), polynomial in [*M.items(), *(((i, rank + i), -polynomial) for i, polynomial in enumerate(D))]
            for j, c in enumerate(polynomial.coeffs()[1:])
            if not c.is_zero()
        }
        used = {row: place for place, row in enumerate(sorted({row for _, row in coefficients}))}
        self._matrix = acb_mat(rank, len(used))
        for (i, row), c in coefficients.items():
            self._matrix[i, used[row]] = c
        self._places = [row * width + column for row in used for column in range(width)]
        self._history = [acb(0)] * (2 * rank * self.length * width)

    def push(self, n: int, term: acb_mat) -> list[acb]:
        entries = term.entries()
        derived = self._exponent.right_product(term, n).entries()
        self._history = entries + derived + self._history[: -2 * len(entries)]
        return entries

    def term(self, n: int) -> acb_mat:
        history = self._history
        window = acb_mat(self._matrix.ncols(), self._width, [history[place] for place in self._places])
        right_side = self._scale * (self._matrix * window)
        if self._residue is None:
            return right_side / n
        if not self._exponent.powers:
            return (n - self._residue).solve(right_side, nonstop=True, algorithm="lu")
        resolvent = inverse(n - self._residue)
        term = resolvent * right_side
        for _ in self._exponent.powers:  # (n - residue) H + H N = right side, and each round gains a power of N.
            term = resolvent * (right_side - term * self._exponent.powers[0])
        return term

    def defect(self, first: int, last: int, errors: arb_mat) -> arb_mat:
        if self._residue is None:
            return errors
        total = errors + moduli(self._residue) * errors / first
        return total + errors * moduli(self._exponent.powers[0]) / first if self._exponent.powers else total


class ScalarRecurrence:
    """For sum of b_k(u) u**k y^(k) = 0, which is sum of u**j R_j(theta) y = 0 with polynomials R_j. It gives

    H_n R_0(n + L) = - sum over j >= 1 of H_(n-j) R_j(n - j + L).

    A term is one row. The window is a ring: H_n overwrites row n modulo ``length``, and the coefficients turn instead.
    """

    def __init__(self, b: list[acb_poly], exponent: Exponent, width: int) -> None:
        self._order, self._width = len(b) - 1, width
        self.length = max(1, *(polynomial.degree() for polynomial in b))
        self._powers, self._depth = exponent.powers, len(exponent.powers) + 1
        table = acb_mat([[polynomial[j] for polynomial in b] for j in range(self.length + 1)])
        rows = (table * _falling_factorials(self._order)).tolist()
        shifted = [acb_poly(row)(acb_poly([exponent.rho - j, 1])) for j, row in enumerate(rows)]  # R_j(n - j + rho)
        self._leading = -acb_mat([[shifted[0][k]] for k in range(self._order + 1)])
        self._rows = [[R[k] for R in reversed(shifted[1:])] for k in range(self._order + 1)]
        self._turned: dict[int, acb_mat] = {}
        self._window = acb_mat(self.length, width)
        self._stack = acb_mat([row for power in (*self._powers[::-1], identity(width)) for row in power.tolist()])

    def push(self, n: int, term: acb_mat) -> list[acb]:
        entries, row = term.entries(), n % self.length
        for column, entry in enumerate(entries):
            self._window[row, column] = entry
        return entries

    def term(self, n: int) -> acb_mat:
        if (turn := n % self.length) not in self._turned:
            self._turned[turn] = acb_mat([row[-turn:] + row[:-turn] for row in self._rows])
        taylor = _taylor_rows(n, self._order, self._depth)
        sums, leading = taylor * self._turned[turn] * self._window, (taylor * self._leading).entries()
        if not self._powers:
            return sums / leading[0]
        # The rows belong to falling powers of N, so this is a quotient of two power series in N.
        depth = self._depth
        divisor = acb_mat([[0] * d + leading[d:][::-1] for d in range(depth)])
        quotient = divisor.solve(sums, nonstop=True, algorithm="lu")
        return acb_mat(1, depth * self._width, quotient.entries()) * self._stack

    def defect(self, first: int, last: int, errors: arb_mat) -> arb_mat:
        """For the system of y and its derivatives, of which only the last equation is missed."""
        monic = moduli(self._leading / self._leading[self._order, 0])
        leading = (_taylor_rows(last, self._order, self._depth).real * monic).entries()[::-1]
        total = sum((errors * moduli(power) * c for power, c in zip(self._powers, leading[1:])), errors * leading[0])
        last_row = arb_mat([[0]] * (self._order - 1) + [[1]])
        return last_row * total / (first - self._order + 1)  # A derivative lowers the power of u.


@cache
def _falling_factorials(order: int) -> acb_mat:
    """Row k holds the coefficients of theta (theta - 1) ... (theta - k + 1), which is u**k (d/du)**k."""
    products = [fmpz_poly([1])]
    for k in range(order):
        products.append(products[-1] * fmpz_poly([-k, 1]))
    return acb_mat([[acb(product[k]) for k in range(order + 1)] for product in products])


@lru_cache(maxsize=4096)
def _taylor_rows(n: int, degree: int, count: int) -> acb_mat:
    """The exact matrix that takes a polynomial's coefficients to its first Taylor coefficients at n, last first."""
    return acb_mat([[comb(k, d) * n ** max(k - d, 0) for k in range(degree + 1)] for d in reversed(range(count))])
