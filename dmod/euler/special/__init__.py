"""Special exponents, such as integers. An answer there is the limit of the generic answer, if that exists."""

from dmod.euler.special._family import Family
from dmod.euler.special._limits import (
    DependentFormsError,
    Job,
    Resolved,
    Translates,
    has_limit,
    has_limit_along_lines,
    resolve,
)
from dmod.euler.special._orthant import divergent_form, hidden_pole

__all__ = [
    "DependentFormsError",
    "Family",
    "Job",
    "Resolved",
    "Translates",
    "divergent_form",
    "has_limit",
    "has_limit_along_lines",
    "hidden_pole",
    "resolve",
]
