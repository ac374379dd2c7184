"""A path as a list of legs. A leg runs along one line, and solutions branch at most at its ends."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from flint import acb, acb_mat, fmpq

from dmod.connection import PfaffianSystem
from dmod.errors import InputError, SingularPointError
from dmod.exact import ComplexNumber, Factor
from dmod.numeric._locus import Crossing, crossings, deciding_bits
from dmod.numeric._problem import Point, Problem
from dmod.numeric._segment import Segment
from dmod.numeric.balls import Corner, Equation, Solutions, detour, identity, inverse
from dmod.numeric.routes._line import Line, derivatives_by_inverse, inverted
from dmod.numeric.routes._neighbourhood import Departure, Neighbourhood, principal_argument
from dmod.numeric.routes._singularity import Pole, Singularity
from dmod.runtime import working_precision

_ZERO = ComplexNumber(fmpq(0))


class Stop(NamedTuple):
    """A point of a leg, in the leg's own variable. ``label`` is its index in the path, if it is a point of that."""

    place: ComplexNumber | Singularity
    label: int | None = None


class Leg(NamedTuple):
    """``equation`` takes a precision. With ``is_inverted``, its variable is 1/z."""

    equation: Callable[[int], Equation]
    stops: list[Stop]
    is_inverted: bool = False

    @property
    def source(self) -> Singularity | None:
        return place if isinstance(place := self.stops[0].place, Singularity) else None

    @property
    def target(self) -> Singularity | None:
        return place if isinstance(place := self.stops[-1].place, Singularity) else None

    def corners(self, precision: int, is_traced: bool = False) -> list[Corner]:
        corners = [Corner(place.ball(precision), label if is_traced else None) for place, label in self.stops]
        for k in reversed(range(1, len(corners) - 1)):
            if isinstance(self.stops[k].place, Singularity):
                before, pole, after = (corner.point for corner in corners[k - 1 : k + 2])
                corners[k : k + 1] = detour(self.equation(precision).factors, before, pole, after)
        return corners

    def cross(self, solutions: Solutions, is_traced: bool = False) -> None:
        """Take solutions from the first stop to the last. At a singular one, their matrix holds coordinates."""
        precision = solutions.accuracy.precision
        corners = self.corners(precision, is_traced)
        if all(place is self.source for place, _ in self.stops):
            return
        if self.source:
            # A path that returns to its singular point must not be taken for one that stays in the disc.
            returns = self.target is not None and corners[0].point.overlaps(corners[-1].point)
            disc, (spots, rest) = _leave(self.source, solutions, corners[: len(corners) - returns])
            corners = rest + corners[-1:] * returns
            for spot, values in zip(spots, disc.values(spots, solutions.matrix)):
                solutions.matrix = values
                solutions.record(spot.corner.label)
        if not self.target:
            solutions.follow(self.equation(precision), corners)
            return
        disc, (spots, rest) = _leave(self.target, solutions, corners[::-1])
        solutions.follow(self.equation(precision), rest[::-1])
        (basis,) = disc.values(spots[-1:], identity(solutions.matrix.nrows()))
        solutions.matrix = inverse(basis) * solutions.matrix
        if stops := {spot.corner.label: spot for spot in spots if spot.corner.label is not None}:
            solutions.stops.update(zip(stops, disc.values(list(stops.values()), solutions.mixed())))

    def convert(self, solutions: Solutions, following: Leg) -> None:
        """Go on to the next leg. If that has another variable, an operator's derivatives change."""
        equation = self.equation(precision := solutions.accuracy.precision)
        if equation.is_scalar and self.is_inverted != following.is_inverted:
            x = self.stops[-1].place.ball(precision)
            solutions.matrix = acb_mat(derivatives_by_inverse(x, equation.rank)) * solutions.matrix


def _leave(singularity: Singularity, solutions: Solutions, corners: list[Corner]) -> tuple[Neighbourhood, Departure]:
    """The disc about the first corner, and the way out of it, with the principal branch on the first segment."""
    center = corners[0].point
    disc = Neighbourhood(singularity, solutions.accuracy, max((c.point - center).abs_upper() for c in corners))
    return disc, disc.leave(corners[1:], principal_argument(corners[1].point - center))


