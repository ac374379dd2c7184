"""The irreducible factors of a polynomial in one variable, over K or over one extension of K."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import count

from dmod.connection.local.fields._extension import Extension
from dmod.connection.local.fields._polynomials import QQ, Domain, Element, Univariate, polynomial, powers_of
from dmod.exact import Field, Polynomial, RationalFunction
from dmod.runtime import check_time

Factors = list[tuple[list[Element], int]]  # monic polynomials, constant first, with their multiplicities


def irreducible_factors(domain: Domain, coefficients: Sequence[Element]) -> Factors:
    """The factors of a monic polynomial."""
    if len(coefficients) <= 2:
        return [(list(coefficients), 1)] if len(coefficients) == 2 else []
    if isinstance(domain, Extension):
        return _over_extension(domain, polynomial(domain, coefficients))
    if isinstance(domain, Field):
        return _over_base(domain, _joined(domain, coefficients, "x").numerator)
    return [((f / f[f.degree()]).coeffs(), int(power)) for f, power in polynomial(QQ, coefficients).factor()[1]]


def _widened(base: Domain) -> Field:
    """K with two more generators in front: the variable x, and the adjoined root a. No user can write these names."""
    return Field(["<x>", "<a>", *(base.names if isinstance(base, Field) else ())])


def _joined(base: Domain, coefficients: Sequence[Element], name: str) -> RationalFunction:
    """A polynomial over K in x or in a, as an element of the widened field."""
    wide = _widened(base)
    moved = (c.to_field(wide) if isinstance(c, RationalFunction) else wide.constant(c) for c in coefficients)
    return wide.dot(moved, (wide.generator(f"<{name}>") ** n for n in count()))


def _over_base(base: Domain, value: Polynomial) -> Factors:
    """The factors in x of a polynomial of the widened field that is free of a."""
    wide, factors = _widened(base), []
    for factor, power in sorted(wide.factorise(value)[1].items(), key=lambda item: item[0].key):
        if len(parts := [wide.polynomial(part) for part in powers_of(factor.polynomial, 0)]) > 1:
            own = [part.to_field(base) if isinstance(base, Field) else part.constant_value() for part in parts]
            scale = own[-1] ** -1
            factors.append(([c * scale for c in own], power))
    return factors


def _over_extension(extension: Extension, f: Univariate) -> Factors:
    """Most exponents lie in K even at an algebraic point. Their factors divide each component of f, and go first."""
    base = extension.base
    components = zip(*(c.coefficients() for c in f.coeffs()))
    common = reduce(lambda a, b: a.gcd(b), (polynomial(base, part) for part in components))
    factors = []

    def divide_out(square_free: Univariate) -> None:
        nonlocal f
        for factor in _trager(extension, square_free):
            power = 0
            while not (division := divmod(f, factor))[1]:
                f, power = division[0], power + 1
            factors.append((factor.coeffs(), power))

    for factor, _ in irreducible_factors(base, common.coeffs()):
        divide_out(polynomial(extension, [extension.element([c]) for c in factor]))
    if f.degree() > 0:
        divide_out(f // f.gcd(f.derivative()) if f.degree() > 1 else f)
    return factors


def _trager(extension: Extension, f: Univariate) -> Iterator[Univariate]:
    """The factors of a square-free monic f, by Trager's algorithm (1976).

    The norm of f(x - s a) is the product of its conjugates, a polynomial over K. For all but a few integers s it is
    square-free, and then each of its factors over K has exactly one factor in common with f(x - s a).
    """
    if f.degree() == 1:
        yield f
        return
    base, wide = extension.base, _widened(extension.base)
    modulus = _joined(base, extension.modulus.coeffs(), "a").numerator
    parts = [_joined(base, c.coefficients(), "a") for c in f.coeffs()]
    for s in count(1):
        check_time()
        x = wide.generator("<x>") - s * wide.generator("<a>")
        norm = wide.dot(parts, (x**n for n in count())).numerator.resultant(modulus, 1)
        factors = _over_base(base, norm)
        if all(power == 1 for _, power in factors):
            break
    shift = polynomial(extension, [extension.generator * s, extension.one])
    for factor, _ in factors:
        yield f if len(factors) == 1 else f.gcd(polynomial(extension, [extension.element([c]) for c in factor])(shift))
