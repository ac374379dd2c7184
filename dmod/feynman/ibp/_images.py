"""Writes a symmetry down at one integral: the integral minus its image."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Generic, TypeVar

from flint import fmpq

from dmod.exact import Field, RationalFunction
from dmod.feynman.definition import CONSTANT, Sector
from dmod.feynman.ibp._keys import Keys
from dmod.feynman.sectors import Symmetry
from dmod.reduction import Key
from dmod.runtime import check_time

Value = TypeVar("Value", int, RationalFunction)


class Images(Generic[Value]):
    """The images of a sector's integrals under a symmetry, as residues or as rational functions.

    Args:
        read: Converts a coefficient of the symmetry.
        dot: Sums the products of two lists of coefficients.
    """

    def __init__(
        self,
        symmetry: Symmetry,
        field: Field,
        keys: Keys,
        is_zero: Callable[[Sector], bool],
        read: Callable[[RationalFunction], Value],
        dot: Callable[[Sequence[Value], Sequence[Value]], Value],
    ) -> None:
        self._symmetry, self._field, self._keys, self._is_zero = symmetry, field, keys, is_zero
        self._read: Callable[[RationalFunction], Value] = read
        self._dot: Callable[[Sequence[Value], Sequence[Value]], Value] = dot
        self._known: dict[Key, dict[Key, Value]] = {}

    def relation(self, key: Key) -> dict[Key, Value]:
        """Return the image of an integral, minus the integral."""
        row, one = dict(self._image(key)), self._read(self._field.one)
        minus_one = self._read(-self._field.one)
        row[key] = self._dot([row.pop(key), one], [one, minus_one]) if key in row else minus_one
        return {key: value for key, value in row.items() if value}

    @cached_property
    def _forms(self) -> list[list[tuple[int, Value]]]:
        assert self._symmetry.images is not None
        return [[(place, self._read(c)) for place, c in form.items()] for form in self._symmetry.images]

    def _image(self, key: Key) -> dict[Key, Value]:
        """Take the numerators off one by one until the image is known, and then multiply by their images."""
        places = []
        for place, power in enumerate(self._keys.integral(key)):
            while power < 0 and key not in self._known:
                places.append(place)
                key, power = key - self._keys.numerator[place], power + 1
        if key not in self._known:
            self._known[key] = self._permuted(key)
        image = self._known[key]
        for place in reversed(places):
            key += self._keys.numerator[place]
            self._known[key] = image = self._times(image, self._forms[place])
        return image

    def _permuted(self, key: Key) -> dict[Key, Value]:
        """The image of an integral without numerators."""
        powers, scale = self._keys.integral(key), fmpq(1)
        moved = [0] * len(powers)
        for line, (target, factor) in self._symmetry.lines.items():
            moved[target], scale = powers[line], scale / factor ** powers[line]
        return {self._keys.of(tuple(moved)): self._read(self._field.constant(scale))}

    def _times(self, image: dict[Key, Value], form: list[tuple[int, Value]]) -> dict[Key, Value]:
        check_time()
        keys, is_zero = self._keys, self._is_zero
        products: dict[Key, list[tuple[Value, Value]]] = defaultdict(list)
        for place, factor in form:
            for key, value in image.items():
                products[key if place == CONSTANT else keys.times(key, place)].append((value, factor))
        sums = ((key, self._dot(*zip(*pairs))) for key, pairs in products.items() if not is_zero(keys.sector(key)))
        return {key: value for key, value in sums if value}
