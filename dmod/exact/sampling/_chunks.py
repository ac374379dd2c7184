"""Outputs that are lifted together, and the two tasks on them: interpolation modulo a prime, and lifting to Q."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dmod.errors import UnluckyError
from dmod.exact.sampling._arithmetic import Array
from dmod.exact.sampling._building import Layout, Terms
from dmod.exact.sampling._bulk import gather
from dmod.exact.sampling._grid import Interpolator
from dmod.exact.sampling._kernels import WIDTH
from dmod.exact.sampling._lifting import lift, seems_liftable
from dmod.exact.sampling._sampler import Blocks
from dmod.exact.sampling._witness import Witness
from dmod.runtime.workers import Shared

Support = NDArray[np.uint8]  # a bit for each output and grid point, which is set where there is a term
Sparse = tuple[Support, Array]  # with the residue of each term


class Chunk:
    """Some outputs' non-zero coefficients, modulo the primes so far. ``sizes`` has the grid points of each."""

    def __init__(self, outputs: list[int], sizes: list[int]) -> None:
        self.outputs, self.sizes, self.size, self.terms = outputs, sizes, max(sizes), 0
        self._support: Support = np.zeros(0, dtype=np.uint8)
        self._primes: list[int] = []
        self._residues: list[Array] = []
        self._wanted, self._refused = 0, b""

    @property
    def values(self) -> int:
        """The number of values that it takes for each prime."""
        return len(self.outputs) * self.size

    def add(self, support: Support, residues: Array, prime: int) -> None:
        if not self._primes:
            self._support = support
        elif not np.array_equal(support, self._support):  # A prime divides a coefficient.
            union = support | self._support
            self._residues = [_spread(earlier, self._support, union) for earlier in self._residues]
            residues, self._support = _spread(residues, support, union), union
        self._primes.append(prime)
        self._residues.append(residues)
        self.terms = len(residues)

    def is_worth_lifting(self) -> bool:
        if len(self._primes) < self._wanted:  # Attempts at geometric distances cost a fixed share of the work.
            return False
        self._wanted = len(self._primes) * 9 // 8
        return seems_liftable(self._residues, self._primes)

    def lifted(self, witness: Witness, layout: Shared[Layout]) -> Terms | bytes | None:
        """A task. Return the outputs; or None if more primes are needed; or a digest of what the witness refuses."""
        if (lifted := lift(self._residues, self._primes)) is None:
            return None
        keys = _keys(self._support)
        if witness.confirms(self.outputs, self.size, keys, lifted):
            return layout.value.terms(len(self.outputs), self.size, keys, lifted)
        return hashlib.sha256(" ".join(map(hex, [lifted.denominator, *lifted.numerators()])).encode()).digest()

    def refuse(self, digest: bytes) -> None:
        if digest == self._refused:
            raise UnluckyError("more primes changed nothing, and the witness still disagrees")
        self._refused = digest


def interpolated(blocks: Blocks, shapes: Sequence[list[int]], grid: Shared[Interpolator], prime: int) -> list[Sparse]:
    """A task. Return the coefficients of some chunks, given the ``sizes`` of each, and their values in rows."""
    sizes = [size for shape in shapes for size in shape]
    rows: list[Sparse] = []
    for first in range(0, len(sizes), WIDTH):
        own = sizes[first : first + WIDTH]
        work = np.zeros((max(own), WIDTH))
        for start, values in blocks.items():
            part = values[first : first + WIDTH, : max(len(work) - start, 0)]
            work[start : start + part.shape[1], : len(part)] = part.T
        grid.value.to_coefficients(work, own)
        flags, residues = np.zeros((len(own), len(work)), np.uint8), np.empty((len(own), len(work)), np.int64)
        gather(work, prime, flags, residues, counts := np.zeros(len(own), dtype=np.int64))
        rows += [(flags[i], residues[i, :count]) for i, count in enumerate(counts.tolist())]
    chunks = []
    for shape in shapes:
        support, own_rows, rows = np.zeros((len(shape), max(shape)), np.uint8), rows[: len(shape)], rows[len(shape) :]
        for row, size, (flags, _) in zip(support, shape, own_rows):
            row[:size] = flags[:size]
        chunks.append((np.packbits(support), np.concatenate([residues for _, residues in own_rows])))
    return chunks


def _keys(support: Support) -> Array:
    """Return row * size + point for each term."""
    return np.flatnonzero(np.unpackbits(support).view(bool))


def _spread(residues: Array, support: Support, union: Support) -> Array:
    keys = _keys(union)
    wider = np.zeros(len(keys), dtype=np.int64)
    wider[np.searchsorted(keys, _keys(support))] = residues
    return wider
