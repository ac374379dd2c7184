"""The order of the integrals, as one integer key for each."""

from __future__ import annotations

from typing import NamedTuple

from dmod.errors import LimitError
from dmod.feynman.definition import Integral, Sector, sector_of
from dmod.reduction import Key

_BITS = 11
_DIGIT = (1 << _BITS) - 1
MAX_EXCESS = 1000  # It leaves the digits room for wider seeds.


class Shell(NamedTuple):
    """The integrals with so many *dots* (powers of lines above 1) and this *rank* (powers of numerators)."""

    dots: int
    rank: int

    @property
    def excess(self) -> int:
        return self.dots + self.rank


class Keys:
    """Integrals are compared by their number of lines, their sector, dots plus rank, dots, and then place by place.

    A key has these as its digits, the last being the *excess* at each place: the dots on a line, or the power of a
    numerator. So a change of one power adds a constant to the key, and no integral need be taken apart to shift it.

    >>> keys = Keys(3)
    >>> sorted([(2, 1, 0), (1, 1, -1), (1, 1, -2), (0, 5, 0)], key=keys.of)
    [(0, 5, 0), (1, 1, -1), (2, 1, 0), (1, 1, -2)]

    Attributes:
        numerator: What a key gains with one more power of the numerator at each place.
        dot: What it gains with one more dot on the line there.
        line: What it gains when the power there rises from 0 to 1.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self._shell_shift, self._sector_shift = _BITS * size, _BITS * (size + 2)
        self._shifts = [_BITS * (size - 1 - place) for place in range(size)]
        self.numerator = [(1 << shift) + (1 << self._shell_shift + _BITS) for shift in self._shifts]
        self.dot = [step + (1 << self._shell_shift) for step in self.numerator]
        self.line = [(1 << size | 1 << place) << self._sector_shift for place in range(size)]

    def of(self, integral: Integral) -> Key:
        if sum(n - 1 if n > 0 else -n for n in integral) > MAX_EXCESS:
            raise LimitError(
                f"an integral may have {MAX_EXCESS} dots and powers of numerators, and {integral} has more"
            )
        return self.corner(sector_of(integral)) + sum(
            (n - 1) * dot if n > 0 else -n * numerator for n, dot, numerator in zip(integral, self.dot, self.numerator)
        )

    def corner(self, sector: Sector) -> Key:
        """The least key of a sector: that of the integral with no dot and no numerator."""
        return (sector.bit_count() << self.size | sector) << self._sector_shift

    def integral(self, key: Key) -> Integral:
        sector, digits = self.sector(key), (key >> shift & _DIGIT for shift in self._shifts)
        return tuple(1 + digit if sector >> place & 1 else -digit for place, digit in enumerate(digits))

    def sector(self, key: Key) -> Sector:
        return key >> self._sector_shift & (1 << self.size) - 1

    def shell(self, key: Key) -> Shell:
        excess, dots = divmod(key >> self._shell_shift & (1 << 2 * _BITS) - 1, 1 << _BITS)
        return Shell(dots, excess - dots)

    def times(self, key: Key, place: int) -> Key:
        """The key of the integral whose integrand has one more factor D at this place."""
        if not key >> self._sector_shift + place & 1:
            return key + self.numerator[place]
        return key - (self.dot if key >> self._shifts[place] & _DIGIT else self.line)[place]
