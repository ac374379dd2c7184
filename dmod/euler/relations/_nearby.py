"""Seeds that lie as near to some forms as can be.

Seeding by degree drives every form into one corner of a region, through forms with large coordinates. Relations that
stay among the forms themselves are fewer, and exact arithmetic is many times faster on them.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from dmod.euler._tuning import NEARBY_WORK, WORK_FOR_A_PAIR
from dmod.euler.relations._grading import Seed
from dmod.euler.relations._modular import ModularRelations
from dmod.exact.modular import Echelon
from dmod.reduction import Key


class Lesson(NamedTuple):
    """The seeds that some forms need, and how many were tried near them: 0 if they were found otherwise."""

    seeds: list[Seed]
    tried: int


def nearby_seeds(
    relations: ModularRelations,
    special: ModularRelations | None,
    candidates: Iterator[Seed],
    keys: Sequence[Key],
    frame: Collection[Key],
    limit: int,
) -> Lesson | None:
    """Return independent relations that imply all among the keys, or None if they are slow to find.

    Args:
        special: If given, only relations that stay independent at these exponents are used.
        candidates: The relations to try, in order.
        frame: A basis. The relations suffice once the keys add no dimension to it.
        limit: The number of relations that may be tried.
    """
    # The keys and the frame get the lowest columns, so that a relation among them shows by its pivot.
    columns = _Columns(zip(wanted := dict.fromkeys([*keys, *frame]), range(len(wanted))))
    echelon, sieve = Echelon(relations.prime), Echelon(special.prime) if special else None
    for part in (echelon, sieve) if sieve else (echelon,):
        part.expect(WORK_FOR_A_PAIR * len(keys) ** 2)
    seeds: list[Seed] = []
    surplus, tried = len(wanted) - len(frame), 0
    while surplus:
        batch = list(islice(candidates, max(tried // 4, relations.grading.cayley.dimension)))
        tried += len(batch)
        if not batch or tried > limit or echelon.work > NEARBY_WORK:
            return None
        if special and sieve:
            leads = sieve.add_rows(special.rows(batch, columns.__getitem__))
            batch = [seed for seed, lead in zip(batch, leads) if lead is not None]
        leads = echelon.add_rows(relations.rows(batch, columns.__getitem__), len(seeds))
        surplus -= sum(lead is not None and lead < len(wanted) for lead in leads)
        seeds += batch
    return Lesson([seeds[label] for label in echelon.derivation(relations.random_row(range(len(keys))))], tried)


class _Columns(dict[Key, int]):
    """Numbers keys as they are met. A relation then eliminates its newest key, which costs little."""

    def __missing__(self, key: Key) -> int:
        self[key] = len(self)
        return self[key]
