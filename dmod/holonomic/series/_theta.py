"""Operators as sums of x**u p(theta), which is how they act on series: theta_i = x_i dx_i multiplies x**v by v_i.

On x**v c(log x), the operator p(theta) acts as p(v + d), where d differentiates the polynomial c. Equations of the form
a . theta = b, such as the Euler operators of a GKZ system, are solved once. They leave fewer *free* variables, and as
many combinations of logarithms.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from math import comb, prod
from operator import sub
from typing import NamedTuple

from flint import fmpq

from dmod.connection.local import Element, rational_value
from dmod.exact import RationalFunction, linear
from dmod.runtime import check_time
from dmod.weyl import WeylAlgebra, terms_of
from dmod.weyl.rings import Exponent, Order, Terms, accumulate, weight


class ThetaOperator(NamedTuple):
    """The sum of x**u p_u(theta) over the ``parts``, up to a monomial on the left. The part of least weight has u = 0.

    Each p_u is a commutative polynomial in the free variables.
    """

    parts: dict[Exponent, Terms]

    @property
    def indicial(self) -> Terms:
        return next(p for u, p in self.parts.items() if not any(u))


def shifts_of(terms: Terms) -> set[Exponent]:
    """The u that occur in an operator."""
    return {tuple(map(sub, e[: len(e) // 2], e[len(e) // 2 :])) for e in terms}


class Torus:
    """The free variables of some operators, and the other thetas as affine functions of theirs.

    Attributes:
        free: The indices of the free variables.
        slopes: For each variable i, the coefficients of the free thetas in theta_i.
        offsets: For each variable i, the constant in theta_i.
    """

    def __init__(self, algebra: WeylAlgebra, operators: Sequence[Terms], order: Order) -> None:
        self._algebra, self._order, size = algebra, order, len(algebra._names)
        shifts = [tuple(map(sub, u, min(own))) for own in map(shifts_of, operators) for u in own]
        # The lightest variables are solved for. The constant is in the last column.
        columns = [*sorted(range(size), key=lambda i: [row[i] for row in order]), size]
        equations: linear.RowSpace[int] = linear.RowSpace(lambda row: min(row, key=columns.index))
        for terms in (terms for terms in operators if all(e[:size] == e[size:] and sum(e) <= 2 for e in terms)):
            row = {(*e[:size], 1).index(1): algebra._function(c) for e, c in terms.items()}
            a: list[Element] = [rational_value(row.get(i, fmpq(0))) for i in range(size)]
            is_a_grading = None not in a and not any(weight(a, u) for u in shifts)
            if is_a_grading and min(equations.normal_form(row), default=size) < size:
                equations.add(row)
        field = algebra._field
        rows = [equations.normal_form({i: field.one}) for i in range(size)]
        self.free = [i for i in range(size) if i not in equations.pivots]
        self.slopes = [[row.get(j, field.zero).constant_value() for j in self.free] for row in rows]
        self.offsets = [algebra._scalar(row.get(size, field.zero)) for row in rows]
        self._falling = cache(self._falling_factorial)

    def _falling_factorial(self, i: int, length: int) -> RationalFunction:
        """x_i**length dx_i**length as a polynomial in the free thetas, for which the names of the variables stand."""
        field = self._algebra._symbol_field
        theta = field.sum(field.generator(field.names[j]) * c for j, c in zip(self.free, self.slopes[i]))
        theta += self._algebra._function(self.offsets[i]).to_field(field)
        return prod((theta - k for k in range(length)), start=field.one)

    def operator(self, terms: Terms) -> ThetaOperator | None:
        """An operator in this form, with its parts compared by the rows of weights; None if it vanishes."""
        algebra, size = self._algebra, len(self._algebra._names)
        field, summands = algebra._symbol_field, defaultdict(list)
        for e, c in terms.items():
            check_time()
            factors = (self._falling(i, power) for i, power in enumerate(e[size:]) if power)
            summands[tuple(map(sub, e[:size], e[size:]))].append(
                prod(factors, start=algebra._function(c).to_field(field))
            )
        parts = {u: total for u, own in summands.items() if (total := field.sum(own))}
        if not parts:
            return None
        least = min(parts, key=lambda u: [weight(row, u) for row in self._order])
        return ThetaOperator(
            {
                tuple(map(sub, u, least)): {self.projected(e): c for e, c in terms_of(p, algebra).items()}
                for u, p in parts.items()
            }
        )

    def projected(self, vector: Sequence[int]) -> Exponent:
        return tuple(vector[i] for i in self.free)


def taylor(p: Terms, point: Sequence[Element], degree: int) -> Terms:
    """The terms of p(point + d) up to a total degree in d."""
    for i, value in enumerate(point):
        moved: Terms = {}
        for e, c in p.items():
            for m in range(min(e[i], degree - sum(e[:i])) + 1):
                if m == e[i]:
                    accumulate(moved, e, c)
                elif value:
                    accumulate(moved, (*e[:i], m, *e[i + 1 :]), c * (value ** (e[i] - m) * comb(e[i], m)))
        p = moved
    return p
