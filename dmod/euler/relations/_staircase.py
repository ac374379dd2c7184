"""A region that is held by a few generators, where its points are too many to list.

The leading columns of the d relations are a basis of Q^d. In that basis, each coset of their lattice meets the region
in a monomial module: all that lies above some generator. The generators, the *staircase*, are the points at which no
relation leads. For the integral of 10F9 there is one in each degree, while the region has seven million points of
degree nine.
"""

from __future__ import annotations

from collections.abc import Iterable

from dmod.errors import LimitError
from dmod.euler.relations._grading import Grading
from dmod.polyhedra import dot
from dmod.reduction import Key
from dmod.runtime import check_time

MAX_GENERATORS = 4_000

Coordinates = tuple[int, ...]


class Staircase:
    """The points that are a generator plus a sum of leading columns. Generators must come in the order of degree."""

    def __init__(self, grading: Grading, generators: Iterable[Key]) -> None:
        self._grading = grading
        self._cosets: dict[Coordinates, list[Coordinates]] = {}
        self._generators: dict[int, list[Key]] = {}  # by degree
        self._meetings: dict[int, set[Key]] = {}  # by degree, the least points that lie above two generators
        self._count = 0
        for key in generators:
            self._add(key)

    def __contains__(self, key: object) -> bool:
        assert isinstance(key, int)
        coset, point = self._coordinates(key)
        return any(all(map(int.__le__, generator, point)) for generator in self._cosets.get(coset, ()))

    def leads(self, key: Key) -> list[int]:
        """The relations that lead at this key, and whose seeds are inside."""
        coset, point = self._coordinates(key)
        below = [generator for generator in self._cosets.get(coset, ()) if all(map(int.__le__, generator, point))]
        return [i for i, entries in enumerate(zip(*below)) if min(entries) < point[i]]

    def grow(self, degree: int, given: Iterable[Key]) -> set[Key]:
        """Take in the points of this degree, the given ones too. Return the keys of the next one with an S-pair.

        By Schreyer's theorem, these are among the least common multiples of two generators.
        """
        steps = set(self._grading.steps).difference(self._grading.leads)
        for key in sorted({key + step for key in self._generators.get(degree - 1, ()) for step in steps}.union(given)):
            if key not in self:
                self._add(key)
        return self._meetings.pop(degree + 1, set())

    def _add(self, key: Key) -> None:
        check_time()
        self._count += 1
        if self._count > MAX_GENERATORS:
            raise LimitError(f"this job needs a dense elimination among more than {MAX_GENERATORS} forms")
        (coset, point), grading = self._coordinates(key), self._grading
        earlier = self._cosets.setdefault(coset, [])
        least: list[Coordinates] = []
        for rise in sorted({tuple([max(a - b, 0) for a, b in zip(other, point)]) for other in earlier}, key=sum):
            if not any(all(map(int.__le__, smaller, rise)) for smaller in least):
                least.append(rise)
                meeting = key + dot(rise, grading.leads)
                self._meetings.setdefault(grading.degree(meeting), set()).add(meeting)
        earlier.append(point)
        self._generators.setdefault(grading.degree(key), []).append(key)

    def _coordinates(self, key: Key) -> tuple[Coordinates, Coordinates]:
        """The coset of a point, and the whole parts of its coordinates in the leading columns."""
        q = self._grading.point(key)
        parts = [divmod(dot(form, q), terms[0][1]) for form, terms in self._grading.relations]
        return tuple([rest for _, rest in parts]), tuple([whole for whole, _ in parts])
