"""The upper tail of the largest Wishart root, from a new distribution object each time.

The cases m5 to m20 are those of Hashiguchi, Numata, Takayama and Takemura: beta = 1..m and df = m + 2.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import multigammaln
from scipy.stats import chi2, kstest

import dmod
from benchmarks._harness import Timing, chosen_cases, isolated, measure, print_header, print_row
from dmod.stats import WishartLargestRoot, log_hyp1f1


class Case(NamedTuple):
    df: float
    scale: np.ndarray
    x: float
    target_seconds: float | None = None


def paper_scale(m: int) -> np.ndarray:
    return 0.5 / np.arange(1, m + 1)


CASES = {
    "m5": Case(7, paper_scale(5), 20),
    "m10": Case(12, paper_scale(10), 30, 0.2),
    "m16": Case(18, paper_scale(16), 30, 30.0),
    "m20": Case(22, paper_scale(20), 30, 900.0),
    "equal-100": Case(102, np.ones(100), 400, 1.0),
    "spiked-100": Case(150, np.array([5.0] + [1.0] * 99), 1000),
    "spread-10": Case(12, 10.0 ** -np.arange(10), 30),
    "df5000-10": Case(5000, paper_scale(10), 2600),
}


def check(case: Case, law: WishartLargestRoot, tail: float) -> None:
    """Compare with the bounds (41), with simulation, and with formula (4) where that takes only seconds."""
    n, m, largest = case.df, len(case.scale), case.scale.max()
    if not chi2.sf(case.x / largest, n) <= tail <= WishartLargestRoot(n, [largest] * m).sf(case.x):
        raise AssertionError(f"the tail {tail} is outside the bounds (41)")
    if kstest(law.rvs(5000, random_state=0), law.cdf).pvalue < 1e-4:
        raise AssertionError("the distribution disagrees with simulation")
    if len(set(case.scale)) <= 16:
        y, a, c = case.x / 2 / case.scale, (m + 1) / 2, (n + m + 1) / 2
        log_cdf = multigammaln(a, m) - multigammaln(c, m) + n / 2 * np.log(y).sum() + log_hyp1f1(c - a, c, -y)
        if abs(log_cdf - math.log1p(-tail)) > 1e-9:
            raise AssertionError(f"the tail {tail} disagrees with formula (4), which gives {-math.expm1(log_cdf)}")


def run(name: str) -> tuple[float, Timing]:
    case, tails = CASES[name], []

    def work() -> WishartLargestRoot:
        law = WishartLargestRoot(case.df, case.scale)
        tails.append(float(law.sf(case.x)))
        return law

    with dmod.options(progress=True if name == "m20" else None):
        timing = measure(work, lambda law: check(case, law, tails[-1]))
    return tails[-1], timing


def main() -> None:
    names = chosen_cases(CASES).cases
    print_header("case", "x", "P(l1 > x)", "target (s)", "time (s)", "CPU (s)", "first call (s)", "peak (MB)")
    for name in names:
        case, (tail, timing) = CASES[name], isolated(run, name)
        times = case.target_seconds, timing.seconds, timing.cpu, timing.first
        print_row(name, case.x, f"{tail:.10e}", *times, timing.megabytes)


if __name__ == "__main__":
    main()
