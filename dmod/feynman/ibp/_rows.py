"""Writes the identities of one sector down at many seeds at once, in NumPy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dmod.exact import RationalFunction
from dmod.exact.modular import Row, SparseRows
from dmod.exact.sampling import Array, multiply
from dmod.feynman.definition import CONSTANT, Sector
from dmod.feynman.ibp._identities import Identities
from dmod.feynman.ibp._keys import Keys
from dmod.feynman.ibp._point import Point
from dmod.feynman.ibp._seeds import Seeds
from dmod.reduction import Key, Relations

_HALF_WORD = 1 << 25


class _Terms(NamedTuple):
    """The non-zero terms of some relations, one relation after another."""

    keys: list[Key]  # the integrals that occur
    starts: Array  # the first term of each relation, and then the number of terms
    columns: Array  # for each term: the place of its integral in ``keys``,
    kinds: Array  # the term of an identity from which it comes,
    residues: Array  # and its coefficient


class RowWriter:
    """Relation number s * count + i is identity i at seed s. Numbers are always passed in ascending order.

    The shifts (j, j) of an identity leave the seed as it is, and are joined as its *diagonal* term, which comes last.

    Args:
        removable: The lines without which the sector is not zero.

    Attributes:
        count: The number of identities.
        divergences: The coefficient of the dimension in each.
    """

    def __init__(
        self, sector: Sector, removable: Sequence[int], identities: Identities, order: Keys, point: Point
    ) -> None:
        self._identities, self._prime, self._removable = identities, point.prime, list(removable)
        self._mixture = identities.mixture(sector)
        self.count = len(self._mixture)
        self.divergences = [point.dot(row, identities.divergences) for row in self._mixture]
        mixture = np.array([[c % point.prime for c in row] for row in self._mixture], dtype=np.int64)
        residues = multiply(mixture[:, :, None], identities.residues, point.prime).sum(axis=1) % point.prime

        raised, lowered = np.array(identities.shifts).T
        self._diagonals = np.zeros((order.size + 1, self.count), dtype=np.int64)
        self._diagonals[raised[raised == lowered]] = residues.T[raised == lowered]
        self._fixed, self._moving = np.flatnonzero(raised == lowered).tolist(), np.flatnonzero(raised != lowered)
        self._raised, self._lowered = (np.append(places[self._moving], CONSTANT) for places in (raised, lowered))
        residues = np.column_stack([residues[:, self._moving], np.ones(self.count, dtype=np.int64)])
        self._owners, self._shifts = np.nonzero(residues)  # for each kind of term, its identity and its shift
        self._residues = residues[self._owners, self._shifts]
        self._is_diagonal = self._raised[self._shifts] == CONSTANT

        up = [order.dot[i] if sector >> i & 1 else -order.numerator[i] for i in range(order.size)] + [0]
        pairs = list(zip(self._raised.tolist(), self._lowered.tolist()))
        # What each shift adds to a key; and then the same where it removes a line.
        self._steps = [up[j] - down[i] for down in (up, [*order.line, 0]) for j, i in pairs]
        # Keys are too long for words, so NumPy tells integrals apart by a random linear function of their powers.
        self._hashes = np.array([point.draws.getrandbits(63) for _ in range(order.size)] + [0], dtype=np.int64)

    def on_the_cut(self, seeds: Seeds, numbers: Array) -> SparseRows[int]:
        """Return these relations without the integrals of lower sectors."""
        keys, starts, columns, _, residues = self._terms(seeds, numbers, [])
        return SparseRows(keys, residues.data, starts, columns, np.arange(len(columns), dtype=np.int32))

    def combined(self, seeds: Seeds, numbers: Array, weights: Array) -> Row:
        """Return the sum of these relations, each times its weight."""
        terms, prime = self._terms(seeds, numbers, self._removable), self._prime
        products = multiply(terms.residues, np.repeat(weights, np.diff(terms.starts)), prime)
        # Sums of half words are exact in floats.
        high, low = (np.bincount(terms.columns, half).astype(np.int64) for half in divmod(products, _HALF_WORD))
        sums = (multiply(high % prime, _HALF_WORD, prime) + low) % prime
        return {key: value for key, value in zip(terms.keys, sums.tolist()) if value}

    def exact(self, seeds: Seeds, numbers: Array) -> Relations:
        """Return these relations with exact coefficients. Terms of one kind with equal residues share theirs."""
        terms = self._terms(seeds, numbers, self._removable)
        values = np.unique(terms.residues, return_inverse=True)[1]
        _, some, entries = np.unique(values * len(self._shifts) + terms.kinds, return_index=True, return_inverse=True)
        powers = seeds.powers[numbers[np.searchsorted(terms.starts, some, side="right") - 1] // self.count]
        coefficients = list(map(self._coefficient, terms.kinds[some].tolist(), powers.tolist()))
        return Relations(terms.keys, coefficients, terms.starts, terms.columns, entries.astype(np.int32))

    def _coefficient(self, kind: int, powers: list[int]) -> RationalFunction:
        """The exact coefficient of a term at a seed."""
        shifts = self._fixed if self._is_diagonal[kind] else [self._moving[self._shifts[kind]]]
        return self._identities.coefficient(self._mixture[self._owners[kind]], shifts, powers)

    def _terms(self, seeds: Seeds, numbers: Array, removable: list[int]) -> _Terms:
        """Return the terms of these relations, without those that lose any line but a removable one."""
        chosen, seed_of_row = np.unique(numbers // self.count, return_inverse=True)
        powers = seeds.powers[chosen]
        is_wanted = np.zeros((len(chosen), self.count), dtype=bool)
        is_wanted[seed_of_row, numbers % self.count] = True

        is_last = powers == 1  # whether lowering a power removes a line
        is_last[:, CONSTANT] = False
        may_fall = ~is_last
        may_fall[:, removable] = True
        is_there = (powers != 0)[:, self._raised] & may_fall[:, self._lowered]
        seed, kinds = np.nonzero(is_there[:, self._shifts] & is_wanted[:, self._owners])
        neighbours = seed * len(self._raised) + self._shifts[kinds]

        residues = self._residues[kinds] * powers[:, self._raised].ravel()[neighbours]
        ends = np.flatnonzero(self._is_diagonal[kinds])
        residues[ends] = (powers @ self._diagonals)[is_wanted]
        keys, columns = self._numbered([seeds.keys[s] for s in chosen.tolist()], powers, is_last, neighbours)
        return _Terms(keys, np.append(0, ends + 1), columns, kinds, residues % self._prime)

    def _numbered(self, keys: list[Key], powers: Array, is_last: Array, neighbours: Array) -> tuple[list[Key], Any]:
        """Return the distinct keys among some pairs of a seed and a shift, and the place there of each pair."""
        width = len(self._raised)
        places = np.zeros(len(keys) * width, dtype=np.int32)
        places[neighbours] = 1
        seed, shift = divmod(pairs := np.flatnonzero(places), width)
        hashes = (powers @ self._hashes)[seed] + (self._hashes[self._raised] - self._hashes[self._lowered])[shift]
        distinct, places[pairs] = np.unique(hashes, return_inverse=True)
        some = np.empty(len(distinct), dtype=np.int64)  # one pair for each integral
        some[places[pairs]] = np.arange(len(pairs))
        seed, shift = seed[some], shift[some]
        shift += width * is_last[seed, self._lowered[shift]]
        return [keys[s] + self._steps[k] for s, k in zip(seed.tolist(), shift.tolist())], places[neighbours]
