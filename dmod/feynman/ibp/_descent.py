"""Reduces a combination of integrals from its top sector down, and so finds the relations that matter."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from dmod.exact.modular import Echelon, Row
from dmod.feynman.definition import Definition, Sector
from dmod.feynman.ibp._cut import Cut
from dmod.feynman.ibp._relations import Label, Mapped, Relations
from dmod.feynman.sectors import Sectors
from dmod.reduction import Combination, Key, random_row
from dmod.runtime import Progress, random_source

Choice = dict[Sector, list[Label]]  # some relations of each sector


class Descent:
    """The ``reduction.Source`` of a family.

    Attributes:
        masters: The keys that are independent modulo all relations, in their order.
    """

    def __init__(self, definition: Definition, sectors: Sectors) -> None:
        self.field, self.directions, self.text = definition.field, definition.directions, definition.text
        self._draws = random_source("seeds", self.text)
        self._relations = Relations(definition, sectors, self._draws)
        self.keys, self.prime = self._relations.keys, self._relations.prime
        self._sectors = sorted(sectors.nonzero(), key=self.keys.corner)
        self.cuts: dict[Sector, Cut] = {}
        with Progress("masters", len(self._sectors), "sector") as progress:
            for sector in self._sectors:
                if not self._relations.is_moved(sector):
                    self.cuts[sector] = Cut(sector, self._relations)
                progress.advance()
        self._hidden = Echelon(self.prime)
        self._behind_hidden: list[Choice] = []
        lost = self._find_hidden_relations()
        self.masters = [key for cut in self.cuts.values() for key in cut.masters if key not in lost]

    def relations(self, keys: Collection[Key]) -> list[Combination]:
        """Return independent relations that reduce these integrals to the masters, the lowest sector first.

        One random combination of the integrals uses, almost surely, every relation that any of them does.
        """
        rest, used = self._descend(random_row(keys, self.prime, self._draws))
        choices = [used, *(self._behind_hidden[number] for number in self._hidden.derivation(rest))]
        rows = []
        for sector in self._sectors:
            if labels := list(dict.fromkeys(label for choice in choices for label in choice.get(sector, ()))):
                rows += self._relations.exact(self._seeds(sector), labels)
        return rows

    def _seeds(self, sector: Sector):
        return self.cuts[sector].seeds if sector in self.cuts else None

    def _descend(self, row: Row) -> tuple[Row, Choice]:
        """Return a combination of integrals in terms of the masters of the cuts, and the relations that were used.

        The part in the highest sector is reduced on its cut. The same multiples of the whole relations leave integrals
        of lower sectors, which join the rest.
        """
        parts: dict[Sector, Row] = defaultdict(dict)
        self._distribute(row, parts)
        result: Row = {}
        used: Choice = {}
        with Progress("relations", len(self._sectors), "sector") as progress:
            for sector in reversed(self._sectors):
                progress.advance()
                if not (part := {key: rest for key, c in parts.pop(sector, {}).items() if (rest := c % self.prime)}):
                    continue
                weights: Sequence[tuple[Label, int]]
                if sector in self.cuts:
                    result |= self.cuts[sector].reduce(part)
                    weights = self.cuts[sector].echelon.weights(part)
                else:
                    weights = [(Mapped(key, 0), value) for key, value in part.items()]
                used[sector] = [label for label, _ in weights]
                self._distribute(self._relations.combined(self._seeds(sector), weights), parts)
        return result, used

    def _distribute(self, row: Row, parts: dict[Sector, Row]) -> None:
        for key, value in row.items():
            part = parts[self.keys.sector(key)]
            part[key] = part.get(key, 0) + value

    def _find_hidden_relations(self) -> set[Key]:
        """Find the relations among the masters of the cuts, and return the masters that they eliminate.

        A relation that tells nothing new on its own cut may still tie masters of lower sectors together. A random
        combination of such relations shows whether any does, and bisection finds the first.
        """
        depth = max((len(cut.idle) for cut in self.cuts.values()), default=0)
        idle = [
            (sector, label)
            for excess in range(depth)
            for sector, cut in self.cuts.items()
            for label in (cut.idle[excess] if excess < len(cut.idle) else ())
        ]
        lost, start = set(), 0
        while self._hidden.normal_form(self._mixed(idle[start:])[0]):
            start = bisect_left(
                range(len(idle)), True, start, key=lambda i: bool(self._hidden.normal_form(self._mixed(idle[start : i + 1])[0]))
            )
            sector, label = idle[start]
            rest, used = self._mixed([(sector, label)])
            lost.add(self._hidden.add(len(self._behind_hidden), rest))
            self._behind_hidden.append(used | {sector: [*used.get(sector, ()), label]})
        return lost

    def _mixed(self, relations: Iterable[tuple[Sector, Label]]) -> tuple[Row, Choice]:
        """Descend from a random combination of some relations."""
        weights: dict[Sector, list[tuple[Label, int]]] = defaultdict(list)
        for sector, label in relations:
            weights[sector].append((label, self._draws.getrandbits(48)))
        total: Row = {}
        for sector, pairs in weights.items():
            for key, value in self._relations.combined(self._seeds(sector), pairs).items():
                total[key] = total.get(key, 0) + value
        return self._descend(total)
