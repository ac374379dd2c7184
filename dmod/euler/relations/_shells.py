"""The lattice points of a growing Newton polytope, for an integrand with an exponential or an affine variable.

Let P be the convex hull of the origin and the columns. The *gauge* of a point is the least t for which it lies in t P,
and a *shell* is the set of points of one gauge. For exp(x**3 + y**2), the monomial x**a * y**b has the gauge a/3 + b/2.
This is Kouchnirenko's filtration (Invent. Math. 32, 1976). It measures a form against dx/x, so the exponent of an
affine variable counts one more than the form shows.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import count, groupby
from math import lcm

from dmod.euler.relations._cayley import Cayley, Point
from dmod.euler.relations._region import require_room
from dmod.polyhedra import add_multiple, dot, facets, project, unit_vectors
from dmod.runtime import check_time


def generators(cayley: Cayley) -> list[Point]:
    """The columns, and the unit vector of each affine variable whose powers the columns do not reach.

    Every facet of their cone then either keeps an affine exponent positive, or has a generic exponent along it.
    """
    axes = [[i for i in cayley.affine if column[i]] for column in cayley.columns]
    units = unit_vectors(cayley.dimension)
    return [*cayley.columns, *(units[i] for i in cayley.affine if [i] not in axes)]


def shells(cayley: Cayley, points: Collection[Point]) -> Iterator[tuple[Fraction, list[Point]]]:
    """Yield each gauge with its exponents, the simplest first, for ever. The generators must span the space.

    The exponents are those in the smallest translate of the cone, facet by facet, that holds the given points and the
    form 1. The first shell starts with that form, and takes in all of a lower gauge.
    """
    k, origin = cayley.k, (0,) * cayley.dimension
    ones = tuple(int(i in cayley.affine) for i in range(cayley.dimension))
    normals = facets([(1, *point) for point in (origin, *generators(cayley))])
    scale = lcm(*(normal[0] for normal in normals if normal[0]))
    outer = [tuple(-entry * (scale // normal[0]) for entry in normal[1:]) for normal in normals if normal[0]]
    # An inequality (a, b, *f) says that a + b * t + f . q >= 0, for the exponents q of a gauge up to t.
    inequalities = [(1, 0, *origin), (0, 1, *origin)]
    inequalities += [(0, 0, *unit_vectors(cayley.dimension)[i]) for i in cayley.affine]
    for height, *f in normals:
        lowest = min(0, -dot(f, ones), *(dot(f, q) for q in points))
        inequalities.append((dot(f, ones), height, *f) if height else (-lowest, 0, *f))
    rays = facets(inequalities)
    projections = [facets(project(rays, range(i + 3))) for i in range(cayley.dimension)]

    def scaled_gauge(q: Point) -> int:
        p = add_multiple(q, 1, ones)
        check_time()
        return max(dot(f, p) for f in outer)

    first, seen = scaled_gauge(origin), set()
    for t in count(-(-first // scale)):
        new = [q for q in _lattice_points(projections, t) if q not in seen]
        seen.update(new)
        ranked = sorted((max(first, scaled_gauge(q)), dot(q[:k], q[:k]), dot(q, q), [-e for e in q], q) for q in new)
        for gauge, shell in groupby(ranked, lambda entry: entry[0]):
            yield Fraction(gauge, scale), [entry[-1] for entry in shell]


def _lattice_points(projections: Sequence[Sequence[Point]], t: int) -> list[Point]:
    """Choose the coordinates in turn, each within the bounds of the polytope's projection to the ones so far."""
    points: list[Point] = [(1, t)]
    for inequalities in projections:
        lower, upper = ([f for f in inequalities if sign * f[-1] > 0] for sign in (1, -1))
        longer: list[Point] = []
        for point in points:
            start = max(-(dot(f, point) // f[-1]) for f in lower)
            stop = min(dot(f, point) // -f[-1] for f in upper) + 1
            require_room(len(longer) + stop - start)
            longer += [(*point, entry) for entry in range(start, stop)]
        points = longer
    return [point[2:] for point in points]
