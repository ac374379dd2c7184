"""The lattice points at which relations are written down, degree by degree."""

from __future__ import annotations

from collections.abc import Collection, Container, Iterator

from dmod.errors import LimitError
from dmod.euler._tuning import DEGREES_TO_A_HOLE, LISTED_POINTS
from dmod.euler.relations._grading import Grading, Seed
from dmod.euler.relations._staircase import Staircase
from dmod.polyhedra import dot
from dmod.runtime import check_time

MAX_POINTS = 1_500_000
_SLACK_BITS = 48


class Region:
    """The lattice points of the smallest translate of the cone, facet by facet, that holds some given points.

    The region is closed under adding a column. At generic exponents its points and their relations give the whole
    cohomology, at any coefficients: for a point outside it, the relation of a facet moves that point inwards.

    Most points are sums of a lower point and a column. The others are called *holes*: in the cone of (1, 0), (1, 1),
    (1, 3) and (1, 4), the point (1, 2) is one. To test whether a point is inside, its distances to the facets are
    packed into one int, its *slack*, with a guard bit above each. A distance that goes below zero clears its bit.

    Attributes:
        levels: The points that have been taken in, by degree. They end where a ``Staircase`` takes over.
        degree: The degree of the next level.
        lowest: The least key.
    """

    def __init__(self, grading: Grading, keys: Collection[int]) -> None:
        cayley = grading.cayley
        heights = {
            key: [dot(facet, point) for facet in cayley.facets] for key in keys for point in [grading.point(key)]
        }
        bounds = [min(values) for values in zip(*heights.values())]
        self._grading = grading
        self._guard = _packed([1 << _SLACK_BITS - 1] * len(bounds))
        self._steps = [
            (key, _packed([dot(facet, column) for facet in cayley.facets]))
            for key, column in zip(grading.steps, cayley.columns)
        ]
        self._waiting: dict[int, dict[int, int]] = {}  # by degree, the points found that are in no level yet
        for key, values in heights.items():
            slack = self._guard + _packed([value - bound for value, bound in zip(values, bounds)])
            self._waiting.setdefault(grading.degree(key), {})[key] = slack
        self._given = {key: slack for points in self._waiting.values() for key, slack in points.items()}
        self._descend()
        self.degree = min(self._waiting)
        self.lowest = min(self._waiting[self.degree])
        self.levels: list[set[int]] = []
        self._last_hole = self.degree
        self._leading: dict[int, int] = {}  # for a point, the first relation whose largest key it is
        self._leads = grading.leads
        self._led: list[set[int]] = [set() for _ in self._leads]
        self._generators: list[int] = []  # the points at which no relation leads
        self._staircase: Staircase | None = None

    def rings(self, degree: int) -> Iterator[set[int]]:
        """The points up to a degree, breadth first from the given ones. This needs no level."""
        ring, seen, guard = self._given, set(self._given), self._guard
        moves = [(sign * step, sign * rise) for step, rise in self._steps for sign in (1, -1)]
        while ring:
            yield {key for key in ring if self._grading.degree(key) <= degree}
            found = {}
            for step, rise in moves:
                check_time()
                for key in {key + step for key in ring} - seen:
                    seen.add(key)
                    if (slack := ring[key - step] + rise) & guard == guard and self._grading.degree(key) <= degree:
                        found[key] = slack
            ring = found

    def leading_seed(self, key: int) -> Seed | None:
        """The relation that is set aside to eliminate this key, if there is one."""
        i = self._leading.get(key)
        if i is None and self._staircase is not None:
            i = min(self._staircase.leads(key), default=None)
        return None if i is None else (key - self._leads[i], i)

    def _descend(self) -> None:
        """Subtract columns from the given points for as long as that stays inside, to find where the region starts."""
        degree = max(self._waiting)
        while degree >= min(self._waiting):
            if below := self._below(self._waiting.get(degree, {}), {}):
                self._waiting.setdefault(degree - 1, {}).update(below)
            degree -= 1

    def _below(self, points: dict[int, int], known: Collection[int]) -> dict[int, int]:
        """The new points of the region, with their slacks, that lie one column below some of these."""
        guard = self._guard
        found = {}
        for step, drop in self._steps:
            check_time()
            for key in {key - step for key in points}.difference(known):
                if (slack := points[key + step] - drop) & guard == guard:
                    found[key] = slack
        return found

    def grow(self) -> list[Seed]:
        """Take in the next level, and return those of its relations that ``leading_seed`` does not imply.

        Two relations with the same largest key form an S-pair. As in Buchberger's chain criterion, most pairs can be
        skipped: the relations commute, so if the two seeds have a common predecessor in the region, then their
        difference follows from relations of lower degree. One relation serves all that are linked in this way.
        """
        below = self.levels[-1] if self.levels else set()
        is_sparse = _is_sparse(len(below), len(self._generators))
        if self._staircase is None and is_sparse and self.degree > self._last_hole + DEGREES_TO_A_HOLE:
            self._staircase = Staircase(self._grading, sorted(self._generators))
        if self._staircase is not None:
            return self._grow_implicitly(self._staircase)
        seeds = self._next_level(below)
        self._generators += seeds.difference(self._leading)
        shared: list[tuple[int, int]] = []
        remaining = set(seeds)
        for i, lead in enumerate(self._leads):
            reaches = {key + lead for key in remaining}
            repeated = self._leading.keys() & reaches
            doubtful = [key for key in repeated if key - lead - self._leads[self._leading[key]] not in below]
            shared += [(key, i) for key in doubtful if not self._is_linked_to_earlier(key, i, seeds, below)]
            remaining -= self._led[i]
            self._led[i] = reaches - repeated
            self._leading.update(dict.fromkeys(self._led[i], i))
        return [(key - self._leads[i], i) for key, i in sorted(shared)]

    def _grow_implicitly(self, inside: Staircase) -> list[Seed]:
        meetings = sorted(inside.grow(self.degree, self._waiting.pop(self.degree, {})))
        self.degree += 1
        shared = ((key, i) for key in meetings for i in inside.leads(key)[1:])
        return [
            (key - self._leads[i], i) for key, i in shared if not self._is_linked_to_earlier(key, i, inside, inside)
        ]

    def _next_level(self, below: Collection[int]) -> set[int]:
        """The points of the next degree. Slacks are kept only while holes of the semigroup are looked for.

        Holes start in low degrees, and one that is missed costs time but not correctness.
        """
        found = self._waiting.pop(self.degree, {})
        fresh = found if self.degree <= self._last_hole + DEGREES_TO_A_HOLE else {}
        level = set(found)
        for step, _ in () if fresh else self._steps:
            level.update([key + step for key in below])
            require_room(len(self._leading) + len(level))
        while fresh:  # A hole plus some column is usually no hole, so add a column and subtract another.
            reached: dict[int, int] = {}
            for step, rise in self._steps:
                reached.update({key + step: slack + rise for key, slack in fresh.items()})
                require_room(len(self._leading) + len(reached))
            self._waiting.setdefault(self.degree + 1, {}).update(reached)
            if fresh := self._below(reached, level):
                self._last_hole = self.degree
                level.update(fresh)
        self.levels.append(level)
        self.degree += 1
        return level

    def _is_linked_to_earlier(self, key: int, i: int, seeds: Container[int], below: Container[int]) -> bool:
        """Whether a chain of common predecessors links relation i, with this largest key, to an earlier one."""
        leads = self._leads
        others = [l for l, lead in enumerate(leads) if l != i and key - lead in seeds]
        linked = [i]
        for l in linked:
            linked += [m for m in others if m not in linked and key - leads[l] - leads[m] in below]
        return min(linked) < i


def require_room(points: int) -> None:
    check_time()
    if points > MAX_POINTS:
        raise LimitError(f"this job needs relations at {points} exponents or more; the limit is {MAX_POINTS}")


def _is_sparse(points: int, generators: int) -> bool:
    """Whether a level has more points than the staircase has pairs."""
    return points > max(LISTED_POINTS, generators**2)


def _packed(values: list[int]) -> int:
    return sum(value << _SLACK_BITS * i for i, value in enumerate(values))
