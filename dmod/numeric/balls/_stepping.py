"""Continuing solutions along a path that meets no pole, with one series for each disc."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_mat, arb, arb_mat

from dmod.errors import LimitError
from dmod.numeric._tuning import GROWTH_WORTH_A_SECOND_LOOK, OVERESTIMATE_OF_A_BAD_BASIS, STOPS_WORTH_A_SECOND_SERIES
from dmod.numeric.balls._bounds import Bound, Majorant, growth_by_eigenvalues, trace_bound
from dmod.numeric.balls._discs import Corner, Disc, cover
from dmod.numeric.balls._expansion import Equation
from dmod.numeric.balls._matrices import identity, inverse, magnitude, norm
from dmod.numeric.balls._recurrences import Exponent
from dmod.numeric.balls._refinement import Accuracy, TooFewBits
from dmod.numeric.balls._series import Series, solutions
from dmod.runtime import Progress

MAX_GROWTH = 1e7

_GROWTH_FOR_LIOUVILLE = 8  # That bound loses this much for each unit of the rank.
_MAX_SPARE_BITS = 20_000
_MAX_PARTS = 8  # into which a disc is cut at once
_SAMPLES = (3 / 127, 59 / 127, 125 / 127)  # places on the way across a disc that are unlikely to be special


class Stiffness(NamedTuple):
    """The growth, as in ``_bounds``; or its estimate by eigenvalues, if the basis is nearly dependent."""

    growth: float
    has_bad_basis: bool


def stiffness(equation: Equation, corners: Sequence[Corner], accuracy: Accuracy) -> Stiffness:
    parts = [_Step(equation, disc, accuracy).stiffness for disc in cover(equation.factors, corners, False)]
    return Stiffness(2 * sum(part.growth for part in parts), any(part.has_bad_basis for part in parts))


class Solutions:
    """Solutions on their way along a path.

    Args:
        matrix: Their values as columns; or their coordinates, at a singular point.
        mixing: If given, the solutions that matter are ``matrix * mixing``. Balls are narrower that way, since the
            radii of ``mixing`` are not multiplied by the moduli of every step.
        is_narrow: Whether to sum series for these columns only, and not for a whole basis. That is faster for a few
            solutions of a large system, but multiplies their radii by a bound of the growth in each step.

    Attributes:
        stops: The solutions that matter, at each labelled corner that they have passed.
        inverse: Set it to the inverse of the matrix, and it stays that. Inverting at the end can lose far more digits.
    """

    def __init__(
        self, matrix: acb_mat, accuracy: Accuracy, mixing: acb_mat | None = None, is_narrow: bool = False
    ) -> None:
        self.matrix, self.accuracy, self._mixing, self._is_narrow = matrix, accuracy, mixing, is_narrow
        self.inverse: acb_mat | None = None
        self.stops: dict[int, acb_mat] = {}
        self._pending: list[_Stretch] = []  # the latest steps, which ``matrix`` does not yet include

    def mixed(self) -> acb_mat:
        self._catch_up()
        return self.matrix if self._mixing is None else self.matrix * self._mixing

    def record(self, label: int | None) -> None:
        if label is not None:
            self.stops[label] = self.mixed()

    def follow(self, equation: Equation, corners: Sequence[Corner]) -> None:
        if not equation.rank:
            return
        while True:  # No series is needed for a corner that repeats the first one.
            self.record(corners[0].label)
            if len(corners) == 1 or corners[1].point is not corners[0].point:
                break
            corners = corners[1:]
        discs = list(cover(equation.factors, corners, self._is_narrow))
        with Progress("transport", len(discs), "disc") as progress:
            for done, disc in enumerate(discs):
                self._cross(equation, disc, progress, 1.0, len(discs) - done if self._is_narrow else 0)
        self._catch_up()

    def _cross(self, equation: Equation, disc: Disc, progress: Progress, share: float, narrow_steps: int = 0) -> None:
        """Cross a disc, which counts for ``share`` of the progress. If solutions grow too fast on it, cut it up."""
        step = _Step(equation, disc, self.accuracy)
        growth, has_bad_basis = step.stiffness
        if growth > MAX_GROWTH:
            raise LimitError("the system is too stiff on this path for Taylor series; transport it without digits")
        stops = {corner.label: corner.point for corner in disc.corners if corner.label is not None}
        ends = [disc.corners[0].point, disc.corners[-1].point]
        if step.bound.growth <= self.accuracy.allowed_growth:
            if narrow_steps:
                lost = math.ceil(1.5 * (step.bound.growth + 2) * (narrow_steps - 1))
                self.matrix, *values = step.solutions(self.mixed(), [ends[1], *stops.values()], lost)
                self.stops.update(zip(stops, values))
            else:
                self._by_basis(step, ends, stops)
        elif has_bad_basis and (matrices := step.by_liouville([*ends, *stops.values()])):
            self._advance(matrices, list(stops))
        else:
            count = min(max(math.ceil(growth / self.accuracy.allowed_growth), 2), _MAX_PARTS)
            parts = list(cover(equation.factors, disc.corners, False, disc.radius * (1.12 / count)))
            for part in parts:
                self._cross(equation, part, progress, share / len(parts))
            return
        progress.advance(share)

    def _by_basis(self, step: _Step, ends: list[acb], stops: dict[int, acb]) -> None:
        basis = identity(self.matrix.nrows())
        if len(stops) < STOPS_WORTH_A_SECOND_SERIES:
            self._advance(step.solutions(basis, [*ends, *stops.values()]), list(stops))
        else:
            matrices = step.solutions(basis, ends)
            self.stops.update(zip(stops, step.solutions(inverse(matrices[0]) * self.mixed(), list(stops.values()))))
            self._advance(matrices, [])

    def _advance(self, matrices: list[acb_mat], labels: list[int]) -> None:
        """Move on, given one basis at the entry, at the exit and at the stops with these labels."""
        back = inverse(matrices[0])
        for label, matrix in zip(labels, matrices[2:]):
            self.stops[label] = matrix * back * self.mixed()
        stretch = _Stretch(1, matrices[1] * back, 1 if self.inverse is None else matrices[0] * inverse(matrices[1]))
        # Each product widens balls by a factor. Joining stretches of equal length leaves few factors in any chain.
        while self._pending and self._pending[-1].steps == stretch.steps:
            steps, forward, backward = self._pending.pop()
            stretch = _Stretch(2 * steps, stretch.forward * forward, backward * stretch.backward)
        self._pending.append(stretch)

    def _catch_up(self) -> None:
        for _, forward, backward in self._pending:
            self.matrix = forward * self.matrix
            if self.inverse is not None:
                self.inverse *= backward
        self._pending.clear()


class _Stretch(NamedTuple):
    """The transition matrix of some steps; and its inverse, or 1 if that is not needed."""

    steps: int
    forward: acb_mat
    backward: acb_mat | int


class _Step:
    """The equation on one disc."""

    def __init__(self, equation: Equation, disc: Disc, accuracy: Accuracy) -> None:
        self._expansion = expansion = equation.around(disc.center, disc.radius)
        self._accuracy = accuracy
        self.bound = Bound(expansion, Majorant(expansion), Exponent(), 0)
        self.stiffness = Stiffness(self.bound.growth, False)
        if self.bound.growth > (MAX_GROWTH if equation.is_scalar else GROWTH_WORTH_A_SECOND_LOOK):
            spare = min((expansion.rank + 2) * (2 * magnitude(norm(self.bound.majorant.B)) + 12), _MAX_SPARE_BITS)
            if accuracy.spare < spare:
                raise TooFewBits(spare)
            entry, end = (expansion.local(disc.corners[k].point).mid() for k in (0, -1))
            estimate = growth_by_eigenvalues(expansion, [entry + (end - entry) * t for t in _SAMPLES])
            if self.bound.growth > OVERESTIMATE_OF_A_BAD_BASIS * estimate:
                self.stiffness = Stiffness(estimate, True)

    def solutions(self, at_center: acb_mat, points: Sequence[acb], more_bits: int = 0) -> list[acb_mat]:
        head, bits = self._expansion.first_terms(at_center), self._accuracy.bits + more_bits
        if more_bits > self._accuracy.spare:
            raise TooFewBits(more_bits)
        return solutions(self._expansion, self.bound, Exponent(), head, points, bits)

    def by_liouville(self, points: Sequence[acb]) -> list[acb_mat] | None:
        """A basis at these points, for a system in a nearly dependent basis; or None if the disc is too large.

        There B is huge, and Gronwall's bound is useless. Let T be the true basis with T(0) = 1, Y its series, and R the
        residual. Then Y(u) - T(u) is the integral of T(u) T(v)^-1 R(v) dv. Liouville's formula gives |det T| >= exp(-t)
        if the trace is at most t. So at rank n, ||T^-1|| <= ||T||**(n - 1) exp(t) in the spectral norm. Let ||Y|| <= S.
        As long as ||Y - T|| <= 1, it follows that ||Y - T|| <= (S + 1)**n exp(t) times the integral of ||R||. If that
        is below 1, it holds on the whole disc by continuity.
        """
        expansion, majorant, n = self._expansion, self.bound.majorant, self._expansion.rank
        if expansion.derivatives > 1 or not (trace := trace_bound(expansion)) < n * _GROWTH_FOR_LIOUVILLE:
            return None
        # The basis alone makes S about as large as B. Much more shows that the solutions really grow.
        limit = (norm(majorant.B) + 2) ** 2 * arb(_GROWTH_FOR_LIOUVILLE).exp()
        series = Series(expansion, Exponent(), [identity(n)], points)
        bits = self._accuracy.bits + magnitude(limit**n * trace.exp())
        if not series.converge(bits, magnitude(limit), ceiling=magnitude(limit)) or not series.norm() < limit:
            return None
        error = ((series.norm() + 1) ** n * trace.exp() * norm(majorant.conditions * series.defect)).upper()
        return series.values(arb_mat(n, n, [error if error < 1 else arb.pos_inf()] * n**2))
