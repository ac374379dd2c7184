"""The local basis as SymPy expressions. Only here is each root of a minimal polynomial given a name."""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial
from typing import TYPE_CHECKING, NamedTuple

from flint import acb, arb, fmpq

from dmod.connection.local._points import Point
from dmod.connection.local.fields import Algebraic, Element, describe_roots
from dmod.connection.local.series._basis import LocalBasis, in_order
from dmod.connection.local.series._family import Family, Solution
from dmod.connection.local.series._step import Term
from dmod.errors import InputError, LimitError
from dmod.exact import UserInput, abbreviated, integer, linear, rational_to_sympy
from dmod.runtime import Progress, check_time, working_precision

if TYPE_CHECKING:
    import sympy

MAX_ORDER = 100_000
_DIGITS = 60  # Exponents that agree so far count as equal, for the order of the columns.


class _Column(NamedTuple):
    solution: Solution
    exponent: sympy.Expr  # that of its start
    roots: list[sympy.Expr]  # the generators of its field


def read_order(order: UserInput, least: int) -> int:
    """The order of a series that a user asks for."""
    number = integer(order, "the order")
    if number < least:
        raise InputError(f"the order must be at least {least}, not {abbreviated(number)}")
    if number > MAX_ORDER:
        raise LimitError(f"the order of a series may be at most {MAX_ORDER}, not {abbreviated(number)}")
    return number


def series_matrix(rows: linear.Rows, point: Point, order: int, height: int | None = None) -> sympy.Matrix:
    """The matrix whose columns are the local basis, with ``order`` powers each; or its first ``height`` rows."""
    import sympy

    place = point.place
    basis = LocalBasis([[entry.to_field(place.field) for entry in row] for row in rows], place)
    at = [] if point.root is None else [point.root]
    z = place.field.symbol(place.name)
    t = 1 / z if place.factor is None else z - (at[0] if at else expression(place.root))
    columns = _in_order([_columns(family, rho, at) for family in basis.families for rho in _roots(family, point)])
    terms, height = basis.truncations(order), len(rows) if height is None else height
    entries = []
    with Progress("converting to SymPy", height * len(columns), "entry") as progress:
        for i in range(height):
            for column in columns:
                entries.append(_series(terms[column.solution], i, t, column))
                progress.advance()
    return sympy.Matrix(height, len(columns), entries)


def expression(value: Element, *roots: sympy.Expr) -> sympy.Expr:
    """An element, given each root that is adjoined to its field, the first adjoined first."""
    import sympy

    if isinstance(value, Algebraic):
        parts = (expression(c, *roots[:-1]) * roots[-1] ** n for n, c in enumerate(value.coefficients()) if c)
        return sympy.Add(*parts)
    return rational_to_sympy(value) if isinstance(value, fmpq) else value.to_sympy()


def _series(terms: Sequence[Term], i: int, t: sympy.Expr, column: _Column) -> sympy.Expr:
    import sympy

    first, parts = column.exponent if column.exponent.is_Integer else 0, []
    for n, term in enumerate(terms):
        check_time()
        for k, vector in enumerate(term):
            if vector[i]:
                coefficient = expression(vector[i] * fmpq(1, factorial(k)), *column.roots)
                parts.append(sympy.Mul(coefficient, t ** (first + n), sympy.log(t) ** k if k else sympy.S.One))
    return t ** (column.exponent - first) * sympy.Add(*parts)


def _columns(family: Family, rho: sympy.Expr, at: list[sympy.Expr]) -> list[_Column]:
    roots = [*at, rho] if len(family.polynomial) > 2 else at
    return [_Column(solution, rho + solution.start[0], roots) for solution in family.solutions]


def _in_order(groups: list[list[_Column]]) -> list[_Column]:
    """Exponents that are numbers go first, in their order. Those with symbols follow, family by family."""
    import sympy

    numeric = [column for group in groups for column in group if column.exponent.is_number]
    symbolic = [group for group in groups if not group[0].exponent.is_number]
    symbolic.sort(key=lambda group: sympy.default_sort_key(group[0].exponent))
    with working_precision(4 * _DIGITS):
        order = in_order([(_ball(column.exponent), (0, *column.solution.start[1:])) for column in numeric])
    return [numeric[i] for i in order] + [column for group in symbolic for column in group]


def _ball(number: sympy.Expr) -> acb:
    real, imag = (arb(str(part)) for part in number.evalf(_DIGITS + 10).as_real_imag())
    error = arb(0, 1) * (1 + abs(real) + abs(imag)) / 10**_DIGITS
    return acb(real + error, imag + error)


def _roots(family: Family, point: Point) -> list[sympy.Expr]:
    """The values of the exponent: by the quadratic formula, as SymPy's CRootOf, or with symbols in radicals."""
    import sympy

    at = [] if point.root is None else [point.root]
    f, degree = family.polynomial, len(family.polynomial) - 1
    if degree == 1:
        return [expression(family.exponent, *at)]
    if degree == 2:
        middle = f[1] * fmpq(-1, 2)
        distance = sympy.sqrt(expression(middle * middle - f[0], *at))
        return [expression(middle, *at) + sign * distance for sign in (-1, 1)]
    x, a = sympy.Dummy(), sympy.Dummy()
    own = sympy.Add(*(expression(c, *[a] * len(at)) * x**n for n, c in enumerate(f)))
    here = own.subs(a, at[0]) if at else own
    if here.free_symbols == {x}:
        norm = sympy.resultant(sympy.minimal_polynomial(at[0], a), own, a) if own.has(a) else own
        candidates = sympy.Poly(norm, x).sqf_part().all_roots(radicals=False)
        if len(candidates) > degree:  # The others belong to conjugates of the point.
            candidates.sort(key=lambda rho: abs(here.evalf(_DIGITS).subs(x, rho.evalf(_DIGITS)).expand()))
        return list(candidates[:degree])
    if len(radicals := sympy.roots(here, x)) == degree:
        return list(radicals)
    raise InputError(
        f"some exponents at {point.place} are {describe_roots([f])}, for which SymPy has no expression; "
        "give the parameters values first"
    )
