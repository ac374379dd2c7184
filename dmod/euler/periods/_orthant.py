"""The integrals of forms over the positive orthant, which are starting values for a Pfaffian system."""

from __future__ import annotations

import math
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dmod.errors import InputError, LimitError
from dmod.euler.periods._continuation import Laurent, NumericIntegrand, RationalForm
from dmod.euler.periods._contour import Orthant, orthants
from dmod.euler.periods._quadrature import integrate, total_of
from dmod.euler.periods._sectors import Integrals
from dmod.euler.periods._zeros import require_decay, require_no_zero, vanishing
from dmod.exact import ComplexNumber, RationalFunction, abbreviated, complex_value
from dmod.polyhedra import Vector

MAX_VARIABLES = 4

_ROUNDING = 2e-15
_TOLERATED_ERROR = 1e-9
_NO_DIGIT = 0.1
_FEW_STEPS = 10  # Up to here, an integral that cancels is more likely to be 0 than to be spoilt by its continuation.


class Integral(NamedTuple):
    """The integrand exp(h0) * prod(h_l ** -gamma_l) * x**c.

    Attributes:
        variables: The names of the x_i.
        affine: Those that run over the whole real line. Their c_i is 1.
        polynomials: The h_l, which only messages use.
        exponential: h0, which only messages use.
        columns: The Cayley matrix: for each monomial of each h_l, the l-th unit vector followed by its exponent. Those
            of h0 have the zero vector in front.
        coefficients: The coefficient of each column's monomial.
        exponents: The gamma_l, then the c_i.
    """

    variables: Sequence[str]
    affine: Sequence[str]
    polynomials: Sequence[RationalFunction]
    exponential: RationalFunction
    columns: Sequence[Vector]
    coefficients: Sequence[RationalFunction]
    exponents: Sequence[RationalFunction]


def require_few_variables(count: int) -> None:
    """Refuse a quadrature in too many dimensions. Callers ask before they spend time on a basis."""
    if count > MAX_VARIABLES:
        raise LimitError(
            f"periods integrates over at most {MAX_VARIABLES} variables, not {count}; "
            "take starting values from GKZ.series"
        )


def periods(
    integral: Integral,
    forms: Sequence[tuple[Mapping[Vector, RationalFunction], str]],
    point: Mapping[str, ComplexNumber],
) -> NDArray[np.inexact]:
    """The integral of each form times dx/x, at a point that gives a value to every symbol.

    A form is a pair: the coefficient of prod(h_l ** -q'_l) * x**q'' for each q = (q', q''), and a label for messages.
    """
    require_few_variables(len(integral.variables))
    if not forms:
        return np.zeros(0)
    pieces = list(_checked_orthants(integral, point))
    numbers = [({q: complex_value(c, point) for q, c in terms.items()}, label) for terms, label in forms]
    convergent = [
        [integrand.continued(orthant.form(z), label) for z, label in numbers] for orthant, integrand in pieces
    ]
    values, sizes, log_units = total_of([_integrals(*piece, forms) for piece, forms in zip(pieces, convergent)])
    steps = [max(form.steps for form in images) for images in zip(*convergent)]
    with np.errstate(all="ignore"):
        half = np.exp(log_units / 2)
        result = values * half * half
    if not np.isfinite(result).all():
        raise LimitError("an integral is too large for a double; choose smaller exponents, or rescale the polynomials")
    for (_, label), *figures in zip(forms, steps, abs(values), _ROUNDING * sizes, log_units):
        if doubt := _doubt(label, *figures):
            warnings.warn(doubt, RuntimeWarning, stacklevel=4)
    is_real = all(integrand.is_real for _, integrand in pieces) and all(value.is_real for value in point.values())
    return result.real.copy() if is_real else result


def _checked_orthants(
    integral: Integral, point: Mapping[str, ComplexNumber]
) -> Iterator[tuple[Orthant, NumericIntegrand]]:
    """The integrand on each orthant of the contour, where no polynomial may vanish and the exponential must decay."""
    k, is_affine = len(integral.polynomials), [x in integral.affine for x in integral.variables]
    blocks: list[Laurent] = [{} for _ in range(k + 1)]
    for column, coefficient in zip(integral.columns, integral.coefficients):
        if value := complex_value(coefficient, point):
            blocks[(*column[:k], 1).index(1)][column[k:]] = value
    for l, h in enumerate(blocks[:k]):
        if not h:
            raise InputError(f"polynomial {l + 1} is zero at this point; choose another")
        if all(any(compress(e, is_affine)) for e in h):
            raise vanishing(abbreviated(integral.polynomials[l]))
    delta = [complex_value(exponent, point) for exponent in integral.exponents]
    for orthant in orthants(blocks[:k], blocks[k], is_affine):
        integrand = NumericIntegrand(orthant.polynomials, orthant.exponential, delta, integral.variables)
        for l, polynomial in enumerate(integral.polynomials):
            require_no_zero(integrand, l, abbreviated(polynomial))
        require_decay(integrand, orthant.signs[0], abbreviated(integral.exponential))
        yield orthant, integrand


def _integrals(orthant: Orthant, integrand: NumericIntegrand, forms: Sequence[RationalForm]) -> Integrals:
    """The integrals over one orthant, on the branch that continues the positive orthant's."""
    result = integrate(integrand, forms)
    if not any(orthant.turns):
        return result
    branch = -2j * math.pi * sum(complex(gamma) * turns for gamma, turns in zip(integrand.gamma, orthant.turns))
    return Integrals(result.value * np.exp(1j * branch.imag), result.size, result.log_unit + branch.real)


def _doubt(label: str, steps: int, modulus: float, error: float, log_unit: float) -> str | None:
    """A warning about an integral whose modulus and error are these multiples of exp(log_unit), if it needs one."""

    def text(x: float) -> str:
        if not x:
            return "0"
        exponent, fraction = divmod(math.log10(x) + log_unit / math.log(10), 1)
        return f"{10**fraction:.0f}e{exponent:+03.0f}"

    if steps > _FEW_STEPS and error > _NO_DIGIT * modulus:
        raise LimitError(
            f"the integral of the form {label} is so far from converging that its continuation loses every digit; "
            "take periods at milder exponents, and multiply by the matrix of contiguity"
        )
    if error > _TOLERATED_ERROR * modulus:
        return f"the integral of the form {label} nearly cancels: it is {text(modulus)}, to within {text(error)}"
    if modulus and math.log(modulus) + log_unit < math.log(sys.float_info.min):
        return (
            f"the integral of the form {label} is about {text(modulus)}, which is too small for a double; "
            "multiply the form by a large number, or rescale the polynomials"
        )
    return None
