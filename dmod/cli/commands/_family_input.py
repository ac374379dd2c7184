"""The options for a Feynman family, and whether an input is one. The code for families loads only if it is."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from dmod.cli.commands._problem_files import FAMILY_ARGUMENTS, is_problem_file, read_problem
from dmod.errors import InputError

if TYPE_CHECKING:
    from dmod.cli.commands._family_problem import FamilyProblem

_OPTIONS = ("family", "sector", "dimension", "preferred", "no_symmetries", "reconstruct_mass", "masters")

_EPILOG = """\
A family is a folder or a job file of Kira's, a saved family (.json), or a problem file with the arguments of
IntegralFamily:
    propagators = ["M - k^2", "M - (k + p)^2"]
    loop_momenta = "k"
    external_momenta = "p"
    kinematics = {"p^2" = "s"}
    integrals = [[2, 1], "F[1,2]*(d - 4) + F[2,0]"]
Further keys are top, cuts, symmetries, name, dimension, basis, preferred and directions."""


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
        from dmod.feynman import IntegralFamily

        found = isinstance(saved, IntegralFamily)
    else:
        found = len(words) == 1 and (
            words[0].lower().endswith((".yaml", ".yml", ".json", "/"))
            or (os.path.isdir(words[0]) and not arguments.over)
            or (is_problem_file(words) and not read_problem(words[0]).keys().isdisjoint(FAMILY_ARGUMENTS))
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
    from dmod.cli.commands._family_problem import read_families

    return read_families(arguments.input[0], arguments, None, saved)[0]
