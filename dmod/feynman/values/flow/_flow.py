"""The recipes that solve a differential equation."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from flint import acb, acb_mat

from dmod.exact import ComplexNumber, Field, linear
from dmod.feynman.values.flow._infinity import Infinity
from dmod.feynman.values.flow._limit import Limit
from dmod.feynman.values.flow._path import Poles
from dmod.feynman.values.flow._series import LocalSystem, origin, taylor_step
from dmod.feynman.values.numbers import Entry, Sample, ball


class Flow:
    """The limit at 0 of a solution that comes from infinity along a ray with one of these angles."""

    def __init__(
        self, field: Field, rows: linear.Rows, start: Infinity, end: Limit, angles: tuple[float, float]
    ) -> None:
        self._start, self._end, self._angles = start, end, angles
        self._system, self._poles = LocalSystem(rows, origin(field)), Poles(rows)

    def numbers(self, sample: Sample) -> list[acb]:
        path = self._poles.path(sample.d, self._angles, self._end.width)
        values, equation = self._start.value(sample, path[0]), self._system.at(sample)
        for center, end in pairwise(map(ball, path)):
            values = taylor_step(equation, values, center, end, sample.bits)
        return self._end.numbers(sample, path[-1], values)


class LastStep:
    """The limit at 0 of a solution whose value is known at a point nearby. None stands for 0."""

    def __init__(self, point: ComplexNumber, values: Sequence[Entry | None], end: Limit) -> None:
        self._point, self._values, self._end = point, values, end

    def numbers(self, sample: Sample) -> list[acb]:
        column = acb_mat([[sample[entry] if entry else 0] for entry in self._values])
        return self._end.numbers(sample, self._point, column)
