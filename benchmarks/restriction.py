"""Restriction, integration and solutions of ideals, side by side with the best command of Singular and Macaulay2.

Each case runs in a fresh process. "First" is the wall time of its first call, which may load SymPy or the kernels;
"dmod" and "peer" are CPU seconds. Singular is left out for solutions, as its commands can return non-solutions.
"""

from __future__ import annotations

import argparse
import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks._algebra_systems import _run, _timed
from benchmarks._harness import Timing, chosen_cases, isolated, measure, print_header, print_row

_DATA = Path(__file__).parents[1] / "tests" / "data"

Case = dict[str, Any]


def muirhead_diagonal() -> Case:
    """Muirhead's equations for m = 3 in the coordinates y1 = t, y2 = t + u, y3 = t + v, with symbolic a and c."""
    y, d = ["t", "(t + u)", "(t + v)"], ["(dt - du - dv)", "du", "dv"]
    generators = []
    for i, j, k in [(0, 1, 2), (1, 2, 0), (2, 0, 1)]:
        first, second = f"({y[i]} - {y[j]})", f"({y[i]} - {y[k]})"
        generators.append(
            f"{first}*{second}*({y[i]}*{d[i]}**2 + (c - {y[i]})*{d[i]} - a)"
            f" + {second}*{y[j]}*({d[i]} - {d[j]})/2 + {first}*{y[k]}*({d[i]} - {d[k]})/2"
        )
    equation = (  # Section 5.2 of Hashiguchi, Numata, Takayama and Takemura (2013)
        "t^3*dt^4 + (-6*t^3 + (6*c-4)*t^2)*dt^3 + (11*t^3 + (-10*a-22*c+18)*t^2 + (11*c^2-17*c+4)*t)*dt^2"
        " + (-6*t^3 + (30*a+18*c-18)*t^2 + ((-30*c+34)*a - 18*c^2 + 34*c - 12)*t + 6*c^3 - 16*c^2 + 10*c)*dt"
        " - 18*a*t^2 + (9*a^2 + (36*c-51)*a)*t + (-18*c^2+48*c-30)*a"
    )
    return {
        "variables": ["t", "u", "v"],
        "parameters": ["a", "c"],
        "generators": generators,
        "operation": "restrict",
        "along": ["u", "v"],
        "expected": {"generators": [equation]},
    }


def all_cases() -> dict[str, Case]:
    cases = {case["name"]: case for case in json.loads((_DATA / "restriction.json").read_text())}
    cases["restrict_muirhead_m3_diagonal"] = muirhead_diagonal()
    for case in json.loads((_DATA / "solutions.json").read_text()):
        for kind in ("polynomial", "rational"):
            expected = case["rational_at_least"] if case[kind] is None else case[kind]
            cases[f"{kind}_{case['name']}"] = case | {"operation": kind, "expected": expected}
    return cases


def timed(case: Case) -> Timing:
    from dmod import Ideal, WeylAlgebra

    algebra = WeylAlgebra(case["variables"], case.get("parameters"))
    generators = [algebra(text) for text in case["generators"]]

    def check_ideal(found: Ideal) -> None:
        assert found == Ideal(found.algebra, case["expected"]["generators"]), "wrong ideal"

    def check_solutions(found: list[Any]) -> None:
        assert len(found) == len(case["expected"]), "wrong number of solutions"
        assert all(f != 0 and P.apply(f) == 0 for P in generators for f in found), "not a solution"

    work, check = {
        "restrict": (lambda J: J.restrict(dict.fromkeys(case["along"], 0)), check_ideal),
        "integrate": (lambda J: J.integrate(case["along"]), check_ideal),
        "polynomial": (Ideal.polynomial_solutions, check_solutions),
        "rational": (Ideal.rational_solutions, check_solutions),
    }[case["operation"]]
    return measure(lambda: work(Ideal(algebra, generators)), check)


def scripts(case: Case) -> Iterator[tuple[str, str, str]]:
    """Each peer's program, command and script. Both want the variables that go to come first."""
    from dmod import WeylAlgebra

    along, parameters = case.get("along", []), case.get("parameters", [])
    variables = along + [name for name in case["variables"] if name not in along]
    algebra = WeylAlgebra(variables, parameters)
    generators = ", ".join(str(algebra(text)).replace("**", "^") for text in case["generators"])
    names = ", ".join(variables + ["d" + name for name in variables])
    weights = ", ".join(str(int(name in along)) for name in variables)
    singular, macaulay2 = {
        "restrict": ("restrictionIdeal", "DrestrictionIdeal"),
        "integrate": ("integralIdeal", "DintegrationIdeal"),
        "polynomial": (None, "PolySols"),
        "rational": (None, "RatSols"),
    }[case["operation"]]
    if singular:
        script = (
            f'LIB "dmodapp.lib"; ring C = ({", ".join(["0", *parameters])}), ({names}), dp; def D = Weyl(); setring D;'
            f"ideal J = {generators}; intvec W = {weights};"
            f'int start = timer; def R = {singular}(J, W); "= " + string(timer - start) + " ";'
        )
        yield "Singular", singular, script
    if not parameters:  # Macaulay2's commands need rational coefficients.
        pairs = ", ".join(f"{name} => d{name}" for name in variables)
        setup = f'needsPackage "Dmodules"; D = QQ[{names}, WeylAlgebra => {{{pairs}}}]; J = ideal({generators})'
        yield "M2", macaulay2, _timed(setup, f"{macaulay2}(J, {{{weights}}})" if along else f"{macaulay2} J")


def best_peer(case: Case, limit: float) -> tuple[Any, str | None]:
    """The least CPU time and its command; or the limit, if none ended within it."""
    best: tuple[Any, str | None] = (None, None)
    for program, command, script in scripts(case):
        if not shutil.which(program):
            continue
        try:
            found = _run(program, script, limit)
        except RuntimeError:
            best = best if best[0] is not None else ("failed", f"{program} {command}")
            continue
        if found and found[0] <= limit:
            limit, best = found[0], (found[0], f"{program} {command}")
        elif not isinstance(best[0], float):
            best = f"> {limit:g}", None
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-timeout", type=float, default=20, metavar="SECONDS", help="default: %(default)s")
    parser.add_argument("--no-peers", action="store_true", help="time dmod alone")
    cases = all_cases()
    arguments = chosen_cases(cases, parser)
    print_header("Case", "First, s", "dmod, s", "Peak MB", "Peer, s", "Peer's command")
    for name in arguments.cases:
        timing = isolated(timed, cases[name])
        peer = (None, None) if arguments.no_peers else best_peer(cases[name], arguments.peer_timeout)
        print_row(name, timing.first, timing.cpu, timing.megabytes, *peer)


if __name__ == "__main__":
    main()
