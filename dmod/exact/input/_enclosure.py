"""A ball that holds an irrational SymPy number.

SymPy's ``evalf`` proves nothing, and can lose every digit unawares: it gives 0 for log(1 + 1/10**200). So the
expression is evaluated in FLINT's ball arithmetic, and SymPy is asked only for the parts that FLINT does not know.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from operator import add, mul
from typing import TYPE_CHECKING

from flint import acb, arb, fmpq, fmpz, fmpz_poly

from dmod.errors import InputError
from dmod.exact.text import abbreviated
from dmod.runtime import check_time, working_precision

if TYPE_CHECKING:
    import sympy

_GUARD_BITS = 32
_BITS_FOR_CANCELLATION = 10_000  # beyond those of the expression's own integers

# SymPy's classes by name. Both libraries take the same side of each branch cut.
_FUNCTIONS: dict[str, Callable[..., acb]] = {
    "Add": lambda *terms: reduce(add, terms),
    "Mul": lambda *factors: reduce(mul, factors),
    "Pow": pow,
    "ImaginaryUnit": lambda: acb(0, 1),
    "Pi": acb.pi,
    "Exp1": lambda: acb(1).exp(),
    "EulerGamma": lambda: acb(arb.const_euler()),
    "Catalan": lambda: acb(arb.const_catalan()),
    "Abs": lambda z: acb(abs(z)),
    "re": lambda z: acb(z.real),
    "im": lambda z: acb(z.imag),
    "besselj": lambda order, z: z.bessel_j(order),
    "besseli": lambda order, z: z.bessel_i(order),
    "airyai": acb.airy_ai,
    "airybi": acb.airy_bi,
    "loggamma": acb.lgamma,
    **{name: getattr(acb, name) for name in ("exp", "log", "gamma", "zeta", "erf", "erfc", "cot", "coth")},
    **{a + f + h: getattr(acb, a + f + h) for a in ("", "a") for f in ("sin", "cos", "tan") for h in ("", "h")},
}


def enclosure(value: sympy.Expr, bits: int, what: str) -> acb:
    """A ball with a relative accuracy of ``bits`` bits; or, for a number that cannot be told from 0, a tiny one."""
    precision = bits + _GUARD_BITS
    limit = 2 * precision + _bits_of_integers(value) + _BITS_FOR_CANCELLATION
    while True:
        check_time()
        with working_precision(precision):
            ball = _evaluated(value, precision, what)
            if ball.rel_accuracy_bits() >= bits:
                return acb(ball.real) if ball.imag.contains(0) and _is_real(value, ball) else ball
            if precision > limit:
                is_zero = ball.contains(0) and ball.rad() < arb(2) ** -(precision // 2)
                return ball if is_zero else _by_sympy(value, bits + _GUARD_BITS, what)  # It lies on a branch cut.
        precision *= 2


def root_expression(polynomial: fmpz_poly, root: acb) -> sympy.Expr:
    """The root of an irreducible polynomial that a ball isolates, as a SymPy number."""
    from dmod.exact.input._roots import expression_of

    return expression_of(polynomial, root)


def _is_real(value: sympy.Expr, ball: acb) -> bool:
    return bool(ball.imag.is_zero() or value.is_real or value.as_real_imag()[1] == 0)


def _evaluated(value: sympy.Expr, precision: int, what: str) -> acb:
    if value.is_Rational:
        return acb(fmpq(int(value.p), int(value.q)))
    kind = type(value)
    if any(base.__name__ == "ComplexRootOf" for base in kind.__mro__):
        from dmod.exact.input._roots import root_ball

        return root_ball(value, precision)
    function = _FUNCTIONS.get(kind.__name__) if str(kind.__module__).startswith("sympy.") else None
    if function is None or (kind.__name__ == "log" and len(value.args) > 1):
        return _by_sympy(value, precision, what)
    return function(*(_evaluated(argument, precision, what) for argument in value.args))


def _by_sympy(value: sympy.Expr, precision: int, what: str) -> acb:
    """SymPy's value, with digits to spare for every integer in the expression. It is trusted, unless it is 0."""
    digits = (precision + _bits_of_integers(value)) // 3 + 10
    try:
        parts = value.evalf(digits, strict=True, maxn=4 * digits + 200).as_real_imag()
    except (ArithmeticError, TypeError, ValueError):
        parts = (value,)
    if not any(parts) or not all(part.is_Float or part == 0 for part in parts):
        raise InputError(f"SymPy cannot evaluate {what}, {abbreviated(value)}; simplify it, or pass a FLINT ball")
    with working_precision(precision):
        real, imag = (_from_float(part) if part.is_Float else arb(0) for part in parts)
        error = arb(0, 1) * (abs(real) + abs(imag)) * arb(2) ** -precision
        return acb(real + error, imag + error if parts[1].is_Float else 0)


def _from_float(value: sympy.Float) -> arb:
    sign, mantissa, exponent, _ = value._mpf_
    return arb(fmpz(-int(mantissa) if sign else int(mantissa))) * arb(2) ** int(exponent)


def _bits_of_integers(value: sympy.Expr) -> int:
    return sum(int(x.p).bit_length() + int(x.q).bit_length() for x in value.atoms() if x.is_Rational)
