"""Differential equations and reductions of Feynman families, each from its propagators, in the default basis.

A case is JOB:NAME, or a JOB for all its families. The jobs are:

    pfaffian  the symbolic system, with every scale
    at        the system at one rational point
    reduce    the symbolic reduction of the top sector's integrals with up to one dot and two numerators
    masters   the masters with and without symmetries, checked against every count and relation that the case has

tests/data/families.json holds most of the families. Others are taken from the families.json of each --folder.
"""

from __future__ import annotations

import argparse
from itertools import combinations_with_replacement, product
from pathlib import Path
from typing import Any

from benchmarks._harness import Timing, chosen_cases, isolated, measure, print_header, print_row

JOBS = {
    "pfaffian": [
        *("box", "sunrise-masses", "pentagon", "double-box", "crossed-box", "double-box-one-leg"),
        *("double-box-top-loop", "diamond3l", "triple-box"),
    ],
    "at": ["xbox2l2m", "pentabox", "double_pentagon", "tenniscourt"],
    "reduce": ["double-box", "crossed-box"],
}
# CPU seconds of a fork of FIRE, in single runs on a like machine. It cannot be installed here.
PEERS = {"reduce:double-box": "3.8 (FIRE)", "reduce:crossed-box": "9.7 (FIRE)"}
VALUES = ["-13/7", "-5/3", "-3/11", "-17/5", "-9/13", "2/7", "5/9"]


def top_sector(top: list[int]) -> list[tuple[int, ...]]:
    lines, numerators = ([i for i, mark in enumerate(top) if mark == wanted] for wanted in (1, 0))
    products = [factors for rank in range(3) for factors in combinations_with_replacement(numerators, rank)]
    return [
        tuple(mark + (i == dot) - factors.count(i) for i, mark in enumerate(top))
        for dot, factors in product([None, *lines], products)
    ]


def run(job: str, case: dict[str, Any]) -> tuple[str, Timing]:
    """Return the number of masters, and the times."""
    from tests.feynman.ibp.cases import check_relations, check_scaling, family_of

    point = {"d": "37/11"} | dict(zip(family_of(case)._definition.directions, VALUES))
    counts = []

    def work() -> Any:
        F = family_of(case)
        if job == "masters":
            return [F, plain := family_of(case, symmetries=False)], (F.masters(), plain.masters())
        if job == "reduce":
            return [F], F.reduce(top_sector(case["top"]))
        return [F], F.pfaffian() if job == "pfaffian" else F.pfaffian_at(point)

    def check(outcome: Any) -> None:
        families, result = outcome
        for F, key in zip(families, ("masters", "masters_without_symmetries")):
            counts.append(len(F.masters()))
            assert case.get(key) in (None, counts[-1])
            if "relations" in case:
                check_relations(case, F)
        if job == "pfaffian":
            result = {name: result[name].subs(point) for name in point if name != "d"}
        if job in ("pfaffian", "at"):
            check_scaling(case, families[0].masters(), point, result)
        if job == "reduce":
            assert result.subs(point) == family_of(case).reduce_at(point, top_sector(case["top"]))

    timing = measure(work, check)
    return " and ".join(map(str, counts)), timing


def main() -> None:
    from tests.feynman.ibp.cases import CASES, read_cases

    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--folder", type=Path, action="append", default=[], help="holds a families.json")
    cases = dict(CASES)
    for folder in parser.parse_known_args()[0].folder:
        cases |= read_cases(folder / "families.json")
    counted = [name for name, case in cases.items() if case.get("masters") or case.get("masters_without_symmetries")]
    rows = [(job, name) for job, names in (JOBS | {"masters": counted}).items() for name in names if name in cases]
    names = [*JOBS, "masters", *map(":".join, rows)]
    wanted = chosen_cases(names, argparse.ArgumentParser(parents=[parser])).cases
    print_header("Job", "Family", "Masters", "First call", "Warm", "CPU", "Peak MB", "Peer")
    for job, name in rows:
        if job in wanted or f"{job}:{name}" in wanted:
            masters, timing = isolated(run, job, cases[name])
            print_row(job, name, masters, *timing, PEERS.get(f"{job}:{name}"))


if __name__ == "__main__":
    main()
