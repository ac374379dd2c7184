"""The order of the loops of ``monodromy``, and short ways to their singular points.

By the manual's rule, each loop follows the straight ray from the base. If the triangle of the base, a nearer singular
point and a farther one holds no other, then the way to the farther one may go through the nearer one. So the ways form
a tree with short edges, and their number of steps grows only in proportion to the number of points.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cmp_to_key

from flint import acb, arb

from dmod.numeric._tuning import DETOUR_THROUGH_AN_APPARENT_POINT
from dmod.numeric.routes import principal_argument
from dmod.runtime import check_time


def loop_order(offsets: Sequence[acb]) -> list[int]:
    """The indices of points, given from the base, by rising argument in (-pi, pi] and then by rising distance."""
    keys = [(principal_argument(offset), abs(offset)) for offset in offsets]

    def compare(j: int, k: int) -> int:
        return next(filter(None, ((a > b) - (a < b) for a, b in zip(keys[j], keys[k]))), 0)

    return sorted(range(len(offsets)), key=cmp_to_key(compare))


def parent(offsets: Sequence[acb], is_apparent: Sequence[bool], k: int) -> int | None:
    """The point through which the way to point k leads, or None for the base. The points are in the loops' order.

    A way may pass an apparent singularity on either side.
    """
    target, argument = offsets[k], principal_argument(offsets[k])
    costs: dict[int | None, arb] = {None: abs(target).mid()}
    for j, offset in enumerate(offsets):
        if abs(offset) < abs(target) and abs(principal_argument(offset) - argument) < 1.5:
            costs[j] = (abs(target - offset) * (DETOUR_THROUGH_AN_APPARENT_POINT if is_apparent[j] else 1)).mid()

    def is_clear(j: int | None) -> bool:
        check_time()
        start = acb(0) if j is None else offsets[j]
        base_side = (start / (start - target)).imag
        for i, offset in enumerate(offsets):
            if i not in (j, k):
                place = (offset - start) / (target - start)  # The edge runs from 0 to 1.
                if place.imag.contains(0) and 0 < place.real < 1:
                    return False
                is_between = j is not None and min(j, k) < i < max(j, k)
                if is_between and not is_apparent[i] and not place.imag * base_side < 0:
                    return False
        return True

    # There is always a way: from the point before this one on its ray, or from the base if there is none.
    return next(filter(is_clear, sorted(costs, key=costs.__getitem__)))


def turned_argument(point: acb, toward: acb) -> arb:
    """The argument of toward - point that a way reaches by turning about the point, from the direction of the base.

    The base is at 0. A way that goes straight on keeps the point on its right.
    """
    return principal_argument(point) + arb.pi() - principal_argument(point / (point - toward))
