"""Explains why some forms are no basis."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from dmod.errors import InputError, NotABasisError
from dmod.euler._tuning import SECONDS_FOR_THE_RELATION
from dmod.euler.integrand import Exponents, Form, Integrand, holds_fixed_parameters, monomial_form
from dmod.euler.special import Family, resolve
from dmod.exact import abbreviated, linear
from dmod.reduction import Plan, plan_reduction


def dependence(integrand: Integrand, forms: Sequence[Form], is_dual: bool = False) -> NotABasisError | None:
    """The error that shows how the first dependent form follows from earlier ones; None if they are independent."""
    reopen = holds_fixed_parameters(integrand, (form.terms for form in forms))
    frame = [monomial_form(integrand, q) for coset in integrand.cosets for q in integrand.frame_at(coset)]

    def job(exponents: Exponents, chosen: Sequence[Form]) -> Plan:
        exponents = exponents.negated() if is_dual else exponents
        targets, basis = ([exponents.scaled(form.terms) for form in group] for group in (chosen, frame))
        return plan_reduction(exponents, targets, basis)

    kernel, dimension = job(Family(integrand, reopen).generic, forms).expected.transpose().nullspace()
    if not dimension:
        return None
    involved = [i for i in range(len(forms)) if kernel[i, 0]]
    chosen = [forms[i] for i in involved]
    relation = f"a relation ties the forms {', '.join(f'[{form}]' for form in chosen)}"
    with suppress(InputError):  # The relation may be too large to show, or have a pole at these exponents.
        resolved = resolve(integrand, lambda exponents: job(exponents, chosen), reopen)
        rows = resolved.limit(resolved.plan.symbolic("direct", SECONDS_FOR_THE_RELATION))
        if len(vectors := linear.kernel(integrand.field, linear.transpose(rows), len(chosen))) == 1:
            scale = next(c for c in reversed(vectors[0]) if c).inverse()
            terms = (f"({abbreviated(c * scale, 200)})*[{form}]" for c, form in zip(vectors[0], chosen) if c)
            relation = f"in cohomology, {' + '.join(terms)} = 0"
    return NotABasisError(
        f"the forms{' of the dual basis' * is_dual} have rank {len(forms) - dimension}, and a basis has rank "
        f"{integrand.rank}: {relation}; replace one of these, or take basis()"
    )
