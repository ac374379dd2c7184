"""The random point modulo a prime at which a family's relations are tried out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import mul

from dmod.exact import RationalFunction
from dmod.exact.modular import Row, random_prime
from dmod.feynman.definition import Definition
from dmod.reduction import Key, random_row
from dmod.runtime import random_source

_PRIME_BITS = 50  # A residue times a sum of powers then fits a word.


class Point:
    """The prime, the point and all later draws depend only on the seed and on the family.

    Attributes:
        dimension: The residue of the dimension.
    """

    def __init__(self, definition: Definition) -> None:
        self.draws = random_source("seeds", definition.text)
        self.prime = random_prime(self.draws, _PRIME_BITS)
        self._values = [self.draws.randrange(self.prime) for _ in definition.field.names]
        self.dimension = self.residue(definition.dimension)

    def residue(self, element: RationalFunction) -> int:
        return element.modulo(self._values, self.prime) if element else 0

    def dot(self, left: Sequence[int], right: Sequence[int]) -> int:
        return sum(map(mul, left, right)) % self.prime

    def random_row(self, keys: Iterable[Key]) -> Row:
        return random_row(keys, self.prime, self.draws)
