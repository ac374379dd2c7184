"""The local basis as SymPy expressions. Only here is each root of a minimal polynomial given a name."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import factorial
from typing import TYPE_CHECKING, NamedTuple

from flint import acb, arb, fmpq, fmpz_poly

from dmod.connection.local._points import Point, minimal_polynomial
from dmod.connection.local.fields import Algebraic, Element, describe_roots, rational_value
from dmod.connection.local.series._basis import LocalBasis, in_order
from dmod.connection.local.series._family import Family, Solution
from dmod.connection.local.series._step import Term
from dmod.errors import InputError, LimitError
from dmod.exact import Factor, Field, UserInput, abbreviated, integer, linear, rational_to_sympy, root_expression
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


def series_matrix(rows: linear.Rows, point: Point, order: int) -> sympy.Matrix:
    """The matrix whose columns are the local basis, with ``order`` powers each."""
    import sympy

    place = point.place
    basis = LocalBasis([[entry.to_field(place.field) for entry in row] for row in rows], place)
    at = [] if point.root is None else [point.root]
    z = place.field.symbol(place.name)
    t = 1 / z if place.factor is None else z - (at[0] if at else expression(place.root))
    found = [column for family in basis.families for column in _columns(family, at)]
    columns = [found[n] for n in order_of_starts([(column.exponent, *column.solution.start[1:]) for column in found])]
    terms, height = basis.truncations(order), len(rows)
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
    if (number := rational_value(value)) is not None:
        return rational_to_sympy(number)
    unit, factors = value.field.factorise(value.numerator)  # Rising factorials are far shorter in factors.
    factors |= {factor: -power for factor, power in value.poles.items()}
    return sympy.Mul(rational_to_sympy(unit), *(_factor(value.field, f) ** power for f, power in factors.items()))


@lru_cache(maxsize=1024)
def _factor(field: Field, factor: Factor) -> sympy.Expr:
    return field.polynomial(factor.polynomial).to_sympy()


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


def _columns(family: Family, at: list[sympy.Expr]) -> Iterator[_Column]:
    for rho in root_expressions(family.polynomial, *at):
        roots = [*at, rho] if len(family.polynomial) > 2 else at
        yield from (_Column(solution, rho + solution.start[0], roots) for solution in family.solutions)


def order_of_starts(starts: Sequence[tuple[sympy.Expr, int, int]]) -> list[int]:
    """The indices of some starts, in order. Each is an exponent, the power of the logarithm and an entry.

    Exponents that are numbers go first. Those with symbols follow, sorted as SymPy prints them.
    """
    import sympy

    def key(index: int) -> tuple[object, ...]:
        exponent, k, i = starts[index]
        constant, rest = exponent.expand().as_coeff_Add()
        return sympy.default_sort_key(rest), constant, -k, i

    numeric = [index for index, start in enumerate(starts) if start[0].is_number]
    with working_precision(4 * _DIGITS):
        order = in_order([(_ball(starts[index][0]), (0, *starts[index][1:])) for index in numeric])
    return [numeric[n] for n in order] + sorted(set(range(len(starts))).difference(numeric), key=key)


def _approximation(value: sympy.Expr) -> sympy.Expr:
    """With floats for all numbers. ``evalf`` alone would find a complex CRootOf by bisection, which takes minutes."""
    import sympy

    roots = {root: root.eval_approx(_DIGITS + 10) for root in value.atoms(sympy.CRootOf)}
    return value.xreplace(roots).evalf(_DIGITS + 10).expand()


def _ball(number: sympy.Expr) -> acb:
    real, imag = (arb(str(part)) for part in _approximation(number).as_real_imag())
    error = arb(0, 1) * (1 + abs(real) + abs(imag)) / 10**_DIGITS
    return acb(real + error, imag + error)


def root_expressions(f: Sequence[Element], *at: sympy.Expr) -> list[sympy.Expr]:
    """The roots of a monic irreducible polynomial: by the quadratic formula, as CRootOf, or with symbols in radicals.

    ``at`` is the root that is adjoined to the field of its coefficients, if any is.
    """
    import sympy

    if (degree := len(f) - 1) == 1:
        return [expression(-f[0], *at)]
    if degree == 2:
        middle = f[1] * fmpq(-1, 2)
        distance = sympy.sqrt(expression(middle * middle - f[0], *at))
        return [expression(middle, *at) + sign * distance for sign in (-1, 1)]
    x, a = sympy.Dummy(), sympy.Dummy()
    own = sympy.Add(*(expression(c, *[a] * len(at)) * x**n for n, c in enumerate(f)))
    here = own.subs(a, at[0]) if at else own
    if here.free_symbols == {x}:
        norm = sympy.resultant(minimal_polynomial(at[0]).as_expr(a), own, a) if own.has(a) else own
        whole = sympy.Poly(norm, x).sqf_part().clear_denoms()[1].primitive()[1]  # It is irreducible.
        with working_precision(4 * _DIGITS):
            minimal = fmpz_poly([int(c) for c in reversed(whole.all_coeffs())])
            candidates = [root_expression(minimal, ball) for ball, _ in minimal.complex_roots()]
        if len(candidates) > degree:  # The others belong to conjugates of the point.
            candidates.sort(key=lambda rho: abs(_approximation(_approximation(here).subs(x, _approximation(rho)))))
        return list(candidates[:degree])
    if len(radicals := sympy.roots(here, x)) == degree:
        return list(radicals)
    raise InputError(
        f"some exponents are {describe_roots([f])}, for which SymPy has no expression; give the parameters values first"
    )
