"""Moves the forms of the full Bezoutian to where they are cheap to reduce.

Multiplying the forms by a monomial in s and x, and the dual forms by its inverse, only shifts the exponents. That
Bezoutian holds them in one factor alone, which makes up for the rescaling of the forms. So it may be shifted at will.
"""

from __future__ import annotations

from dmod.euler.integrand import Integrand
from dmod.euler.methods.copairing._tensor import Copairing
from dmod.euler.relations import Point
from dmod.polyhedra import add_multiple, dot, unit_vectors
from dmod.runtime import check_time


def centred(integrand: Integrand, copairing: Copairing) -> Copairing:
    """Shift by one column or one unit vector at a time, for as long as that narrows the two regions to be reduced.

    A region holds one side's forms and the frame. Its width is measured across each facet of the cone, in columns.
    """
    cayley, grading = integrand.cayley, integrand.grading
    frame = list(map(grading.point, integrand.frame.keys))
    # For each side and facet: the signed normal, its unit, and the heights of the forms and of the frame.
    spans: list[tuple[list[int], int, tuple[int, int], tuple[int, int]]] = []
    for sign, keys in zip((1, -1), copairing.keys()):
        points = list(map(grading.point, keys))
        for F in cayley.facets if points else ():
            heights, frame_heights = ([dot(F, q) for q in group] for group in (points, frame))
            unit = max(dot(F, column) for column in cayley.columns)
            spans.append(([sign * entry for entry in F], unit, _extremes(heights), _extremes(frame_heights)))

    def width(shift: Point) -> float:
        check_time()
        return sum(
            (max(top + rise, frame_top) - min(bottom + rise, frame_bottom)) / unit
            for normal, unit, (bottom, top), (frame_bottom, frame_top) in spans
            for rise in [dot(normal, shift)]
        )

    moves = [a for a in (*cayley.columns, *unit_vectors(cayley.dimension)) if not any(a[i] for i in cayley.affine)]
    shift = (0,) * cayley.dimension
    while (best := min([shift, *(add_multiple(shift, s, a) for s in (1, -1) for a in moves)], key=width)) != shift:
        shift = best
    moved = copairing.moved(grading.key(shift), -grading.key(shift))
    return moved._replace(scale=-moved.scale) if sum(shift[: cayley.k]) % 2 else moved


def _extremes(values: list[int]) -> tuple[int, int]:
    return min(values), max(values)
