"""Feynman families with their integrals and bases, from a problem file, a saved file or Kira's files."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable
from typing import Any, NamedTuple

from dmod.cli.commands._family_source import ARGUMENTS, Source, integrals_in, problem_source
from dmod.cli.commands._kira_input import kira_sources
from dmod.cli.commands._problem_files import is_problem_file, read_problem
from dmod.errors import InputError
from dmod.exact import Scope, require_known
from dmod.feynman import IntegralFamily
from dmod.formats import load
from dmod.formats.kira import Named, read_sector

_OPTIONS = ("family", "sector", "dimension", "preferred", "no_symmetries", "reconstruct_mass", "masters")
_DEFAULT_NAME = "F"

_EPILOG = """\
A family is a folder or a job file of Kira's, a saved family (.json), or a problem file with the arguments of
IntegralFamily:
    propagators = ["M - k^2", "M - (k + p)^2"]
    loop_momenta = "k"
    external_momenta = "p"
    kinematics = {"p^2" = "s"}
    integrals = [[2, 1], "F[1,2]*(d - 4) + F[2,0]"]
Further keys are top, cuts, symmetries, name, dimension, basis, preferred and directions."""


class FamilyProblem(NamedTuple):
    """A family under its name, and what is asked of it. An integral is a mapping from indices to coefficients."""

    name: str
    family: IntegralFamily
    integrals: list[Any]
    basis: list[Any] | None
    directions: object


def add_family_options(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"{parser.epilog}\n\n{_EPILOG}" if parser.epilog else _EPILOG
    group = parser.add_argument_group("for a Feynman family")
    group.add_argument("--family", metavar="NAME", help="which of Kira's families; or a name for the integrals")
    group.add_argument("--sector", metavar="SECTOR", help="the top sector, as Kira writes it: 127 or b111111100")
    group.add_argument("--dimension", metavar="D", help='a value for d, such as "4 - 2*eps"')
    group.add_argument("--preferred", nargs="+", metavar="INTEGRAL", help="some masters, or a file of them")
    group.add_argument("--no-symmetries", action="store_true", help="use integration by parts alone")
    group.add_argument("--reconstruct-mass", action="store_true", help="keep Kira's symbol_to_replace_by_one")


def is_family(arguments: argparse.Namespace, saved: object = None) -> bool:
    """Whether the input, or the object ``saved`` in it, is a family. The options of other input are refused."""
    words = arguments.input
    if saved is not None:
        found = isinstance(saved, IntegralFamily)
    else:
        found = len(words) == 1 and (
            words[0].lower().endswith((".yaml", ".yml", ".json"))
            or (os.path.isdir(words[0]) and not arguments.over)
            or (is_problem_file(words) and not read_problem(words[0]).keys().isdisjoint(ARGUMENTS))
        )
    if found:
        refuse_options(arguments, ("over", "gamma", "c", "exponential", "affine", "parameters", "ideal"), "a family")
    else:
        refuse_options(arguments, _OPTIONS, "this input, which is no Feynman family")
    return found


def refuse_options(arguments: argparse.Namespace, options: Iterable[str], what: str) -> None:
    for option in options:
        if getattr(arguments, option, None):
            raise InputError(f"--{option.replace('_', '-')} does not apply to {what}")


def read_family(arguments: argparse.Namespace, saved: object = None) -> FamilyProblem:
    """The one family that a command works on."""
    return read_families(arguments.input[0], arguments, None, saved)[0]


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
