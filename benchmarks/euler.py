"""Pfaffian systems and intersection matrices of the reference integrals.

A case is JOB:NAME, or a JOB for all its integrals. The jobs are pfaffian, default (the same in the default basis),
groebner (Algorithm 1), at (one point), intersection, secondary (Algorithm 2) and import.
tests/data/euler_cases.json holds each integral, its basis and its expected values. A row names the symbols of its
result: some cases have their exponents on a line in eps. Larger integrals are in reach.py.
"""

from __future__ import annotations

import subprocess
import sys

from benchmarks._harness import Timing, chosen_cases, isolated, measure, print_header, print_row

# CPU seconds of the fastest peers, in single runs on a like machine, with the same symbols. "Python" eliminates the
# same relations in the same basis, over pairs of FLINT polynomials. "Asir" is the fastest route of Risa/Asir for the
# same matrix A, in a basis of derivatives. Neither can be installed here.
PEERS = {
    "pfaffian:nonnormal-quadric": "0.04 (Python); 0.05 (Asir)",
    "pfaffian:appell-f4": "0.04 (Python); 0.06 (Asir)",
    "pfaffian:quintic": "0.13 (Python)",
    "pfaffian:lauricella-fc3": "1.3 (Python)",
    "pfaffian:lauricella-fa3": "0.26 (Python)",
    "pfaffian:lines-3-7": "1.1 (Python)",
    "pfaffian:6f5": "2.6 (Python)",
    "pfaffian:sunrise": "0.33 (Python)",
    "pfaffian:sunrise-masses": "1.8 (Python)",
    "pfaffian:pentagon": "4.4 (Python)",
    "pfaffian:septic": "> 25 (Python)",
    "groebner:nonnormal-quadric": "0.04 (Python); 0.05 (Asir)",
    "groebner:appell-f4": "0.04 (Python); 0.06 (Asir)",
    "groebner:quintic": "0.13 (Python)",
    "groebner:lauricella-fc3": "1.3 (Python)",
}


def cases_by_job() -> dict[str, list[str]]:
    from tests.euler.cases import CASES

    paired = [name for name, case in CASES.items() if "intersection" in case and name != "planes-4-8"]
    return {
        "import": ["dmod"],
        "pfaffian": [name for name in CASES if name != "planes-4-8"],
        "default": ["nonnormal-quadric", "pentagon", "lauricella-fc4", "double-box"],
        "groebner": ["nonnormal-quadric", "appell-f4", "quintic", "lauricella-fc3"],
        "at": ["planes-4-8"],
        "intersection": paired,
        "secondary": ["nonnormal-quadric"],
    }


def run(job: str, name: str) -> Timing:
    import dmod
    from tests.euler.cases import CASES, check_intersection, check_pfaffian, integral_of

    basis, point = CASES[name]["basis"], CASES[name]["point"]
    method = {"groebner": "groebner", "secondary": "secondary"}.get(job, "auto")
    if job in ("intersection", "secondary"):
        return measure(
            lambda: integral_of(name).intersection_matrix(basis, method=method), lambda I: check_intersection(name, I)
        )
    if job == "default":

        def check(system: dmod.PfaffianSystem) -> None:
            check_pfaffian(name, system.gauge(integral_of(name).reduce(basis, system.basis)))

        return measure(lambda: integral_of(name).pfaffian(), check)
    if job == "at":
        return measure(lambda: integral_of(name).pfaffian_at(point, basis), lambda P: check_pfaffian(name, P))
    return measure(lambda: integral_of(name).pfaffian(basis, method=method), lambda S: check_pfaffian(name, S))


def import_seconds() -> list[float]:
    script = "import time; start = time.perf_counter(); import dmod; print(time.perf_counter() - start)"
    return [float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(5)]


def described(job: str, name: str) -> tuple[int, str, str]:
    """The rank, the symbols of the result, and the basis."""
    from tests.euler.cases import CASES

    symbols = CASES[name]["point"]
    return CASES[name]["rank"], "none" if job == "at" else " ".join(symbols), "default" if job == "default" else "given"


def main() -> None:
    jobs = cases_by_job()
    wanted = chosen_cases([*jobs, *(f"{job}:{name}" for job, names in jobs.items() for name in names)]).cases
    print_header("Job", "Integral", "Rank", "Symbols", "Basis", "First call", "Warm", "Peak MB", "Fastest peer")
    for job, name in ((job, name) for job, names in jobs.items() for name in names):
        if job not in wanted and f"{job}:{name}" not in wanted:
            continue
        if job == "import":
            seconds = import_seconds()
            print_row(job, name, None, None, None, seconds[0], min(seconds), None, None)
            continue
        timing = isolated(run, job, name)
        figures = timing.first, timing.seconds, timing.megabytes, PEERS.get(f"{job}:{name}")
        print_row(job, name, *described(job, name), *figures)


if __name__ == "__main__":
    main()
