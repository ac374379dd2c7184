"""From residues modulo several primes to rational numbers: Chinese remaindering, then rational reconstruction."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from math import lcm, prod
from operator import mul
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly, nmod_poly
from numpy.typing import NDArray

from dmod.errors import UnluckyError
from dmod.exact.modular import SAFETY_BITS, rationals_from_residues
from dmod.exact.sampling._arithmetic import Array
from dmod.exact.sampling._bulk import scale
from dmod.exact.sampling._tuning import PROBED_TERMS
from dmod.runtime import Progress

Image = tuple[int, Array]  # a prime, and a vector modulo it


class Lifted(NamedTuple):
    """Rational numbers over one denominator. Numerator j is the sum over i of digits[i, j] * weights[i]."""

    digits: Array
    weights: list[int]
    denominator: int

    def numerators(self) -> NDArray[np.object_]:
        """Return the numerators as Python's integers."""
        return np.array(self.weights, dtype=object) @ self.digits.astype(object)

    def weights_in_words(self) -> Array:
        """Return the weights in two's complement. Each has enough 64-bit words for a numerator."""
        size = (self.weights[-1].bit_length() - SAFETY_BITS + 1) // 64 + 1
        data = b"".join((weight % (1 << 64 * size)).to_bytes(8 * size, "little") for weight in self.weights)
        return np.frombuffer(data, dtype="<i8").astype(np.int64).reshape(-1, size)


@lru_cache(maxsize=8)
def _basis(primes: tuple[int, ...]) -> tuple[int, list[int], list[int], NDArray[np.object_]]:
    """Return the product M of the primes p, each M / p, its inverse modulo p, and the product of those two.

    That last number is 1 modulo p and 0 modulo the others, so it is the weight of p's residue in Chinese remaindering.
    """
    modulus = prod(primes)
    cofactors = [modulus // prime for prime in primes]
    inverses = [pow(cofactor % prime, -1, prime) for cofactor, prime in zip(cofactors, primes)]
    return modulus, cofactors, inverses, np.array(list(map(mul, cofactors, inverses)), dtype=object)


def _one_by_one(residues: Array, primes: Sequence[int], factor: int = 1) -> list[fmpq] | None:
    """Return ``factor`` times each number, by rational reconstruction, or None if more primes are needed."""
    modulus, _, _, units = _basis(tuple(primes))
    return rationals_from_residues((units * factor @ residues.astype(object)).tolist(), modulus)


def _probes(count: int) -> Array:
    return np.arange(count - 1, -1, -max(1, count // PROBED_TERMS))


def seems_liftable(residues: Sequence[Array], primes: Sequence[int]) -> bool:
    """Tell whether the primes suffice for a few of the numbers. If not, ``lift`` would fail."""
    probes = _probes(len(residues[0]))
    return _one_by_one(np.array([row[probes] for row in residues]), primes) is not None


def lift(residues: Sequence[Array], primes: Sequence[int]) -> Lifted | None:
    """Return the rational numbers with residues[prime][number], or None if more primes are needed.

    Rational reconstruction is slow, so it is applied to a few numbers only, for their denominator d. By the explicit
    Chinese remainder theorem, d times a number is M (s - round(s)), where M is the product of the primes p, and s is
    the sum of y / p for y = d * residue / (M / p) modulo p. So floats tell which numbers have become small integers.
    The others widen d. A wrong result is unlikely but possible: the caller must check it at another prime.
    """
    (modulus, cofactors, inverses, _), count = _basis(tuple(primes)), len(residues[0])
    digits, sums = np.empty((len(primes) + 1, count), dtype=np.int64), np.empty(count)
    probes, denominator = _probes(count), 0
    while True:
        found = _one_by_one(np.array([row[probes] for row in residues]), primes, denominator or 1)
        if found is None or ((wider := lcm(*(int(number.q) for number in found))) == 1 and denominator):
            return None
        denominator, sums[:] = wider * (denominator or 1), 0
        for row, target, inverse, prime in zip(residues, digits, inverses, primes):
            scale(row, denominator * inverse % prime, prime, target, sums)
        digits[-1] = nearest = np.rint(sums)
        if not len(large := np.flatnonzero(np.abs(sums - nearest) > 2.0**-SAFETY_BITS)):
            return Lifted(digits, [*cofactors, -modulus], denominator)
        probes = large[:: 1 + len(large) // PROBED_TERMS]


def reconstruct_numbers(batches: Iterable[Sequence[Image]], groups: Sequence[int], witness: Image) -> list[fmpq]:
    """Return a vector of rational numbers, from as many batches of its images as that takes.

    ``groups`` has the first place of each run of numbers that nearly share a denominator. A run is accepted once it
    agrees with the ``witness``, an image that takes no part in the reconstruction.

    Raises:
        UnluckyError: The images do not belong to one vector.
    """
    check_prime, expected = witness
    runs = list(pairwise([*groups, len(expected)]))[::-1]
    images: list[Image] = []
    numbers: list[fmpq] = []
    refused, wanted = None, 0
    with Progress("reconstruction", unit="prime") as progress:
        for batch in batches:
            images += batch
            progress.advance(len(batch))
            if len(images) < wanted:  # Attempts at geometric distances cost a fixed share of the work.
                continue
            wanted, primes = len(images) * 5 // 4, [prime for prime, _ in images]
            while runs:
                progress.advance(0)
                run = slice(*runs[-1])
                if (values := _one_by_one(np.array([image[run] for _, image in images]), primes)) is None:
                    break
                if not _agree(values, expected[run], check_prime):
                    if values == refused:
                        raise UnluckyError("more primes changed nothing, and the witness still disagrees")
                    refused = values
                    break
                numbers += values
                runs.pop()
            else:
                return numbers
    raise UnluckyError("the images ran out")


def _agree(values: list[fmpq], residues: Array, prime: int) -> bool:
    vector = fmpq_poly([*values, 1])  # FLINT brings them over one denominator in one call.
    scale = int(vector.denom() % prime)
    return bool(scale) and nmod_poly(vector.numer(), prime) == nmod_poly([*residues.tolist(), 1], prime) * scale
