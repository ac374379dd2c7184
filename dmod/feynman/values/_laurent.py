"""Laurent series in eps from values at several small eps, with an estimate of their errors.

A *run* takes N samples on a circle of radius r round eps = 0. Their discrete Fourier transform gives N coefficients in
a row, each with a relative error of about r**N. Before that, a *probe* of three quick samples shows the order of each
pole, and how many bits cancel.

Two runs differ in their circles and in their precision, so their difference is about the error of the worse one. The
result is the better one, with twice that difference as its radius.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, arb, fmpq

from dmod.errors import LimitError, SingularPointError
from dmod.exact import ComplexNumber
from dmod.feynman.values import _tuning
from dmod.feynman.values.numbers import Entry, Sample
from dmod.numeric.balls import TooFewBits
from dmod.runtime import Progress, working_precision

Laurent = dict[int, acb]

_ATTEMPTS = 8
_AGREEMENT = 16  # So many equal bits in two samples show that a value is more than rounding errors.
_BITS_FOR_A_ZERO = 200  # A value is taken for 0 if it is only rounding errors at so many more bits than are wanted.


class Numbers(NamedTuple):
    """The numbers that are to be expanded.

    Attributes:
        obstructions: Numbers that must be 0 for the entries to have a meaning.
        are_real: Whether the entries are known to be real at real d.
    """

    entries: Sequence[Entry]
    obstructions: Sequence[Entry]
    are_real: bool


class _Probe(NamedTuple):
    """What samples at an eps of 2**-depth show.

    Attributes:
        leading: The leading power of each entry that is not 0.
        noise: The size of each of the others, which is that of their rounding errors.
        lost: The bits that cancel.
    """

    leading: dict[Entry, int]
    noise: dict[Entry, arb]
    lost: float
    depth: int


class Expansion:
    """The Laurent series at d = dimension - 2 eps of some integrals with so many loops, up to the power ``order``."""

    def __init__(self, numbers: Numbers, dimension: fmpq, loops: int, order: int) -> None:
        self._numbers, self._dimension, self._loops, self._order = numbers, dimension, loops, order
        # Poles lie where a small multiple of d is an integer. So the series converge up to about eps = 2**-reach.
        self._reach = (2 * loops * int(dimension.q)).bit_length()

    def series(self, digits: int) -> dict[Entry, Laurent]:
        """The series of each entry. It may start with coefficients that cannot be told from 0."""
        wanted = math.ceil(digits * math.log2(10))
        probe = self._probe(wanted)
        with working_precision(53):
            errors = {k: arb(0, 1) * arb(2) ** (probe.depth * k + _AGREEMENT) for k in range(self._order + 1)}
            zeros = {entry: {k: acb(e, e) * size for k, e in errors.items()} for entry, size in probe.noise.items()}
        return zeros | (self._confirmed(probe, wanted) if probe.leading else {})

    def _confirmed(self, probe: _Probe, wanted: int) -> dict[Entry, Laurent]:
        """Make ever better runs, until the last two agree to so many bits."""
        bits, gain = wanted + _tuning.GUARD_BITS, _tuning.BITS_BETWEEN_RUNS
        span = max(0, self._order - min(probe.leading.values()))
        count = min(range(span + 1, span + 2 + bits // 4), key=lambda n: self._cost(probe, span, n, bits))
        fine = self._run(probe, span, count, bits)
        for _ in range(_ATTEMPTS):
            better = bits + max(gain, 2 * count)
            rough, fine = fine, self._run(probe, span, count, better)
            with working_precision(2 * better + 64):
                results = {entry: self._compared(rough[entry], fine[entry], bits) for entry in fine}
                missing = max(_missing_bits(series, wanted) for series in results.values())
            if missing <= 0:
                return results
            bits = better
            if missing > gain:  # More bits may have cancelled, or a pole with a small residue has escaped the probe.
                span, count, bits = span + 1, count + 1, bits + math.ceil(min(missing, bits))
                fine = self._run(probe, span, count, bits)
        raise LimitError(f"two runs at {bits} bits still disagree in their first {wanted} bits")

    def _sample(self, entries: Sequence[Entry], eps: ComplexNumber, bits: int) -> list[acb]:
        sample = Sample(eps * -2 + self._dimension, bits)
        with working_precision(bits + 32):
            try:
                return [sample[entry].mid() for entry in entries]
            except TooFewBits:
                return [acb("nan")] * len(entries)

    def _probe(self, wanted: int) -> _Probe:
        """Compare two precisions at one eps, and then two eps."""
        entries, obstructions, _ = self._numbers
        depth = self._reach + _tuning.PROBE_BITS
        enough = wanted + _BITS_FOR_A_ZERO + depth * (max(self._order, 0) + 2 * self._loops)
        bits = 3 * _AGREEMENT + self._loops * _tuning.PROBE_BITS * (self._dimension.q <= 2 * self._loops)
        with Progress("finding the leading poles", unit="sample") as progress:
            for _ in range(_ATTEMPTS):
                eps = ComplexNumber(fmpq(1, 2**depth))
                rough, fine = (self._sample([*entries, *obstructions], eps, b) for b in (bits, bits + _AGREEMENT))
                progress.advance(2)
                equal = [_equal_bits(a, b) for a, b in zip(rough, fine)]
                is_noise = any(count < _AGREEMENT and not b.is_zero() for count, b in zip(equal, fine))
                if (is_noise and bits < enough) or not all(b.is_finite() for b in fine):
                    bits = min(3 * bits, enough) if bits < enough else 2 * bits
                    continue
                if any(count >= _AGREEMENT for count in equal[len(entries) :]):
                    raise SingularPointError(
                        "dimensional regularisation gives these integrals no value at this point: with x*q**2 added to "
                        "the linear lines, they grow as log(x) or as a negative power of x in every dimension"
                    )
                least = min((count for count in equal if count >= _AGREEMENT), default=bits)
                doubled = self._sample(entries, eps * 2, bits - int(min(least, bits)) + 2 * _AGREEMENT)
                rows = zip(entries, fine, doubled, equal)
                powers = {entry: _log2(c) - _log2(b) for entry, b, c, count in rows if count >= _AGREEMENT}
                if all(math.isfinite(k) and abs(k - round(k)) < 0.05 for k in powers.values()):
                    noise = {entry: abs(b) for entry, b in zip(entries, fine) if entry not in powers}
                    return _Probe({entry: round(k) for entry, k in powers.items()}, noise, bits - least, depth)
                bits, depth = 2 * bits, 2 * depth
        raise LimitError(f"the leading power of eps does not show at {bits} bits")

    def _circle(self, probe: _Probe, span: int, count: int, bits: int) -> tuple[int, int]:
        """The radius, as 2**-depth, and the precision. They give so many bits of the powers up to leading + span."""
        depth = self._reach + math.ceil(bits / count)
        lost = max(probe.lost + _tuning.DOUBT_IN_A_LOSS, 0) * max(depth / probe.depth, 1)
        return depth, math.ceil(bits + span * depth + lost)

    def _cost(self, probe: _Probe, span: int, count: int, bits: int) -> float:
        """A sample's number of terms grows as its precision, and at last so does the time for each."""
        precision = self._circle(probe, span, count, bits)[1]
        samples = (count + 1) // 2 if self._numbers.are_real else count
        return samples * (precision + _tuning.BITS_OF_OVERHEAD) * (1 + precision / _tuning.BITS_THAT_DOUBLE_A_TERM)

    def _run(self, probe: _Probe, span: int, count: int, bits: int) -> dict[Entry, Laurent]:
        """For each entry the last ``span`` + 1 coefficients, from samples at the odd powers of exp(i pi / count)."""
        depth, precision = self._circle(probe, span, count, bits)
        entries, are_real = list(probe.leading), self._numbers.are_real
        with working_precision(precision + 32):
            nodes = [(acb(fmpq(2 * j + 1, count)).exp_pi_i() / 2**depth).mid() for j in range(count)]
        samples: list[list[acb]] = []
        needed = (count + 1) // 2 if are_real else count  # The others are their complex conjugates.
        with Progress(f"following the flows at {precision} bits", needed, "sample") as progress:
            for node in nodes[:needed]:
                samples.append(self._sample(entries, ComplexNumber.read(node, "eps"), precision))
                progress.advance()
        with working_precision(precision + 64):
            samples += [[y.conjugate() for y in row] for row in reversed(samples[: count - needed])]
            last = {entry: max(self._order, k) for entry, k in probe.leading.items()}
            return {
                entry: {
                    k: sum(y * node**-k for y, node in zip(column, nodes)) / count
                    for k in range(last[entry] - span, last[entry] + 1)
                }
                for entry, column in zip(entries, zip(*samples))
            }

    def _compared(self, rough: Laurent, fine: Laurent, bits: int) -> Laurent:
        """The fine coefficients, in balls that reach beyond the rough ones."""
        errors = {k: arb(0, 2 * abs(c - rough[k]) + abs(c) * arb(2) ** -bits) for k, c in fine.items()}
        balls = {k: c + acb(errors[k], errors[k]) for k, c in fine.items()}
        return {k: acb(c.real) for k, c in balls.items()} if self._numbers.are_real else balls


def _log2(z: acb | arb) -> float:
    with working_precision(53):
        return -math.inf if z.is_zero() else float(z.abs_upper().log()) / math.log(2)


def _equal_bits(a: acb, b: acb) -> float:
    return _log2(b) - _log2(a - b) if a.is_finite() and b.is_finite() and not b.is_zero() else 0


def _missing_bits(series: Laurent, wanted: int) -> float:
    """How many more bits the worst coefficient needs. One that may be 0 is measured against the largest."""
    if not all(c.is_finite() for c in series.values()):
        return math.inf
    largest = max(_log2(c.mid()) for c in series.values())
    return max(_log2(c.rad()) + wanted - (largest if c.contains(0) else _log2(c.mid())) for c in series.values())
