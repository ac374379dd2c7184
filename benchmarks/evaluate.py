"""Laurent series of Feynman integrals to 20 digits through eps**0, each from its propagators.

A case is a family's name. It times the first integral among the family's published values, at that value's point and
at d = 4 - 2 eps, and then a second point nearby on the same family. Afterwards every published value of the family is
checked, in its own dimension, to 20 digits or as many as it has.

tests/data/family-values.json holds some values. Others are taken from the families.json of each --folder.
"""

from __future__ import annotations

import argparse
import time
from fractions import Fraction
from pathlib import Path
from typing import Any

from benchmarks._harness import Timing, chosen_cases, isolated, measure, print_header, print_row


def run(case: dict[str, Any]) -> tuple[Timing, float, int]:
    """Return the times, the CPU time of a second point, and the number of coefficients that were checked."""
    from tests.feynman.ibp.cases import family_of
    from tests.feynman.values.cases import check_value

    integral, point = case["values"][0]["integral"], case["values"][0]["point"]
    nearby = {name: Fraction(value) * Fraction(k + 23, 22) for k, (name, value) in enumerate(point.items())}
    found = []

    def work() -> Any:
        F = family_of(case)
        return F, F.evaluate([integral], point)

    def check(outcome: Any) -> None:
        F, start = outcome[0], time.process_time()
        F.evaluate([integral], nearby)
        found.append(time.process_time() - start)
        found.append(sum(check_value(F, value) for value in case["values"]))

    return measure(work, check), *found


def main() -> None:
    from tests.feynman.ibp.cases import read_cases
    from tests.feynman.values.cases import CASES

    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--folder", type=Path, action="append", default=[], help="holds a families.json")
    cases = dict(CASES)
    for folder in parser.parse_known_args()[0].folder:
        cases |= {name: case for name, case in read_cases(folder / "families.json").items() if case.get("values")}
    wanted = chosen_cases(cases, argparse.ArgumentParser(parents=[parser])).cases
    print_header("Family", "First call", "Warm", "CPU", "Peak MB", "Second point", "Checked", "AMFlow, for one eps")
    for name in wanted:
        timing, second, checked = isolated(run, cases[name])
        print_row(name, *timing, second, checked, cases[name].get("published_seconds"))


if __name__ == "__main__":
    main()
