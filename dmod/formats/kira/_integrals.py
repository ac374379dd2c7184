"""Lists of integrals, such as box[1,1,0,2] on each line, and linear combinations of them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from dmod.errors import InputError
from dmod.exact import NAME, RationalFunction, abbreviated, parse, read_all
from dmod.formats._encodings import read_text
from dmod.formats.kira._yaml import naming

_INDEX = r"\s*[-+]?\s*[0-9]{1,9}\s*"
_INDICES = rf"{_INDEX}(?:,{_INDEX})*"
# A name with square brackets, or with round ones as in FORM; or square brackets alone, as in Kira's YAML lists.
_INTEGRAL = re.compile(rf"(?:({NAME.pattern}) *)?\[({_INDICES})\]|({NAME.pattern})\(({_INDICES})\)")
_BARE = re.compile(rf"[({{]({_INDICES}),?\s*[)}}]|({_INDICES})")
_NESTED = re.compile(rf"{{\s*{{{_INDICES}}}(?:\s*,\s*{{{_INDICES}}})*\s*}};?")  # Mathematica's list of lists
_BULLET = re.compile(rf"-\s+(?:{_INTEGRAL.pattern})")  # an item of a YAML list
_COMMENT = re.compile(r"#[^\n]*|\(\*.*?\*\)", re.DOTALL)
_PLACEHOLDER = "integral__{}"

Integral = tuple[int, ...]


class Named(NamedTuple):
    """A combination of integrals, and the name of their family if the text gave one."""

    family: str | None
    terms: Mapping[Integral, RationalFunction | int]


def read_integrals(path: str) -> list[Named]:
    """The integrals of a file."""
    text = read_text(path)
    with naming(path):
        return parse_integrals(text)


def parse_integrals(text: str) -> list[Named]:
    """Read a list. Integrals stand on lines of their own, or between commas, with or without Mathematica's braces.

    As in Kira, lines with a coefficient, such as box[1,1,1,1]*(d-4), add up to one combination, until an empty line.

    >>> [(name, terms) for name, terms in parse_integrals("T[1,2] # a comment\\n\\nT[1,1]*(d-4)\\nT[1,0]*2")]
    [('T', {(1, 2): 1}), ('T', {(1, 1): d - 4, (1, 0): 2})]
    """
    # A line that holds only a comment is no empty line.
    text = _COMMENT.sub("\0", text.replace("−", "-"))
    found: list[Named] = []
    for paragraph in re.split(r"\n\s*\n", text):
        lines = [line for line in map(str.strip, paragraph.replace("\0", "").split("\n")) if line]
        if not lines:
            continue
        if all(map(_BULLET.fullmatch, lines)):
            lines = [line[1:] for line in lines]
        if all(bare := [_BARE.fullmatch(line.rstrip(",")) for line in lines]):
            found += [Named(None, {_indices(match[match.lastindex]): 1}) for match in bare if match and match.lastindex]
        elif _NESTED.fullmatch(joined := " ".join(lines)):
            found += [Named(None, {_indices(indices): 1}) for indices in re.findall(rf"{{({_INDICES})}}", joined)]
        elif not _INTEGRAL.sub("", joined).strip("{},; \t"):
            found += [Named(name, {n: 1}) for name, n in map(_integral, _INTEGRAL.finditer(joined))]
        else:
            found.append(_combination(lines))
    return found


def _indices(text: str) -> Integral:
    return tuple(int("".join(index.split())) for index in text.split(","))


def _integral(match: re.Match[str]) -> tuple[str | None, Integral]:
    return match[1] or match[3], _indices(match[2] or match[4])


def _combination(lines: list[str]) -> Named:
    integrals: dict[tuple[str | None, Integral], str] = {}

    def placeholder(match: re.Match[str]) -> str:
        return integrals.setdefault(_integral(match), _PLACEHOLDER.format(len(integrals)))

    texts = [_INTEGRAL.sub(placeholder, line) for line in lines]
    for line, text in zip(lines, texts):
        if text == line or not _is_expression(text):
            raise InputError(
                f"cannot read {abbreviated(line)!r}; write an integral as box[1,1,0,-1], with whole numbers, "
                "and a term of a combination as box[1,1,0,-1]*(d-4)"
            )
    # Kira's lines each have one integral and a coefficient. Any others are one sum only if signs join them.
    unlike = [line for line in lines if _INTEGRAL.fullmatch(line) or len(_INTEGRAL.findall(line)) > 1]
    if unlike and not all(line[0] in "+-" for line in lines[1:]):
        raise InputError(
            f"{abbreviated(unlike[0])!r} may be meant by itself, or as part of a sum with the lines next to it; "
            "set it apart by empty lines, or start each later line of the sum with its sign"
        )
    field, (value,) = read_all(["+".join(f"({text})" for text in texts)])
    terms = {n: value.derivative(name) for (_, n), name in integrals.items()}
    symbols = list(integrals.values())
    if len(families := {family for family, _ in integrals}) > 1:
        raise InputError(f"the combination {abbreviated(' + '.join(lines))!r} has integrals of several families")
    is_linear = not any(c.used_names().intersection(symbols) for c in terms.values())
    if not is_linear or value != field.dot(terms.values(), map(field.generator, symbols)):
        raise InputError(f"{abbreviated(' + '.join(lines))!r} is no linear combination of integrals")
    return Named(families.pop(), terms)


def _is_expression(text: str) -> bool:
    try:
        parse(text)
    except InputError:
        return False
    return True
