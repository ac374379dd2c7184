"""The Symanzik polynomials of any list of propagators, by completing the square in the loop momenta."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations_with_replacement

from dmod.exact import Field, Rational, RationalFunction, linear
from dmod.feynman.definition._definition import Definition

Terms = dict[tuple[int, ...], RationalFunction]  # the coefficient of each monomial in x_0, ..., x_(N-1)


def symanzik(definition: Definition, factors: Mapping[int, Rational]) -> tuple[Terms, Terms]:
    """Return U and F for the propagators factors[i] * D_i, which should be like m**2 - q**2. The others have x_i = 0.

    If the sum of x_i factors[i] D_i is -k M k + 2 k.B + C, then U = det M and F = U (C + B M**-1 B).
    Where U is zero, so is the F that is returned.
    """
    loops, size, inner = definition.loops, definition.size, definition.field
    field = Field([*(inner.fresh_name(f"x{i}_") for i in range(size)), *inner.names])
    xs = [field.generator(field.names[i]) * factor for i, factor in factors.items()]
    chosen = [definition.propagators[i] for i in factors]
    Q = [
        [field.dot(xs, (D.entry(a, b).to_field(field) for D in chosen)) for b in range(len(definition.momenta))]
        for a in range(loops)
    ]
    M, B = [[-entry for entry in row[:loops]] for row in Q], [row[loops:] for row in Q]
    if not (U := linear.determinant(field, M)):
        return {}, {}
    gram = [[entry.to_field(field) for entry in row] for row in definition.gram]
    lowered = [[field.dot(row, vector) for row in gram] for vector in B]
    F = U * field.dot(xs, (D.constant.to_field(field) for D in chosen))
    for a, b in combinations_with_replacement(range(loops), 2):
        if product := field.dot(B[a], lowered[b]):
            minor = [row[:b] + row[b + 1 :] for row in M[:a] + M[a + 1 :]]
            F += linear.determinant(field, minor) * product * (1 if a == b else 2 * (-1) ** (a + b))
    return coefficients(U, size, inner), coefficients(F, size, inner)


def coefficients(polynomial: RationalFunction, size: int, inner: Field) -> Terms:
    """The coefficients of a polynomial in the first ``size`` names of its field. ``inner`` holds the other names."""
    groups: dict[tuple[int, ...], dict] = {}
    for exponents, coefficient in polynomial.numerator.terms():
        groups.setdefault(tuple(map(int, exponents[:size])), {})[exponents[size:]] = coefficient
    scale = RationalFunction(polynomial.field, polynomial.field.one.numerator, polynomial.poles).to_field(inner)
    return {exponents: inner.polynomial(group) * scale for exponents, group in groups.items()}
