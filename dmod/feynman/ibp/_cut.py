"""One sector on its maximal cut: its seeds, their elimination, and its masters."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations_with_replacement, count

import numpy as np

from dmod.errors import LimitError, require
from dmod.exact.modular import Echelon, Row
from dmod.exact.sampling import Array
from dmod.feynman.definition import Sector
from dmod.feynman.ibp import _tuning
from dmod.feynman.ibp._keys import Shell
from dmod.feynman.ibp._relations import Label, Relations
from dmod.feynman.ibp._rows import Seeds
from dmod.reduction import Key

# How far the seeds reach, stage by stage, beyond the dots and rank of an integral that is to be reduced.
_MARGINS = [(-1, -1), (-1, 0), (0, -1), (0, 0), (0, 1), (1, 0), (1, 1), (2, 2), (3, 3)]


class Cut:
    """An echelon form of a sector's relations, without the integrals of lower sectors. It grows shell by shell.

    Attributes:
        seeds: The integrals at which the identities have been written down.
        masters: The keys that no relation on this cut eliminates.
    """

    def __init__(self, sector: Sector, relations: Relations) -> None:
        self._relations, self._keys = relations, relations.keys
        self._lines = [i for i in range(self._keys.size) if sector >> i & 1]
        self._numerators = [i for i in range(self._keys.size) if not sector >> i & 1]
        self.seeds = Seeds(sector, [], np.empty((0, self._keys.size + 1), dtype=np.int64))
        self.echelon = Echelon(relations.prime)
        self._idle: dict[Shell, list[Label]] = {}
        self._pivots: set[Key | None] = set()
        self.masters: list[Key] = []
        self.masters = self._find_masters()
        if self.masters:
            self._identify()

    def _find_masters(self) -> list[Key]:
        """Add the seeds of excess 0, 1, 2, ... until they reach well beyond every integral that stays irreducible."""
        for excess in count():
            for dots in range(excess + 1):
                self.idle(Shell(dots, excess - dots))
            left = [key for key in self.seeds.keys if key not in self._pivots]
            # The newest seeds themselves may need the next ones. Those of the excess before must all reduce.
            masters = [key for key in left if self._keys.shell(key).excess < excess]
            if masters:
                if excess >= max(self._keys.shell(max(masters)).excess + 2, 3):
                    break
            elif excess >= (2 if left else 1):
                break
        return sorted(masters)

    def _identify(self) -> None:
        """Add the symmetry relations among the masters."""
        sector, nearby = self.seeds.sector, self.integrals(self._keys.shell(self.masters[-1]).excess + 1)
        labels = self._relations.symmetries(sector, nearby, self.masters)
        images = map(self._relations.image, labels)
        rows = [{key: c for key, c in image.items() if self._keys.sector(key) == sector} for image in images]
        for row in rows:
            self.reduce(row)
        for label, row in zip(labels, rows):
            if (lead := self.echelon.add(label, row)) is None:
                self._idle[Shell(0, 0)].append(label)
            else:
                self.masters.remove(lead)

    def integrals(self, excess: int) -> list[Key]:
        """The keys of the seeds up to this excess, in their order."""
        return sorted(key for key in self.seeds.keys if self._keys.shell(key).excess <= excess)

    def reduce(self, row: Row) -> Row:
        """Return a combination of this sector's integrals in terms of the masters. Seeds are added as needed."""
        shells = self._wider(row)
        while not set(self.masters).issuperset(rest := self.echelon.normal_form(row)):
            if (shell := next(shells, None)) is None:
                raise LimitError(f"the integral {self._keys.integral(max(rest))} does not reduce to the masters")
            self.idle(shell)
        return rest

    def slope(self, row: Row) -> Row:
        """The derivative by the dimension of the relations that reduce a row, with their weights held fixed."""
        divergences, slope = self._relations.writer.divergences, {}
        for label, weight in self.echelon.weights(row):
            if isinstance(label, int) and (divergence := divergences[label % len(divergences)]):
                key = self.seeds.keys[label // len(divergences)]
                slope[key] = (slope.get(key, 0) + weight * divergence) % self.echelon.prime
        return slope

    def _wider(self, keys: Collection[Key]) -> Iterator[Shell]:
        """The new shells to try for these integrals: stage by stage, and the smallest first."""
        wanted = set(map(self._keys.shell, keys))
        for more_dots, more_rank in _MARGINS:
            bounds = [(max(dots + more_dots, 0), max(rank + more_rank, 0)) for dots, rank in wanted]
            shells = {Shell(r, s) for dots, rank in bounds for r in range(dots + 1) for s in range(rank + 1)}
            yield from sorted(shells - self._idle.keys(), key=lambda shell: (self._size(shell), shell))

    def _size(self, shell: Shell) -> int:
        return _monomials(len(self._lines), shell.dots) * _monomials(len(self._numerators), shell.rank)

    def idle(self, shell: Shell) -> list[Label]:
        """Add the identities at the seeds of a shell, if it is new. Return those that told nothing new on the cut."""
        if shell in self._idle:
            return self._idle[shell]
        keys, writer, (sector, known, powers) = self._keys, self._relations.writer, self.seeds
        dots, dot_keys = _spread(self._lines, shell.dots, keys.dot)
        numerators, numerator_keys = _spread(self._numerators, shell.rank, keys.numerator)
        corner = np.array([sector >> i & 1 for i in range(keys.size)] + [1])
        new = (corner + dots[:, None] - numerators[None, :]).reshape(-1, keys.size + 1)
        new_keys = [keys.corner(sector) + a + b for a in dot_keys for b in numerator_keys]
        self.seeds = Seeds(sector, known + new_keys, np.vstack([powers, new]))
        idle: list[Label] = []
        start, stop = len(known) * writer.count, len(self.seeds.keys) * writer.count
        self.echelon.expect(_tuning.WORK_OF_A_ROW * (writer.written + stop - start))
        for first in range(start, stop, _tuning.ROWS_AT_ONCE):
            numbers = np.arange(first, min(first + _tuning.ROWS_AT_ONCE, stop))
            leads = self.echelon.add_rows(writer.on_the_cut(self.seeds, numbers), first)
            self._pivots.update(leads)
            idle += [number for number, lead in enumerate(leads, first) if lead is None]
        require(self._pivots.isdisjoint(self.masters), "independence")
        self._idle[shell] = idle
        return idle


def _monomials(places: int, degree: int) -> int:
    return math.comb(places + degree - 1, degree) if degree else 1


def _spread(places: Sequence[int], total: int, steps: Sequence[Key]) -> tuple[Array, list[Key]]:
    """All ways to spread a total over some places: as rows of excesses, and as increasing offsets of keys."""
    ways = list(combinations_with_replacement(places, total))[::-1]
    excesses = np.zeros((len(ways), len(steps) + 1), dtype=np.int64)
    for column in np.array(ways, dtype=np.int64).reshape(len(ways), total).T:
        excesses[np.arange(len(ways)), column] += 1
    return excesses, [sum(map(steps.__getitem__, way)) for way in ways]
