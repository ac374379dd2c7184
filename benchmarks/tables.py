"""Two-way tables: ``python -m benchmarks.tables [case ...]``. Nothing here is compiled."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.testing import assert_allclose

from benchmarks._harness import Timing, chosen_cases, isolated, measure, print_header, print_row
from dmod.stats import TwoWayTable, conditional_mle

PEER_TIMEOUT = 30
REFERENCE = json.loads((Path(__file__).parents[1] / "tests" / "data" / "tables.json").read_text())["cases"]
EXAMPLE = next(case for case in REFERENCE if case["name"] == "paper-7.11")
FIVE_BY_FIVE = [
    [150, 60, 100, 55, 35],
    [90, 110, 95, 75, 40],
    [200, 101, 230, 120, 60],
    [70, 45, 60, 55, 20],
    [50, 45, 65, 45, 45],
]
MILLIONS = [[5829225, 5692693], [5760959, 5760959]]


class Case(NamedTuple):
    work: Callable[[], Any]
    check: Callable[[Any], None]
    target: float | None = None
    peer: Callable[[], Any] | None = None


def example(scale: int = 1, weights: Any = None) -> TwoWayTable:
    """Goto and Matsumoto's Example 7.11, with its margins multiplied."""
    rows, columns = (scale * np.array(EXAMPLE[side]) for side in ("rows", "columns"))
    return TwoWayTable(rows, columns, EXAMPLE["weights"] if weights is None else weights)


def diagonal() -> TwoWayTable:
    return TwoWayTable([250] * 4, [250] * 4, 1 + 2 * np.identity(4))


def agrees_with(expected: Callable[[], Any]) -> Callable[[Any], None]:
    return lambda found: assert_allclose(np.array(found, dtype=float), np.array(expected(), dtype=float), rtol=1e-12)


def exact_case(table: Callable[[], TwoWayTable]) -> Case:
    """Exact expectations, checked by quadrature, which shares no step with contiguity."""
    return Case(lambda: table().expectations(exact=True), agrees_with(lambda: table().expectations()))


def fit_case(table: Any, target: float | None = None, peer: Callable[[], Any] | None = None) -> Case:
    """The estimate with its intervals. Its weights must have the counts as their expectations."""

    def work() -> Any:
        fit = conditional_mle(table)
        return fit.odds_ratios, *fit.confidence_interval()

    def check(found: Any) -> None:
        odds, low, high = found
        fitted = TwoWayTable(np.sum(table, axis=1), np.sum(table, axis=0), np.pad(odds, (0, 1), constant_values=1))
        assert_allclose(fitted.expectations(), table, rtol=1e-12)
        assert (low < odds).all() and (odds < high).all()

    return Case(work, check, target, peer)


def scipy_interval() -> Any:
    from scipy.stats.contingency import odds_ratio

    return odds_ratio(MILLIONS).confidence_interval()


def check_samples(samples: np.ndarray) -> None:
    errors = np.sqrt(np.einsum("ijij->ij", example().covariance()) / len(samples))
    assert (abs(samples.mean(axis=0) - example().expectations()) < 4.5 * errors).all()


def check_margins(found: np.ndarray) -> None:
    assert_allclose([found.sum(axis=1), found.sum(axis=0)], [example(10**5).rows, example(10**5).columns], rtol=1e-13)


CASES = {
    "exact-7.11": Case(lambda: example().expectations(exact=True), agrees_with(lambda: EXAMPLE["expectations"]), 1.5),
    "exact-7.11-times-10": exact_case(lambda: example(10)),
    "exact-7.11-diagonal": exact_case(lambda: example(1, 1 + 2 * np.identity(5))),
    "floats-7.11-times-100000": Case(lambda: example(10**5).expectations(), check_margins),
    "floats-4x4-diagonal": Case(
        lambda: diagonal().expectations(), agrees_with(lambda: diagonal().expectations(True)), 10
    ),
    "mle-5x5": fit_case(FIVE_BY_FIVE, 30),
    "mle-7x7": fit_case(np.random.default_rng(0).poisson(10, (7, 7)) + 1),
    "mle-2x2-millions": fit_case(MILLIONS, 1, scipy_interval),
    "10000-samples-7.11": Case(lambda: example().rvs(10_000, random_state=0), check_samples),
}


def time_case(name: str) -> Timing:
    return measure(CASES[name].work, CASES[name].check)


def time_peer(name: str) -> float:
    case = CASES[name]
    assert case.peer is not None
    return measure(case.peer, lambda limits: assert_allclose(limits, np.ravel(case.work()[1:]), rtol=1e-6)).seconds


def main() -> None:
    names = chosen_cases(CASES).cases
    print_header("Case", "Seconds", "CPU", "First call", "MB", "Target", "SciPy")
    for name in names:
        timing = isolated(time_case, name)
        peer = CASES[name].peer and (isolated(time_peer, name, timeout=PEER_TIMEOUT) or f"> {PEER_TIMEOUT}")
        print_row(name, timing.seconds, timing.cpu, timing.first, timing.megabytes, CASES[name].target, peer)


if __name__ == "__main__":
    main()
