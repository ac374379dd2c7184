"""A stand-in for the local basis, at a singular point where none is known: an irregular one, for instance."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flint import acb, acb_mat, arb

from dmod.numeric.balls import (
    Accuracy,
    Corner,
    Equation,
    Solutions,
    TooClose,
    distance_to_zeros,
    identity,
    inverse,
)
from dmod.numeric.routes import Departure, Spot, departure

_LONGEST_ARC = 0.7  # that one side of a polygon may span


class Circle:
    """Acts as a ``Neighbourhood``. Its basis is the identity on a circle about the point, at the given argument."""

    def __init__(self, equation: Equation, center: acb, argument: arb, accuracy: Accuracy, extent: arb) -> None:
        self._equation, self._center, self._argument, self._accuracy = equation, center, argument, accuracy
        if not (distance := distance_to_zeros(equation.factors, center, is_zero=True).min(extent)) > 0:
            raise TooClose
        self._radius = (distance / 2).mid()

    def leave(self, corners: Sequence[Corner], argument: arb) -> Departure:
        return departure(self._center, self._radius, corners, argument)

    def values(self, spots: Sequence[Spot], coordinates: acb_mat) -> list[acb_mat]:
        return [self._continued(spot.logarithm.imag, spot.corner.point) * coordinates for spot in spots]

    def monodromy(self) -> tuple[acb_mat, acb_mat]:
        matrix = self._continued(self._argument + 2 * arb.pi(), self._point(self._argument))
        return matrix, inverse(matrix)

    def _point(self, argument: arb) -> acb:
        return self._center + self._radius * acb(0, argument).exp()

    def _continued(self, argument: arb, end: acb) -> acb_mat:
        """The basis, continued along the circle as far as an argument, and from there to a point."""
        turn = argument - self._argument
        count = max(1, math.ceil(abs(float(turn)) / _LONGEST_ARC))
        arc = [Corner(self._point(self._argument + turn * k / count)) for k in range(count + 1)]
        solutions = Solutions(identity(self._equation.rank), self._accuracy)
        solutions.follow(self._equation, [*arc, Corner(end)])
        return solutions.matrix
