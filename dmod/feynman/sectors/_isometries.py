"""Linear maps of the external momenta that keep their scalar products.

A vector is a tuple of coefficients of the external momenta. A map is the list of the images of those momenta.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations, islice, product
from operator import mul

from flint import fmpq

from dmod.exact import Field, RationalFunction, Scalar, linear
from dmod.exact.modular import RandomPoint, at_a_random_point
from dmod.feynman.sectors._tuning import MOST_LEG_PERMUTATIONS, MOST_LEGS_TO_PERMUTE

Vector = tuple[Scalar, ...]
Map = Sequence[Vector]
Pairs = Sequence[tuple[Vector, Vector]]  # vectors, each with the image that it should have


class Isometries:
    """The maps that keep this Gram matrix."""

    def __init__(self, field: Field, gram: linear.Rows) -> None:
        self._field, self._gram = field, gram
        self.identity = [tuple(fmpq(a == b) for b in range(len(gram))) for a in range(len(gram))]

    def dot(self, u: Vector, w: Vector) -> RationalFunction:
        """The scalar product."""
        gram = self._gram
        return self._field.sum(gram[a][b] * (x * y) for a, x in enumerate(u) if x for b, y in enumerate(w) if y)

    def holds(self, images: Map) -> bool:
        """Whether a map keeps the Gram matrix."""
        return images is self.identity or all(
            self.dot(u, images[b]) == self._gram[a][b] for a, u in enumerate(images) for b in range(a + 1)
        )

    def trivial(self, pairs: Pairs) -> Map | None:
        """The identity, if it gives the vectors their images."""
        return self.identity if all(u == w for u, w in pairs) else None

    def permutation(self, pairs: Pairs) -> Map | None:
        """A permutation of the legs that gives the vectors their images, if there is one."""
        return next((images for images in self._permutations if all(applied(images, u) == w for u, w in pairs)), None)

    def reflections(self, pairs: Pairs) -> Map | None:
        """A product of reflections that gives the vectors their images, as in the proof of Witt's theorem.

        A subsector sees only some sums of the legs. So it can have a symmetry that no permutation of the legs brings
        about, and then the other momenta go to combinations whose coefficients depend on the invariants.
        """
        images: Map = self.identity
        placed: list[Vector] = []
        for vector, w in pairs:
            u = applied(images, vector)
            if self.dot(u, u) != self.dot(w, w) or any(self.dot(u, v) != self.dot(w, v) for v in placed):
                return None
            if u != w and not self.dot(mirror := _difference(u, w), mirror):
                # No reflection takes u to w. Move u first, by one that keeps the vectors that are in place.
                for mirror in self._orthogonal_to(placed):
                    if self.dot(mirror, mirror) and self.dot(mirror, u) and self.dot(mirror, w):
                        break
                else:
                    return None
                images = self._reflected(images, mirror)
                u = applied(images, vector)
            if u != w:
                images = self._reflected(images, _difference(u, w))
            placed.append(w)
        return images

    def _reflected(self, images: Map, mirror: Vector) -> Map:
        scale = 2 / self.dot(mirror, mirror)
        steps = [self.dot(u, mirror) * scale for u in images]
        return [tuple(simplified(x - step * m) for x, m in zip(u, mirror)) for u, step in zip(images, steps)]

    def _orthogonal_to(self, vectors: Sequence[Vector]) -> Iterator[Vector]:
        rows = [[self.dot(v, unit) for unit in self.identity] for v in vectors]
        basis = [tuple(vector) for vector in linear.kernel(self._field, rows, len(self._gram))]
        yield from basis
        yield from (_difference(u, w) for u, w in combinations(basis, 2))

    @cached_property
    def _permutations(self) -> list[Map]:
        """The isometries with the entries -1, 0 and 1. They permute the legs, whatever the signs of their momenta."""
        if len(self._gram) > MOST_LEGS_TO_PERMUTE:
            return []
        found = at_a_random_point(self._field, f"legs {self._gram}", self._permutations_at)
        maps = ([tuple(map(fmpq, image)) for image in images] for images in found)
        return [images for images in maps if self.holds(images)]

    def _permutations_at(self, point: RandomPoint) -> list[list[tuple[int, ...]]]:
        prime, size = point.prime, len(self._gram)
        gram = [[entry.modulo(point.point, prime) for entry in row] for row in self._gram]
        lowered = {v: [sum(map(mul, row, v)) for row in gram] for v in product((0, 1, -1), repeat=size) if any(v)}

        def extensions(images: list[tuple[int, ...]]) -> Iterator[list[tuple[int, ...]]]:
            if len(images) == size:
                yield images
                return
            for v, row in lowered.items():
                if all(sum(map(mul, row, u)) % prime == value for u, value in zip([*images, v], gram[len(images)])):
                    yield from extensions([*images, v])

        return list(islice(extensions([]), MOST_LEG_PERMUTATIONS))


def applied(images: Map, vector: Vector) -> Vector:
    """The image of a vector."""
    return tuple(sum((x * entry for x, entry in zip(vector, column) if x), fmpq(0)) for column in zip(*images))


def simplified(value: Scalar) -> Scalar:
    """A constant as a number, with which arithmetic is much quicker."""
    return value.constant_value() if isinstance(value, RationalFunction) and value.is_constant() else value


def _difference(u: Vector, w: Vector) -> Vector:
    return tuple(x - y for x, y in zip(u, w))
