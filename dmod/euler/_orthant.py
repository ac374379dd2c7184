"""The periods of an integrand's forms: reads their coefficients at a point, and passes numbers to the quadrature."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from dmod.euler.basis import default_basis
from dmod.euler.integrand import Form, Integrand, monomial_form, read_forms
from dmod.euler.methods import Cohomology
from dmod.euler.periods import Integral, periods
from dmod.euler.special import hidden_pole
from dmod.exact import ComplexNumber, complex_value


def orthant_periods(
    integrand: Integrand, forms: Sequence[Form], point: Mapping[str, ComplexNumber]
) -> NDArray[np.inexact]:
    """The integrals of the forms over the positive orthant."""
    fixed = integrand.history.fixed
    values = {
        **point,
        **{name: complex_value(fixed[name].to_field(integrand.field), point) for name in integrand.history.parameters},
    }
    vanishing = [q for form in forms for q, c in form.terms.items() if not complex_value(c, values)]
    if vanishing:
        exact = {name: v.real for name in integrand.parameters if (v := point[name]).is_exact and not v.imag}
        special = integrand.subs(exact)
        if any(hidden_pole(special, q) for q in vanishing):
            return _by_reduction(special, forms, {name: point[name] for name in special.field.names})
    integral = Integral(
        integrand.variables,
        integrand.affine,
        integrand.polynomials,
        integrand.exponential,
        integrand.cayley.columns,
        integrand.coefficients,
        integrand.delta,
    )
    return periods(integral, [(form.terms, str(form)) for form in forms], values)


def _by_reduction(special: Integrand, forms: Sequence[Form], point: Mapping[str, ComplexNumber]) -> NDArray[np.inexact]:
    """For a form such as (c - 1)/x at c = 1, whose integral is zero times a pole: its coordinates have a limit."""
    basis = [monomial_form(special, q) for q in default_basis(special)]
    given = read_forms(special, [form.given for form in forms])
    rows = Cohomology(special, basis).coordinates_at([form.terms for form in given], point)
    matrix = np.array([[complex(entry) for entry in row] for row in rows])
    return (matrix if matrix.imag.any() else matrix.real) @ orthant_periods(special, basis, point)
