"""The masters of each sector on its maximal cut."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import starmap
from typing import Any, NamedTuple

from dmod.feynman.definition import Sector
from dmod.feynman.ibp import _tuning
from dmod.feynman.ibp._cut import Cut
from dmod.feynman.ibp._keys import Shell
from dmod.feynman.ibp._relations import Mapped, SectorRelations
from dmod.feynman.ibp._splitting import splitting_masters
from dmod.reduction import Key
from dmod.runtime import Progress, remembered


class Survey(NamedTuple):
    """What is kept of the search for a sector's masters.

    Attributes:
        masters: The least integrals that are a basis on the cut.
        preferred: A basis whose denominators split into the dimension times the kinematics.
        symmetries: The symmetry relations that eliminate an integral on the cut.
        idle: Those that do not. They may still relate integrals of lower sectors.
    """

    masters: list[Key]
    preferred: list[Key]
    symmetries: list[Mapped]
    idle: list[Mapped]


def surveys(sectors: Sequence[SectorRelations], text: str) -> dict[Sector, Survey]:
    """Survey some sectors of the family with this text, or take the results from a checkpoint."""

    def learn() -> list[Any]:
        found = []
        with Progress("finding masters", len(sectors), "sector") as progress:
            for relations in sectors:
                masters, preferred, *labels = _survey(relations)
                found.append((masters, preferred, *(list(map(tuple, part)) for part in labels)))
                progress.advance()
        return found

    return {
        relations.sector: Survey(masters, preferred, *(list(starmap(Mapped, part)) for part in labels))
        for relations, (masters, preferred, *labels) in zip(sectors, remembered("masters", lambda: text, learn))
    }


def _survey(relations: SectorRelations) -> Survey:
    """Find the integrals that the identities leave independent, identify those that are symmetric, and improve them."""
    cut = Cut(relations)
    cut.masters = _irreducible(cut)
    symmetries, idle = _identify(cut) if cut.masters else ([], [])
    return Survey(cut.masters, splitting_masters(cut) if cut.masters else [], symmetries, idle)


def _irreducible(cut: Cut) -> list[Key]:
    """Add the seeds of excess 0, 1, 2, ... until they reach well beyond every integral that stays irreducible.

    The newest seeds may need the next ones to reduce. So the search ends only when a whole excess has reduced, which
    shows that the masters span, and when seeds with two more than any master's have found no relation among them.
    """
    order, excess = cut.relations.family.order, 0
    while True:
        for dots in range(excess + 1):
            cut.add(Shell(dots, excess - dots))
        left = sorted(key for key in cut.seeds.keys if key not in cut.pivots)
        masters = [key for key in left if order.shell(key).excess < excess]
        if not masters and excess >= (2 if left else 1):
            return []
        if masters and excess >= max(order.shell(masters[-1]).excess + 2, _tuning.LEAST_EXCESS):
            return masters
        excess += 1


def _identify(cut: Cut) -> tuple[list[Mapped], list[Mapped]]:
    """Drop the masters that symmetries eliminate. Return the relations that did so, and the others.

    A symmetry that has no change of momenta behind it cannot map numerators. It is applied to the integrals with dots
    alone, up to an excess at which these span the masters.
    """
    relations, order = cut.relations, cut.relations.family.order
    dotted = [key for key in cut.integrals(order.shell(cut.masters[-1]).excess + 1) if not order.shell(key).rank]
    labels = [
        Mapped(key, number)
        for number, symmetry in enumerate(relations.symmetries)
        for key in (cut.masters if symmetry.maps_numerators else dotted)
    ]
    for label in labels:
        cut.reduce(relations.image_on_the_cut(label))
    is_useful = {label: cut.add_symmetry(label) is not None for label in labels}
    cut.masters = [key for key in cut.masters if key not in cut.pivots]
    return [label for label in labels if is_useful[label]], [label for label in labels if not is_useful[label]]
