"""Local exponents, the eigenvalues of a residue, as numbers plus multiples of eps.

A gauge changes exponents only by integers, and those of an epsilon form are multiples of eps. Conjugate exponents go
together, as the monic irreducible polynomial whose roots they are, with its constant coefficient first.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import comb

from flint import fmpq

from dmod.errors import SingularPointError
from dmod.exact import Field, RationalFunction, Substitution, abbreviated


def offset(polynomial: Sequence[RationalFunction], eps: str) -> fmpq | None:
    """The number q for which the roots are q plus multiples of eps, or None. It can only be their mean at eps = 0."""
    field, degree = polynomial[0].field, len(polynomial) - 1
    try:
        mean = Substitution(field, field, {eps: field.zero})(polynomial[-2]) / -degree
    except SingularPointError:
        return None
    if not mean.is_constant():
        return None
    for i in range(degree):  # the coefficients of the polynomial of (root - mean) / eps
        shifted = field.dot(polynomial[i:], (mean ** (k - i) * comb(k, i) for k in range(i, degree + 1)))
        if eps in (shifted * field.generator(eps) ** (i - degree)).used_names():
            return None
    return mean.constant_value()


def described(polynomial: Sequence[RationalFunction]) -> str:
    """For a message: "the exponent eps + 1/2"."""
    if len(polynomial) == 2:
        return f"the exponent {abbreviated(-polynomial[0])}"
    field = polynomial[0].field
    wide = Field([name := field.fresh_name("r"), *field.names])
    equation = wide.sum(c.to_field(wide) * wide.generator(name) ** power for power, c in enumerate(polynomial))
    return f"the exponents {name} with {abbreviated(equation, 200)} = 0"
