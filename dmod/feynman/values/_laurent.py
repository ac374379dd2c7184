"""Laurent series in eps from values at several small eps, with an estimate of their errors.

A *run* takes N samples on a circle of radius r round eps = 0. Their discrete Fourier transform gives N coefficients in
a row, each with a relative error of about r**N. Two runs differ in their circles and in their precision, so their
difference is about the error of the worse one. The result is the better one, with twice that difference as its radius.
"""

from __future__ import annotations

import math

from flint import acb, arb, fmpq

from dmod.exact import ComplexNumber
from dmod.feynman.values import _tuning
from dmod.feynman.values._probe import AGREEMENT, Functions, Probe, log2
from dmod.runtime import Progress, working_precision

Laurent = dict[int, acb]


class Expansion:
    """The Laurent series of some functions, up to the power ``order``."""

    def __init__(self, functions: Functions, probe: Probe, order: int) -> None:
        self._functions, self._probe, self._order = functions, probe, order

    def series(self, wanted: int, attempts: int) -> list[Laurent] | None:
        """Each series to so many bits, or None if the runs still disagree after some attempts to improve them.

        A series may start with coefficients that cannot be told from 0.
        """
        found = self._confirmed(wanted, attempts) if self._probe.leading else {}
        if found is None:
            return None
        with working_precision(53):
            errors = {k: arb(0, 1) * arb(2) ** (self._probe.depth * k + AGREEMENT) for k in range(self._order + 1)}
            found |= {i: {k: acb(e, e) * size for k, e in errors.items()} for i, size in self._probe.noise.items()}
        return [found[i] for i in sorted(found)]

    def _confirmed(self, wanted: int, attempts: int) -> dict[int, Laurent] | None:
        """Make ever better runs, until the last two agree."""
        bits, gain = wanted + _tuning.GUARD_BITS, _tuning.BITS_BETWEEN_RUNS
        span = max(0, self._order - min(self._probe.leading.values()))
        count = min(range(span + 1, span + 2 + bits // 4), key=lambda n: self._cost(span, n, bits))
        fine = None
        for _ in range(attempts):
            better = bits + max(gain, 2 * count)
            rough, fine = fine or self._run(span, count, bits), self._run(span, count, better)
            with working_precision(2 * better + 64):
                results = {i: self._compared(rough[i], fine[i], bits) for i in fine}
                missing = max(_missing_bits(series, wanted) for series in results.values())
            if missing <= 0:
                return results
            bits = better
            if missing > gain:  # More bits may have cancelled, or a pole with a small residue has escaped the probe.
                fine, span, count, bits = None, span + 1, count + 1, bits + math.ceil(min(missing, bits))
        return None

    def _circle(self, span: int, count: int, bits: int) -> tuple[int, int]:
        """The radius, as 2**-depth, and the precision. They give so many bits of the powers up to leading + span."""
        depth = self._functions.reach + math.ceil(bits / count)
        # What cancels is mostly poles, so the loss grows in proportion to the depth.
        growth = max(depth / self._probe.depth - 1, 0) * self._functions.may_have_poles
        lost = max(self._probe.lost + max(self._probe.lost + _tuning.HIDDEN_LOSS, 0) * growth, 0)
        return depth, math.ceil(bits + span * depth + lost)

    def _needed(self, count: int) -> int:
        """For real functions, the other samples are the complex conjugates of these."""
        return (count + 1) // 2 if self._functions.are_real else count

    def _cost(self, span: int, count: int, bits: int) -> float:
        """A sample's number of terms grows as its precision, and at last so does the time for each."""
        precision = self._circle(span, count, bits)[1]
        terms = self._needed(count) * (precision + _tuning.BITS_OF_OVERHEAD)
        return terms * (1 + precision / _tuning.BITS_THAT_DOUBLE_A_TERM)

    def _run(self, span: int, count: int, bits: int) -> dict[int, Laurent]:
        """For each function its last ``count`` coefficients, from samples at the odd powers of exp(i pi / count)."""
        depth, precision = self._circle(span, count, bits)
        with working_precision(precision + 32):
            nodes = [(acb(fmpq(2 * j + 1, count)).exp_pi_i() / 2**depth).mid() for j in range(count)]
        samples = []
        with Progress(f"following the flows at {precision} bits", self._needed(count), "sample") as progress:
            for node in nodes[: self._needed(count)]:
                samples.append(self._functions.at(ComplexNumber.read(node, "eps"), precision))
                progress.advance()
        with working_precision(precision + 64):
            samples += [[y.conjugate() for y in row] for row in reversed(samples[: count - len(samples)])]
            stops = {i: max(self._order, k) + 1 for i, k in self._probe.leading.items()}
            return {
                i: {k: sum(y[i] * x**-k for x, y in zip(nodes, samples)) / count for k in range(stop - count, stop)}
                for i, stop in stops.items()
            }

    def _compared(self, rough: Laurent, fine: Laurent, bits: int) -> Laurent:
        """The fine coefficients, in balls that reach beyond the rough ones."""
        errors = {k: arb(0, 2 * abs(c - rough[k]) + abs(c) * arb(2) ** -bits) for k, c in fine.items()}
        balls = {k: c + acb(errors[k], errors[k]) for k, c in fine.items()}
        return {k: acb(c.real) for k, c in balls.items()} if self._functions.are_real else balls


def _missing_bits(series: Laurent, wanted: int) -> float:
    """How many more bits the worst coefficient needs. One that may be 0 is measured against the largest."""
    if not all(c.is_finite() for c in series.values()):
        return math.inf
    largest = max(log2(c.mid()) for c in series.values())
    inexact = (c for c in series.values() if not c.is_exact())
    return max((log2(c.rad()) + wanted - (largest if c.contains(0) else log2(c.mid())) for c in inexact), default=0)
