"""The relations of a family, sector by sector: modulo the prime for learning, and exactly once they are chosen."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dmod.exact import RationalFunction
from dmod.exact.modular import Row
from dmod.feynman.definition import Definition, Sector, lines_of
from dmod.feynman.ibp._identities import Identities
from dmod.feynman.ibp._images import Images
from dmod.feynman.ibp._keys import Keys
from dmod.feynman.ibp._point import Point
from dmod.feynman.ibp._rows import RowWriter
from dmod.feynman.ibp._seeds import Seeds
from dmod.feynman.sectors import Sectors
from dmod.reduction import Key, Relations


class Mapped(NamedTuple):
    """The relation between an integral and its image under one of the symmetries of its sector."""

    key: Key
    symmetry: int


Label = int | Mapped  # names a relation within its sector; an int is an identity at a seed, as in ``RowWriter``


class Family:
    """What the sectors share.

    Attributes:
        nonzero: The sectors that are not zero, the lowest first.
        expected_rows: About how many relations the search for masters eliminates in them all.
    """

    def __init__(self, definition: Definition, sectors: Sectors) -> None:
        self.field, self.sectors, self.order = definition.field, sectors, Keys(definition.size)
        self.point = Point(definition)
        self.identities = Identities(definition, self.point)
        self.nonzero = sorted(sectors.nonzero(), key=self.order.corner)
        seeds = math.comb(definition.size + 2, 2)  # those of excess up to 2
        self.expected_rows = len(self.nonzero) * seeds * len(self.identities.residues)


class SectorRelations:
    """The relations whose highest sector is this one."""

    def __init__(self, sector: Sector, family: Family) -> None:
        self.sector, self.family = sector, family
        self.symmetries = family.sectors.symmetries(sector)

    @property
    def is_moved(self) -> bool:
        """Whether a symmetry takes every integral to a lower sector. Then no identities are needed here."""
        return any(symmetry.target != self.sector and symmetry.maps_numerators for symmetry in self.symmetries)

    @cached_property
    def writer(self) -> RowWriter:
        sector, family = self.sector, self.family
        removable = [i for i in lines_of(sector) if not family.sectors.is_zero(sector ^ 1 << i)]
        return RowWriter(sector, removable, family.identities, family.order, family.point)

    @cached_property
    def _modular(self) -> list[Images[int]]:
        family, point = self.family, self.family.point
        shared = family.field, family.order, family.sectors.is_zero
        return [Images(symmetry, *shared, point.residue, point.dot) for symmetry in self.symmetries]

    @cached_property
    def _exact(self) -> list[Images[RationalFunction]]:
        family = self.family
        shared = family.field, family.order, family.sectors.is_zero
        return [Images(symmetry, *shared, lambda c: c, family.field.dot) for symmetry in self.symmetries]

    def image_on_the_cut(self, label: Mapped) -> Row:
        corner = self.family.order.corner(self.sector)
        return {key: c for key, c in self._modular[label.symmetry].relation(label.key).items() if key >= corner}

    def combined(self, seeds: Seeds, weights: Sequence[tuple[Label, int]]) -> Row:
        """Return the sum of some relations, each times its weight. The values are left unreduced."""
        total: Row = {}
        if numbered := sorted(pair for pair in weights if isinstance(pair[0], int)):
            total = self.writer.combined(seeds, *np.array(numbered, dtype=np.int64).T)
        for label, weight in weights:
            if isinstance(label, Mapped):
                for key, value in self._modular[label.symmetry].relation(label.key).items():
                    total[key] = total.get(key, 0) + weight * value
        return total

    def exact(self, seeds: Seeds, labels: Collection[Label]) -> list[Relations]:
        """Return some relations with exact coefficients: the identities, then the symmetries."""
        numbers = sorted(label for label in labels if isinstance(label, int))
        mapped = sorted(label for label in labels if isinstance(label, Mapped))
        images = Relations.of([self._exact[label.symmetry].relation(label.key) for label in mapped])
        return [self.writer.exact(seeds, np.array(numbers, dtype=np.int64)), images] if numbers else [images]
