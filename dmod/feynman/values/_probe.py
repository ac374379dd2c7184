"""Three quick samples, which show the order of each pole in eps and how many bits cancel."""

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

AGREEMENT = 16  # So many equal bits in two samples show that a value is more than rounding errors.

_ATTEMPTS = 8
_BITS_FOR_A_ZERO = 200  # A value is taken for 0 if it is only rounding errors at so many more bits than are wanted.


class Functions(NamedTuple):
    """Some integrals with so many loops, as functions of eps at d = dimension - 2 eps.

    Attributes:
        obstructions: Numbers that must be 0 for the entries to have a meaning.
        are_real: Whether the entries are known to be real at real eps.
        height: That of the point. Its numbers may be so close that a multiple of so many bits cancel.
    """

    entries: Sequence[Entry]
    obstructions: Sequence[Entry]
    are_real: bool
    dimension: fmpq
    loops: int
    height: int

    @property
    def may_have_poles(self) -> bool:
        """Whether a Gamma function of at most ``loops`` times d/2 can have a pole at eps = 0."""
        return self.dimension.q <= 2 * self.loops

    @property
    def reach(self) -> int:
        """Poles lie where a small multiple of d is an integer. So the series converge up to about eps = 2**-reach."""
        return (2 * self.loops * int(self.dimension.q)).bit_length()

    def at(self, eps: ComplexNumber, bits: int) -> list[acb]:
        """The entries and then the obstructions. They are NaN if the precision is far too low."""
        sample, entries = Sample(eps * -2 + self.dimension, bits), [*self.entries, *self.obstructions]
        with working_precision(bits + 32):
            try:
                return [sample[entry].mid() for entry in entries]
            except TooFewBits:
                return [acb("nan")] * len(entries)


class Probe(NamedTuple):
    """What samples at eps = 2**-depth show. Functions are named by their places.

    Attributes:
        leading: The leading power of each function that is not 0.
        noise: The size of each of the others, which is that of their rounding errors.
        lost: The bits that cancel.
    """

    leading: dict[int, int]
    noise: dict[int, arb]
    lost: float
    depth: int


def probe(functions: Functions, order: int, wanted: int) -> Probe:
    """Compare two precisions at one eps, and then two eps. The series are wanted to this order and so many bits."""
    count, depth = len(functions.entries), functions.reach + _tuning.PROBE_BITS
    bits = 3 * AGREEMENT + functions.loops * _tuning.PROBE_BITS * functions.may_have_poles
    enough = wanted + _BITS_FOR_A_ZERO + depth * (max(order, 0) + 2 * functions.loops) + 4 * functions.height
    with Progress("finding the leading poles", unit="sample") as progress:
        for _ in range(_ATTEMPTS):
            eps = ComplexNumber(fmpq(1, 2**depth))
            rough, fine = functions.at(eps, bits), functions.at(eps, bits + AGREEMENT)
            progress.advance(2)
            equal = {k: log2(b) - log2(a - b) for k, (a, b) in enumerate(zip(rough, fine)) if not b.is_zero()}
            clear = {k: agreed for k, agreed in equal.items() if agreed >= AGREEMENT}
            if any(k >= count for k in clear):
                raise SingularPointError(
                    "dimensional regularisation gives these integrals no value at this point: with x*q**2 added to the "
                    "linear lines, they grow as log(x) or as a negative power of x in every dimension"
                )
            if (len(clear) < len(equal) and bits < enough) or not all(b.is_finite() for b in fine):
                bits = min(3 * bits, enough) if bits < enough else 2 * bits
                continue
            lost = bits - min([bits + AGREEMENT, *clear.values()])
            doubled = functions.at(eps * 2, math.ceil(max(lost, 0)) + 2 * AGREEMENT)
            powers = {k: log2(doubled[k]) - log2(fine[k]) for k in clear}
            if all(math.isfinite(power) and abs(power - round(power)) < 0.05 for power in powers.values()):
                noise = {k: abs(fine[k]) for k in range(count) if k not in clear}
                return Probe({k: round(power) for k, power in powers.items()}, noise, lost, depth)
            bits, depth = 2 * bits, 2 * depth
    raise LimitError(f"the leading power of eps does not show at {bits} bits")


def log2(z: acb | arb) -> float:
    """The binary logarithm of the modulus."""
    with working_precision(53):
        return -math.inf if z.is_zero() else float(z.abs_upper().log()) / math.log(2)
