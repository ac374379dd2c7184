"""Feynman families with their integrals and bases, from a problem file, a saved file or Kira's files."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable
from typing import Any, NamedTuple

from dmod.cli.commands._family_source import Source, integrals_in, problem_source
from dmod.cli.commands._kira_input import kira_sources
from dmod.errors import InputError
from dmod.exact import Scope, require_known
from dmod.feynman import IntegralFamily
from dmod.formats import load
from dmod.formats.kira import Named, read_sector

_DEFAULT_NAME = "F"


class FamilyProblem(NamedTuple):
    """A family under its name, and what is asked of it. An integral is a mapping from indices to coefficients."""

    name: str
    family: IntegralFamily
    integrals: list[Any]
    basis: list[Any] | None
    directions: object


def read_families(
    path: str, arguments: argparse.Namespace, words: list[str] | None, saved: object = None
) -> list[FamilyProblem]:
    """The families of some integrals, with the options merged in.

    Args:
        words: Integrals and files of them. If the list is empty, those of the input are taken. None asks for none.
        saved: The object that the file holds, if it has been read.
    """
    given = None if words is None else integrals_in(words)
    if os.path.isdir(path) or path.lower().endswith((".yaml", ".yml")):
        return [_problem(source, arguments) for source in kira_sources(path, arguments, given)]
    if saved is None and not path.lower().endswith(".json"):
        source = problem_source(path)
    elif isinstance(family := load(path) if saved is None else saved, IntegralFamily):
        source = Source(family)
    else:
        raise InputError(f"{path} holds a saved {type(family).__name__}, and no IntegralFamily")
    return [_problem(source._replace(integrals=given or source.integrals), arguments)]


def _problem(source: Source, arguments: argparse.Namespace) -> FamilyProblem:
    """Apply the options."""
    family = _changed(source.family, arguments.sector, arguments.no_symmetries)
    if (dimension := arguments.dimension or source.dimension) is not None:
        family = family.subs({"d": dimension})
    if getattr(arguments, "basis", None):
        source = source._replace(basis=integrals_in(arguments.basis), preferred=())
    elif arguments.preferred:
        source = source._replace(basis=None, preferred=integrals_in(arguments.preferred))
    if getattr(arguments, "directions", None):
        source = source._replace(directions=" ".join(arguments.directions))

    used = [item.family for item in (*source.integrals, *(source.basis or ()), *source.preferred) if item.family]
    name = Scope().name(arguments.family or source.name or [*used, _DEFAULT_NAME][0], "the family's name")
    require_known(used, [name, *source.others], "families")

    def own(listed: Iterable[Named]) -> list[Any]:
        return [item.terms for item in listed if item.family in (None, name)]

    basis = None if source.basis is None else own(source.basis)
    if basis is None and (preferred := own(source.preferred)):
        basis = family._completed(preferred)
    return FamilyProblem(name, family, own(source.integrals), basis, source.directions)


def _changed(family: IntegralFamily, sector: str | None, is_plain: bool) -> IntegralFamily:
    """The family with another top sector, or without its symmetries."""
    changed = family._definition.arguments()
    if sector:
        lines = read_sector(sector)
        changed = changed._replace(top=tuple(lines >> i & 1 for i in range(max(len(family.top), lines.bit_length()))))
    if is_plain:
        changed = changed._replace(symmetries=False)
    return IntegralFamily._of(changed, family._fixed)
