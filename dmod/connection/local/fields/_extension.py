"""A field with one root of an irreducible polynomial adjoined. Which of the roots it is stays open."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from math import prod
from operator import mul

from flint import acb, acb_poly, fmpq_mat

from dmod.connection.local.fields._polynomials import QQ, Domain, Element, Univariate, polynomial, rational_value
from dmod.exact import Field, Polynomial, Rational, RationalFunction, abbreviated, common_poles, linear
from dmod.runtime import check_time


class Extension:
    """The polynomials over ``base`` modulo a monic irreducible one of degree 2 or more, given constant first.

    >>> from dmod.connection.local.fields import QQ
    >>> root = Extension(QQ, [-2, 0, 1]).generator
    >>> (1 / (root + 1)).coefficients()
    [-1, 1]
    """

    def __init__(self, base: Domain, modulus: Sequence[Element]) -> None:
        self.base, self.modulus, self.degree = base, polynomial(base, modulus), len(modulus) - 1
        self.zero, self.one = self.element([]), self.element([base.one])
        self.generator = self.element([base.zero, base.one])

    def element(self, coefficients: Sequence[Element]) -> Algebraic:
        """The value at the root of the polynomial with these coefficients."""
        return Algebraic(self, polynomial(self.base, coefficients) % self.modulus)

    def constant(self, value: Rational) -> Algebraic:
        return self.element([self.base.constant(value)])

    def dot(self, left: Iterable[Algebraic], right: Iterable[Algebraic]) -> Algebraic:
        """The sum of the products, reduced once at the end."""
        products = (a.residue * b.residue for a, b in zip(left, right))
        return Algebraic(self, sum(products, self.zero.residue) % self.modulus)


class Algebraic:
    """An element of an Extension. Arithmetic takes others of the same Extension, and rational numbers."""

    __slots__ = ("extension", "residue")

    def __init__(self, extension: Extension, residue: Univariate) -> None:
        self.extension, self.residue = extension, residue

    def coefficients(self) -> list[Element]:
        """Those of the powers of the root, as many as the degree of the extension."""
        known = self.residue.coeffs()
        return [*known, *[self.extension.base.zero] * (self.extension.degree - len(known))]

    def __repr__(self) -> str:
        return _text(self.coefficients(), "root")

    def __bool__(self) -> bool:
        return bool(self.residue)

    def __eq__(self, other: Element) -> bool:
        return not self - other

    __hash__ = None  # type: ignore[assignment]

    def __neg__(self) -> Algebraic:
        return Algebraic(self.extension, -self.residue)

    def __add__(self, other: Algebraic | Rational) -> Algebraic:
        other = other if isinstance(other, Algebraic) else self.extension.constant(other)
        return Algebraic(self.extension, self.residue + other.residue)

    __radd__ = __add__

    def __sub__(self, other: Algebraic | Rational) -> Algebraic:
        return self + -other

    def __rsub__(self, other: Rational) -> Algebraic:
        return -self + other

    def __mul__(self, other: Algebraic | Rational) -> Algebraic:
        if isinstance(other, Algebraic):
            return Algebraic(self.extension, self.residue * other.residue % self.extension.modulus)
        return Algebraic(self.extension, self.residue * other)

    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> Algebraic:
        if exponent < 0:
            return self._inverse() ** -exponent
        if exponent < 2:
            return self if exponent else self.extension.one
        return (self * self) ** (exponent // 2) * self ** (exponent % 2)

    def _inverse(self) -> Algebraic:
        """Solve a linear system over the base field. In Euclid's algorithm the coefficients would swell far more."""
        extension, base = self.extension, self.extension.base
        if not self:
            raise ZeroDivisionError("division by zero in an algebraic extension")
        if self.residue.degree() == 0:
            return extension.element([self.residue.coeffs()[0] ** -1])
        multiples = accumulate([extension.generator] * (extension.degree - 1), mul, initial=self)
        rows = linear.transpose([multiple.coefficients() for multiple in multiples])
        if base is QQ:  # Dixon's lifting stops early if the inverse is short, as that of a long number often is.
            one = fmpq_mat([[c] for c in extension.one.coefficients()])
            return extension.element(fmpq_mat(rows).solve(one, algorithm="dixon").entries())
        if isinstance(base, Field):
            return extension.element(_first_column_of_inverse(base, rows))
        space: linear.RowSpace[int] = linear.RowSpace()
        for column in zip(*rows):
            space.add(dict(enumerate(column)))
        weights, _ = space.divide({0: base.one})
        return extension.element([weights.get(n, base.zero) for n in range(extension.degree)])

    def __truediv__(self, other: Algebraic | Rational) -> Algebraic:
        return self * (other if isinstance(other, Algebraic) else self.extension.constant(other)) ** -1

    def __rtruediv__(self, other: Rational) -> Algebraic:
        return self**-1 * other


def _first_column_of_inverse(field: Field, rows: linear.Rows) -> list[RationalFunction]:
    """By Bareiss's elimination without fractions, so that only the determinant has to be factored."""
    size, table = len(rows), []
    for i, row in enumerate(rows):
        scale = field.polynomial(field.expand(common_poles(row)))
        table.append([(entry * scale).numerator for entry in (*row, field.zero if i else field.one)])
    previous = field.one.numerator
    for k in range(size):
        best = min((i for i in range(k, size) if table[i][k]), key=lambda i: len(table[i][k]))
        table[k], table[best] = table[best], table[k]
        pivot = table[k]
        for row in (*table[:k], *table[k + 1 :]):
            check_time()
            row[k + 1 :] = [(a * pivot[k] - b * row[k]) / previous for a, b in zip(row[k + 1 :], pivot[k + 1 :])]
        previous = pivot[k]
    unit, poles = field.factorise(previous)
    return [field.fraction(row[-1] / unit, poles) for row in table]


def embedded(value: Element, source: Domain, target: Domain) -> Element:
    """An element of ``source`` as one of ``target``, which is the same field or an Extension of it."""
    return target.element([value]) if target is not source and isinstance(target, Extension) else value


def numeric_value(value: Element, *roots: acb, values: Mapping[str, acb] | None = None) -> acb:
    """A ball round an element, given one round each adjoined root, the first adjoined first, and round each symbol."""
    if isinstance(value, Algebraic):
        return acb_poly([numeric_value(c, *roots[:-1], values=values) for c in value.residue.coeffs()])(roots[-1])
    if (number := rational_value(value)) is not None:
        return acb(number)
    point = [(values or {}).get(name, acb("nan")) for name in value.field.names]

    def at_point(f: Polynomial) -> acb:
        terms = (prod((x ** int(e) for x, e in zip(point, powers) if e), start=acb(c)) for powers, c in f.terms())
        return sum(terms, acb(0))

    return at_point(value.numerator) / prod(at_point(f.polynomial) ** power for f, power in value.poles.items())


def describe_roots(polynomials: Iterable[Sequence[Element]]) -> str:
    """The roots of monic polynomials, for a message."""
    return ", ".join(abbreviated(-f[0] if len(f) == 2 else f"the roots of {_text(f, 'x')}") for f in polynomials)


def _text(coefficients: Sequence[Element], name: str) -> str:
    powers = ("", name, *(f"{name}**{n}" for n in range(2, len(coefficients))))
    terms = [str(c) if not x else x if c == 1 else f"({c})*{x}" for c, x in zip(coefficients, powers) if c]
    return " + ".join(reversed(terms)).replace("+ -", "- ") or "0"
