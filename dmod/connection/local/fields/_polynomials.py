"""Polynomials in one variable over any field. Over Q they are FLINT's, and the others imitate those."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from operator import mul
from typing import Any, Protocol, TypeAlias

from flint import fmpq, fmpq_poly

from dmod.exact import Polynomial, Rational, RationalFunction
from dmod.runtime import check_time

Element: TypeAlias = Any  # of a Domain: an fmpq, a RationalFunction or an Algebraic
Univariate: TypeAlias = Any  # an fmpq_poly or a _Dense


class Domain(Protocol):
    """A field: ``QQ``, a ``Field`` of rational functions, or an ``Extension``."""

    zero: Element
    one: Element

    def constant(self, value: Rational) -> Element: ...
    def dot(self, left: Iterable[Element], right: Iterable[Element]) -> Element: ...


class _Rationals:
    """Q, with fmpq as its elements. They are far quicker than constant rational functions."""

    zero, one = fmpq(0), fmpq(1)

    def constant(self, value: Rational) -> fmpq:
        return fmpq(value)

    def dot(self, left: Iterable[fmpq], right: Iterable[fmpq]) -> fmpq:
        return sum(map(mul, left, right), self.zero)


QQ: Domain = _Rationals()


def rational_value(value: Element) -> fmpq | None:
    """The rational number that an element equals, if it is one."""
    if isinstance(value, fmpq):
        return value
    if isinstance(value, RationalFunction):
        return value.constant_value() if value.is_constant() else None
    first, *rest = value.coefficients()
    return None if any(rest) else rational_value(first)


def integer_part(value: Element) -> int:
    """The floor of the constant term of an element. Adding 1 to the element adds 1 to it."""
    if isinstance(value, RationalFunction):
        value = (value.numerator // value.denominator)[(0,) * len(value.field.names)]
    return int(value.floor()) if isinstance(value, fmpq) else integer_part(value.coefficients()[0])


def powers_of(value: Polynomial, index: int) -> list[Polynomial]:
    """The coefficients of the powers of one generator, the constant one first."""
    half = (int(value.degrees()[index]) + 1) // 2
    if not half:
        return [value]
    high, low = divmod(value, value.context().gen(index) ** half)
    first = powers_of(low, index)
    return first + [value.context().constant(0)] * (half - len(first)) + powers_of(high, index)


def polynomial(domain: Domain, coefficients: Sequence[Element]) -> Univariate:
    """The polynomial with these coefficients, the constant one first."""
    return fmpq_poly(list(coefficients)) if domain is QQ else _Dense(domain, list(coefficients))


class _Dense:
    """A polynomial over a Domain other than Q, with those methods of fmpq_poly that are needed here."""

    __slots__ = ("_coefficients", "_domain")

    def __init__(self, domain: Domain, coefficients: list[Element]) -> None:
        while coefficients and not coefficients[-1]:
            coefficients.pop()
        self._domain, self._coefficients = domain, coefficients

    def coeffs(self) -> list[Element]:
        return list(self._coefficients)

    def degree(self) -> int:
        return len(self._coefficients) - 1

    def __bool__(self) -> bool:
        return bool(self._coefficients)

    def __neg__(self) -> _Dense:
        return _Dense(self._domain, [-c for c in self._coefficients])

    def __add__(self, other: _Dense) -> _Dense:
        pairs = zip_longest(self._coefficients, other._coefficients, fillvalue=self._domain.zero)
        return _Dense(self._domain, [a + b for a, b in pairs])

    def __sub__(self, other: _Dense) -> _Dense:
        return self + -other

    def __mul__(self, other: _Dense | Element) -> _Dense:
        a, domain = self._coefficients, self._domain
        if not isinstance(other, _Dense):
            return _Dense(domain, [c * other for c in a])
        b = other._coefficients
        starts = ((n, max(0, n + 1 - len(b))) for n in range(len(a) + len(b) - 1))
        return _Dense(domain, [domain.dot(a[i : n + 1], b[n - i :: -1]) for n, i in starts])

    def __divmod__(self, other: _Dense) -> tuple[_Dense, _Dense]:
        rest, (*lower, lead) = self.coeffs(), other._coefficients
        scale, quotient = lead**-1, []
        while len(rest) > len(lower):
            check_time()
            quotient.append(rest.pop() * scale)
            for i, c in enumerate(lower, len(rest) - len(lower)):
                rest[i] -= quotient[-1] * c
        return _Dense(self._domain, quotient[::-1]), _Dense(self._domain, rest)

    def __floordiv__(self, other: _Dense) -> _Dense:
        return divmod(self, other)[0]

    def __mod__(self, other: _Dense) -> _Dense:
        return self if self.degree() < other.degree() else divmod(self, other)[1]

    def __call__(self, other: _Dense) -> _Dense:
        """The composition, by Horner's rule."""
        result = _Dense(self._domain, [])
        for c in reversed(self._coefficients):
            result = result * other + _Dense(self._domain, [c])
        return result

    def derivative(self) -> _Dense:
        return _Dense(self._domain, [c * n for n, c in enumerate(self._coefficients) if n])

    def gcd(self, other: _Dense) -> _Dense:
        """The monic one, by Euclid's algorithm."""
        a, b = self, other
        while b:
            a, b = b, a % b
        return a * a._coefficients[-1] ** -1 if a else a
