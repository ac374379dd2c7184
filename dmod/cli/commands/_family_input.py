"""Feynman families with their integrals and bases, from a problem file, a saved file or Kira's files."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from dmod.cli.commands._problem_files import Problem, is_problem_file, read_problem
from dmod.errors import InputError
from dmod.exact import Scope, abbreviated, as_list, read_all, require_known
from dmod.feynman import IntegralFamily
from dmod.formats import load

if TYPE_CHECKING:
    from dmod.formats.kira import Named

_ARGUMENTS = ("propagators", "loop_momenta", "external_momenta", "kinematics", "top", "cuts", "symmetries")
KEYS = (*_ARGUMENTS, "name", "dimension", "integrals", "basis", "preferred", "directions")
_OPTIONS = ("family", "sector", "dimension", "preferred", "no_symmetries", "reconstruct_mass", "masters")
_DEFAULT_NAME = "F"

EPILOG = """\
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
    parser.epilog = f"{parser.epilog}\n\n{EPILOG}" if parser.epilog else EPILOG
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
            or (is_problem_file(words) and not read_problem(words[0]).keys().isdisjoint(_ARGUMENTS))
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
    if os.path.isdir(path) or path.lower().endswith((".yaml", ".yml")):
        from dmod.cli.commands._kira_input import kira_problems

        problems = kira_problems(path, arguments, None if words is None else _parsed(words))
    else:
        problem = {"family": saved or load(path)} if saved or path.lower().endswith(".json") else _read_toml(path)
        for key, given in (("integrals", words), ("basis", None), ("preferred", None)):
            if key in problem or given:
                problem[key] = _parsed(given) if given else _listed(problem[key], key, os.path.dirname(path))
        problems = [problem]
    return [_finished(problem, path, arguments) for problem in problems]


def _read_toml(path: str) -> Problem:
    problem = read_problem(path, KEYS)
    for key, example in (("propagators", '["M - k^2", "M - (k + p)^2"]'), ("loop_momenta", '"k"')):
        if key not in problem:
            raise InputError(f"{path} needs a line such as {key} = {example}")
    if isinstance(kinematics := problem.get("kinematics"), dict) and (lost := [k for k in KEYS if k in kinematics]):
        raise InputError(f"{path} has {lost[0]} below [kinematics], so it is taken for a scalar product; move it up")
    return problem | {"family": IntegralFamily(**{key: problem[key] for key in _ARGUMENTS if key in problem})}


def _finished(problem: Problem, path: str, arguments: argparse.Namespace) -> FamilyProblem:
    from dmod.formats.kira import read_sector

    family = problem["family"]
    if not isinstance(family, IntegralFamily):
        raise InputError(f"{path} holds a saved {type(family).__name__}, and no IntegralFamily")
    if arguments.sector or arguments.no_symmetries:
        old = family._definition.arguments()
        sector = read_sector(arguments.sector) if arguments.sector else family._definition.top
        top = tuple(sector >> i & 1 for i in range(max(len(old.top), sector.bit_length())))
        new = old._replace(top=top, symmetries=old.symmetries and not arguments.no_symmetries)
        family = IntegralFamily._of(new, family._fixed)
    if (dimension := arguments.dimension or problem.get("dimension")) is not None:
        family = family.subs({"d": dimension})

    for key in ("basis", "preferred"):
        if words := getattr(arguments, key, None):
            problem = problem | {"basis": None, "preferred": None, key: _parsed(words)}
    listed = [item for key in ("integrals", "basis", "preferred") for item in problem.get(key) or ()]
    used = [item.family for item in listed if item.family]
    name = Scope().name(arguments.family or problem.get("name") or [*used, _DEFAULT_NAME][0], "the family's name")
    require_known(used, problem.get("known", [name]), "families")

    def own(key: str) -> list[Any]:
        return [item.terms for item in problem.get(key) or () if item.family in (None, name)]

    basis = own("basis") if problem.get("basis") is not None else None
    if basis is None and own("preferred"):
        basis = family._completed(own("preferred"))
    words = getattr(arguments, "directions", None)
    return FamilyProblem(name, family, own("integrals"), basis, " ".join(words) if words else problem.get("directions"))


def _parsed(words: Iterable[str], folder: str = "") -> list[Named]:
    """Each word is a file of integrals, or integrals. "-" is standard input."""
    from dmod.formats.kira import parse_integrals, read_integrals

    found = []
    for word in words:
        is_file = word == "-" or os.path.isfile(os.path.join(folder, word)) or not set(word) & set(",[(")
        is_file &= not word.strip().lstrip("-").isdigit()
        found += read_integrals(os.path.join(folder, word)) if is_file else parse_integrals(word)
    return found


def _listed(value: Any, key: str, folder: str) -> list[Named]:
    """The integrals under a key of a problem file: lists of indices, text, files, or tables of coefficients."""
    from dmod.formats.kira import Named

    found = []
    for item in [value] if isinstance(value, str | dict) else as_list(value, key):
        if isinstance(item, str):
            found += _parsed([item], folder)
        elif isinstance(item, dict):
            parts = [(named, read_all([c])[1][0]) for text, c in item.items() for named in _parsed([text], folder)]
            if len(terms := {n: c for named, c in parts for n, one in named.terms.items() if one == 1}) != len(item):
                raise InputError(f'a combination in {key} has an integral for each key, as in {{"1,2" = "d - 4"}}')
            found.append(Named(None, terms))
        elif isinstance(item, list) and all(type(index) is int for index in item):
            found.append(Named(None, {tuple(item): 1}))
        else:
            raise InputError(f"{key} must list integrals such as [1, 1, 0], and it holds {abbreviated(item)}")
    return found
