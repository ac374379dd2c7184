"""The valuations that a Laurent series solution of an ordinary system can have, at any kind of singular point.

Near the point, with a local coordinate u, the system reads B(u) u F' + C(u) F = 0. A solution of valuation s has its
leading coefficient in the kernel of s B(0) + C(0). If this pencil is regular, s is a root of its determinant. If not,
two kinds of step make it regular, and neither changes the valuation of any solution. The result is a simple form in the
sense of Barkatou (1999). No algebraic number is needed: at the roots of a polynomial of degree d, each entry becomes
the d by d matrix of its multiplication.
"""

from __future__ import annotations

from itertools import accumulate, count
from typing import Any

from dmod.connection._rational._connection import Cleared
from dmod.connection._rational._scalars import Scalars
from dmod.runtime._options import check_time

Series = list[Any]  # the first coefficients of a matrix of power series

MAX_MODULAR_EXPONENT = 2**40
_TRIAL_VALUE = 1009  # where the search for a value at which a pencil is invertible begins
_EXACT_BUDGET = 2_000_000  # the cube of a matrix's size, times the bits of an entry of the series
_LEAST_BITS = 64


class Swollen(Exception):
    """The numbers have grown too long for the work to go on over Q."""


def integer_exponents(equation: Cleared, place: Any | None, scalars: Scalars) -> set[int]:
    """A set that holds the valuation of every nonzero Laurent series solution.

    All rows have the same q. The place is a square-free factor of it, or None for infinity. Modulo a prime, the
    set holds those valuations that are below MAX_MODULAR_EXPONENT in size.
    """
    if place is None:
        equation, place = _at_infinity(equation), scalars.polynomial([0, 1])
    exponents = set()
    for factor, _ in place.factor()[1]:
        if scalars.prime is None:
            _require_cheap(equation.size * factor.degree(), _LEAST_BITS)
        precision = 1
        while (roots := _indicial_roots(*_expansion(equation, factor, precision, scalars), scalars)) is None:
            precision *= 4
        exponents |= roots
    return exponents


def _require_cheap(size: int, bits: int) -> None:
    if size**3 * bits > _EXACT_BUDGET:
        raise Swollen


def _at_infinity(equation: Cleared) -> Cleared:
    """The equation in 1/t."""
    top = equation.length()

    def reverse(coefficients: list[Any], degree: int) -> list[Any]:
        return [0] * (degree + 1 - len(coefficients)) + coefficients[::-1]

    q = [-c for c in reverse(equation.q[0], top + 1)]
    return Cleared([q] * equation.size, {at: reverse(entry, top - 1) for at, entry in equation.M.items()})


def _expansion(equation: Cleared, place: Any, precision: int, scalars: Scalars) -> tuple[Series, Series]:
    """B = -q / u and C = M, in powers of u = t - (a root of the place)."""
    degree, t = place.degree(), scalars.polynomial([0, 1])

    def blocks(coefficients: list[Any], first: int) -> list[list[list[Any]]]:
        polynomial, found = scalars.polynomial(coefficients), []
        for order in range(first + precision):
            check_time()
            rows = accumulate(range(degree - 1), lambda row, _: row * t % place, initial=polynomial % place)
            found.append([row.coeffs() for row in rows])
            polynomial = polynomial.derivative() / (order + 1)
        return found[first:]

    def taylor(entries: dict[tuple[int, int], list[Any]], first: int) -> Series:
        series = [scalars.zeros(equation.size * degree, equation.size * degree) for _ in range(precision)]
        distinct = {id(entry): entry for entry in entries.values()}
        known = {key: blocks(entry, first) for key, entry in distinct.items()}
        for (i, j), entry in entries.items():
            for matrix, block in zip(series, known[id(entry)]):
                for row, values in enumerate(block, i * degree):
                    for column, value in enumerate(values, j * degree):
                        matrix[row, column] = value
        return series

    return [-b for b in taylor({(i, i): q for i, q in enumerate(equation.q)}, 1)], taylor(equation.M, 0)


def _indicial_roots(B: Series, C: Series, scalars: Scalars) -> set[int] | None:
    """The integer roots of the pencil once it is regular, or None if the series are too short.

    It ends: a division lowers the order of det B, and a shear followed by its division keeps that order but lowers
    the least degree in s of a vector in the pencil's left kernel. At degree 0 a further division is possible.
    """
    trials = count(_TRIAL_VALUE)
    while B:
        check_time()
        size = B[0].nrows()
        if scalars.prime is None:
            _require_cheap(size, sum(max(entry.height_bits() for entry in term.entries()) for term in B + C))
        if B[0].rank() == size:
            return _integer_roots(-B[0].solve(C[0]), scalars)
        without_derivative = scalars.kernel(B[0].transpose()).transpose()
        constraints = without_derivative * C[0]
        if constraints.rank() < constraints.nrows():
            vanishing = scalars.kernel(constraints.transpose()).transpose() * without_derivative
            B, C = _divided(B, C, scalars.row_projector(vanishing))
        elif (pencil := B[0] * (trial := next(trials)) + C[0]).rank() == size:
            return _integer_roots(pencil.solve(B[0]), scalars, trial)
        else:
            B, C = _sheared(B, C, scalars.row_projector(constraints))
    return None


def _divided(B: Series, C: Series, Q: Any) -> tuple[Series, Series]:
    """Divide by u the combinations Q of the equations, whose constant terms vanish."""
    return [a + Q * (b - a) for a, b in zip(B, B[1:])], [a + Q * (b - a) for a, b in zip(C, C[1:])]


def _sheared(B: Series, C: Series, Q: Any) -> tuple[Series, Series]:
    """The system of G with F = (1 - Q + u Q) G. As Q kills F's leading coefficient, G has the valuation of F."""
    zero = B[0] * 0
    return (
        [b + (lower - b) * Q for lower, b in zip([zero, *B], B)],
        [c + (lower + b - c) * Q for lower, b, c in zip([zero, *C], [zero, *B], C)],
    )


def _integer_roots(matrix: Any, scalars: Scalars, trial: int | None = None) -> set[int]:
    """The integer eigenvalues; or, after a trial value, the integers trial - 1 / eigenvalue."""
    roots = [root for root, _ in matrix.charpoly().roots()]
    if trial is not None:
        roots = [trial - 1 / root for root in roots if root != 0]
    if scalars.prime is None:
        return {int(root.p) for root in roots if root.q == 1}
    shifted = (int(root + MAX_MODULAR_EXPONENT) for root in roots)
    return {root - MAX_MODULAR_EXPONENT for root in shifted if root < 2 * MAX_MODULAR_EXPONENT}
