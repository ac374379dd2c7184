"""The valuations that a Laurent series solution of an ordinary system can have, at any kind of singular point.

The valuation of a series is the least power in it. At a simple pole, the possible ones are the integer eigenvalues of
the residue. This module generalises that to poles of any order, by an indicial polynomial.

Near the point, with a local coordinate u, the system reads B(u) u F' + C(u) F = 0. A solution of valuation s has its
leading coefficient in the kernel of s B(0) + C(0). If this pencil is regular (its determinant is not zero for all s),
s is a root of the determinant. If not, two kinds of step make it regular, and neither changes the valuation of any
solution: dividing combinations of the equations by u, and a shearing transformation of the unknowns. The result is a
simple form in the sense of Barkatou (1999). No algebraic number is needed: at the roots of a polynomial of degree d,
each entry becomes the d by d matrix of multiplication by it.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import accumulate, chain, count

from dmod.connection.local._equation import Equation
from dmod.connection.local._scalars import Matrix, Number, Scalars, Univariate
from dmod.runtime import Withdrawal, check_time

Series = dict[int, Matrix]  # a matrix of power series, by the orders of its nonzero coefficients

MAX_MODULAR_EXPONENT = 2**40
_TRIAL_VALUE = 1009  # where the search for a value at which a pencil is invertible begins
_LEAST_BITS = 64  # Shorter numbers are no cheaper.


def integer_exponents(
    equation: Equation[Number], place: Univariate | None, scalars: Scalars, budget: float = math.inf
) -> set[int]:
    """A set that holds the valuation of every nonzero Laurent series solution.

    All rows have the same q. The place is a square-free factor of it, or None for infinity. Modulo a prime, the
    set holds those valuations that are below MAX_MODULAR_EXPONENT in size.

    Raises:
        Withdrawal: Over Q, the cube of the matrices' size times the bits of their entries has passed the budget.
    """
    if place is None:
        equation, place = _at_infinity(equation), scalars.polynomial([0, 1])
    exponents = set()
    for factor, _ in place.factor()[1]:
        if scalars.prime is None:
            _require_cheap(equation.size * factor.degree(), _LEAST_BITS, budget)
        precision = 1
        while (roots := _indicial_roots(equation, factor, precision, scalars, budget)) is None:
            precision *= 4
        exponents |= roots
    return exponents


def _require_cheap(size: int, bits: int, budget: float) -> None:
    if size**3 * bits > budget:
        raise Withdrawal("the numbers have grown too long to find the local exponents over Q")


def _at_infinity(equation: Equation[Number]) -> Equation[Number]:
    """The equation in 1/t."""
    top = equation.length()

    def reverse(coefficients: list[Number], degree: int) -> list[Number]:
        return [0] * (degree + 1 - len(coefficients)) + coefficients[::-1]

    q = [-c for c in reverse(equation.q[0], top + 1)]
    return Equation([q] * equation.size, {at: reverse(entry, top - 1) for at, entry in equation.M.items()})


def _indicial_roots(
    equation: Equation[Number], place: Univariate, precision: int, scalars: Scalars, budget: float
) -> set[int] | None:
    """The integer roots of the pencil once it is regular, or None if this many terms of the series are too few.

    It ends: a division lowers the order of det B, and a shear followed by its division keeps that order but lowers
    the least degree in s of a vector in the pencil's left kernel. At degree 0 a further division is possible.
    """
    size, trials = equation.size * place.degree(), count(_TRIAL_VALUE)
    diagonal = {(i, i): q for i, q in enumerate(equation.q)}
    B = {k - 1: -term for k, term in _expansion(diagonal, size, place, precision + 1, scalars).items()}
    C = _expansion(equation.M, size, place, precision, scalars)
    zero = scalars.zeros(size, size)
    while precision:
        if scalars.prime is None:
            heights = (max(entry.height_bits() for entry in term.entries()) for term in (*B.values(), *C.values()))
            _require_cheap(size, sum(heights), budget)
        B0, C0 = B.get(0, zero), C.get(0, zero)
        without_derivative = scalars.kernel(B0.transpose()).transpose()
        constraints = without_derivative * C0
        if not constraints.nrows():
            return integer_roots(-B0.solve(C0), scalars)
        if constraints.rank() < constraints.nrows():
            vanishing = scalars.kernel(constraints.transpose()).transpose() * without_derivative
            Q, precision = scalars.row_projector(vanishing), precision - 1
            B, C = _divided(B, Q, precision), _divided(C, Q, precision)
        elif (pencil := B0 * (trial := next(trials)) + C0).rank() == size:
            return integer_roots(pencil.solve(B0), scalars, trial)
        else:
            B, C = _sheared(B, C, scalars.row_projector(constraints), precision)
    return None


def _expansion(
    entries: Mapping[tuple[int, int], list[Number]], size: int, place: Univariate, precision: int, scalars: Scalars
) -> Series:
    """A matrix of polynomials in powers of u = t - (a root of the place)."""
    degree, t = place.degree(), scalars.polynomial([0, 1])

    def blocks(polynomial: Univariate) -> Iterator[list[list[Number]]]:
        if degree == 1:
            yield from ([[c]] for c in polynomial(t - place[0] / place[1]).truncate(precision).coeffs())
            return
        for order in range(min(precision, polynomial.degree() + 1)):
            check_time()
            rows = accumulate(range(degree - 1), lambda row, _: row * t % place, initial=polynomial % place)
            yield [row.coeffs() for row in rows]
            polynomial = polynomial.derivative() / (order + 1)

    distinct = {id(entry): entry for entry in entries.values()}
    known = {key: list(blocks(scalars.polynomial(entry))) for key, entry in distinct.items()}
    series: Series = defaultdict(lambda: scalars.zeros(size, size))
    for (i, j), entry in entries.items():
        check_time()
        for order, block in enumerate(known[id(entry)]):
            for row, values in enumerate(block, i * degree):
                for column, value in enumerate(values, j * degree):
                    if value:
                        series[order][row, column] = value
    return dict(series)


def _divided(series: Series, Q: Matrix, precision: int) -> Series:
    """Divide by u the combinations Q of the equations, whose constant terms vanish."""
    return _sum(_moved(series, lambda term: Q * term, -1), precision)


def _sheared(B: Series, C: Series, Q: Matrix, precision: int) -> tuple[Series, Series]:
    """The system of G with F = (1 - Q + u Q) G. As Q kills F's leading coefficient, G has the valuation of F."""
    from_derivative = ((k + 1, term * Q) for k, term in B.items())
    return (
        _sum(_moved(B, lambda term: term * Q, 1), precision),
        _sum(chain(_moved(C, lambda term: term * Q, 1), from_derivative), precision),
    )


def _moved(series: Series, part: Callable[[Matrix], Matrix], step: int) -> Iterator[tuple[int, Matrix]]:
    """The terms of a series after a part of it has been multiplied by u ** step."""
    for k, term in series.items():
        moving = part(term)
        yield from ((k, term - moving), (k + step, moving))


def _sum(terms: Iterable[tuple[int, Matrix]], precision: int) -> Series:
    total: Series = {}
    for k, term in terms:
        check_time()
        if 0 <= k < precision:
            total[k] = total[k] + term if k in total else term
    return {k: term for k, term in total.items() if term}


def integer_roots(matrix: Matrix, scalars: Scalars, trial: int | None = None) -> set[int]:
    """The integer eigenvalues; or, after a trial value, the integers trial - 1 / eigenvalue."""
    roots = [root for root, _ in matrix.charpoly().roots()]
    if trial is not None:
        roots = [trial - 1 / root for root in roots if root != 0]
    if scalars.prime is None:
        return {int(root.p) for root in roots if root.q == 1}
    shifted = (int(root + MAX_MODULAR_EXPONENT) for root in roots)
    return {root - MAX_MODULAR_EXPONENT for root in shifted if root < 2 * MAX_MODULAR_EXPONENT}
