"""What the user gave: an integrand, forms and points. At given exponents, an integrand is a source of relations."""

from dmod.euler.integrand._cayley_matrix import cayley_matrix, generic_polynomials
from dmod.euler.integrand._display import as_call, as_latex
from dmod.euler.integrand._forms import (
    Form,
    Terms,
    holds_fixed_parameters,
    monomial_form,
    read_basis,
    read_forms,
    read_shift,
    shifted,
    written_basis,
)
from dmod.euler.integrand._history import History
from dmod.euler.integrand._integrand import Integrand
from dmod.euler.integrand._points import read_exact_point, read_point
from dmod.euler.integrand._source import Exponents

__all__ = [
    "Exponents",
    "Form",
    "History",
    "Integrand",
    "Terms",
    "as_call",
    "as_latex",
    "cayley_matrix",
    "generic_polynomials",
    "holds_fixed_parameters",
    "monomial_form",
    "read_basis",
    "read_exact_point",
    "read_forms",
    "read_point",
    "read_shift",
    "shifted",
    "written_basis",
]
