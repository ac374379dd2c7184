"""Transition matrices and monodromy of published operators, against the times of ore_algebra.

Usage: ``python -m benchmarks.monodromy --operators FOLDER [cases]``. The folder holds NAME.txt for each case, with one
operator in t and dt. They come from the examples of mkauers/ore_algebra and from mezzarobba/diffopdb. ore_algebra needs
Sage, so its CPU seconds were measured apart, on a like machine. Reading an operator is not timed, and neither is
importing SymPy. double_box_6pt runs only when it is named.
"""

from __future__ import annotations

import argparse
import statistics
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import sympy
from flint import acb, acb_mat, arb, ctx, fmpz_poly

import dmod
from benchmarks._harness import Timing, chosen_cases, isolated, measure, print_header, print_row
from dmod.exact import root_expression


class Case(NamedTuple):
    operator: str
    job: str
    digits: int
    work: Callable[[dmod.Operator, int], Any]
    check: Callable[[Any], None]
    peer: float | None = None


def root_near(operator: dmod.Operator, guess: complex) -> sympy.Expr:
    """The singular point that is nearest to a guess."""
    leading = sympy.Poly(operator.coefficients()[(operator.order(),)], sympy.Symbol("t"))
    factors = fmpz_poly([int(c) for c in reversed(leading.all_coeffs())]).factor()[1]
    roots = [(factor, root) for factor, _ in factors for root, _ in factor.complex_roots()]
    return root_expression(*min(roots, key=lambda pair: abs(complex(pair[1]) - guess)))


def along(*path: Any) -> Callable[[dmod.Operator, int], acb_mat]:
    """A float or a complex number stands for the singular point near it."""

    def work(operator: dmod.Operator, digits: int) -> acb_mat:
        points = [root_near(operator, z) if isinstance(z, float | complex) else z for z in path]
        return dmod.transition_matrix(operator, points, digits=digits)

    return work


def near_the_root(operator: dmod.Operator, digits: int) -> acb_mat:
    """The exponent of cbt10's sixth local solution, which is t**exponent to 40 digits at t = 10**-40."""
    root = root_near(operator, 0.26518783)
    value = dmod.transition_matrix(operator, [root, root + sympy.Rational(1, 10**40)], digits=digits)[0, 5]
    with ctx.workdps(digits):
        return acb_mat([[value.log() / (-40 * arb(10).log())]])


def at_zero(operator: dmod.Operator, digits: int) -> list[tuple[Any, acb_mat]]:
    return dmod.monodromy(operator, 0, digits=digits)


def entry(row: int, column: int, real: str, imag: str = "0", scale: float = 1) -> Callable[[acb_mat], None]:
    """The published digits must be right, but for the last."""

    def check(matrix: acb_mat) -> None:
        value = matrix[row % matrix.nrows(), column % matrix.ncols()] * scale
        assert abs(value - acb(real, imag)) < arb(10) ** (1 - len(real.partition(".")[2])), value

    return check


def product_is_one(loops: list[tuple[Any, acb_mat]]) -> None:
    """And the determinants have the modulus 1, as all exponents of these operators are real."""
    product = loops[0][1] ** 0
    for _, matrix in loops:
        product = matrix * product
        assert abs(matrix.det()).contains(1)
    assert product.overlaps(product**0)


def unipotent(loops: list[tuple[Any, acb_mat]]) -> None:
    product_is_one(loops)
    assert all(matrix.trace().contains(4) and matrix.det().contains(1) for _, matrix in loops)


def is_invertible(matrix: acb_mat) -> None:
    assert not matrix.det().contains(0)


FCC4 = entry(0, 3, "1.105843797921204760182995470885851074439546")
CASES = {
    "polya3": Case("polya3", "0 to 1/6", 60, along(0, "1/6"), entry(0, 2, "1.5163860591519780")),
    "fcc4": Case("fcc4", "0 to 1", 60, along(0, 1), FCC4, 0.16),
    "fcc4-1000": Case("fcc4", "0 to 1", 1000, along(0, 1), FCC4, 0.25),
    "fcc5": Case("fcc5", "0 to 1", 60, along(0, 1), entry(0, 4, "1.048852351354914851629563763699992759454025"), 0.70),
    "fcc6": Case("fcc6", "0 to 1", 60, along(0, 1), entry(0, 5, "1.027749100627498839859363679273968502092439"), 2.5),
    "polya10": Case("polya10", "0 to 1/20", 28, along(0, "1/20"), entry(0, 9, "1.059543747888261071316975957"), 0.22),
    "rodriguez_villegas": Case(
        "rodriguez_villegas", "1/4 to 3/4", 1000, along("1/4", "3/4"), entry(7, 7, "23.999268334955292855171876"), 0.95
    ),
    "cbt10": Case("cbt10", "0 to 0.265...", 30, along(0, 0.26518783), is_invertible, 0.54),
    "cbt10-exponent": Case("cbt10", "its irrational exponent", 30, near_the_root, entry(0, 0, "4.260514654474679")),
    "salvy1": Case("salvy1", "0 to 0.102...", 30, along(0, 0.102), entry(0, 5, "0.0108963334211605", scale=0.5)),
    "pichon2": Case(
        "pichon2",
        "between two roots",
        30,
        along(0.01385 + 0.0605j, 0.1095),
        entry(0, 0, "2.07276111480967", "-0.675645430042840"),
    ),
    "chyzak1": Case("chyzak1", "monodromy", 80, at_zero, product_is_one, 0.83),
    "vanhove1": Case("vanhove1", "monodromy", 75, at_zero, product_is_one, 16.7),
    "bk_v25.59": Case("bk_v25.59", "monodromy", 100, at_zero, product_is_one, 0.64),
    "double_box_6pt": Case("double_box_6pt", "monodromy", 100, at_zero, unipotent),
}


def run(name: str, folder: Path) -> Timing:
    case = CASES[name]
    operator = dmod.WeylAlgebra("t")((folder / f"{case.operator}.txt").read_text())

    def check(result: Any) -> None:
        with ctx.workdps(3 * case.digits + 60):
            case.check(result)

    return measure(lambda: case.work(operator, case.digits), check)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operators", type=Path, required=True, help="the folder of the operators")
    arguments = chosen_cases(CASES, parser)
    print_header("Operator", "Job", "Digits", "First", "Warm", "CPU", "MB", "ore_algebra")
    ratios = []
    for name in arguments.cases:
        if name != "double_box_6pt" or name in sys.argv:
            case, timing = CASES[name], isolated(run, name, arguments.operators)
            print_row(case.operator, case.job, case.digits, *timing, case.peer)
            ratios += [timing.cpu / case.peer] if case.peer else []
    if ratios:
        print(f"\nCPU time over ore_algebra's, in the geometric mean: {statistics.geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main()
