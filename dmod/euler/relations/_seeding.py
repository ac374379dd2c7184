"""Chooses the seeds that a learner tries, and remembers which of them each set of forms turned out to need."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

from dmod.errors import require
from dmod.euler._tuning import NEAR_STEPS, NEARBY_ROWS, ROWS_FOR_A_FORM, ROWS_FOR_A_RELATION, WORK_FOR_A_PAIR
from dmod.euler.relations._grading import Grading, Seed
from dmod.euler.relations._modular import ModularRelations, Residues, random_residues
from dmod.euler.relations._nearby import Lesson, nearby_seeds
from dmod.euler.relations._rank import Frame
from dmod.euler.relations._region import Region
from dmod.exact import RationalFunction
from dmod.polyhedra import dot
from dmod.reduction import Key
from dmod.runtime import Progress, remembered


class SeedFinder:
    """What has been learned about one integral. The answers hold for generic exponents and directions."""

    def __init__(self, grading: Grading, coefficients: Sequence[RationalFunction], frame: Frame) -> None:
        self._grading, self._cayley, self._frame = grading, grading.cayley, frame
        self._relations = ModularRelations(grading, random_residues(coefficients, "seeds"), twisted=True)
        self._coefficients = coefficients
        self._known: dict[frozenset[Key], Lesson] = {}

    def seeds_for(self, keys: Iterable[Key], special: Residues | None = None) -> list[Seed]:
        """Independent relations that imply all linear relations among these forms.

        No relation ties two cosets of the lattice of the columns, so each is treated by itself. If ``special`` gives
        exponents, the relations are chosen to stay independent there, where that can be done: it saves taking a limit.
        """
        cosets: dict[object, list[Key]] = {}
        lattice = self._cayley.lattice
        for key in sorted(set(keys)):
            cosets.setdefault(lattice.index > 1 and lattice.representative(self._grading.point(key)), []).append(key)
        at = special and ModularRelations(self._grading, special, twisted=True)
        return [seed for group in cosets.values() for seed in self._in_coset(group, self._is_spread(group), at)]

    def _in_coset(self, keys: list[Key], walk: bool, special: ModularRelations | None = None) -> list[Seed]:
        # The exponents are generic, so the seeds for a translate of the keys are the translated seeds.
        origin = keys[0]
        shape = frozenset(key - origin for key in keys)

        def learn() -> tuple[list[Seed], int]:
            seeds, tried = Lesson(self._by_walking(keys), 0) if walk else self._directly(keys)
            return [(key - origin, i) for key, i in seeds], tried

        def problem() -> str:
            return f"{self._cayley.columns} {self._coefficients} {keys}"

        if shape not in self._known:
            self._known[shape] = Lesson(*remembered("seeds", problem, learn))
        lesson = self._known[shape]
        seeds = [(key + origin, i) for key, i in lesson.seeds]
        if special and lesson.tried and not special.are_independent(seeds):
            suited = self._nearby(keys, special, 2 * lesson.tried)
            return suited.seeds if suited else seeds
        return seeds

    def _is_spread(self, keys: Collection[Key]) -> bool:
        """Whether the forms lie so far apart that the region between them is too large to seed."""
        grading, limit = self._grading, self._frame.top + NEAR_STEPS
        points = [grading.point(key) for key in keys]
        for facet in self._cayley.facets:
            heights = [dot(facet, point) for point in points]
            if max(heights) - min(heights) > limit * max(dot(facet, column) for column in self._cayley.columns):
                return True
        return grading.degree(max(keys)) - grading.degree(min(keys)) > limit

    def _directly(self, keys: list[Key]) -> Lesson:
        """Find seeds in the region around the forms: near them, if that is quick, and else by degree."""
        first = min(ROWS_FOR_A_FORM * len(keys), NEARBY_ROWS)
        is_hopeful = 2 * self._cayley.dimension * len(keys) <= NEARBY_ROWS  # The forms themselves are the first seeds.
        if is_hopeful and (lesson := self._nearby(keys, None, first)):
            return lesson
        seeds = self._by_degree(keys)
        second = min(ROWS_FOR_A_RELATION * (len(seeds) + 10), NEARBY_ROWS)
        return (self._nearby(keys, None, second) if second > first else None) or Lesson(seeds, 0)

    def _surroundings(self, keys: list[Key]) -> tuple[Region, list[Key], int]:
        """The region around the forms, the frame at its lowest point, and the highest degree among all these."""
        region = Region(self._grading, keys)
        frame = [region.lowest + key for key in self._frame.keys]
        return region, frame, self._grading.degree(max(keys + frame))

    def _nearby(self, keys: list[Key], special: ModularRelations | None, limit: int) -> Lesson | None:
        """Try the points ring by ring. In a ring, those whose relations hold the most forms go first."""
        (region, frame, degree), grading = self._surroundings(keys), self._grading
        touches = Counter(key - step for key in keys for step in grading.steps)

        def order(key: Key) -> tuple[object, ...]:
            return -touches[key], grading.degree(key), grading.complexity(key - region.lowest)

        points = (key for ring in region.rings(degree - 1 + self._frame.excess) for key in sorted(ring, key=order))
        candidates = ((key, i) for key in points for i in range(self._cayley.dimension))
        return nearby_seeds(self._relations, special, candidates, keys, frame, limit)

    def _by_degree(self, keys: list[Key]) -> list[Seed]:
        """Seed the whole region, lowest degree first, until the forms reduce to the frame."""
        region, frame, degree = self._surroundings(keys)
        learner = self._relations.learner(region)
        learner.echelon.expect(WORK_FOR_A_PAIR * len(keys) ** 2)
        probes = [*({key: 1} for key in frame), self._relations.random_row(keys)]
        with Progress("relations", unit="relation") as progress:
            while region.degree < degree or not learner.are_dependent(probes):
                for seed in region.grow():
                    learner.add(seed)
                    progress.advance()
        return learner.needed(keys)

    def _by_walking(self, keys: list[Key]) -> list[Seed]:
        """Move the frame to each form, one column at a time. This is a product of contiguity matrices."""
        frame, learner = self._frame.keys, self._relations.learner()
        visited, seeds = {keys[0]}, set()
        for key in keys:
            for start, step in self._path(visited, key):
                moved = {start + shift + member for shift in (0, step) for member in frame}
                seeds.update(self._in_coset(sorted(moved), walk=False))
                visited.add(start + step)
        for seed in sorted(seeds):
            learner.add(seed)
        probes = [*({keys[0] + key: 1} for key in frame), self._relations.random_row(keys)]
        require(learner.are_dependent(probes), "contiguity")
        return learner.needed(keys)

    def _path(self, visited: Collection[Key], goal: Key) -> Iterator[tuple[Key, Key]]:
        """Yield (start, step) along a walk to the goal from the nearest point that was visited."""
        grading = self._grading
        here = min(visited, key=lambda key: (sum(map(abs, grading.point(goal - key))), key))
        counts = self._cayley.lattice.combination(grading.point(goal - here))
        assert counts is not None
        # The columns take turns, so that the path stays near the straight line.
        schedule = (
            ((i + 0.5) / abs(n), step if n > 0 else -step)
            for step, n in zip(grading.steps, counts)
            for i in range(abs(n))
        )
        for _, step in sorted(schedule):
            yield here, step
            here += step
