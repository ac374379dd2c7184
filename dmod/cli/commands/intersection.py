"""``dmod intersection``"""

from __future__ import annotations

import argparse

from dmod.cli._output import add_output_options, emit
from dmod.cli.commands._integral_input import (
    add_point_option,
    basis_line,
    configure_integral,
    read_integral,
    read_point,
)


def configure(parser: argparse.ArgumentParser) -> None:
    configure_integral(parser)
    parser.add_argument("--dual-basis", nargs="+", metavar="FORM", help="default: the forms of the basis")
    parser.add_argument("--method", choices=("auto", "copairing", "direct", "sampling", "secondary"), default="auto")
    add_point_option(parser)
    add_output_options(parser)


def run(arguments: argparse.Namespace) -> None:
    integral, problem = read_integral(arguments)
    basis, dual_basis = (
        integral._named_basis(forms) if forms == "dlog" else forms
        for forms in map(problem.get, ("basis", "dual_basis"))
    )
    if arguments.at:
        matrix = integral.intersection_matrix_at(read_point(arguments.at), basis, dual_basis)
    else:
        matrix = integral.intersection_matrix(basis, dual_basis, arguments.method)
    basis = integral.basis() if basis is None else basis  # only now, as a refusal should not wait for it
    lines = [basis_line(basis), *([] if dual_basis is None else [basis_line(dual_basis, "Dual basis")])]
    lines.append(f"Intersection matrix over (2 pi i)^{len(integral._integrand.variables)} =")
    emit(matrix, arguments, "\n".join([*lines, str(matrix) if arguments.format == "text" else ""]))
