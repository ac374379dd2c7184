"""The seeds of one sector, which come shell by shell, or in tubes for high powers."""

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

Batch = tuple[list[Key], Array]  # the keys and the powers of some new seeds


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

    def shell(self, shell: Shell) -> Batch:
        """Return the integrals of a shell."""
        order = self._order
        dots, dot_keys = _spread(self._lines, shell.dots, order.dot)
        numerators, numerator_keys = _spread(self._numerators, shell.rank, order.numerator)
        corner = order.corner(self.sector)
        powers = np.array([*order.integral(corner), 1]) + dots[:, None] - numerators[None, :]
        return [corner + a + b for a in dot_keys for b in numerator_keys], powers.reshape(-1, order.size + 1)

    def tubes(self, wanted: Collection[Key]) -> Iterator[Batch]:
        """Yield the new seeds of ever wider tubes around paths from the wanted integrals down to the corner.

        A path lowers the highest excess at each step. High powers mostly reduce along it, with far fewer seeds than
        the shells that hold it have. Where a tube would save little, there is none.
        """
        order = self._order
        bound = sum(map(self.size, _box(set(map(order.shell, wanted)), *_tuning.MARGINS[0]))) - len(self.keys)
        if bound < _tuning.MANY_SEEDS:
            return
        steps = [(order.dot if i in self._lines else order.numerator)[i] for i in range(order.size)]
        tube: set[Key] = set()
        for key in wanted:
            excesses = [abs(power) - (power > 0) for power in order.integral(key)]
            while highest := max(excesses):
                place = excesses.index(highest)
                excesses[place] -= 1
                if (key := key - steps[place]) in tube:
                    break
                tube.add(key)
        for _ in range(_tuning.TUBE_WIDTH):
            tube |= {key + step for key in tube for step in steps}
            if len(tube) > bound * _tuning.TUBE_SHARE:
                return
            if keys := sorted(tube.difference(self.keys)):
                yield keys, np.array([[*order.integral(key), 1] for key in keys])

    def extend(self, keys: list[Key], powers: Array) -> None:
        self.keys, self.powers = self.keys + keys, np.vstack([self.powers, powers])


def shells_for(wanted: Collection[Shell]) -> Iterator[Shell]:
    """Yield ever wider shells of seeds for integrals in the wanted shells. A shell may come more than once.

    Fewer dots come first, since a relation that is used leaves integrals with one more dot in the lower sectors.
    """
    for margin in _tuning.MARGINS:
        yield from sorted(_box(wanted, *margin))


def _box(wanted: Collection[Shell], more_dots: int, more_rank: int) -> set[Shell]:
    bounds = {(max(dots + more_dots, 0), max(rank + more_rank, 0)) for dots, rank in wanted}
    return {Shell(r, s) for dots, rank in bounds for r in range(dots + 1) for s in range(rank + 1)}


def _monomials(places: int, degree: int) -> int:
    return math.comb(places + degree - 1, degree) if degree else 1


def _spread(places: Sequence[int], total: int, steps: Sequence[Key]) -> tuple[Array, list[Key]]:
    """All ways to spread a total over some places: as rows of excesses, and as increasing offsets of keys."""
    ways = list(combinations_with_replacement(places, total))[::-1]
    excesses = np.zeros((len(ways), len(steps) + 1), dtype=np.int64)
    for column in np.array(ways, dtype=np.int64).reshape(len(ways), total).T:
        excesses[np.arange(len(ways)), column] += 1
    return excesses, [sum(map(steps.__getitem__, way)) for way in ways]