def legs(problem: Problem, visits: bool = True) -> list[Leg]:
    """The legs of a path. They end at each apparent singularity on the way if it ``visits`` those, or else go round.

    Raises:
        SingularPointError: An end is irregular, or a singular point on the way is not apparent.
    """
    first = int(problem.from_infinity)
    met = crossings(problem.system, problem.points, first + 1)
    found = [leg for run in _runs(problem) for leg in _legs_of_a_run(problem, run, met)]
    if problem.from_infinity:
        found = [Leg(leg.equation, leg.stops[::-1], True) for leg in _ray(problem, 0)[::-1]] + found
    if problem.to_infinity:
        found += _ray(problem, -1)
    found = [leg for leg in found if len(leg.stops) > 1] or found[:1]
    for leg, following in pairwise(found):
        if singularity := leg.target or following.source:
            _require_apparent(singularity, leg.target is following.source)
    for singularity in filter(None, (found[0].source, found[-1].target)):
        singularity.require_regular()
    return found if visits else _joined(found)


def _joined(visiting: list[Leg]) -> list[Leg]:
    """The same path, with each apparent singularity inside a leg."""
    found = visiting[:1]
    for leg in visiting[1:]:
        if all(place is leg.source for place, _ in leg.stops):
            continue
        if leg.source and not all(place is leg.source for place, _ in found[-1].stops):
            found[-1] = leg._replace(stops=found[-1].stops + leg.stops[1:])
        else:
            found.append(leg)
    return found


def _require_apparent(singularity: Singularity, goes_straight: bool) -> None:
    if not singularity.pole.is_apparent:
        singularity.require_regular()
        raise singularity.error(
            f"solutions branch there, with the exponents {singularity.exponents()}; go round it through complex points"
        )
    if not goes_straight:
        raise singularity.error("the path turns onto another line there; choose a point off it")


def _runs(problem: Problem) -> Iterator[range]:
    """The indices of consecutive points that lie on one complex line. Two such runs share a point."""
    points, count = problem.points, len(problem.system._matrices)
    start, direction = 0, None
    for k in range(1, len(points)) if count > 1 else ():
        a, b = points[start][:count], points[k][:count]
        if direction is None:
            direction = None if _is_repeated(a, b) else b
        elif not _is_repeated(points[k - 1][:count], b) and not _are_collinear(a, direction, b):
            yield range(start, k)
            start, direction = k - 1, b
    yield range(start, len(points))


def _is_repeated(a: Point, b: Point) -> bool:
    return all(map(ComplexNumber.same_as, a, b))


def _are_collinear(a: Point, b: Point, c: Point) -> bool:
    moving = [i for i in range(len(a)) if not (a[i].same_as(b[i]) and a[i].same_as(c[i]))]
    if len(moving) == 1:
        return True
    if not all(point[i].is_exact for point in (a, b, c) for i in moving):
        return False
    j = next(i for i in moving if a[i] != b[i])
    return all((b[i] - a[i]) * (c[j] - a[j]) == (c[i] - a[i]) * (b[j] - a[j]) for i in moving)


def _legs_of_a_run(problem: Problem, run: range, met: dict[int, list[Crossing]]) -> list[Leg]:
    system, points, first = problem.system, problem.points, int(problem.from_infinity)
    start, count = points[run[0]], len(system._matrices)
    end = next((points[k] for k in run if not _is_repeated(points[k][:count], start[:count])), start)
    moving = [i for i in range(count) if not start[i].same_as(end[i])]
    if count == 1 or len(moving) == 1 or any(k in met for k in run[:-1]):
        i = moving[0] if moving else 0
        stops = [Stop(points[k][i], k + first) for k in run]
        line = Line.through(system, start, end, problem.is_scalar)
        return _split(line, stops, [met.get(k, []) for k in run[:-1] or run])
    # Restricting a system in several variables is far quicker in balls. The variable is then t, as in Segment.
    step = (end[moving[0]] - start[moving[0]]).inverse() if moving else _ZERO
    places = [(points[k][moving[0]] - start[moving[0]]) * step if moving else _ZERO for k in run]
    return [Leg(partial(_restricted, system, start, end), [Stop(t, k + first) for t, k in zip(places, run)])]


