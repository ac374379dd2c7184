"""What a source of relations provides.

A source has infinitely many unknowns, such as the integrals of a family, and linear relations among them, such as those
of integration by parts. It numbers each unknown by an int, its *key*. Larger keys are eliminated first, so simple
unknowns should get small ones. A *seed* is the source's own name for one relation.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from typing import NamedTuple, Protocol, TypeVar

from dmod.exact import Field, RationalFunction
from dmod.exact.modular import Row, SparseRows

Key = int
Combination = dict[Key, RationalFunction]  # the coefficient of each unknown
Relations = SparseRows[RationalFunction]  # many combinations, in arrays
Seed_contra = TypeVar("Seed_contra", bound=Hashable, contravariant=True)


class Scaled(NamedTuple):
    """The vector scale * combination. The scale stays out of the elimination, which keeps the program small.

    A coefficient that is zero only at special parameters must stay in the combination. The relations for its unknown
    are then included, and show whether that zero multiplies a pole.
    """

    scale: RationalFunction
    combination: Combination


class Source(Protocol):
    """Relations with exact coefficients."""

    @property
    def field(self) -> Field:
        """The field of the coefficients."""

    @property
    def directions(self) -> Sequence[str]:
        """The names in ``field`` that stand for a position, such as kinematics. The others are parameters."""

    @property
    def text(self) -> str:
        """A text that determines the relations. Random primes are drawn from it, so that no input can foresee them."""

    def relations(self, keys: Collection[Key]) -> Sequence[Combination] | Relations:
        """Combinations that are zero, are independent at generic parameters, and imply every relation among the keys.

        A ``Learner`` finds them. Many should come as ``Relations``. In a list, equal coefficients should be one object,
        which is then evaluated only once.
        """


class ModularSource(Protocol[Seed_contra]):
    """The same relations at one random point modulo a prime, where they are cheap enough to try out by thousands."""

    @property
    def prime(self) -> int: ...

    def row(self, seed: Seed_contra) -> Row:
        """The residues of one relation, by key."""
