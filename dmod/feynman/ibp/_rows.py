"""Writes the identities down at many seeds at once, in NumPy."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dmod.exact import RationalFunction
from dmod.exact.modular import Row, SparseRows, random_prime
from dmod.exact.sampling import Array, multiply
from dmod.feynman.definition import CONSTANT, Definition, Sector
from dmod.feynman.ibp._identities import Identity
from dmod.feynman.ibp._keys import Keys
from dmod.reduction import Combination, Key

_PRIME_BITS = 50  # A residue times a sum of powers then fits a word.
_HALF = 25


class Point:
    """The random point modulo a prime at which everything is learned."""

    def __init__(self, definition: Definition, draws: random.Random) -> None:
        self.prime = random_prime(draws, _PRIME_BITS)
        self._values = [draws.randrange(self.prime) for _ in definition.field.names]
        self.dimension = self.residue(definition.dimension)

    def residue(self, element: RationalFunction) -> int:
        return element.modulo(self._values, self.prime)


class Seeds(NamedTuple):
    """Integrals of one sector. Row s of ``powers`` has the powers of integral s, and then a 1."""

    sector: Sector
    keys: list[Key]
    powers: Array


class _Terms(NamedTuple):
    """The terms of some relations, one after another."""

    keys: list[Key]  # the integrals that occur
    rows: Array  # for each term: its relation,
    columns: Array  # its integral,
    kinds: Array  # the term of an identity from which it comes,
    residues: Array  # and its coefficient


class RowWriter:
    """Relation number s * count + i of some seeds is identity i at seed s.

    A term c n_j D_i / D_j of an identity *raises* the power j, and *lowers* the power i. Where it leaves one alone,
    that place is CONSTANT, which indexes the last column of ``Seeds.powers``. The terms with i = j, and the one with
    the dimension, are multiples of the seed itself, and are joined as the *diagonal* term.
    """

    def __init__(
        self,
        definition: Definition,
        identities: Sequence[Identity],
        keys: Keys,
        is_zero: Callable[[Sector], bool],
        point: Point,
        draws: random.Random,
    ) -> None:
        self.count, self._identities = len(identities), identities
        self.written = 0  # the rows that have been given for elimination
        self._definition, self._keys, self._is_zero, self._prime = definition, keys, is_zero, point.prime
        terms = [
            (number, j, i, -c)
            for number, identity in enumerate(identities)
            for j, form in [*enumerate(identity.variations), (CONSTANT, {CONSTANT: definition.field.zero})]
            for i, c in form.items()
            if i != j or j == CONSTANT
        ]
        self._owners, self._raised, self._lowered = np.array([term[:3] for term in terms], dtype=np.int64).T
        self._coefficients = [term[3] for term in terms]
        self._residues = np.array(list(map(point.residue, self._coefficients)), dtype=np.int64)
        self.divergences = [point.residue(identity.divergence) for identity in identities]
        self._diagonals = np.array(
            [
                [-point.residue(form[j]) if j in form else 0 for j, form in enumerate(identity.variations)]
                + [divergence * point.dimension % point.prime]
                for identity, divergence in zip(identities, self.divergences)
            ],
            dtype=np.int64,
        )
        # Keys are too long for words, so NumPy tells integrals apart by a random linear function of their powers.
        self._hashes = np.array([draws.getrandbits(63) for _ in range(definition.size)] + [0], dtype=np.int64)
        self._exact: dict[tuple[int, int], RationalFunction] = {}

    def on_the_cut(self, seeds: Seeds, numbers: Array) -> SparseRows:
        """Return these relations without the integrals of lower sectors."""
        self.written += len(numbers)
        terms = self._terms(seeds, numbers, [])
        starts = np.searchsorted(terms.rows, np.arange(len(numbers) + 1))
        entries = np.arange(len(terms.rows), dtype=np.int32)
        return SparseRows(terms.keys, terms.residues, starts, terms.columns.astype(np.int32), entries)

    def combined(self, seeds: Seeds, numbers: Array, weights: Array) -> Row:
        """Return the sum of these relations, each times its weight."""
        terms = self._terms(seeds, numbers, self._removable(seeds.sector))
        products = multiply(terms.residues, weights[terms.rows], self._prime)
        high, low = (  # Sums of half words are exact in floats.
            np.bincount(terms.columns, half).astype(np.int64) % self._prime for half in divmod(products, 1 << _HALF)
        )
        sums = (multiply(high, 1 << _HALF, self._prime) + low) % self._prime
        return {key: value for key, value in zip(terms.keys, sums.tolist()) if value}

    def exact(self, seeds: Seeds, numbers: Array) -> list[Combination]:
        """Return these relations with exact coefficients. Equal residues of one term share their coefficient."""
        terms = self._terms(seeds, numbers, self._removable(seeds.sector))
        rows: list[Combination] = [{} for _ in numbers]
        for row, column, kind, residue in zip(*(values.tolist() for values in terms[1:])):
            if (kind, residue) not in self._exact:
                self._exact[kind, residue] = self._coefficient(kind, seeds.powers[numbers[row] // self.count].tolist())
            rows[row][terms.keys[column]] = self._exact[kind, residue]
        return rows

    def _coefficient(self, kind: int, powers: list[int]) -> RationalFunction:
        if self._raised[kind] != CONSTANT:
            return self._coefficients[kind] * powers[self._raised[kind]]
        divergence, variations = self._identities[self._owners[kind]]
        parts = (form[j] * powers[j] for j, form in enumerate(variations) if j in form)
        return divergence * self._definition.dimension - self._definition.field.sum(parts)

    def _removable(self, sector: Sector) -> list[int]:
        """The lines without which the sector is not zero."""
        return [i for i in range(self._keys.size) if sector >> i & 1 and not self._is_zero(sector ^ 1 << i)]

    def _terms(self, seeds: Seeds, numbers: Array, removable: list[int]) -> _Terms:
        """Return the non-zero terms of these relations, without those that lose any line but a removable one."""
        seed_of_row, identity_of_row = divmod(numbers, self.count)
        firsts = np.searchsorted(self._owners, np.arange(self.count + 1))
        lengths = np.diff(firsts)[identity_of_row]
        ends = np.cumsum(lengths)
        rows = np.repeat(np.arange(len(numbers)), lengths)
        kinds = np.arange(len(rows)) + (firsts[identity_of_row] - ends + lengths)[rows]

        powers = seeds.powers[seed_of_row]
        factors = powers[rows, self._raised[kinds]]
        is_lost = powers[rows, self._lowered[kinds]] == 1
        may_go = np.isin(np.arange(-1, self._keys.size), [CONSTANT, *removable])
        residues = self._residues[kinds] * factors
        residues[ends - 1] = (powers * self._diagonals[identity_of_row]).sum(axis=1) % self._prime
        kept = np.flatnonzero((residues != 0) & (~is_lost | may_go[self._lowered[kinds] + 1]))
        rows, kinds, residues, is_lost = rows[kept], kinds[kept], residues[kept] % self._prime, is_lost[kept]

        hashes = (powers @ self._hashes)[rows] + (self._hashes[self._raised] - self._hashes[self._lowered])[kinds]
        distinct, columns = np.unique(hashes, return_inverse=True)
        some = np.empty(len(distinct), dtype=np.int64)  # one term for each integral
        some[columns] = np.arange(len(columns))
        shifts = self._raised[kinds[some]], self._lowered[kinds[some]], is_lost[some]
        return _Terms(self._shifted(seeds, seed_of_row[rows[some]], *shifts), rows, columns, kinds, residues)

    def _shifted(self, seeds: Seeds, chosen: Array, raised: Array, lowered: Array, is_lost: Array) -> list[Key]:
        """The keys of some seeds, each with one power raised and one lowered."""
        keys = self._keys
        up = [keys.dot[i] if seeds.sector >> i & 1 else -keys.numerator[i] for i in range(keys.size)] + [0]
        down = up, [*keys.line, 0]
        columns = (values.tolist() for values in (chosen, raised, lowered, is_lost))
        return [seeds.keys[s] + up[j] - down[lost][i] for s, j, i, lost in zip(*columns)]
