"""The check of a truncated series by substitution. It shares neither the gauge nor the recurrence with the solver."""

from __future__ import annotations

from collections.abc import Sequence

from dmod.connection.local._equation import Equation
from dmod.connection.local.fields import Domain, Element
from dmod.connection.local.series._step import Term
from dmod.runtime import check_time


def is_solution(scalars: Domain, equation: Equation[Element], exponent: Element, terms: Sequence[Term]) -> bool:
    """Whether q t F' = t M F holds in all powers that these terms decide, for F = sum of terms[n] t**(exponent + n)."""
    logs, zero = max(map(len, terms), default=0), scalars.zero

    def series(i: int, k: int) -> list[Element]:
        return [term[k][i] if k < len(term) else zero for term in terms]

    for i, q in enumerate(equation.q):
        row = {j: [zero, *(-c for c in entry)] for (r, j), entry in equation.M.items() if r == i}
        first = min(n for factor in (q, *row.values()) for n, c in enumerate(factor) if c)
        for k in range(logs):
            slope = [x * (exponent + n) + y if x else y for n, (x, y) in enumerate(zip(series(i, k), series(i, k + 1)))]
            products = [(q, slope), *((entry, series(j, k)) for j, entry in row.items())]
            products = [(factor[first:], values) for factor, values in products if any(values)]
            for n in range(len(terms) if products else 0):
                check_time()
                pairs = [pair for factor, values in products for pair in zip(factor, values[n::-1])]
                if scalars.dot((a for a, _ in pairs), (b for _, b in pairs)):
                    return False
    return True
