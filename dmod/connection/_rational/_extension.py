"""From the value of a polynomial solution at a point to the solution itself, and a basis that is canonical."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import gcd, lcm

from flint import fmpq

from dmod.connection._rational._connection import Cleared, Connection, Vector, common_denominator, rows_of
from dmod.connection._rational._shape import Unlucky
from dmod.exact._field import Field, RationalFunction
from dmod.runtime._options import check_time
from dmod.runtime._progress import Progress


def extended(connection: Connection, point: Mapping[str, int], values: list[Vector], degree: int) -> list[Vector]:
    """The polynomial solutions with these values at a regular point, by Taylor series in one variable after another.

    Only true solutions are expanded, so no intermediate result is much larger than the answer.
    """
    field, fixed = connection.field, dict(point)
    with Progress("rational solutions", len(point) * len(values), "series") as progress:
        for name in point:
            equation = connection.on_line(fixed, {name: 1}).cleared()
            distance = field.generator(name) - fixed.pop(name)
            series = []
            for vector in values:
                series.append(_taylor_terms(field, equation, vector, degree, list(point)))
                progress.advance()
            values = [[_polynomial(entry, distance) for entry in zip(*terms)] for terms in series]
    return values


def _taylor_terms(field: Field, equation: Cleared, start: Vector, degree: int, names: Sequence[str]) -> list[Vector]:
    """The coefficients of the solution of q F' = M F with F(0) = start, which should be a polynomial in the names."""
    q, rows, scale = equation.q, rows_of(equation.M, equation.size), equation.q[0].inverse()
    places = [field.index[name] for name in names]
    terms = [start]
    for k in range(degree):
        if not any(any(term) for term in terms[-equation.length() :]):
            break
        weights = [c * (j - k) for j, c in enumerate(q[1 : k + 1])]
        term = []
        for i, row in enumerate(rows):
            check_time()
            pairs = [(c, terms[k - j][column]) for column, entry in row.items() for j, c in enumerate(entry[: k + 1])]
            pairs += [(weight, terms[k - j][i]) for j, weight in enumerate(weights)]
            term.append(field.dot((a for a, _ in pairs), (b for _, b in pairs)) * scale * fmpq(1, k + 1))
            if any(pole.polynomial.degrees()[place] for pole in term[-1].poles for place in places):
                raise Unlucky
        terms.append(term)
    return terms


def _polynomial(coefficients: Sequence[RationalFunction], x: RationalFunction) -> RationalFunction:
    """The sum of coefficients[k] * x**k, by halves."""
    if len(coefficients) == 1:
        return coefficients[0]
    check_time()
    half = len(coefficients) // 2
    low, high = _polynomial(coefficients[:half], x), _polynomial(coefficients[half:], x)
    return low + high * x**half if high else low


def canonical_basis(connection: Connection, vectors: list[Vector]) -> list[Vector]:
    """The reduced echelon form of independent vectors of polynomials, each then freed of denominators and content.

    The pivot of a vector is the lexicographically largest monomial of its first nonzero entry.
    """
    field, end = connection.field, 1 + len(connection.matrices)

    def coefficient(vector: Vector, i: int, monomial: tuple[int, ...]) -> RationalFunction:
        terms = {(0,) * end + e[end:]: c for e, c in vector[i].numerator.terms() if e[:end] == monomial}
        return field.fraction(field.context.from_dict(terms), vector[i].poles)

    def reduced(vector: Vector, pivot: tuple[int, tuple[int, ...]], by: Vector) -> Vector:
        check_time()
        multiple = coefficient(vector, *pivot)
        return [a - multiple * b for a, b in zip(vector, by)] if multiple else vector

    basis: dict[tuple[int, tuple[int, ...]], Vector] = {}
    for vector in vectors:
        for pivot, other in basis.items():
            vector = reduced(vector, pivot, other)
        i = next(i for i, entry in enumerate(vector) if entry)
        pivot = i, vector[i].numerator.monomial(0)[:end]
        scale = coefficient(vector, *pivot).inverse()
        vector = [entry * scale for entry in vector]
        basis = {key: reduced(other, pivot, vector) for key, other in basis.items()} | {pivot: vector}
    return [_primitive(field, basis[pivot]) for pivot in sorted(basis)]


def _primitive(field: Field, vector: Vector) -> Vector:
    denominator = field.polynomial(field.expand(common_denominator(vector)))
    vector = [entry * denominator for entry in vector]
    numbers = [c for entry in vector for c in entry.numerator.coeffs()]
    scale = fmpq(lcm(*(int(c.q) for c in numbers)), gcd(*(int(c.p) for c in numbers)))
    return [entry * scale for entry in vector]
