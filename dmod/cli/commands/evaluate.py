"""``dmod evaluate``"""

from __future__ import annotations

import argparse
import json
from typing import NamedTuple

from flint import acb, arb, fmpq

from dmod.cli._output import add_output_options, write
from dmod.cli.commands._family_input import add_family_options
from dmod.cli.commands._family_problem import FamilyProblem, read_families
from dmod.cli.commands._integral_input import read_point
from dmod.feynman import IntegralFamily
from dmod.formats.kira import write_list

_EPILOG = """\
Examples:
    dmod evaluate box.toml 1,1,1,1 --at s=3 t=-2 --order 2 --digits 30
    dmod evaluate sunrise.toml --at s=1 M=1 --at s=10 M=1-0.1j --dimension 2     the masters at two points"""


class _Result(NamedTuple):
    point: dict[str, str]
    integral: str
    series: dict[int, acb]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EPILOG
    parser.add_argument("input", metavar="FAMILY", help="a problem file, a saved family, or Kira's folder or job file")
    parser.add_argument("words", nargs="*", metavar="INTEGRAL", help="such as 1,1,0, or a file; by default the masters")
    parser.add_argument("--integrals", nargs="+", default=[], metavar="INTEGRAL", help="the same, as an option")
    parser.add_argument(
        "--at", nargs="+", action="append", metavar="NAME=VALUE", help="a point; repeat the option for more points"
    )
    parser.add_argument("--order", type=int, default=0, metavar="K", help="the last power of eps; default: 0")
    parser.add_argument("--digits", type=int, default=20, metavar="N", help="of each coefficient; default: 20")
    add_output_options(parser, ("text", "json"))
    add_family_options(parser)


def run(arguments: argparse.Namespace) -> None:
    points = [read_point(words) for words in arguments.at or [[]]]
    problems = read_families(arguments.input, arguments, arguments.words + arguments.integrals)
    results = [result for problem in problems for result in _results(problem, points, arguments)]
    if arguments.format == "json":
        write(json.dumps([_record(result, arguments.digits) for result in results], indent=1), arguments)
    else:
        write("\n".join(_text(result, arguments.digits) for result in results), arguments)


def _results(problem: FamilyProblem, points: list[dict[str, str]], arguments: argparse.Namespace) -> list[_Result]:
    name, family = problem.name, problem.family
    integrals = problem.integrals or problem.basis or [{master: 1} for master in family.masters()]
    values = family.evaluate(integrals, points, arguments.order, arguments.digits, _dimension(family))
    labels = [write_list(name, [label]) for label in family._labels(integrals)]
    return [_Result(point, *pair) for point, found in zip(points, values) for pair in zip(labels, found)]


def _dimension(family: IntegralFamily) -> fmpq:
    """The option --dimension may be a number, or an expression such as 2 - 2*eps."""
    d = family._definition.arguments().dimension
    if d.poles or any(d == d.field.generator(name) for name in d.used_names()):
        return fmpq(4)
    return d.value([0] * len(d.field.names))


def _decimal(part: arb, digits: int) -> str:
    """Only digits that the ball determines."""
    return "0" if part.contains(0) else part.str(digits, radius=False)


def _text(result: _Result, digits: int) -> str:
    place = " ".join(f"{name}={value.strip()}" for name, value in result.point.items())
    lines = [f"{result.integral} at {place}" if place else result.integral]
    for k, c in result.series.items():
        real, imag = _decimal(c.real, digits), _decimal(c.imag, digits)
        lines.append(f"  eps^{k}: {real}" + ("" if imag == "0" else f" + {imag}j".replace("+ -", "- ")))
    return "\n".join(lines)


def _record(result: _Result, digits: int) -> dict[str, object]:
    return {
        "integral": result.integral,
        "point": result.point,
        "series": {k: [_decimal(c.real, digits), _decimal(c.imag, digits)] for k, c in result.series.items()},
        "errors": {k: c.rad().str(2, radius=False) for k, c in result.series.items()},
    }
