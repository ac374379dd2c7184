"""Covering a polygonal path by discs that keep clear of the poles.

A disc has about half the radius of convergence at its center. Centers and the points where discs meet are short
binary numbers, since short coefficients make a recurrence many times faster. These points lie a little off the path,
but far closer to it than to any pole.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import acb, acb_poly, arb

from dmod.numeric._tuning import ROOT_SQUARINGS, SHARE_OF_CONVERGENCE
from dmod.numeric.balls._matrices import magnitude
from dmod.numeric.balls._refinement import TooClose
from dmod.runtime import check_time, working_precision

RIM = 0.97  # The path leaves a disc at this share of its radius, so that the point stays inside when it is rounded.


class Corner(NamedTuple):
    """A point of a path. Solutions are reported at those that have a label."""

    point: acb
    label: int | None = None


class Disc(NamedTuple):
    """``corners`` is the part of the path that lies in it, from where it enters to where it leaves."""

    center: acb
    radius: arb
    corners: list[Corner]


def cover(
    factors: Sequence[acb_poly], corners: Sequence[Corner], from_centers: bool, limit: arb | None = None
) -> Iterator[Disc]:
    """Discs along a path, with radii up to about ``limit``.

    The path crosses each from rim to rim if it can; with ``from_centers``, it goes from the center to the rim.
    """
    entry = place = corners[0].point  # ``place`` is on the path, and ``entry`` is its rounding.
    if limit is None:
        length = max((corner.point - entry).abs_upper() for corner in corners)
        limit = max(2 * length, 64 * (+entry).rad())  # A path may be no longer than the error of its rounded start.
        limit = arb(1) if limit.is_zero() else limit
    index = 1
    while index < len(corners):
        check_time()
        if from_centers:
            center, reach = entry, _reach(factors, entry, limit)
        else:
            center, reach = _ahead(factors, place, corners[index].point, limit)
        if not 8 * place.rad() < reach:
            raise TooClose
        inside = [Corner(entry)]
        while index < len(corners) and abs(complex((corners[index].point - center) / reach)) <= RIM:
            inside.append(corners[index])
            place, index = corners[index].point, index + 1
        if index < len(corners):
            place = leaving_point(center, reach, place, corners[index].point)
            inside.append(Corner(entry := shortened(place, reach)))
        radius = max((corner.point - center).abs_upper() for corner in inside)
        if not radius < 1.25 * reach:
            raise TooClose
        yield Disc(center, reach if radius.is_zero() else radius, inside)


def _reach(factors: Sequence[acb_poly], center: acb, limit: arb) -> arb:
    distance = distance_to_zeros(factors, center)
    return (distance * SHARE_OF_CONVERGENCE).min(limit).mid() if distance.is_finite() else limit.mid()


def _ahead(factors: Sequence[acb_poly], place: acb, target: acb, limit: arb) -> tuple[acb, arb]:
    """A center on the way to the target, as far ahead as lets its disc hold ``place``; and that disc's radius."""
    reach, course = _reach(factors, place, limit), (target - place).mid()
    if course.is_zero() or reach.is_zero():
        return place.mid(), reach
    length = abs(course).mid()
    step = (length / 2).min((reach / (1 - SHARE_OF_CONVERGENCE)).min(limit) * RIM**2).mid()
    while True:
        center = shortened(place + course * (step / length), step)
        if step < RIM * (reach := _reach(factors, center, limit)):
            return center, reach
        step = ((step + reach) * (RIM**2 / 2)).mid()


def leaving_point(center: acb, radius: arb, place: acb, target: acb) -> acb:
    """The point at which the segment from ``place`` to ``target`` leaves a disc."""
    length = abs((target - place).mid())
    offset, direction = complex((place - center) / radius), complex((target - place).mid() / length)
    along = (offset * direction.conjugate()).real
    distance = max(math.sqrt(max(along**2 + RIM**2 - abs(offset) ** 2, 0)) - along, 0)
    share = (radius * distance / length).min(arb(1)).mid()
    return place * (1 - share) + target * share


def shortened(point: acb, scale: arb) -> acb:
    """A short binary number within 1/80 of ``scale`` from the point's midpoint."""
    unit = arb(2) ** (magnitude(scale) - 7)
    return acb(*((part.mid() / unit + 0.5).mid().floor() * unit for part in (point.real, point.imag))).mid()


def detour(factors: Sequence[acb_poly], before: acb, pole: acb, after: acb) -> list[Corner]:
    """Three corners that take a path round a pole instead of through it, on either side."""
    distance, offsets = distance_to_zeros(factors, pole, is_zero=True), (before - pole, after - pole)
    room = 0.75 * distance if distance.is_finite() else max(offset.abs_upper() for offset in offsets)
    back, ahead = (offset * (room / abs(offset)).min(arb(1)).mid() for offset in offsets)
    aside = back * acb(0, 1 if (ahead / back).imag > 0 else -1) * (abs(ahead) / abs(back)).max(arb(1)).mid()
    return [Corner(pole + offset) for offset in (back, aside, ahead)]


def distance_to_zeros(factors: Sequence[acb_poly], point: acb, is_zero: bool = False) -> arb:
    """A lower bound of the distance to the nearest zero of a factor. If the point ``is_zero``, that one is ignored."""
    least, shift = arb.pos_inf(), acb_poly([point, 1])
    for factor in factors:
        shifted = factor(shift)
        if is_zero and shifted[0].contains(0):
            shifted = shifted.right_shift(1)
        if shifted.degree() > 0:
            least = min(least, _least_root(shifted))
    return least


def _least_root(polynomial: acb_poly) -> arb:
    """Fujiwara's bound on the roots is nearly sharp once Graeffe's method has squared them a few times."""
    with working_precision(64 + 4 * polynomial.degree()):
        if polynomial.degree() == 1:
            return (polynomial[0].abs_lower() / polynomial[1].abs_upper()).lower()
        polynomial, least = acb_poly(polynomial.coeffs()[::-1]), arb(0)
        for k in range(ROOT_SQUARINGS + 1):
            if polynomial[polynomial.degree()].contains(0):
                break
            if (bound := polynomial.root_bound()) > 0:
                least = max(least, (1 / bound.root(2**k)).lower())
            even, odd = (acb_poly(polynomial.coeffs()[start::2]) for start in (0, 1))
            polynomial = even * even - (odd * odd).left_shift(1)
        return least
