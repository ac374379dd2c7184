"""Laurent series in eps from values at several small eps (Liu and Ma 2022), with an estimate of their errors.

Three quick samples show the order of each pole, and how many bits cancel. Then two runs fit polynomials to samples.
They differ in their values of eps and in their precision, so their difference is about the error of the worse one. The
result is the better one, with that difference as its radius.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_mat, arb, fmpq

from dmod.errors import LimitError, SingularPointError
from dmod.feynman.values import _tuning
from dmod.feynman.values.numbers import Entry, Sample
from dmod.numeric.balls import TooFewBits
from dmod.runtime import Progress, working_precision

Laurent = dict[int, acb]

MAX_RUNS = 7

_AGREEMENT = 16  # So many equal bits in two samples show that a value is more than rounding errors.
_DOUBLINGS_FOR_A_ZERO = 2  # A value is taken for 0 if it shrinks with the rounding errors, this often in a row.


class _Probe(NamedTuple):
    """The leading power of each number, or None if it is 0; and the bits that are lost at an eps of 2**-depth."""

    leading: list[int | None]
    lost: float
    depth: int


class Expansion:
    """The Laurent series of some numbers at d = dimension - 2 eps. They are integrals with at most so many loops.

    Args:
        obstructions: Numbers that must be 0 for the others to have a meaning.
    """

    def __init__(self, entries: Sequence[Entry], obstructions: Sequence[Entry], dimension: fmpq, loops: int) -> None:
        self._entries, self._obstructions, self._dimension, self._loops = entries, obstructions, dimension, loops
        # Poles lie where a small multiple of d is an integer. So the series converge up to about eps = 2**-radius.
        self._radius = (2 * loops * int(dimension.q)).bit_length()

    def series(self, order: int, digits: int) -> list[Laurent]:
        """For each number, the coefficients from its leading power to ``order``. None are left if it is 0."""
        probe, wanted = self._probe(), math.ceil(digits * math.log2(10))
        lowest, bits = probe.leading, wanted + _tuning.GUARD_BITS
        if all(k is None for k in lowest):
            return [{} for _ in lowest]
        fine = self._run(probe, lowest, order, bits, 0)
        for number in range(1, MAX_RUNS):
            rough, fine = fine, self._run(probe, lowest, order, bits + _tuning.BITS_BETWEEN_RUNS, number)
            with working_precision(2 * bits + 64):
                results = [_compared(a, b, bits) for a, b in zip(rough, fine)]
                missing = max(_missing_bits(series, wanted) for series in results)
            if missing <= 0:
                return [{k: c for k, c in series.items() if k <= order} for series in results]
            bits += _tuning.BITS_BETWEEN_RUNS
            if missing > _tuning.BITS_BETWEEN_RUNS or number > 1:  # A pole with a small residue may have escaped.
                bits += math.ceil(min(missing, bits))
                lowest = [None if k is None else k - 1 for k in lowest]
                fine = self._run(probe, lowest, order, bits, MAX_RUNS + number)
        raise LimitError(f"two runs at {bits} bits still disagree in the first {digits} digits; try another point")

    def _numbers(self, entries: Sequence[Entry], eps: fmpq, bits: int) -> list[acb]:
        sample = Sample(self._dimension - 2 * eps, bits)
        with working_precision(bits + 32):
            try:
                return [sample[entry].mid() for entry in entries]
            except TooFewBits:
                return [acb("nan")] * len(entries)

    def _probe(self) -> _Probe:
        """Compare two precisions at one eps, and then two eps."""
        entries, depth = [*self._entries, *self._obstructions], self._radius + _tuning.PROBE_BITS
        bits, zeros = 2 * _AGREEMENT + 2 * self._loops * _tuning.PROBE_BITS, 0
        with Progress("finding the leading poles", unit="sample") as progress:
            for _ in range(MAX_RUNS):
                eps = fmpq(1, 2**depth)
                rough, fine = (self._numbers(entries, eps, b) for b in (bits, bits + 2 * _AGREEMENT))
                progress.advance(2)
                agreement = [_equal_bits(a, b) for a, b in zip(rough, fine)]
                is_noise = [equal < _AGREEMENT for equal in agreement]
                if any(noise and not b.is_zero() for noise, b in zip(is_noise, fine)):
                    if zeros < _DOUBLINGS_FOR_A_ZERO or not all(b.is_finite() for b in fine):
                        bits, zeros = 2 * bits, zeros + 1
                        continue
                if not all(is_noise[len(self._entries) :]):
                    raise SingularPointError(
                        "dimensional regularisation gives these integrals no value at this point: with x*q**2 added to "
                        "the linear lines, they grow as log(x) or as a negative power of x in every dimension"
                    )
                doubled = self._numbers(self._entries, 2 * eps, bits + 2 * _AGREEMENT)
                powers = [None if noise else _log2(c) - _log2(b) for b, c, noise in zip(fine, doubled, is_noise)]
                if all(k is None or abs(k - round(k)) < 0.05 for k in powers):
                    lost = bits - min((equal for equal in agreement if equal >= _AGREEMENT), default=bits)
                    return _Probe([None if k is None else round(k) for k in powers], max(lost, 0), depth)
                bits, depth = 2 * bits, 2 * depth
        raise LimitError(f"the leading power of eps does not show at {bits} bits; try another point")

    def _run(self, probe: _Probe, lowest: Sequence[int | None], order: int, bits: int, number: int) -> list[Laurent]:
        """Fit the series to so many bits, from the lowest powers on. The run's ``number`` varies its eps."""
        powers = [
            range(0) if k is None or first is None else range(k, max(order, first) + 1)
            for k, first in zip(lowest, probe.leading)
        ]
        span = max(map(len, powers)) - 1

        def design(extra: int) -> tuple[int, int, int]:
            """With ``extra`` samples beyond ``span``, the error of the last coefficient goes as eps**extra."""
            depth = self._radius + math.ceil(bits / extra)
            lost = probe.lost * max(depth / probe.depth, 1)
            return span + extra, depth, math.ceil(bits + span * (depth + 1) + lost)

        count, depth, precision = min(map(design, range(1, bits // 2 + 1)), key=lambda plan: plan[0] * _cost(plan[2]))
        # Both signs of eps keep the fit well conditioned. Short binary numbers keep the equations' coefficients short.
        unit = fmpq(2 * number + 1, 1 << ((2 * number + 1) * (count + 1)).bit_length())
        nodes = [unit * (-1) ** j * (j | 1) for j in range(count)]
        samples = []
        with Progress(f"following the flows, run {number + 1}", count, "sample") as progress:
            for node in nodes:
                samples.append(self._numbers(self._entries, node / 2**depth, precision))
                progress.advance()
        with working_precision(precision + 8 * count + 64):
            scaled = [[y * node ** -(k or 0) for y, k in zip(row, lowest)] for node, row in zip(nodes, samples)]
            fit = acb_mat([[node**j for j in range(count)] for node in nodes]).solve(acb_mat(scaled), nonstop=True)
            return [{k: fit[j, i] * arb(2) ** (depth * k) for j, k in enumerate(own)} for i, own in enumerate(powers)]


def _cost(bits: int) -> float:
    """The time of a sample: the number of terms grows as the precision, and at last so does the time for each."""
    return (bits + _tuning.BITS_OF_OVERHEAD) * (1 + bits / 1000)


def _log2(z: acb | arb) -> float:
    with working_precision(53):
        return -math.inf if z.is_zero() else float(z.abs_upper().log()) / math.log(2)


def _equal_bits(a: acb, b: acb) -> float:
    return _log2(b) - _log2(a - b) if a.is_finite() and b.is_finite() and not b.is_zero() else 0


def _compared(rough: Laurent, fine: Laurent, bits: int) -> Laurent:
    """The fine coefficients, in balls that reach beyond the rough ones."""
    errors = {k: arb(0, 2 * abs(c - rough[k]) + abs(c) * arb(2) ** -bits) for k, c in fine.items()}
    return {k: c + acb(errors[k], errors[k]) for k, c in fine.items()}


def _missing_bits(series: Laurent, wanted: int) -> float:
    """How many more bits the worst coefficient needs. One that may be 0 is measured against the largest."""
    if not all(c.is_finite() for c in series.values()):
        return math.inf
    largest = max((_log2(c.mid()) for c in series.values()), default=0)
    return max(
        (_log2(c.rad()) + wanted - (largest if c.contains(0) else _log2(c.mid())) for c in series.values()), default=0
    )