def _restricted(system: PfaffianSystem, start: Point, end: Point, precision: int) -> Equation:
    return Segment(system, start, end, precision).equation()


def _ray(problem: Problem, index: int) -> list[Leg]:
    """The legs from the first or the last finite point to infinity. They are straight in w = 1/z."""
    z, *parameters = problem.points[index]
    if not z:
        raise InputError("the path runs between 0 and infinity; put a finite point between them, to give its direction")
    system, label = inverted(problem.system, problem.is_scalar), len(problem.points) + problem.from_infinity
    ends = [(_reciprocal(z), *parameters), (_ZERO, *parameters)]
    stops = [Stop(ends[0][0], label - 1 if index else 1), Stop(_ZERO, label if index else 0)]
    w, name = system._field.names[0], problem.system._field.names[0]
    prefix = f"on the ray from the finite point {z} to infinity, with {w} = 1/{name}, "
    try:
        met = crossings(system, ends, label if index else 0).get(0, [])
    except SingularPointError as error:
        raise type(error)(prefix + str(error)) from None
    line = Line.through(system, ends[0], ends[1], problem.is_scalar)
    return [leg._replace(is_inverted=True) for leg in _split(line, stops, [met], prefix)]


def _reciprocal(z: ComplexNumber) -> ComplexNumber:
    if z.source is None:
        return z.inverse()
    with working_precision(deciding_bits((z,))):
        return ComplexNumber.read(1 / z.source, "the inverse of a point")


def _split(line: Line, stops: list[Stop], met: Sequence[list[Crossing]], prefix: str = "") -> list[Leg]:
    """Cut the path through some stops at the singular points. ``met`` has the crossings of each segment."""
    poles = {factor: Pole(line, factor) for factor in line.poles}
    numbers = [place for place, _ in stops if isinstance(place, ComplexNumber)] * (2 if len(stops) == 1 else 1)
    route = [stops[0]]
    for a, b, stop, found in zip(numbers, numbers[1:], stops[1:] or stops, met):
        if a.same_as(b) and isinstance(route[-1].place, Singularity):
            route.append(Stop(route[-1].place, stop.label))
            continue
        for crossing in found:
            if singularity := _singularity(line, poles, a, b, crossing, prefix):
                if crossing.place == 1:
                    stop = Stop(route[-1].place if a.same_as(b) else singularity, stop.label)
                elif crossing.place == 0:
                    route[-1] = route[-1] if len(route) > 1 else Stop(singularity, route[-1].label)
                elif not _is_at(route[-1].place, singularity):
                    route.append(Stop(singularity))
        route.append(stop)
    cuts = [0, *(k for k in range(1, len(route) - 1) if isinstance(route[k].place, Singularity)), len(route) - 1]
    return [Leg(line.equation, route[j : k + 1]) for j, k in pairwise(cuts)]


def _is_at(place: ComplexNumber | Singularity, singularity: Singularity) -> bool:
    """Several factors of a system can vanish at one point of a line."""
    return (
        isinstance(place, Singularity)
        and place.pole is singularity.pole
        and place.ball(64).overlaps(singularity.ball(64))
    )


def _singularity(
    line: Line, poles: dict[Factor, Pole], a: ComplexNumber, b: ComplexNumber, crossing: Crossing, prefix: str
) -> Singularity | None:
    """The singular point at a crossing of the segment from a to b, or None if the line has no pole there."""
    with working_precision(bits := deciding_bits(*crossing.ends)):
        point: acb = a.ball(bits) * (1 - crossing.t) + b.ball(bits) * crossing.t
        factors = line.vanishing_at(point, bits)
    if not factors:
        return None
    roots = [root for root in line.roots(factors[0], 64) or [] if root.overlaps(point)]
    if len(factors) > 1 or len(roots) != 1:
        raise SingularPointError(
            f"{prefix}{crossing.statement()}; several poles meet there for these irrational or complex values, "
            "so choose a point off it, or write their relation into the system"
        )
    return Singularity(poles[factors[0]], roots[0], prefix + crossing.statement())
