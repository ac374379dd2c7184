"""Fuchsian forms and local series of other projects' systems, and canonical series of ideals.

    python -m benchmarks.series --systems FOLDER [CASE ...]

The folder is that of benchmarks.epsilon. Without it only the ideals run. Times include the conversion to SymPy.
"""

from __future__ import annotations

import argparse
from pathlib import Path

import sympy

import dmod
from benchmarks._harness import Timing, chosen_cases, isolated, measure, print_header, print_row
from benchmarks.epsilon import from_files

SYSTEMS = [f"{job}-{name}" for job in ("fuchsian", "series") for name in ("lee_3", "ladder3", "vvt1", "stt1", "tennis")]

_QUINTIC = "(x*dx)^4 - 5*x*(5*x*dx + 1)*(5*x*dx + 2)*(5*x*dx + 3)*(5*x*dx + 4)"
_F4 = [f"d{v}*{v}*d{v} - (x*dx + y*dy + 1/2)^2" for v in "xy"]
_MARGINS = [[int(cell[side] == k) for cell in map(divmod, range(12), [4] * 12)] for side in (0, 1) for k in range(3)]
# The work, and the known rank.
IDEALS = {
    "quintic-200": (lambda: dmod.Ideal(dmod.WeylAlgebra("x"), [_QUINTIC]).series(200), 4),
    "appell-f4-20": (lambda: dmod.Ideal(dmod.WeylAlgebra("x y"), _F4).series(20), 4),
    "gkz-0134-10": (lambda: dmod.GKZ([[1, 1, 1, 1], [0, 1, 3, 4]], [1, 2]).series(10), 5),
    "gkz-3-by-4-2": (lambda: dmod.GKZ(_MARGINS, [0] * 6).series(2), 10),
}


def run(case: str, folder: Path) -> tuple[int, Timing]:
    """The rank, and the timing. Series check themselves by substitution, so only their number is checked here."""
    if case in IDEALS:
        work, rank = IDEALS[case]
    else:
        job, name = case.split("-")
        system = dmod.PfaffianSystem({"x": from_files(folder, name)["x"]})
        if job == "fuchsian":
            return system.rank, measure(lambda: system.fuchsian("x"), lambda result: check_gauge(system, *result))
        work, rank = lambda: system.series("x", 0, 3).T.tolist(), system.rank

    def afresh() -> list[sympy.Expr]:
        sympy.core.cache.clear_cache()
        return work()

    def check(series: list[sympy.Expr]) -> None:
        assert len(series) == rank, case

    return rank, measure(afresh, check)


def check_gauge(system: dmod.PfaffianSystem, form: dmod.PfaffianSystem, g: dmod.RationalMatrix) -> None:
    point = {str(symbol): 101 + 37 * i**2 for i, symbol in enumerate(system.variables + system.parameters)}
    at = g.subs(point)
    assert at.rank() == system.rank
    assert g.diff("x").subs(point) + at @ system["x"].subs(point) == form["x"].subs(point) @ at
    assert form.singular_locus() == system.singular_locus(apparent=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--systems", type=Path, metavar="FOLDER", help="the folder of matrix files")
    arguments = chosen_cases([*SYSTEMS, *IDEALS], parser)
    print_header("Case", "Rank", "First s", "Best s", "CPU s", "MB")
    for case in arguments.cases:
        if arguments.systems or case in IDEALS:
            rank, timing = isolated(run, case, arguments.systems)
            print_row(case, rank, *timing)


if __name__ == "__main__":
    main()
