"""The exponents and the series of an ideal, for the weight that a user gives or for a generic one."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from dmod.connection.local import order_of_starts
from dmod.errors import InputError, NotHolonomicError, SingularPointError
from dmod.exact import Rational, abbreviated
from dmod.holonomic._presentation import Presentation
from dmod.holonomic.b_functions import initial_forms
from dmod.holonomic.series._canonical import CanonicalSeries
from dmod.holonomic.series._theta import shifts_of
from dmod.weyl import integer_weights
from dmod.weyl.groebner import groebner, weight_basis

if TYPE_CHECKING:
    from sympy import Expr

Weight = Sequence[Rational]


def exponents(module: Presentation, w: Weight | None) -> dict[tuple[Expr, ...], int]:
    """Return the multiplicity of each exponent, in the order of the series."""
    canonical, _ = _for_weight(module, w)
    found = [exponent for start in canonical.starts for exponent in start.exponents()]
    return dict(Counter(found[i] for i in _order(canonical)))


def series(module: Presentation, order: int, w: Weight | None) -> list[Expr]:
    """Return the canonical series, up to this much weight above their starts."""
    canonical, w = _for_weight(module, w)
    if canonical.count < (rank := module.rational().staircase().count()):
        known = ", ".join(abbreviated(e[0] if len(e) == 1 else e) for e in exponents(module, w))
        raise SingularPointError(
            f"the origin is an irregular singular point for the weight ({', '.join(map(str, w))}): the rank is {rank}, "
            f"but the series in powers and logarithms span only {canonical.count}; "
            + (f"their exponents are {known}" if known else "there are no exponents")
        )
    bound = order * math.lcm(*(int(weight.denominator) for weight in w))
    found = [f for start in canonical.starts for f in canonical.expressions(start, bound, module.terms)]
    return [found[i] for i in _order(canonical)]


def _order(canonical: CanonicalSeries) -> list[int]:
    """By the weight of the exponent and the degree in the logarithms, as in one variable; then lexicographically."""
    import sympy

    starts = [(v, start.monomial) for start in canonical.starts for v in start.exponents()]
    keys = [(sympy.default_sort_key(v), [-power for power in k]) for v, k in starts]
    ties = sorted(range(len(starts)), key=keys.__getitem__)
    weights = (sympy.Add(*(w * power for w, power in zip(canonical.order[0], v))) for v, _ in starts)
    return order_of_starts([(w, sum(k), ties.index(i)) for i, (w, (_, k)) in enumerate(zip(weights, starts))])


def _for_weight(module: Presentation, w: Weight | None) -> tuple[CanonicalSeries, Weight]:
    for weights in _candidates(len(module.algebra._names)) if w is None else [w]:
        canonical = module.cached(("series", integer_weights(weights)), lambda: _if_generic(module, weights))  # noqa: B023
        if canonical is not None and canonical.count < math.inf:
            return canonical, weights
        if module.rational().staircase().count() == math.inf:
            raise NotHolonomicError("the ideal has infinite rank, so its series have no finite basis; add equations")
    raise InputError(
        f"the weight ({', '.join(map(str, weights))}) is not generic for this ideal: its initial ideal has no "
        "generators of the form monomial * p(x1*dx1, x2*dx2, ...); choose other weights, or leave them out"
    )


def _candidates(size: int) -> Iterator[Weight]:
    """Small weights first, as they give the most even series. Some base always gives a generic one."""
    yield (1,) * size
    yield tuple(range(1, size + 1))
    for base in range(2 + (size == 2), 2**31):
        yield tuple(base**i for i in range(size))


def _if_generic(module: Presentation, w: Weight) -> CanonicalSeries | None:
    """None unless the initial ideal is fixed by the scaling of each variable (it is then called torus-fixed)."""
    ring, forms, row = module.ring, initial_forms(module, w), integer_weights(w)
    if all(len(shifts_of(form)) == 1 for form in forms):
        return CanonicalSeries(module.algebra, module.weight_basis(w), (row,))
    if any(len(shifts_of(form)) > 1 for form in groebner(forms, ring)):
        return None
    # The weight is generic, but this basis does not show it. One for a finer order does.
    order = (row, *(ring.unit(i)[: len(w)] for i in range(len(w))))
    return CanonicalSeries(module.algebra, weight_basis(module.terms, ring, *map(module.slot_weights, order)), order)
