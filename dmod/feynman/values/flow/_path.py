"""The way of the auxiliary mass from infinity to 0.

An integral is an integral over Feynman parameters of a power of the polynomial F, to which the auxiliary mass adds eta
times a polynomial with positive coefficients. While eta and the coefficients of F lie in one half-plane, F has no zero
and the integral is analytic in eta. So eta comes in along any ray in that range, and never crosses a cut. The equation
can have poles there too, but the integrals do not, and either side of such a pole gives the same value.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import chain
from operator import mul

from flint import acb, arb, fmpq, fmpq_poly

from dmod.errors import InputError
from dmod.exact import ComplexNumber, Polynomial, common_poles, linear
from dmod.feynman.values import _tuning
from dmod.numeric.balls import shortened
from dmod.runtime import check_time, working_precision

_RAYS = 24  # that are tried


def allowed_angles(coefficients: Iterable[ComplexNumber]) -> tuple[float, float]:
    """The open range of the argument of eta, for these coefficients of F. A negative one has the prescription -i0."""
    numbers = [ComplexNumber(fmpq(1)), *filter(None, coefficients)]
    above = [z for z in numbers if z.imag > 0]
    below = [z for z in numbers if z.imag < 0 or (z.imag == 0 and z.real < 0)]
    if any(a.imag * b.real < a.real * b.imag for a in above for b in below):  # They are more than pi apart.
        raise InputError(
            "this complex point is on no definite side of the cuts: the coefficients of the Symanzik polynomial F lie "
            "in no half-plane. Give squared masses a negative imaginary part and invariants a positive one, or "
            "evaluate the masters at a real point and use transport"
        )
    highest = max((float(acb(z.real, z.imag).arg()) for z in above), default=0.0)
    lowest = min((-abs(float(acb(z.real, z.imag).arg())) for z in below), default=0.0)
    return highest - math.pi, lowest + math.pi


class Poles:
    """The poles of a system other than 0. Those that move with d are apparent, but they too limit a series."""

    def __init__(self, rows: linear.Rows) -> None:
        factors = [factor.polynomial for factor in common_poles(chain(*rows))]
        factors = [factor for factor in factors if factor.degrees()[0] > 0 and len(factor) > 1]
        self._moving = [factor for factor in factors if factor.degrees()[1] > 0]
        fixed = [factor for factor in factors if factor.degrees()[1] == 0]
        self._fixed = [root for factor in fixed for root in _roots(factor, ComplexNumber(fmpq(0)))]

    def at(self, d: ComplexNumber) -> list[acb]:
        return self._fixed + [root for factor in self._moving for root in _roots(factor, d)]

    def near_zero(self, d: ComplexNumber, width: int) -> fmpq:
        """A power of 2 at which to sum so many series round 0."""
        with working_precision(53):
            nearest = min((abs(pole).mid() for pole in self.at(d)), default=arb(1))
            return fmpq(2) ** math.floor(float(nearest.log()) / math.log(2) - _bits_inside(width))

    def path(self, d: ComplexNumber, angles: tuple[float, float], width: int) -> list[ComplexNumber]:
        """Points along a ray, from beyond all poles to within all. Each is well inside the disc round the last one."""
        poles = self.at(d)
        with working_precision(53):
            ray, sizes = _clearest_ray(poles, *angles), [abs(pole).mid() for pole in poles]
            if not poles:
                return [ComplexNumber.read(shortened(ray, arb(1)), "")]
            size, last = max(sizes) * _tuning.BEYOND_THE_POLES, min(sizes) * 2 ** -_bits_inside(width)
            points = [shortened(ray * size, size * _clearance(ray, poles))]
            while size > last:
                check_time()
                step = min(abs(points[-1] - pole).mid() for pole in (*poles, 0)) * _tuning.SHARE_OF_A_DISC
                size = (size - step).mid()
                points.append(shortened(ray * size, step * _clearance(ray, poles)))
            return [ComplexNumber.read(point, "") for point in points]


def _bits_inside(width: int) -> float:
    """One more halving of the distance to 0 costs one series, and shortens the last ``width`` ones."""
    return max(math.sqrt(width * _tuning.COST_OF_A_COLUMN), 1.0)


def _clearest_ray(poles: Sequence[acb], low: float, high: float) -> acb:
    """The direction that is farthest from the poles. The positive axis is preferred, as real numbers are quicker."""
    if low < 0 < high and _clearance(acb(1), poles) > _tuning.CLEAR_OF_THE_POLES:
        return acb(1)
    angles = [low + (high - low) * k / _RAYS for k in range(1, _RAYS)]
    angles += [low + (high - low) * (k + 0.4) / (len(poles) + 1) for k in range(len(poles) + 1)]  # One meets no pole.
    return max((acb(math.cos(angle), math.sin(angle)) for angle in angles), key=lambda ray: _clearance(ray, poles))


def _clearance(ray: acb, poles: Sequence[acb]) -> float:
    """The least distance of the poles' directions from the ray's, on the unit circle."""
    return min((abs(complex(pole.sgn()) - complex(ray)) for pole in poles), default=2.0)


def _roots(factor: Polynomial, d: ComplexNumber) -> list[acb]:
    """The roots other than 0 of a polynomial of a Point's field. If it is complex, also their conjugates."""
    parts, imaginary = [fmpq_poly(), fmpq_poly()], ComplexNumber(fmpq(0), fmpq(1))
    for (n, k, *unit), c in factor.terms():
        z = reduce(mul, [d] * k + [imaginary] * sum(unit), ComplexNumber(c))
        parts = [part + fmpq_poly([0] * n + [x]) for part, x in zip(parts, (z.real, z.imag))]
    with working_precision(53):
        roots = (parts[0] ** 2 + parts[1] ** 2 if parts[1] else parts[0]).complex_roots()
    return [root.mid() for root, _ in roots if not root.is_zero()]
