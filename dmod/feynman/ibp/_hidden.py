"""The relations that a higher sector gives among the masters of lower ones.

A relation that tells nothing new on its own cut is *idle*. Reduced to the masters it mostly gives zero, but not always:
a bubble with a light-like leg and equal masses ties its two tadpoles together. Such a relation is *hidden*, since no
cut shows it. The literature also says "magic".
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from dmod.exact.modular import Echelon, Row
from dmod.feynman.definition import Sector, lines_of
from dmod.feynman.ibp import _tuning
from dmod.feynman.ibp._descent import Choice, Descent
from dmod.feynman.ibp._keys import Shell
from dmod.feynman.ibp._relations import Label
from dmod.reduction import Key

_Idle = tuple[Sector, Label, int]  # a relation and its random weight


class HiddenRelations:
    """An echelon form of the hidden relations.

    They come from polynomial vector fields that vanish on a cut, and these show at seeds without dots. The rank of
    those seeds is raised until it brings no more.

    Attributes:
        masters: The default basis, which is independent modulo all relations.
    """

    def __init__(self, descent: Descent) -> None:
        self._descent, self._echelon = descent, Echelon(descent.point.prime)
        self._choices: list[Choice] = []  # the relations behind each row of the echelon form
        self._search(self._weighted([(sector, label) for sector, own in descent.surveys.items() for label in own.idle]))
        rank, has_found = 0, False
        while rank <= _tuning.SEARCHED_RANK or has_found or self._shows_one_line_down(Shell(0, rank)):
            known = len(self._choices)
            self._search(self._idle(descent.surveys, Shell(0, rank)))
            rank, has_found = rank + 1, len(self._choices) > known
        self.masters = [key for sector in descent.surveys for key in self._independent(sector)]

    def behind(self, row: Row) -> list[Choice]:
        """Return the relations that it takes to go on reducing a combination of the masters of the cuts."""
        return [self._choices[number] for number in self._echelon.derivation(row)]

    def _idle(self, sectors: Iterable[Sector], shell: Shell) -> list[_Idle]:
        cuts = self._descent.cuts
        return self._weighted([(sector, label) for sector in sectors for label in cuts[sector].add(shell)])

    def _weighted(self, relations: Sequence[tuple[Sector, Label]]) -> list[_Idle]:
        weights = self._descent.point.random_row(range(len(relations))).values()
        return [(sector, label, weight) for (sector, label), weight in zip(relations, weights)]

    def _shows_one_line_down(self, shell: Shell) -> bool:
        """Tell whether the seeds of a shell give a new relation among masters with one line fewer than their own.

        That is where most hidden relations begin, and this test is much cheaper than a reduction to the lowest sectors.
        """
        surveys, cuts = self._descent.surveys, self._descent.cuts
        fertile: set[Sector] = set()  # the sectors that have masters, or are equal to one that has
        for sector, cut in cuts.items():
            if cut.masters or any(symmetry.target in fertile for symmetry in cut.relations.symmetries):
                fertile.add(sector)
        for lines in sorted({sector.bit_count() for sector in fertile}):
            below = {sector for sector in fertile if sector.bit_count() == lines}
            above = [sector for sector in surveys if any(sector ^ 1 << i in below for i in lines_of(sector))]
            rest = self._echelon.normal_form(self._reduce(self._idle(above, shell), below.union(above))[0])
            if any(self._descent.order.sector(key) in below for key in rest):
                return True
        return False

    def _search(self, idle: Sequence[_Idle]) -> None:
        self._sift(idle, self._reduce(idle)[0])

    def _sift(self, idle: Sequence[_Idle], rest: Row) -> None:
        """Find by bisection the hidden ones among some idle relations, whose weighted sum reduces to ``rest``."""
        if not self._echelon.normal_form(rest):
            return
        if len(idle) == 1:
            (sector, label, _), used = idle[0], self._reduce(idle)[1]
            self._echelon.add(len(self._choices), rest)
            self._choices.append({**used, sector: [*used.get(sector, ()), label]})
            return
        lower, upper = idle[: len(idle) // 2], idle[len(idle) // 2 :]
        part = self._reduce(lower)[0]
        self._sift(lower, part)
        self._sift(upper, {key: rest.get(key, 0) - part.get(key, 0) for key in rest | part})

    def _reduce(self, idle: Sequence[_Idle], only: Collection[Sector] | None = None) -> tuple[Row, Choice]:
        weights = defaultdict(list)
        for sector, label, weight in idle:
            weights[sector].append((label, weight))
        return self._descent.reduce({}, weights, only)

    def _independent(self, sector: Sector) -> list[Key]:
        """Return the preferred masters of a sector that the hidden relations leave independent."""
        cut, preferred = self._descent.cuts[sector], self._descent.surveys[sector].preferred
        if all(key in self._echelon.normal_form({key: 1}) for key in cut.masters):
            return preferred
        span, rows = Echelon(cut.echelon.prime), [self._echelon.normal_form(cut.reduce({key: 1})) for key in preferred]
        leads = [span.add(None, {key: row[key] for key in cut.masters if key in row}) for row in rows]
        return [key for key, lead in zip(preferred, leads) if lead is not None]
