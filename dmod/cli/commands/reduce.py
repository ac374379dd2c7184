"""``dmod reduce``"""

from __future__ import annotations

import argparse
from pathlib import Path

from dmod.cli._output import FORMATS, add_output_options, emit, print_notes, write
from dmod.cli.commands._family_input import add_family_options
from dmod.cli.commands._family_problem import FamilyProblem, read_families
from dmod.cli.commands._integral_input import add_point_option, read_point
from dmod.errors import InputError
from dmod.exact import RationalMatrix
from dmod.formats.kira import TABLE_FORMATS, Table, write_tables

_EPILOG = """\
Examples:
    dmod reduce bubble.toml 2,1 "F[1,3]"
    dmod reduce config/ targets -o table.m     Kira's configuration and a list, as Mathematica rules
    dmod reduce jobs.yaml --format form        the integrals and the preferred masters of Kira's job"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EPILOG
    parser.add_argument("input", metavar="FAMILY", help="a problem file, a saved family, or Kira's folder or job file")
    parser.add_argument("words", nargs="*", metavar="INTEGRAL", help="such as 1,1,0 or box[1,1,0]; or a file of them")
    parser.add_argument("--integrals", nargs="+", default=[], metavar="INTEGRAL", help="the same, as an option")
    parser.add_argument("--basis", nargs="+", metavar="INTEGRAL", help="all the masters, or a file of them")
    add_point_option(parser)
    add_output_options(parser, (*FORMATS, "form"))
    add_family_options(parser)


def run(arguments: argparse.Namespace) -> None:
    problems = read_families(arguments.input, arguments, arguments.words + arguments.integrals)
    if not any(problem.integrals for problem in problems):
        raise InputError(f"name the integrals to reduce, or a file of them, after {Path(arguments.input).name or '.'}")
    tables = [_table(problem, arguments.at) for problem in problems]
    if arguments.format in TABLE_FORMATS:
        write(write_tables(tables, arguments.format), arguments)
        return
    for table in tables:
        print_notes(table.name, ["the columns belong to " + ", ".join(map(str, table.basis))])
    emit([table.matrix for table in tables] if len(tables) > 1 else tables[0].matrix, arguments)


def _table(problem: FamilyProblem, point: list[str] | None) -> Table:
    name, family, integrals, basis, _ = problem
    matrix = family.reduce_at(read_point(point), integrals, basis) if point else family.reduce(integrals, basis)
    if not isinstance(matrix, RationalMatrix):
        raise InputError("a table is written at a real point only; reduce_at takes a complex one in Python")
    return Table(name, family._labels(integrals), family._labels(family.masters() if basis is None else basis), matrix)
