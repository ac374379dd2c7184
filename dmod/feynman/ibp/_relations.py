"""All the relations of a family, by their labels: identities at seeds, and symmetries at integrals."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from operator import mul
from typing import NamedTuple

import numpy as np

from dmod.exact import RationalFunction
from dmod.exact.modular import Row
from dmod.feynman.definition import Definition, Sector
from dmod.feynman.ibp._identities import identities
from dmod.feynman.ibp._images import Images
from dmod.feynman.ibp._keys import Keys
from dmod.feynman.ibp._rows import Point, RowWriter, Seeds
from dmod.feynman.sectors import Sectors
from dmod.reduction import Combination, Key, random_row


class Mapped(NamedTuple):
    """The relation between an integral and its image under one of the symmetries of its sector."""

    key: Key
    symmetry: int


Label = int | Mapped  # An int is the number of an identity at one of the sector's seeds, as in ``RowWriter``.


class Relations:
    """Gives relations modulo a prime at a random point, for learning, or exactly."""

    def __init__(self, definition: Definition, sectors: Sectors, draws: random.Random) -> None:
        self._field, self._sectors, self._point = definition.field, sectors, Point(definition, draws)
        self.prime, self.keys = self._point.prime, Keys(definition.size)
        self.dimension, self._draws = self._point.dimension, draws
        self.writer = RowWriter(definition, identities(definition), self.keys, sectors.is_zero, self._point, draws)
        self._modular: dict[tuple[Sector, int], Images[int]] = {}
        self._exact: dict[tuple[Sector, int], Images[RationalFunction]] = {}

    def random_row(self, keys: Iterable[Key]) -> Row:
        return random_row(keys, self.prime, self._draws)

    def is_moved(self, sector: Sector) -> bool:
        """Tell whether a symmetry takes every integral of this sector to a lower one."""
        return any(s.target != sector and s.maps_numerators for s in self._sectors.symmetries(sector))

    def symmetries(self, sector: Sector, keys: Sequence[Key], irreducible: Sequence[Key]) -> list[Mapped]:
        """The symmetry relations of a sector that are worth having at some of its integrals.

        They need only relate the integrals that are irreducible so far. But a symmetry that has no change of momenta
        behind it cannot map their numerators, so it is applied to all integrals without any.
        """
        plain = [key for key in keys if not self.keys.shell(key).rank]
        return [
            Mapped(key, number)
            for number, symmetry in enumerate(self._sectors.symmetries(sector))
            for key in (irreducible if symmetry.maps_numerators else plain)
        ]

    def image(self, label: Mapped) -> Row:
        sector, prime = self.keys.sector(label.key), self.prime
        if (sector, label.symmetry) not in self._modular:
            symmetry = self._sectors.symmetries(sector)[label.symmetry]
            self._modular[sector, label.symmetry] = Images(
                symmetry,
                self._field,
                self.keys,
                self._sectors.is_zero,
                self._point.residue,
                lambda a, b: sum(map(mul, a, b)) % prime,
            )
        return self._modular[sector, label.symmetry].relation(label.key)

    def _exact_image(self, label: Mapped) -> Combination:
        sector = self.keys.sector(label.key)
        if (sector, label.symmetry) not in self._exact:
            symmetry = self._sectors.symmetries(sector)[label.symmetry]
            self._exact[sector, label.symmetry] = Images(
                symmetry, self._field, self.keys, self._sectors.is_zero, lambda c: c, self._field.dot
            )
        return self._exact[sector, label.symmetry].relation(label.key)

    def combined(self, seeds: Seeds | None, weights: Sequence[tuple[Label, int]]) -> Row:
        """Return the sum of some relations of one sector, each times its weight. The values are left unreduced."""
        total: Row = {}
        if numbered := [pair for pair in weights if isinstance(pair[0], int)]:
            assert seeds is not None
            total = self.writer.combined(seeds, *np.array(numbered, dtype=np.int64).T)
        for label, weight in weights:
            if isinstance(label, Mapped):
                for key, value in self.image(label).items():
                    total[key] = total.get(key, 0) + weight * value
        return total

    def exact(self, seeds: Seeds | None, labels: Sequence[Label]) -> list[Combination]:
        """Return some relations of one sector, with exact coefficients."""
        rows = []
        if numbers := [label for label in labels if isinstance(label, int)]:
            assert seeds is not None
            rows = self.writer.exact(seeds, np.array(numbers, dtype=np.int64))
        return rows + [self._exact_image(label) for label in labels if isinstance(label, Mapped)]
