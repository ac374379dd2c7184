"""The intersection number of dx/x with itself.

Two logarithmic forms pair to a sum over the points where n of their poles meet, of their residues over the product of
the n exponents there (Cho and Matsumoto 1995; Matsumoto 1998). The form dx/x has such points only at the corners of a
toric compactification. No polynomial vanishes at a corner, and resolving their zeros adds no pole. So the number does
not depend on the coefficients, on the discriminant or off it. A corner where the exponential has a pole adds nothing.

The sum is gamma_1 ... gamma_k times the integral of exp(-delta . y) over the dual of the cone of the columns. The paper
of Matsubara-Heo and Takayama writes it with a triangulation of the cone itself. One of the dual cone has fewer poles.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby
from math import prod
from operator import itemgetter
from typing import TypeVar

from dmod.errors import ResonanceError
from dmod.euler.relations import Cayley
from dmod.exact import RationalFunction, abbreviated
from dmod.polyhedra import independent_coordinates, regular_triangulation, simplex_volume
from dmod.runtime import check_time

Value = TypeVar("Value")


class Corners:
    """A triangulation of the dual cone, whose rays are the normals of ``cayley.facets``. It is empty if that is flat.

    The sum over its simplices is arranged by Horner's rule: those with the same first normal are summed first, and so
    on. Equal partial sums are one *node*, which is a volume, or a tuple of pairs (normal, earlier node).
    """

    def __init__(self, cayley: Cayley) -> None:
        self._normals = cayley.facets
        self._nodes: dict[int | tuple[tuple[int, int], ...], int] = {}  # the number of each
        is_full = self._normals and len(independent_coordinates(self._normals)) == cayley.dimension
        self.simplices = regular_triangulation(self._normals) if is_full else ()
        self._add(self.simplices, 0)

    def _add(self, simplices: Sequence[tuple[int, ...]], depth: int) -> int:
        """The node of some simplices that share their first ``depth`` normals."""
        check_time()
        if simplices and depth == len(simplices[0]):
            return self._nodes.setdefault(simplex_volume(self._normals, simplices[0]), len(self._nodes))
        node = tuple((i, self._add(list(group), depth + 1)) for i, group in groupby(simplices, itemgetter(depth)))
        return self._nodes.setdefault(node, len(self._nodes))

    def sum(
        self,
        inverses: Sequence[Value],
        constant: Callable[[int], Value],
        dot: Callable[[list[Value], list[Value]], Value],
    ) -> Value:
        """The sum over the simplices of the volume times the ``inverses`` of their normals, in any arithmetic."""
        values: list[Value] = []
        for node in self._nodes:
            check_time()
            if isinstance(node, int):
                values.append(constant(node))
            else:
                values.append(dot([inverses[i] for i, _ in node], [values[earlier] for _, earlier in node]))
        return values[-1]


def self_intersection(cayley: Cayley, delta: Sequence[RationalFunction]) -> RationalFunction:
    """<dx/x, dx/x> / (2 pi i)^n = prod(gamma) * sum over the corners of volume / prod(F . delta), for their normals F.

    There must be no affine variable.
    """
    field, corners = delta[0].field, Corners(cayley)
    if not corners.simplices:
        return field.zero
    heights = [field.dot(map(field.constant, normal), delta) for normal in cayley.facets]
    if not all(heights):
        raise ResonanceError(
            f"the exponents {', '.join(map(abbreviated, delta))} lie on a facet of the cone of A, where the "
            "intersection number of dx/x has a pole; move them off it"
        )
    inverses = [height.inverse() for height in heights]
    return prod(delta[: cayley.k], start=corners.sum(inverses, field.constant, field.dot))
