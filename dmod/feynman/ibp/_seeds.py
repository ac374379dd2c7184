"""The seeds of one sector, which come shell by shell."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations_with_replacement

import numpy as np

from dmod.exact.sampling import Array
from dmod.feynman.definition import Sector
from dmod.feynman.ibp import _tuning
from dmod.feynman.ibp._keys import Keys, Shell
from dmod.reduction import Key


class Seeds:
    """A growing list of a sector's integrals.

    Attributes:
        keys: Their keys.
        powers: Row s has the powers of seed s, and then a 1.
    """

    def __init__(self, sector: Sector, order: Keys) -> None:
        self.sector, self._order = sector, order
        self._lines = [i for i in range(order.size) if sector >> i & 1]
        self._numerators = [i for i in range(order.size) if not sector >> i & 1]
        self.keys: list[Key] = []
        self.powers: Array = np.empty((0, order.size + 1), dtype=np.int64)

    def size(self, shell: Shell) -> int:
        """The number of integrals in a shell."""
        return _monomials(len(self._lines), shell.dots) * _monomials(len(self._numerators), shell.rank)

    def extend(self, shell: Shell) -> range:
        """Append the integrals of a shell, and return their places."""
        order, first = self._order, len(self.keys)
        dots, dot_keys = _spread(self._lines, shell.dots, order.dot)
        numerators, numerator_keys = _spread(self._numerators, shell.rank, order.numerator)
        corner = order.corner(self.sector)
        new = np.array([*order.integral(corner), 1]) + dots[:, None] - numerators[None, :]
        keys = self.keys + [corner + a + b for a in dot_keys for b in numerator_keys]
        self.keys, self.powers = keys, np.vstack([self.powers, new.reshape(-1, order.size + 1)])
        return range(first, len(self.keys))


def shells_for(wanted: Collection[Shell]) -> Iterator[Shell]:
    """Yield ever wider shells of seeds for integrals in the wanted shells. A shell may come more than once.

    Fewer dots come first, since a relation that is used leaves integrals with one more dot in the lower sectors.
    """
    for more_dots, more_rank in _tuning.MARGINS:
        bounds = [(max(dots + more_dots, 0), max(rank + more_rank, 0)) for dots, rank in wanted]
        yield from sorted({Shell(r, s) for dots, rank in bounds for r in range(dots + 1) for s in range(rank + 1)})


def _monomials(places: int, degree: int) -> int:
    return math.comb(places + degree - 1, degree) if degree else 1


def _spread(places: Sequence[int], total: int, steps: Sequence[Key]) -> tuple[Array, list[Key]]:
    """All ways to spread a total over some places: as rows of excesses, and as increasing offsets of keys."""
    ways = list(combinations_with_replacement(places, total))[::-1]
    excesses = np.zeros((len(ways), len(steps) + 1), dtype=np.int64)
    for column in np.array(ways, dtype=np.int64).reshape(len(ways), total).T:
        excesses[np.arange(len(ways)), column] += 1
    return excesses, [sum(map(steps.__getitem__, way)) for way in ways]
