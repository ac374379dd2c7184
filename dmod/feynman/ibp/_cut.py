"""The elimination of one sector's relations on its maximal cut."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np

from dmod.errors import LimitError, require
from dmod.exact.modular import Echelon, Row
from dmod.feynman.ibp import _tuning
from dmod.feynman.ibp._keys import Shell
from dmod.feynman.ibp._relations import Mapped, SectorRelations
from dmod.feynman.ibp._seeds import Batch, Seeds, shells_for
from dmod.reduction import Key
from dmod.runtime import require_memory


class Cut:
    """An echelon form of a sector's relations, without the integrals of lower sectors. It grows on demand.

    Attributes:
        masters: The keys that no relation on this cut eliminates, once they are known.
        pivots: The keys that the relations so far eliminate.
    """

    def __init__(self, relations: SectorRelations) -> None:
        self.relations, self._family, self._order = relations, relations.family, relations.family.order
        self.seeds = Seeds(relations.sector, self._order)
        self.echelon = Echelon(self._family.point.prime)
        self.masters: list[Key] = []
        self.pivots: set[Key | None] = set()
        self._idle: dict[Shell, list[int]] = {}

    def add(self, shell: Shell) -> list[int]:
        """Add the identities at the seeds of a shell, if it is new. Return those that told nothing new on the cut."""
        if shell not in self._idle:
            rows = self.seeds.size(shell) * self.relations.writer.count
            require_memory(rows * _tuning.BYTES_OF_A_ROW, f"seeds with {shell.dots} dots and rank {shell.rank}")
            self._idle[shell] = self._add_seeds(self.seeds.shell(shell))
        return self._idle[shell]

    def _add_seeds(self, batch: Batch) -> list[int]:
        writer, idle = self.relations.writer, []
        start = len(self.seeds.keys) * writer.count
        self.seeds.extend(*batch)
        stop = len(self.seeds.keys) * writer.count
        self.echelon.expect((self._family.expected_rows + stop) * _tuning.WORK_OF_A_ROW)
        for first in range(start, stop, _tuning.ROWS_AT_ONCE):
            numbers = np.arange(first, min(first + _tuning.ROWS_AT_ONCE, stop))
            leads = self.echelon.add_rows(writer.on_the_cut(self.seeds, numbers), first)
            self.pivots.update(leads)
            idle += [number for number, lead in enumerate(leads, first) if lead is None]
        require(self.pivots.isdisjoint(self.masters), "independence of the masters")
        return idle

    def add_symmetry(self, label: Mapped) -> Key | None:
        """Add a symmetry relation. Return the key that it eliminates, or None if it tells nothing new on the cut."""
        self.pivots.add(lead := self.echelon.add(label, self.relations.image_on_the_cut(label)))
        return lead

    def integrals(self, excess: int) -> list[Key]:
        """The keys of the seeds up to this excess, in their order."""
        return sorted(key for key in self.seeds.keys if self._order.shell(key).excess <= excess)

    def reduce(self, row: Row) -> Row:
        """Return a combination of this sector's integrals in terms of the masters. Seeds are added as needed."""
        attempts = self._widen(row)
        while not set(self.masters).issuperset(rest := self.echelon.normal_form(row)):
            if next(attempts, None) is None:
                integral = self._order.integral(max(rest))
                raise LimitError(f"even wide seeds do not reduce the integral {integral} to the masters")
        return rest

    def _widen(self, wanted: Collection[Key]) -> Iterator[list[int]]:
        """Add more seeds for these integrals at each step."""
        yield from map(self._add_seeds, self.seeds.tubes(wanted))
        for shell in shells_for(set(map(self._order.shell, wanted))):
            if shell not in self._idle:
                yield self.add(shell)

    def slope(self, row: Row) -> Row:
        """The derivative by the dimension of the relations that reduce a row, with their weights held fixed."""
        writer, slope = self.relations.writer, Row()
        for label, weight in self.echelon.weights(row):
            if isinstance(label, int) and (divergence := writer.divergences[label % writer.count]):
                key = self.seeds.keys[label // writer.count]
                slope[key] = (slope.get(key, 0) + weight * divergence) % self.echelon.prime
        return slope
