"""The order of the loops of ``monodromy``, and short ways to their singular points.

By the manual's rule, each loop follows the straight ray from the base. If the triangle of the base, a nearer singular
point and a farther one holds no other, then the way to the farther one may go through the nearer one. So the ways form
a tree with short edges, and their number of steps grows only in proportion to the number of points.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cmp_to_key

from flint import acb, arb

from dmod.numeric.routes import principal_argument
from dmod.runtime import check_time


def loop_order(offsets: Sequence[acb]) -> list[int]:
    """The indices of points, given from the base, by rising argument in (-pi, pi] and then by rising distance."""
    keys = [(principal_argument(offset), abs(offset)) for offset in offsets]

    def compare(j: int, k: int) -> int:
        return next(filter(None, ((a > b) - (a < b) for a, b in zip(keys[j], keys[k]))), 0)

    return sorted(range(len(offsets)), key=cmp_to_key(compare))


def parent(offsets: Sequence[acb], k: int) -> int | None:
    """The point through which the way to point k leads, or None for the base. The points are in the loops' order."""
    target, argument = offsets[k], principal_argument(offsets[k])
    lengths: dict[int | None, arb] = {None: abs(target).mid()}
    for j, offset in enumerate(offsets):
        if abs(offset) < abs(target) and abs(principal_argument(offset) - argument) < 1.5:
            lengths[j] = abs(target - offset).mid()

    def is_clear(j: int | None) -> bool:
        check_time()
        if j is None:
            return not on_the_way(acb(0), target, offsets)
        start, between = offsets[j], offsets[min(j, k) + 1 : max(j, k)]
        base_side = (start / (start - target)).imag
        is_empty = all(((offset - start) / (target - start)).imag * base_side < 0 for offset in between)
        return is_empty and not on_the_way(start, target, offsets)

    # There is always a way: from the point before this one on its ray, or from the base if there is none.
    return next(filter(is_clear, sorted(lengths, key=lengths.__getitem__)))


def on_the_way(start: acb, end: acb, points: Sequence[acb]) -> list[int]:
    """The indices of the points that lie inside a segment, in their order on it."""
    places = ((k, (point - start) / (end - start)) for k, point in enumerate(points))
    found = {k: place.real.mid() for k, place in places if place.imag.contains(0) and 0 < place.real < 1}
    return sorted(found, key=found.__getitem__)


def mirror_images(offsets: Sequence[acb]) -> dict[int, int]:
    """For each point below a real base, its conjugate, if the two loops are mirror images up to their direction."""
    return {
        k: j
        for k, offset in enumerate(offsets)
        if offset.imag < 0 and not on_the_way(acb(0), offset, offsets)
        for j, other in enumerate(offsets)
        if other.overlaps(offset.conjugate())
    }


def turned_argument(point: acb, toward: acb) -> arb:
    """The argument of toward - point that a way reaches by turning about the point, from the direction of the base.

    The base is at 0. A way that goes straight on keeps the point on its right.
    """
    return principal_argument(point) + arb.pi() - principal_argument(point / (point - toward))
