"""``dmod codegen``"""

from __future__ import annotations

import argparse
from pathlib import Path

from dmod.cli._output import FORMATS, emit, write
from dmod.cli.commands._family_input import add_family_options, is_family, read_family, refuse_options
from dmod.cli.commands._integral_input import configure_integral, read_basis, read_integral
from dmod.codegen import LANGUAGES, generate
from dmod.errors import InputError
from dmod.euler import EulerIntegral
from dmod.exact import RationalMatrix
from dmod.formats import read_text
from dmod.formats.json import from_json

_LANGUAGE_OF_SUFFIX = {".py": "numpy", ".f90": "fortran", ".f95": "fortran", ".f03": "fortran", ".jl": "julia"}


def configure(parser: argparse.ArgumentParser) -> None:
    configure_integral(parser)
    parser.epilog = (
        f"{parser.epilog}\n\nThe input may also be a system, a matrix or an integral that was saved as JSON (.json),\n"
        "or - to read one from standard input:\n    dmod pfaffian problem.toml --format json | dmod codegen -"
    )
    parser.add_argument("--directions", nargs="+", metavar="Z", help="the system's variables; default: all")
    parser.add_argument("--language", choices=LANGUAGES, type=str.lower, help="default: by the suffix of FILE, else c")
    parser.add_argument("--name", default="pfaffian", help="the function's name; default: %(default)s")
    parser.add_argument("--arguments", nargs="+", metavar="SYMBOL", help="default: the variables, then the parameters")
    parser.add_argument("--complex", action="store_true", help="compute with complex numbers")
    parser.add_argument(
        "--format",
        choices=(*LANGUAGES, *FORMATS),
        metavar="FORMAT",
        help=f"a language, or one of {', '.join(FORMATS[1:])} for the matrices in place of code",
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="write the result to FILE, not to standard output")
    add_family_options(parser)
    parser.set_defaults(formats=FORMATS)


def run(arguments: argparse.Namespace) -> None:
    if arguments.language and arguments.format not in ("text", arguments.language):
        raise InputError(f"--language {arguments.language} and --format {arguments.format} disagree; give one of them")
    language = arguments.language or arguments.format
    if language == "text":
        language = _LANGUAGE_OF_SUFFIX.get(Path(arguments.output or "").suffix.lower(), "c")
    if language not in LANGUAGES:
        emit(_source(arguments), arguments)
        return
    generate(RationalMatrix([]), language, arguments.name)  # A bad name should fail before the long work.
    order = arguments.arguments and " ".join(arguments.arguments)
    write(generate(_source(arguments), language, arguments.name, order, arguments.complex), arguments)


def _source(arguments: argparse.Namespace) -> object:
    words, saved = arguments.input, None
    if len(words) == 1 and (words[0] == "-" or words[0].lower().endswith(".json")):
        saved = from_json(read_text(words[0]), "standard input" if words[0] == "-" else words[0])
    if is_family(arguments, saved):
        _, family, _, basis, directions = read_family(arguments, saved)
        return family.pfaffian(basis, directions)
    if saved is None:
        integral, problem = read_integral(arguments)
        return integral.pfaffian(problem.get("basis"), problem.get("directions"))
    others = () if isinstance(saved, EulerIntegral) else ("basis", "directions")
    refuse_options(
        arguments, ("over", "gamma", "c", "exponential", "affine", *others), f"a saved {type(saved).__name__}"
    )
    if not isinstance(saved, EulerIntegral):
        return saved
    forms = arguments.basis and read_basis(arguments.basis)
    return saved.pfaffian(forms, arguments.directions and " ".join(arguments.directions))
