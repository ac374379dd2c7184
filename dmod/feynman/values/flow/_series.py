"""Series solutions of a system whose coefficients hold d, summed at one value of d."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, islice

from flint import acb, acb_mat, acb_poly, arb_mat

from dmod.connection.local import Family, Place
from dmod.exact import Field, RationalFunction, linear
from dmod.feynman.values.numbers import Sample, Table
from dmod.numeric.balls import Equation, Exponent, Series, TooFewBits

Weights = dict[int, RationalFunction]  # of the solutions of a family, by their places


def origin(field: Field) -> Place:
    """The point at which the variable of a Point's field is 0."""
    name = field.names[0]
    return Place(field, name, field.irreducible(field.generator(name).numerator))


class LocalSystem:
    """The system dF/dz = rows F in the local variable of a place: z itself at 0, and 1/z at infinity."""

    def __init__(self, rows: linear.Rows, place: Place) -> None:
        self._exact = place.equation(rows)
        self._table = Table(chain(*self._exact.q, *self._exact.M.values()))

    def at(self, sample: Sample) -> Equation:
        numbers = iter(self._table.at(sample.d))
        q = [acb_poly(list(islice(numbers, len(entry)))) for entry in self._exact.q]
        return Equation(q, {at: acb_poly(list(islice(numbers, len(entry)))) for at, entry in self._exact.M.items()}, [])

    def frobenius(self, equation: Equation, exponent: Exponent, head: Sequence[acb_mat], t: acb, bits: int) -> acb_mat:
        """The solutions (head[0] + head[1] t + ...) t**exponent at t. The pole at t = 0 must be at most simple."""
        expansion = equation.around(acb(0), abs(t), [int(not q[0]) for q in self._exact.q])
        series = Series(expansion, exponent, [term / expansion.scale**n for n, term in enumerate(head)], [t])
        return _sum(series, head[0], bits) * exponent.exp(t.log(), head[0].ncols())


def taylor_step(equation: Equation, values: acb_mat, center: acb, end: acb, bits: int) -> acb_mat:
    """The values at ``end`` of the solutions with these values at an ordinary point."""
    expansion = equation.around(center, abs(end - center))
    return _sum(Series(expansion, Exponent(), [values], [end]), values, bits)


def _sum(series: Series, first: acb_mat, bits: int) -> acb_mat:
    if not series.converge(bits, 0, ceiling=4 * bits):  # Only rounding errors grow so much.
        raise TooFewBits
    return series.values(arb_mat(first.nrows(), first.ncols()))[0].mid()


def head_terms(field: Field, family: Family, weights: Weights, logs: int) -> list[list[RationalFunction]]:
    """For a combination of a family's solutions, the coefficients of t**n log(t)**logs, up to the last resonance."""
    solutions = [family.solutions[k] for k in weights]
    size = len(next(term for term in family.solutions[0].terms if term)[0])
    head = []
    for n in range(head_length(family)):
        parts = [(w, s.terms[n][logs]) for w, s in zip(weights.values(), solutions) if logs < len(s.terms[n])]
        head.append([field.dot((w for w, _ in parts), (vector[i] for _, vector in parts)) for i in range(size)])
    return head


def head_length(family: Family) -> int:
    """How many terms it takes until the last of a family's solutions has begun."""
    return min(len(solution.terms) for solution in family.solutions)
