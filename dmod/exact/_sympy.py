"""Conversion to and from SymPy. Import this module lazily: SymPy takes longer to load than all of dmod."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy
from flint import fmpq

from dmod.errors import InputError, LimitError
from dmod.exact._field import Field, RationalFunction
from dmod.exact._parser import MAX_NESTING, Tree, decimal_value
from dmod.exact._text import abbreviated, common_denominator

_DOUBLE_BITS = 53
_MAX_DEGREE_TO_FACTOR = 60  # The factors of x**9999 - 1 are slow to find, and far longer than it.


def tree_of(expression: Any, name_of: Callable[[Any], str]) -> tuple[Tree, set[str]]:
    """Return the tree of a SymPy expression and the names in it; ``name_of`` registers each Symbol."""
    names: set[str] = set()

    def convert(part: Any, depth: int) -> Tree:
        if depth > 2 * MAX_NESTING:
            raise LimitError(f"brackets and powers may be nested {MAX_NESTING} deep")
        if isinstance(part, sympy.Symbol):
            names.add(name := name_of(part))
            return "name", name
        if isinstance(part, sympy.Rational):
            return "number", fmpq(int(part.p), int(part.q))
        if isinstance(part, sympy.Float):
            is_double = part._prec == _DOUBLE_BITS and sympy.Float(float(part)) == part
            return "number", decimal_value(repr(float(part)) if is_double else str(part))
        if isinstance(part, sympy.Add | sympy.Mul):
            return "sum" if part.is_Add else "product", [convert(argument, depth + 1) for argument in part.args]
        if isinstance(part, sympy.Pow):
            return "power", convert(part.base, depth + 1), convert(part.exp, depth + 1)
        if part is sympy.I:
            raise InputError("exact values are rational, and this one is complex; use transport or lambdify for those")
        raise InputError(
            f"{abbreviated(part)} is not a rational function with rational coefficients; put a Symbol in its place"
        )

    return convert(expression.as_expr() if isinstance(expression, sympy.Poly) else expression, 0), names


def rational_to_sympy(value: Any) -> Any:
    """The SymPy number of an fmpq."""
    return sympy.Rational(int(value.p), int(value.q))


def polynomial_to_sympy(polynomial: Any, field: Field) -> Any:
    """The SymPy expression of an fmpq_mpoly of the field's context."""
    symbols = [field.symbol(name) for name in field.names]
    return sympy.Add(
        *(
            sympy.Mul(rational_to_sympy(coefficient), *(x ** int(e) for x, e in zip(symbols, exponents) if e))
            for exponents, coefficient in polynomial.terms()
        )
    )


def to_factored_sympy(value: RationalFunction) -> Any:
    """With the numerator in factors too, for display."""
    if len(value.numerator) < 2 or value.numerator.total_degree() > _MAX_DEGREE_TO_FACTOR:
        return to_sympy(value)
    unit, factors = value.field.factorise(value.numerator)
    powers = sorted((factors | {f: -power for f, power in value.poles.items()}).items(), key=lambda item: item[0].key)
    return rational_to_sympy(unit) * sympy.Mul(
        *(polynomial_to_sympy(f.polynomial, value.field) ** e for f, e in powers)
    )


def to_sympy(value: RationalFunction) -> Any:
    """An expanded numerator over a factored denominator."""
    if not value.poles:
        return polynomial_to_sympy(value.numerator, value.field)
    scale = common_denominator(value.numerator)
    return sympy.Mul(
        sympy.Rational(1, int(scale)),
        polynomial_to_sympy(value.numerator * scale, value.field),
        *(polynomial_to_sympy(factor.polynomial, value.field) ** -power for factor, power in value.sorted_poles()),
    )
