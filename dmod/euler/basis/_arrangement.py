"""The default basis of a large arrangement of hyperplanes: its dlog forms, which need no search for a limit."""

from __future__ import annotations

from collections.abc import Sequence

from dmod.euler._tuning import LARGE_ARRANGEMENT
from dmod.euler.basis._default import with_poles
from dmod.euler.integrand import Integrand, read_forms
from dmod.euler.relations import Point
from dmod.exact import RationalFunction


def is_large_arrangement(integrand: Integrand) -> bool:
    """Whether every polynomial is linear, the rank is large, and the hyperplanes are not in general position."""
    cayley = integrand.cayley
    is_linear = cayley.is_graded and all(min(a) >= 0 and sum(a[cayley.k :]) <= 1 for a in cayley.columns)
    return is_linear and integrand.rank > LARGE_ARRANGEMENT and integrand.is_on_discriminant


def dlog_exponents(integrand: Integrand, forms: Sequence[RationalFunction]) -> list[Point]:
    """The exponents of these dlog forms, each of which is a multiple of one monomial form. The simplest come first."""
    exponents = [q for form in read_forms(integrand, forms) for q in form.terms]
    return with_poles(integrand, sorted(exponents, key=lambda q: (sum(q), q)))
