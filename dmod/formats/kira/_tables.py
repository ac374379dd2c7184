"""Tables of reductions as text, as Mathematica rules and as FORM statements."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, count
from typing import NamedTuple

from dmod.connection import IntegralSum
from dmod.exact import (
    RationalFunction,
    RationalMatrix,
    common_denominator,
    fraction_text,
    natural_order,
    transliterated,
)
from dmod.runtime import check_time

TABLE_FORMATS = ("text", "mathematica", "form")

_RESERVED = {"mathematica": {*"CDEIKNO", "Pi", "Re", "Im", "Beta", "Gamma", "Zeta"}, "form": {"num", "den"}}


class Table(NamedTuple):
    """Row i of the matrix writes target i in the basis. The integrals are called by the family's name."""

    name: str
    targets: Sequence[IntegralSum]
    basis: Sequence[IntegralSum]
    matrix: RationalMatrix


def write_tables(tables: Sequence[Table], format: str) -> str:
    """One rule for each target. A target that is a combination is called combination[i], which a comment defines."""
    writer = _Writer(tables, format)
    comments = [f'{new} stands for "{old}"' for old, new in writer.identifiers.items() if new != old]
    rules, numbers = [], count(1)
    for table in tables:
        for target, row in zip(table.targets, table.matrix._rows):
            left = writer.sum(table.name, target)
            if format != "text" and not _is_plain(target):
                left, definition = writer.call("combination", [next(numbers)]), left
                comments.append(f"{left} stands for {definition}")
            rules.append(
                (left, [writer.term(table.name, entry, c) for entry, c in zip(table.basis, row) if c] or ["0"])
            )
    if format == "mathematica":
        body = ",\n".join(f"{left} ->\n  " + " +\n  ".join(terms) for left, terms in rules)
        return "\n".join([*(f"(* {comment} *)" for comment in comments), "{", body, "}"])
    statement = "id {} =\n  + {};" if format == "form" else "{} =\n  + {}"
    return "\n".join([*(f"* {c}" for c in comments), *(statement.format(a, "\n  + ".join(b)) for a, b in rules)])


def write_list(name: str, integrals: Sequence[IntegralSum]) -> str:
    """A list that ``parse_integrals`` reads back."""
    writer = _Writer([Table(name, integrals, [], RationalMatrix([]))], "text")
    return ("\n" if all(map(_is_plain, integrals)) else "\n\n").join(writer.sum(name, entry) for entry in integrals)


class _Writer:
    def __init__(self, tables: Sequence[Table], format: str) -> None:
        self._format = format
        symbols = natural_order(name for table in tables for value in _functions(table) for name in value.used_names())
        self.identifiers = _identifiers([*symbols, *(table.name for table in tables)], _RESERVED.get(format))

    def call(self, name: str, indices: Iterable[int]) -> str:
        template = "{}({})" if self._format == "form" else "{}[{}]"
        return template.format(self.identifiers.get(name, name), ",".join(map(str, indices)))

    def sum(self, name: str, entry: IntegralSum) -> str:
        return " + ".join(self._times(self.call(name, n), c) for n, c in entry.terms.items()) or "0"

    def term(self, name: str, entry: IntegralSum, c: RationalFunction) -> str:
        text = self.sum(name, entry)
        return self._times(text if _is_plain(entry) else f"({text})", c)

    def _times(self, text: str, c: RationalFunction) -> str:
        """FORM has no fractions of polynomials, so there, as in Kira's tables, den(x) is 1/x and num(x) is x."""
        check_time()
        if c == 1:
            return text
        names = [self.identifiers.get(name, name) for name in c.field.names]
        poles = [(factor.polynomial, power) for factor, power in c.sorted_poles()]
        if self._format != "form" or c.is_constant():
            return f"{text}*({fraction_text(c.numerator, poles, names)})".replace("**", "^")
        scale = common_denominator(c.numerator)
        factors = [text, f"num({fraction_text(c.numerator * scale, [], names)})"]
        factors += [f"den({fraction_text(factor, [], names)})" + f"^{power}" * (power > 1) for factor, power in poles]
        return "*".join(factors).replace("**", "^") + f"/{scale}" * (scale != 1)


def _is_plain(entry: IntegralSum) -> bool:
    return list(entry.terms.values()) == [1]


def _functions(table: Table) -> Iterator[RationalFunction]:
    sums = (c for entry in (*table.targets, *table.basis) for c in entry.terms.values())
    return chain(sums, table.matrix._entries())


def _identifiers(names: Sequence[str], reserved: set[str] | None) -> Mapping[str, str]:
    """Both systems take only letters and digits in a name. Text, which reserves nothing, takes any name."""
    kept = {
        name
        for name in names
        if reserved is None or (re.fullmatch(r"[A-Za-z][A-Za-z0-9]*", name) and name not in reserved)
    }
    identifiers: dict[str, str] = {}
    for name in dict.fromkeys(names):
        stem = re.sub(r"^(?=[0-9]|$)", "v", re.sub(r"[^A-Za-z0-9]", "", transliterated(name)))
        candidates = chain([stem], (f"{stem}{number}" for number in count()))
        taken = {*kept, *(reserved or ()), *identifiers.values()}
        identifiers[name] = name if name in kept else next(word for word in candidates if word not in taken)
    return identifiers
