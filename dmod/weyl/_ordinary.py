"""Operators that differentiate by one variable only: Euclidean division, and the recurrence of series solutions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from math import prod

from dmod.errors import InputError
from dmod.exact import Field, RationalFunction
from dmod.weyl._alphabet import Alphabet
from dmod.weyl.rings import Ring, Terms, add, multiply


def only_variable(algebra: Alphabet, operators: Iterable[Terms], job: str) -> int:
    """Return the index of the one variable by which these operators of a rational algebra differentiate."""
    used = {i for terms in operators for e in terms for i, power in enumerate(e) if power}
    if len(candidates := sorted(used) or list(range(len(algebra._names)))) != 1:
        names = ", ".join(algebra._names[i] for i in candidates) or "none"
        raise InputError(f"{job} needs operators in one variable, and these are in {names}")
    return candidates[0]


def divide(ring: Ring, p: Terms, q: Terms) -> tuple[Terms, Terms]:
    """Return a and r with p = a q + r, where r has a lower order than q. All are in one derivative."""
    lead, quotient = max(q), Terms()
    scale = q[lead] ** -1
    while p and (top := max(p)) >= lead:
        term = {tuple(a - b for a, b in zip(top, lead)): p[top] * scale}
        quotient |= term
        p = add(p, multiply(ring, term, q), -1)
    return quotient, p


def recurrence(symbol: RationalFunction, variable: str, index: RationalFunction) -> dict[int, RationalFunction]:
    """Return the p_s for which an operator maps the sum of a(n) x**n to that of p_s(n) a(n + s) x**n.

    ``symbol`` is that of the operator, with polynomial coefficients, and ``index`` is n in the field of the result.
    The term x**i dx**j has s = j - i, and gives the falling factorial of n + s of length j.
    """
    source: Field = symbol.field
    x, dx = source.index[variable], source.index["d" + variable]
    groups: dict[tuple[int, int], Terms] = defaultdict(dict)
    for e, c in symbol.numerator.terms():
        groups[int(e[x]), int(e[dx])][tuple(0 if slot in (x, dx) else power for slot, power in enumerate(e))] = c
    parts: dict[int, RationalFunction] = defaultdict(lambda: index.field.zero)
    for (i, j), terms in groups.items():
        coefficient = source.fraction(source.context.from_dict(terms), symbol.poles).to_field(index.field)
        parts[j - i] += prod((index + (j - i - k) for k in range(j)), start=coefficient)
    return dict(sorted(parts.items()))
