"""Reduces a combination of integrals from its top sector down, and so finds the relations that matter."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import count

from dmod.exact.modular import Echelon, Row
from dmod.feynman.definition import Definition, Sector
from dmod.feynman.ibp._cut import Cut
from dmod.feynman.ibp._keys import Shell
from dmod.feynman.ibp._relations import Label, Mapped, Relations
from dmod.feynman.ibp._rows import Seeds
from dmod.feynman.ibp._splitting import splitting_masters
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
        self._lost: set[Key | None] = set()
        self._find_hidden_relations()
        self.masters = [key for cut in self.cuts.values() for key in self._choose_basis(cut)]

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

    def _seeds(self, sector: Sector) -> Seeds | None:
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

    def _find_hidden_relations(self) -> None:
        """Find the relations among the masters of the cuts.

        A relation that tells nothing new on its own cut may still tie masters of lower sectors together. Such relations
        come from polynomial vector fields that vanish on the cut, and these show at seeds without dots. The rank of the
        seeds is raised until it brings no more.
        """
        for rank in count():
            known = len(self._behind_hidden)
            shells = [Shell(0, rank), *[Shell(1, 0)] * (rank == 1)]
            idle = [
                (sector, label, self._draws.getrandbits(48))
                for sector, cut in self.cuts.items()
                for shell in shells
                for label in cut.idle(shell)
            ]
            self._sift(idle, self._mixed(idle)[0])
            if rank >= 1 and len(self._behind_hidden) == known:
                return

    def _sift(self, idle: Sequence[tuple[Sector, Label, int]], rest: Row) -> None:
        """Find by bisection which of some relations, whose random combination reduces to ``rest``, tie masters."""
        if not self._hidden.normal_form(rest):
            return
        if len(idle) == 1:
            (sector, label, _), (rest, used) = idle[0], self._mixed(idle)
            self._lost.add(self._hidden.add(len(self._behind_hidden), rest))
            self._behind_hidden.append(used | {sector: [*used.get(sector, ()), label]})
            return
        lower, upper = idle[: len(idle) // 2], idle[len(idle) // 2 :]
        part = self._mixed(lower)[0]
        self._sift(lower, part)
        self._sift(upper, {key: rest.get(key, 0) - part.get(key, 0) for key in rest | part})

    def _choose_basis(self, cut: Cut) -> list[Key]:
        """Return the default masters of a sector: those of its cut that the hidden relations leave independent."""
        if self._lost.issuperset(cut.masters):
            return []
        independent = Echelon(self.prime)
        return [
            key
            for key in splitting_masters(cut, self._relations)
            if independent.add(
                key, {k: c for k, c in self._hidden.normal_form(cut.reduce({key: 1})).items() if k in cut.masters}
            )
            is not None
        ]

    def _mixed(self, relations: Iterable[tuple[Sector, Label, int]]) -> tuple[Row, Choice]:
        """Descend from a random combination of some relations."""
        weights: dict[Sector, list[tuple[Label, int]]] = defaultdict(list)
        for sector, label, weight in relations:
            weights[sector].append((label, weight))
        total: Row = {}
        for sector, pairs in weights.items():
            for key, value in self._relations.combined(self._seeds(sector), pairs).items():
                total[key] = total.get(key, 0) + value
        return self._descend(total)
