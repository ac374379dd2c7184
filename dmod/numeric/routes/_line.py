"""An exact system in one variable: the given one with its parameters' values, or its restriction to a line.

A number that is not rational, such as i or sqrt(2), becomes a new symbol, called a *constant*. So linear relations
among the numbers hold exactly, as that 2 + i and i differ by an integer. Any other relation shows up later, as a ball
that cannot be told from 0.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, reduce
from math import comb, factorial, prod
from typing import Any

from flint import acb, acb_poly, fmpq, fmpq_poly, fmpz

from dmod.connection import PfaffianSystem
from dmod.exact import (
    ComplexNumber,
    Factor,
    Field,
    Poles,
    Polynomial,
    RationalFunction,
    RationalMatrix,
    Substitution,
    common_poles,
    linear,
    rational_number,
)
from dmod.numeric._locus import isolated_roots
from dmod.numeric._problem import Point
from dmod.numeric.balls import Equation
from dmod.runtime import check_time, working_precision

_I = ComplexNumber(fmpq(0), fmpq(1))
_BITS_OF_ROOTS = 256  # Roots are found to a multiple of so many bits, so that a second try can use them again.

Parts = dict[tuple[int, ...], fmpq_poly]  # a polynomial, by the powers of the constants


class Line:
    """dF/dz = rows F. The first name of the field is z, and the others have the values ``constants``.

    With ``is_scalar``, F is (y, y', y'', ...).
    """

    def __init__(self, field: Field, rows: linear.Rows, constants: Sequence[ComplexNumber], is_scalar: bool) -> None:
        self.field, self.rows, self.constants, self.is_scalar = field, rows, constants, is_scalar
        self.name = field.names[0]
        poles = common_poles(entry for row in rows for entry in row)
        self.poles = sorted((f for f in poles if f.polynomial.degrees()[0] > 0), key=lambda factor: factor.key)
        self._roots: dict[Factor, tuple[int, list[acb] | None]] = {}
        self._values: dict[int, dict[str, acb]] = {}
        self._equations: dict[tuple[int, fmpq], Equation] = {}

    @classmethod
    def through(cls, system: PfaffianSystem, start: Point, end: Point, is_scalar: bool = False) -> Line:
        """The system on the line through two points. Its variable is the first one in which they differ."""
        source, matrices = system._field, list(system._matrices.values())
        moving = [i for i in range(len(matrices)) if not start[i].same_as(end[i])] or [0]
        first, *others = moving
        if len(source.names) == 1:
            return cls(source, matrices[0]._rows, [], is_scalar)
        needed = [*(a for i, a in enumerate(start) if i != first or others), *(end[i] for i in moving if others)]
        field, constants, elements = _with_constants(source.names[first], needed)
        z, at = field.generator(source.names[first]), dict(zip(map(id, needed), elements))
        images = {name: z if i == first else at[id(start[i])] for i, name in enumerate(source.names)}
        slopes = {first: field.one}
        for i in others:
            slopes[i] = (at[id(end[i])] - at[id(start[i])]) / (at[id(end[first])] - at[id(start[first])])
            images[source.names[i]] += slopes[i] * (z - at[id(start[first])])
        change = Substitution(source, field, images)
        rows = [
            [field.dot(slopes.values(), map(change, entries)) for entries in zip(*same_rows)]
            for same_rows in zip(*(matrices[i]._rows for i in slopes))
        ]
        return cls(field, rows, constants, is_scalar)

    def with_rows(self, rows: linear.Rows) -> Line:
        return Line(self.field, rows, self.constants, self.is_scalar)

    def values(self, bits: int) -> dict[str, acb]:
        if bits not in self._values:
            self._values[bits] = {name: number.ball(bits) for name, number in zip(self.field.names[1:], self.constants)}
        return self._values[bits]

    def rational_polynomial(self, factor: Factor) -> fmpq_poly | None:
        """The factor as a polynomial in z, unless it holds a constant."""
        return None if any(factor.polynomial.degrees()[1:]) else next(iter(_parts(factor.polynomial).values()))

    def vanishing_at(self, z: acb, bits: int) -> list[Factor]:
        return [factor for factor in self.poles if self._in_balls(_parts(factor.polynomial), bits)(z).contains(0)]

    def roots(self, factor: Factor, bits: int) -> list[acb] | None:
        """Isolating balls of a factor's roots, or None if the constants make two of them equal."""
        if factor not in self._roots or self._roots[factor][0] < bits:
            with working_precision(bits := bits + -bits % _BITS_OF_ROOTS):
                if (polynomial := self.rational_polynomial(factor)) is None:
                    roots = isolated_roots(self._in_balls(_parts(factor.polynomial), bits), bits)
                else:
                    roots = [root for root, _ in polynomial.complex_roots()]
            self._roots[factor] = bits, roots
        return self._roots[factor][1]

    def equation(self, precision: int, origin: fmpq = fmpq(0)) -> Equation:  # noqa: B008 (an fmpq is immutable)
        """The equation in balls, in the variable z - origin. Its rational coefficients are integers, and so short."""
        if (precision, origin) not in self._equations:
            with working_precision(precision):
                self._equations[precision, origin] = self._new_equation(precision, origin)
        return self._equations[precision, origin]

    def _new_equation(self, precision: int, origin: fmpq) -> Equation:
        def shifted(parts: Parts) -> Parts:
            return {powers: p(fmpq_poly([origin, 1])) for powers, p in parts.items()} if origin else parts

        equation = Equation([], {}, [], self.is_scalar)
        denominators: dict[tuple[int, fmpz], acb_poly] = {}
        for i, (q, entries) in enumerate(self._cleared):
            check_time()
            moved = {j: shifted(entry) for j, entry in [(-1, q), *entries.items()]}
            scale = reduce(fmpz.lcm, (p.denom() for parts in moved.values() for p in parts.values()))
            balls = {j: self._in_balls(parts, precision, scale) for j, parts in moved.items()}
            equation.q.append(denominators.setdefault((id(q), scale), balls.pop(-1)))
            equation.M.update({(i, j): entry for j, entry in balls.items()})
        for factor in self.poles:
            if self.rational_polynomial(factor) is None:
                equation.factors.append(self._in_balls(shifted(_parts(factor.polynomial)), precision))
            else:
                equation.factors.extend(acb_poly([origin - root, 1]) for root in self.roots(factor, precision) or [])
        return equation

    @cached_property
    def _cleared(self) -> list[tuple[Parts, dict[int, Parts]]]:
        """Each row's denominator, and its numerators over that by column. Equal denominators are one object."""
        products: dict[frozenset[tuple[Factor, int]], tuple[Polynomial, Parts]] = {}

        def product(poles: Poles) -> tuple[Polynomial, Parts]:
            if (key := frozenset(poles.items())) not in products:
                products[key] = (expanded := self.field.expand(poles)), _parts(expanded)
            return products[key]

        def numerator(entry: RationalFunction, poles: Poles) -> Parts:
            return _parts(entry.numerator * product({f: e - entry.poles.get(f, 0) for f, e in poles.items()})[0])

        return [
            (product(poles)[1], {j: numerator(entry, poles) for j, entry in enumerate(row) if entry})
            for row, poles in zip(self.rows, map(common_poles, self.rows))
        ]

    def _in_balls(self, parts: Parts, precision: int, scale: fmpz | int = 1) -> acb_poly:
        values = self.values(precision).values()
        terms = (acb_poly(p * scale) * prod(x**e for x, e in zip(values, powers)) for powers, p in parts.items())
        return sum(terms, acb_poly([]))


def _parts(polynomial: Polynomial) -> Parts:
    dense: dict[tuple[int, ...], list[fmpq | int]] = defaultdict(lambda: [0] * (int(polynomial.degrees()[0]) + 1))
    for (power, *powers), coefficient in polynomial.terms():
        dense[tuple(map(int, powers))][power] = coefficient
    return {powers: fmpq_poly(coefficients) for powers, coefficients in dense.items()}


def _with_constants(
    name: str, numbers: Sequence[ComplexNumber]
) -> tuple[Field, list[ComplexNumber], list[RationalFunction]]:
    """A field for a variable and these numbers, the values of its constants, and the numbers as its elements."""
    constants: dict[str, ComplexNumber] = {}

    def symbol(constant: ComplexNumber, text: str) -> str:
        for known, other in constants.items():
            if other.same_as(constant) and not constant.is_ball:  # Two equal balls may stand for different numbers.
                return known
        constants[fresh := Field([name, *constants]).fresh_name(text)] = constant
        return fresh

    def terms(number: ComplexNumber) -> list[tuple[fmpq, str | None]]:
        if number.is_exact:
            return [(number.real, None), *([(number.imag, symbol(_I, "I"))] if number.imag else [])]
        if number.is_ball:
            return [(fmpq(1), symbol(number, f"({number})"))]
        return [
            (rational_number(c), None if x == 1 else symbol(ComplexNumber.read(x, "a value"), str(x)))
            for x, c in number.source.expand().as_coefficients_dict().items()  # type: ignore[union-attr]
        ]

    sums = list(map(terms, numbers))
    field = Field([name, *constants])
    elements = [field.sum((field.generator(x) if x else field.one) * c for c, x in pairs) for pairs in sums]
    return field, list(constants.values()), elements


def inverted(system: PfaffianSystem, is_scalar: bool) -> PfaffianSystem:
    """The system in w = 1/z, where infinity is w = 0. A scalar one is that of the derivatives by w."""
    (name,) = system._variable_names
    field = Field([system._field.fresh_name("w"), *system._parameter_names])
    w = field.generator(field.names[0])
    change = Substitution(system._field, field, {name: w.inverse()})
    rows = [[change(entry) for entry in row] for row in system[name]._rows]
    if is_scalar and rows:
        table = derivatives_by_inverse(w, len(rows) + 1)
        *lower, leading = (field.dot([*rows[-1], -field.one], column) for column in zip(*table))
        rows[-1] = [-coefficient / leading for coefficient in lower]
    else:
        rows = [[entry * -(w**-2) for entry in row] for row in rows]
    return PfaffianSystem._of(field, {field.names[0]: RationalMatrix._of(field, rows)}, system.rank)


def derivatives_by_inverse(x: Any, count: int) -> list[list[Any]]:
    """Row k gives the k-th derivative by 1/x in terms of those by x. Its coefficients are Lah's numbers."""

    def lah(k: int, j: int) -> int:
        return comb(k - 1, j - 1) * factorial(k) // factorial(j) if 0 < j <= k else int(j == k)

    return [[x ** (k + j) * ((-1) ** k * lah(k, j)) for j in range(count)] for k in range(count)]
