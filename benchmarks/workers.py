"""Sampling on one worker, on two local processes, and on a Dask cluster of two on loopback.

Each job runs from its input to its checked result, learning included, in a new process. The caller's share is its CPU
time over the time of one worker; with Dask it includes the scheduler, which runs in the caller. The cluster's start is
not counted. Each result is compared with the exact numbers at a point, which take no interpolation.

The family is the planar double box with a loop of one mass and one leg off shell, as in Higgs plus jet production.
"""

from __future__ import annotations

import argparse
import resource
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, NamedTuple

from benchmarks._harness import chosen_cases, isolated, print_header, print_row

LINES = ["k1", "k1+p1", "k1+p1+p2", "k2", "k2+p1+p2", "k2+p1+p2+p3"], ["k1-k2", "k1+p1+p2+p3", "k2+p1"]
KINEMATICS = {"p1^2": 0, "p2^2": 0, "p3^2": 0, "(p1+p2)^2": "s", "(p2+p3)^2": "t", "(p1+p2+p3)^2": "q"}
POINT = {"M": 3, "q": "5/7", "s": -11, "t": "-13/2", "d": "41/11"}
NUMERATOR = (1, 1, 1, 1, 1, 1, 1, -3, -1)


class Run(NamedTuple):
    """Seconds: on the clock, and of CPU time."""

    wall: float
    caller: float
    workers: float


def family() -> Any:
    import dmod

    propagators = [f"M - ({q})^2" for q in LINES[0]] + [f"-({q})^2" for q in LINES[1]]
    return dmod.IntegralFamily(propagators, ["k1", "k2"], ["p1", "p2", "p3"], KINEMATICS, [1] * 7 + [0] * 2)


def check_reduction(matrix: Any) -> None:
    assert matrix.subs(POINT) == family().reduce_at(POINT, [NUMERATOR])


def check_system(system: Any) -> None:
    assert all(system[x].subs(POINT) == matrix for x, matrix in family().pfaffian_at(POINT).items())


JOBS: dict[str, tuple[str, Callable[[], Any], Callable[[Any], None]]] = {
    "reduction": (f"{NUMERATOR} in 72 masters", lambda: family().reduce([NUMERATOR]), check_reduction),
    "system": ("four matrices of rank 72", lambda: family().pfaffian(), check_system),
}


def run(job: str, place: str, count: int) -> Run:
    import dmod

    with ExitStack() as stack:
        client = None
        if place == "dask":
            from distributed import Client, LocalCluster

            settings = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
            client = stack.enter_context(Client(stack.enter_context(LocalCluster(n_workers=count, **settings))))

        def clocks() -> tuple[float, float, float]:
            children = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            workers = sum(client.run(time.process_time).values()) if client else children
            return time.perf_counter(), time.process_time(), workers

        before = clocks()
        with dmod.options(executor=client) if client else dmod.options(workers=count):
            result = JOBS[job][1]()
        seconds = Run(*(end - start for start, end in zip(before, clocks())))
    JOBS[job][2](result)
    return seconds


def compile_kernels() -> None:
    """A small job that uses every kernel, so that no timing waits for the compiler."""
    family().subs({"q": 0}).pfaffian()


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--only", choices=["local", "dask"], help="leave out the other kind of worker")
    arguments = chosen_cases(JOBS, parser)
    isolated(compile_kernels)
    print_header("Job", "Result", "Workers", "Seconds", "Speed-up", "CPU of the caller", "Its share", "CPU of workers")
    for job in arguments.cases:
        alone = isolated(run, job, "local", 1)
        print_row(job, JOBS[job][0], 1, alone.wall, None, alone.caller, None, None)
        for place in [arguments.only] if arguments.only else ["local", "dask"]:
            wall, caller, workers = isolated(run, job, place, arguments.workers)
            figures = wall, alone.wall / wall, caller, f"{caller / alone.caller:.1%}", workers
            print_row(job, None, f"{arguments.workers} {place}", *figures)


if __name__ == "__main__":
    main()
