"""Operators as text and as LaTeX: coefficients on the left, terms descending in grevlex."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from dmod.exact._matrix import suits_latex
from dmod.weyl._ring import Exponent, Terms

if TYPE_CHECKING:
    from dmod.weyl._algebra import WeylAlgebra

MAX_LATEX_TERMS = 300


def operator_text(terms: Terms, algebra: WeylAlgebra) -> str:
    """Return text that the algebra reads back."""
    parts = []
    for exponent, c in _descending(terms):
        monomial = "*".join(name if k == 1 else f"{name}**{k}" for name, k in zip(algebra._slots, exponent) if k)
        is_sum = bool(algebra._field.names) and not c.poles and len(c.numerator) > 1
        parts.append(_term(f"({c})" if is_sum and monomial else str(c), monomial, "*"))
    return _sum(parts)


def operator_latex(terms: Terms, algebra: WeylAlgebra) -> str:
    """Return LaTeX, or a summary of a huge operator."""
    import sympy

    size = sum(c.size() for c in terms.values()) if algebra._field.names else len(terms)
    if size > MAX_LATEX_TERMS or not suits_latex(map(algebra._function, terms.values())):
        return rf"\text{{an operator of {size} terms}}"
    field = algebra._symbol_field
    names = {name: sympy.latex(field.symbol(name)) for name in field.names}
    names |= {"d" + name: rf"\partial_{{{names[name]}}}" for name in algebra._names}
    parts = []
    for exponent, c in _descending(terms):
        powers = (names[name] + (f"^{{{k}}}" if k > 1 else "") for name, k in zip(algebra._slots, exponent) if k)
        monomial, value = " ".join(powers), algebra._function(c).to_sympy()
        text = sympy.latex(value)
        parts.append(_term(rf"\left({text}\right)" if value.is_Add and monomial else text, monomial, " "))
    return _sum(parts)


def _descending(terms: Terms) -> list[tuple[Exponent, Any]]:
    return sorted(terms.items(), key=lambda term: (-sum(term[0]), term[0][::-1]))


def _term(coefficient: str, monomial: str, times: str) -> str:
    if not monomial:
        return coefficient
    return coefficient[:-1] + monomial if coefficient in ("1", "-1") else coefficient + times + monomial


def _sum(parts: list[str]) -> str:
    later = (f" - {part[1:].lstrip()}" if part.startswith("-") else f" + {part}" for part in parts[1:])
    return parts[0] + "".join(later) if parts else "0"
