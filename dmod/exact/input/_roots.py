"""Roots of polynomials as SymPy numbers, with FLINT to find their values. This module imports SymPy.

SymPy takes minutes to isolate the complex roots of a polynomial of degree 20, and numbers them by the rectangles that
its search happens to end with. So a root that is not real is a ``Root``, which has an order of its own.
"""

from __future__ import annotations

from functools import cmp_to_key, lru_cache
from typing import Any

import sympy
from flint import acb, arb, fmpq, fmpz_poly

from dmod.exact.field import rational_to_sympy
from dmod.pickles import Pickled, pickled
from dmod.runtime import check_time, working_precision

_BITS_OF_THE_ORDER = 256  # Real parts that agree so far count as equal.


class Root(sympy.CRootOf):
    """Root(f, k) is root number k of an irreducible polynomial, and is not real.

    As for ``CRootOf``, the real roots come first, from 0. The others rise by real part, then by the modulus of the
    imaginary part, and a root below the real axis comes just before its conjugate.

    >>> Root(sympy.sympify("x**3 - 2"), 2).evalf(10)
    -0.6299605249 + 1.091123636*I
    """

    def __new__(cls, f: sympy.Expr, index: int) -> Root:
        return cls._new(sympy.PurePoly(f), int(index))

    def __reduce_ex__(self, protocol: Any) -> Pickled:
        return pickled("Root", self.expr, self.index)

    def _sympystr(self, printer: Any) -> str:
        return f"Root({printer._print(self.expr)}, {self.index})"

    def _latex(self, printer: Any) -> str:
        return rf"\operatorname{{Root}}\left({printer._print(self.expr)}, {self.index}\right)"

    def _eval_is_real(self) -> bool:
        return False

    def _eval_is_imaginary(self) -> bool | None:
        return None if root_ball(self, _BITS_OF_THE_ORDER).real.contains(0) else False

    def _eval_conjugate(self) -> Root:
        return self._new(self.poly, self.index + (1 if root_ball(self, _BITS_OF_THE_ORDER).imag < 0 else -1))

    def eval_rational(self, dx: Any = None, dy: Any = None, n: int = 15) -> sympy.Expr:
        """An approximation by rational numbers, within dx and dy, or to n digits. SymPy's ``evalf`` calls it."""
        bits = 4 * n + sum(int(sympy.ceiling(1 / sympy.Rational(d))).bit_length() for d in (dx, dy) if d)
        ball = root_ball(self, bits + _BITS_OF_THE_ORDER)
        real, imag = (fmpq(0) if part.contains(0) else part.mid().fmpq() for part in (ball.real, ball.imag))
        return rational_to_sympy(real) + sympy.I * rational_to_sympy(imag)

    def eval_approx(self, n: int, return_mpmath: bool = False) -> Any:
        return self.evalf(n)._to_mpmath(4 * n) if return_mpmath else self.evalf(n)


def expression_of(polynomial: fmpz_poly, root: acb) -> sympy.Expr:
    """A rational number, an expression with a square root, a ``CRootOf`` if it is real, and else a ``Root``."""
    coefficients = tuple(map(int, polynomial.coeffs()))
    if len(coefficients) == 2:
        return sympy.Rational(-coefficients[0], coefficients[1])
    roots = _roots(coefficients, _BITS_OF_THE_ORDER)
    index = _nearest(roots, root)
    if len(coefficients) == 3:
        c, b, a = coefficients
        return sympy.Rational(-b, 2 * a) + (2 * index - 1) * sympy.sqrt(b * b - 4 * a * c) / abs(2 * a)
    kind = sympy.CRootOf if roots[index].imag.is_zero() else Root
    return kind._new(sympy.PurePoly(coefficients[::-1], sympy.Symbol("x")), index)  # The constructor would factor it.


def root_ball(root: sympy.CRootOf, bits: int) -> acb:
    """A ball round a ``CRootOf`` or a ``Root``."""
    coefficients = tuple(int(c) for c in reversed(root.poly.clear_denoms()[1].all_coeffs()))
    rough = _roots(coefficients, _BITS_OF_THE_ORDER)
    is_ours = isinstance(root, Root) or rough[root.index].imag.is_zero()
    ball = rough[root.index if is_ours else _index_by_sympy(root, coefficients)]
    if bits <= _BITS_OF_THE_ORDER:
        return ball
    fine = _roots(coefficients, bits)
    return fine[_nearest(fine, ball)]


@lru_cache(maxsize=64)
def _index_by_sympy(root: sympy.CRootOf, coefficients: tuple[int, ...]) -> int:
    """Which of our roots SymPy means. Its rectangle round the root is narrowed until it meets only one of them."""
    roots, width = _roots(coefficients, _BITS_OF_THE_ORDER), sympy.Integer(16)
    while True:
        check_time()
        parts = root.eval_rational(width, width).as_real_imag()
        with working_precision(2 * _BITS_OF_THE_ORDER):
            box = acb(*(arb(fmpq(int(x.p), int(x.q)), fmpq(int(width.p), int(width.q))) for x in parts))
        if len(found := [k for k, ball in enumerate(roots) if ball.overlaps(box)]) == 1:
            return found[0]
        width /= 16


def _nearest(roots: tuple[acb, ...], ball: acb) -> int:
    with working_precision(53):
        return min(range(len(roots)), key=lambda k: (roots[k].mid() - ball.mid()).abs_upper())


@lru_cache(maxsize=64)
def _roots(coefficients: tuple[int, ...], bits: int) -> tuple[acb, ...]:
    """Isolating balls, in the order of ``Root``."""

    def compare(a: acb, b: acb) -> int:
        is_complex = int(b.imag.is_zero()) - int(a.imag.is_zero())
        differences = (is_complex, a.real - b.real, abs(a.imag) - abs(b.imag), a.imag - b.imag)
        return next(filter(None, ((x > 0) - (x < 0) for x in differences)), 0)

    with working_precision(bits):
        return tuple(
            sorted((root for root, _ in fmpz_poly(list(coefficients)).complex_roots()), key=cmp_to_key(compare))
        )
