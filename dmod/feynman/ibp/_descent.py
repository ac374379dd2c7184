"""Reduces a combination of integrals from its top sector down, and so finds the relations that matter."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from dmod.exact.modular import Row
from dmod.feynman.definition import Definition, Sector
from dmod.feynman.ibp._cut import Cut
from dmod.feynman.ibp._masters import surveys
from dmod.feynman.ibp._relations import Family, Label, Mapped, SectorRelations
from dmod.feynman.sectors import Sectors
from dmod.reduction import Key, Relations
from dmod.runtime import Progress

Choice = Mapping[Sector, Sequence[Label]]  # some relations of each sector
Weights = Mapping[Sector, Sequence[tuple[Label, int]]]  # the same, each with a weight


class Descent:
    """The cuts of all sectors that are not zero.

    Attributes:
        surveys: The masters of each sector that no symmetry moves, the lowest first.
        cuts: The elimination in each sector so far. It starts anew after the survey, whose wide seeds would bring
            needless dots into the reductions.
    """

    def __init__(self, definition: Definition, sectors: Sectors) -> None:
        family = Family(definition, sectors)
        self.order, self.point = family.order, family.point
        relations = [SectorRelations(sector, family) for sector in family.nonzero]
        self.surveys = surveys([own for own in relations if not own.is_moved], definition.text)
        self.cuts = {own.sector: Cut(own) for own in relations}
        for sector, survey in self.surveys.items():
            self.cuts[sector].masters = survey.masters
            for label in survey.symmetries:
                self.cuts[sector].add_symmetry(label)

    def reduce(
        self, row: Row, weights: Weights | None = None, only: Collection[Sector] | None = None
    ) -> tuple[Row, Choice]:
        """Return a row plus a sum of relations in terms of the masters of the cuts, and the relations that this used.

        The part in the highest sector is reduced on its cut. The same multiples of the whole relations leave integrals
        of lower sectors, which join the rest. If ``only`` some sectors are given, the others are dropped.
        """
        parts: dict[Sector, Row] = defaultdict(dict)
        self._distribute(row, parts)
        result: Row = {}
        used: dict[Sector, list[Label]] = {}
        with Progress("choosing relations", len(self.cuts), "sector") as progress:
            for sector, cut in reversed(self.cuts.items()):
                progress.advance()
                if only is not None and sector not in only:
                    continue
                if weights and sector in weights:
                    self._distribute(cut.relations.combined(cut.seeds, weights[sector]), parts)
                if part := {key: r for key, value in parts.pop(sector, {}).items() if (r := value % self.point.prime)}:
                    if sector in self.surveys:
                        result |= cut.reduce(part)
                        needed = cut.echelon.weights(part)
                    else:
                        needed = [(Mapped(key, 0), value) for key, value in part.items()]
                    used[sector] = [label for label, _ in needed]
                    self._distribute(cut.relations.combined(cut.seeds, needed), parts)
        return result, used

    def _distribute(self, row: Row, parts: dict[Sector, Row]) -> None:
        for key, value in row.items():
            part = parts[self.order.sector(key)]
            part[key] = part.get(key, 0) + value

    def exact(self, choices: Sequence[Choice]) -> Relations:
        """Return the relations in any of the choices, with exact coefficients, the lowest sector first."""
        parts: list[Relations] = [Relations.of([])]
        with Progress("writing relations", len(self.cuts), "sector") as progress:
            for sector, cut in self.cuts.items():
                if labels := {label for choice in choices for label in choice.get(sector, ())}:
                    parts += cut.relations.exact(cut.seeds, labels)
                progress.advance()
        return _stacked(parts)


def _stacked(parts: Sequence[Relations]) -> Relations:
    """The rows of all parts, with each key and each coefficient listed once."""
    keys: dict[Key, int] = {}
    coefficients = {id(c): c for part in parts for c in part.coefficients}
    numbers = {identity: number for number, identity in enumerate(coefficients)}
    lengths, columns, entries = [np.zeros(1, dtype=np.int64)], [], []
    for part in parts:
        places = np.array([keys.setdefault(key, len(keys)) for key in part.keys], dtype=np.int32)
        lengths.append(np.diff(part.starts))
        columns.append(places[np.asarray(part.columns)])
        entries.append(np.array([numbers[id(c)] for c in part.coefficients], dtype=np.int32)[np.asarray(part.entries)])
    starts = np.cumsum(np.concatenate(lengths))
    return Relations(list(keys), list(coefficients.values()), starts, np.concatenate(columns), np.concatenate(entries))
