"""Sampling on one worker, on two local processes, and on a Dask cluster of two on loopback.

Each job runs from its input to its checked result, learning included, in a new process. The caller's share is its CPU
time over that of the run on one worker. The cluster's start is not counted. Each result is compared with the exact
numbers at a point, which take no interpolation.

The family is the planar double box with a loop of one mass and one leg off shell, as in Higgs plus jet production.
"""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, NamedTuple

from benchmarks._harness import chosen_cases, isolated, print_header, print_row

LINES = ["k1", "k1+p1", "k1+p1+p2", "k2", "k2+p1+p2", "k2+p1+p2+p3"], ["k1-k2", "k1+p1+p2+p3", "k2+p1"]
KINEMATICS = {"p1^2": 0, "p2^2": 0, "p3^2": 0, "(p1+p2)^2": "s", "(p2+p3)^2": "t", "(p1+p2+p3)^2": "q"}
POINT = {"M": 3, "q": "5/7", "s": -11, "t": "-13/2", "d": "41/11"}


class Job(NamedTuple):
    result: str
    work: Callable[[], Any]
    check: Callable[[Any], None]


class Run(NamedTuple):
    """Seconds: on the clock, and of CPU time."""

    wall: float
    caller: float
    workers: float


def family() -> Any:
    import dmod

    propagators = [f"M - ({q})^2" for q in LINES[0]] + [f"-({q})^2" for q in LINES[1]]
    return dmod.IntegralFamily(propagators, ["k1", "k2"], ["p1", "p2", "p3"], KINEMATICS, [1] * 7 + [0] * 2)


def reduction(*numerators: int) -> Job:
    integral = (1,) * 7 + numerators

    def check(matrix: Any) -> None:
        assert matrix.subs(POINT) == family().reduce_at(POINT, [integral])

    return Job(f"numerators {numerators} in 72 masters", lambda: family().reduce([integral]), check)


def check_system(system: Any) -> None:
    assert all(system[x].subs(POINT) == matrix for x, matrix in family().pfaffian_at(POINT).items())


JOBS = {
    "rank-4": reduction(-3, -1),
    "rank-5": reduction(-3, -2),
    "system": Job("four matrices of rank 72", lambda: family().pfaffian(), check_system),
}


def host_cluster(connection: Any, count: int) -> None:
    """Send the address of a new cluster, and keep it running until told to stop."""
    from distributed import LocalCluster

    with LocalCluster(n_workers=count, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        connection.send(cluster.scheduler_address)
        connection.recv()


@contextmanager
def dask_client(count: int) -> Iterator[Any]:
    """The scheduler gets a process of its own, as on a real cluster. It takes some CPU time even while it idles."""
    from distributed import Client

    context = multiprocessing.get_context("spawn")
    here, there = context.Pipe()
    (host := context.Process(target=host_cluster, args=(there, count))).start()
    there.close()
    try:
        with Client(here.recv()) as client:
            yield client
    finally:
        here.send("stop")
        host.join()


def run(job: str, place: str, count: int) -> Run:
    import dmod

    with dask_client(count) if place == "dask" else nullcontext() as client:

        def clocks() -> tuple[float, float, float]:
            children = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            workers = sum(client.run(time.process_time).values()) if client else children
            return time.perf_counter(), time.process_time(), workers

        before = clocks()
        with dmod.options(executor=client) if client else dmod.options(workers=count):
            result = JOBS[job].work()
        seconds = Run(*(end - start for start, end in zip(before, clocks())))
    JOBS[job].check(result)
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
        print_row(job, JOBS[job].result, 1, alone.wall, None, alone.caller, None, None)
        for place in [arguments.only] if arguments.only else ["local", "dask"]:
            wall, caller, workers = isolated(run, job, place, arguments.workers)
            figures = wall, alone.wall / wall, caller, f"{caller / alone.caller:.1%}", workers
            print_row(job, None, f"{arguments.workers} {place}", *figures)


if __name__ == "__main__":
    main()
