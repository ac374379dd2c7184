"""The relations that a higher sector gives among the masters of lower ones.

A relation that tells nothing new on its own cut is *idle*. Reduced to the masters it mostly gives zero, but not always:
a triangle with a light-like leg between equal masses ties its two tadpoles together. Such a relation is *hidden*, since
no cut shows it. The literature also says "magic".
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import count

from dmod.exact.modular import Echelon, Row
from dmod.feynman.definition import Sector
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
        self._search([(sector, label) for sector, survey in descent.surveys.items() for label in survey.idle])
        for rank in count():
            known, shell = len(self._choices), Shell(0, rank)
            self._search([(sector, label) for sector in descent.surveys for label in descent.cuts[sector].add(shell)])
            if rank >= _tuning.LEAST_HIDDEN_RANK and len(self._choices) == known:
                break
        self.masters = [key for sector in descent.surveys for key in self._independent(sector)]

    def behind(self, row: Row) -> list[Choice]:
        """Return the relations that it takes to go on reducing a combination of the masters of the cuts."""
        return [self._choices[number] for number in self._echelon.derivation(row)]

    def _search(self, relations: Sequence[tuple[Sector, Label]]) -> None:
        weights = self._descent.point.random_row(range(len(relations))).values()
        idle = [(sector, label, weight) for (sector, label), weight in zip(relations, weights)]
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

    def _reduce(self, idle: Sequence[_Idle]) -> tuple[Row, Choice]:
        weights = defaultdict(list)
        for sector, label, weight in idle:
            weights[sector].append((label, weight))
        return self._descent.reduce({}, weights)

    def _independent(self, sector: Sector) -> list[Key]:
        """Return the preferred masters of a sector that the hidden relations leave independent."""
        cut, preferred = self._descent.cuts[sector], self._descent.surveys[sector].preferred
        if all(key in self._echelon.normal_form({key: 1}) for key in cut.masters):
            return preferred
        span, rows = Echelon(cut.echelon.prime), [self._echelon.normal_form(cut.reduce({key: 1})) for key in preferred]
        leads = [span.add(None, {key: row[key] for key in cut.masters if key in row}) for row in rows]
        return [key for key, lead in zip(preferred, leads) if lead is not None]
