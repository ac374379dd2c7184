"""Pfaffian systems and intersection matrices of the reference integrals, with symbolic results.

A case is JOB:NAME, or a JOB for all its integrals. The jobs are pfaffian, groebner (Algorithm 1), at (one point),
intersection, secondary (Algorithm 2), workers (sampling on one process, then on two) and import.
"""

from __future__ import annotations

import subprocess
import sys
from typing import Any

from benchmarks._harness import Timing, chosen_cases, isolated, measure, print_header, print_row

# CPU seconds of single runs on a like machine: the same relations eliminated in plain Python over pairs of FLINT
# polynomials, and the fastest route of Risa/Asir for the same matrix A. Neither can be installed here.
PEERS: dict[str, tuple[Any, Any]] = {
    "nonnormal-quadric": (0.04, 0.05),
    "appell-f4": (0.04, 0.06),
    "quintic": (0.13, 64),
    "lauricella-fc3": (1.3, "> 177"),
    "lauricella-fa3": (0.26, None),
    "lines-3-7": (1.1, None),
    "6f5": (2.6, None),
    "sunrise": (0.33, None),
    "sunrise-masses": (1.8, None),
    "pentagon": (4.4, None),
    "septic": ("> 25", None),
}


def cases_by_job() -> dict[str, list[str]]:
    from tests.euler.cases import CASES

    paired = [name for name, case in CASES.items() if "intersection" in case and name != "planes-4-8"]
    return {
        "import": ["dmod"],
        "pfaffian": [name for name in CASES if name != "planes-4-8"],
        "groebner": ["nonnormal-quadric", "appell-f4", "quintic", "lauricella-fc3"],
        "at": ["planes-4-8"],
        "intersection": paired,
        "secondary": ["nonnormal-quadric"],
        "workers": ["lauricella-fc4", "double-box"],
    }


def run(job: str, name: str, workers: int = 1) -> Timing:
    import dmod
    from tests.euler.cases import CASES, check_intersection, check_pfaffian, integral_of

    basis, point = CASES[name]["basis"], CASES[name]["point"]
    method = {"groebner": "groebner", "secondary": "secondary", "workers": "sampling"}.get(job, "auto")
    if job in ("intersection", "secondary"):
        return measure(
            lambda: integral_of(name).intersection_matrix(basis, method=method), lambda I: check_intersection(name, I)
        )
    if job == "at":
        return measure(lambda: integral_of(name).pfaffian_at(point, basis), lambda P: check_pfaffian(name, P))
    with dmod.options(workers=workers):
        if (job, name) == ("workers", "double-box"):  # Five more symbols, so that sampling outweighs learning.
            case, extra = CASES[name], {f"u{i}": 0 for i in (0, 1, 3, 4, 6)}
            c = [f"{exponent} + u{i}" if f"u{i}" in extra else exponent for i, exponent in enumerate(case["c"])]
            return measure(
                lambda: dmod.EulerIntegral(case["polynomials"], case["variables"], case["gamma"], c).pfaffian(
                    basis, method=method
                ),
                lambda S: check_pfaffian(name, S.subs(extra)),
            )
        return measure(lambda: integral_of(name).pfaffian(basis, method=method), lambda S: check_pfaffian(name, S))


def import_seconds() -> list[float]:
    script = "import time; start = time.perf_counter(); import dmod; print(time.perf_counter() - start)"
    return [float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(5)]


def main() -> None:
    jobs = cases_by_job()
    wanted = chosen_cases([*jobs, *(f"{job}:{name}" for job, names in jobs.items() for name in names)]).cases
    print_header("Job", "Integral", "Seconds", "First call", "Peak MB", "Plain Python", "Risa/Asir")
    for job, name in ((job, name) for job, names in jobs.items() for name in names):
        if job not in wanted and f"{job}:{name}" not in wanted:
            continue
        if job == "import":
            seconds = import_seconds()
            print_row(job, name, min(seconds), seconds[0], None, None, None)
            continue
        for workers in (1, 2) if job == "workers" else (1,):
            timing = isolated(run, job, name, workers)
            peers = PEERS.get(name, (None, None)) if job == "pfaffian" else (None, None)
            label = f"workers={workers}" if job == "workers" else job
            print_row(label, name, timing.seconds, timing.first, timing.megabytes, *peers)


if __name__ == "__main__":
    main()
