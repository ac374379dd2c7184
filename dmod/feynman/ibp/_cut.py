"""One sector on its maximal cut: its seeds, their elimination, and its masters."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations_with_replacement, count

import numpy as np

from dmod.errors import LimitError
from dmod.exact.modular import Echelon, Row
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
        idle: The relations that were zero on the cut when the masters were found, by the excess of their seeds.
    """

    def __init__(self, sector: Sector, relations: Relations) -> None:
        self._relations, self._keys = relations, relations.keys
        self._lines = [i for i in range(self._keys.size) if sector >> i & 1]
        self._numerators = [i for i in range(self._keys.size) if not sector >> i & 1]
        self.seeds = Seeds(sector, [], np.empty((0, self._keys.size + 1), dtype=np.int64))
        self.echelon = Echelon(relations.prime)
        self._shells: set[Shell] = set()
        self._pivots: set[Key | None] = set()
        self.idle: list[list[Label]] = []
        self.masters = self._find_masters()

    def _find_masters(self) -> list[Key]:
        """Add the seeds of excess 0, 1, 2, ... until the newest of them all reduce, and the masters stay as they were."""
        masters: list[Key] = []
        for excess in count():
            first, idle = len(self.seeds.keys), []
            for dots in range(excess + 1):
                idle += self._add(Shell(dots, excess - dots))
            new = [key for key in self.seeds.keys[first:] if key not in self._pivots]
            corner = self._keys.corner(self.seeds.sector)
            for label in self._relations.symmetries(self.seeds.sector, self.seeds.keys[first:], sorted(new)):
                row = self._relations.image(label)
                self._pivots.add(lead := self.echelon.add(label, {k: c for k, c in row.items() if k >= corner}))
                idle += [label] * (lead is None)
            self.idle.append(idle)
            before, masters = masters, [key for key in (*masters, *new) if key not in self._pivots]
            if excess >= _tuning.LEAST_EXCESS and not new and masters == before:
                return sorted(masters)
        raise AssertionError

    def reduce(self, row: Row) -> Row:
        """Return a combination of this sector's integrals in terms of the masters. Seeds are added as needed."""
        shells = self._wider({self._keys.shell(key) for key in row})
        while not set(self.masters).issuperset(rest := self.echelon.normal_form(row)):
            if (shell := next(shells, None)) is None:
                raise LimitError(f"the integral {self._keys.integral(max(rest))} does not reduce to the masters")
            self._add(shell)
        return rest

    def _wider(self, wanted: Collection[Shell]) -> Iterator[Shell]:
        """The shells to try for integrals in the wanted ones: stage by stage, and the smallest first."""
        for more_dots, more_rank in _MARGINS:
            bounds = [(max(dots + more_dots, 0), max(rank + more_rank, 0)) for dots, rank in wanted]
            shells = {Shell(r, s) for dots, rank in bounds for r in range(dots + 1) for s in range(rank + 1)}
            yield from sorted(shells - self._shells, key=lambda shell: (self._size(shell), shell))

    def _size(self, shell: Shell) -> int:
        return _monomials(len(self._lines), shell.dots) * _monomials(len(self._numerators), shell.rank)

    def _add(self, shell: Shell) -> list[Label]:
        """Add the identities at the seeds of a shell. Return those that tell nothing new on the cut."""
        self._shells.add(shell)
        keys, writer, (sector, known, powers) = self._keys, self._relations.writer, self.seeds
        dots, dot_keys = _spread(self._lines, shell.dots, keys.dot)
        numerators, numerator_keys = _spread(self._numerators, shell.rank, keys.numerator)
        corner = np.array([sector >> i & 1 for i in range(keys.size)] + [1])
        new = (corner + dots[:, None] - numerators[None, :]).reshape(-1, keys.size + 1)
        new_keys = [keys.corner(sector) + a + b for a in dot_keys for b in numerator_keys]
        self.seeds = Seeds(sector, known + new_keys, np.vstack([powers, new]))
        idle = []
        start, stop = len(known) * writer.count, len(self.seeds.keys) * writer.count
        for first in range(start, stop, _tuning.ROWS_AT_ONCE):
            numbers = np.arange(first, min(first + _tuning.ROWS_AT_ONCE, stop))
            leads = self.echelon.add_rows(writer.on_the_cut(self.seeds, numbers), first)
            self._pivots.update(leads)
            idle += [number for number, lead in enumerate(leads, first) if lead is None]
        return idle


def _monomials(places: int, degree: int) -> int:
    return math.comb(places + degree - 1, degree) if degree else 1


def _spread(places: Sequence[int], total: int, steps: Sequence[Key]) -> tuple[np.ndarray, list[Key]]:
    """All ways to spread a total over some places: as rows of excesses, and as increasing offsets of keys."""
    ways = list(combinations_with_replacement(places, total))[::-1]
    excesses = np.zeros((len(ways), len(steps) + 1), dtype=np.int64)
    for column in np.array(ways, dtype=np.int64).reshape(len(ways), total).T:
        excesses[np.arange(len(ways)), column] += 1
    return excesses, [sum(map(steps.__getitem__, way)) for way in ways]
