"""Runs each case of a benchmark in a process of its own, and prints a Markdown table."""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

_REPEAT_BELOW_SECONDS = 10.0
_SECONDS_OF_REPEATS = 1.0


class Timing(NamedTuple):
    """The first call, which loads or compiles kernels; the best call; its CPU time; and the peak memory."""

    first: float
    seconds: float
    cpu: float
    megabytes: float


def measure(work: Callable[[], Any], check: Callable[[Any], None]) -> Timing:
    """Time ``work`` up to five times, and pass its result to ``check``, which raises if it is wrong.

    ``work`` builds its objects anew, so that no cache serves a repeat. A long case runs once.
    """
    runs: list[tuple[float, float]] = []
    while not runs or (
        runs[0][0] < _REPEAT_BELOW_SECONDS and len(runs) < 5 and sum(run[0] for run in runs[1:]) < _SECONDS_OF_REPEATS
    ):
        result = None
        wall, cpu = time.perf_counter(), time.process_time()
        result = work()
        runs.append((time.perf_counter() - wall, time.process_time() - cpu))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    check(result)
    return Timing(runs[0][0], *min(runs), peak)


def isolated(function: Callable[..., Any], *arguments: Any, timeout: float | None = None) -> Any:
    """Call a module-level function in a fresh process, so that its peak memory is its own. None after the timeout."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_reply, args=(sender, function, arguments))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(timeout) else None
    except EOFError:
        raise SystemExit(f"{function.__name__}{arguments} failed") from None
    finally:
        process.join(1)
        process.kill()


def _reply(sender: Any, function: Callable[..., Any], arguments: Sequence[Any]) -> None:
    sender.send(function(*arguments))


def chosen_cases(names: Iterable[str], parser: argparse.ArgumentParser | None = None) -> argparse.Namespace:
    """Parse the command line; ``cases`` holds the names asked for, or all of them."""
    names = list(names)
    parser = parser or argparse.ArgumentParser()
    parser.add_argument("cases", nargs="*", help=f"some of: {', '.join(names)}")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.cases if name not in names]:
        parser.error(f"unknown case {unknown[0]}")
    arguments.cases = arguments.cases or names
    return arguments


def print_header(*titles: str) -> None:
    print_row(*titles)
    print("|" + "---|" * len(titles), flush=True)


def print_row(*cells: Any) -> None:
    """One row; a float gets three significant digits, and None an empty cell."""
    texts = [f"{float(f'{c:.3g}'):g}" if isinstance(c, float) else "" if c is None else str(c) for c in cells]
    print(f"| {' | '.join(texts)} |", flush=True)
