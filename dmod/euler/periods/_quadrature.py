"""Adaptive quadrature of convergent forms over the positive orthant, by sector decomposition.

The normal fan of the Newton polytope cuts the orthant into sectors, each of which is mapped to a cube. The cubes are
cut into boxes, and a box is halved until a finer rule no longer changes its integral.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dmod.errors import LimitError
from dmod.euler.periods._continuation import NumericIntegrand, RationalForm
from dmod.euler.periods._sectors import MAX_BOXES, Box, Integrals, Sector
from dmod.euler.periods._tuning import ORDERS
from dmod.runtime import Progress

_TOLERANCE = 1e-14
_CONVERGENCE = 1.4  # The finer rule's relative error is at most about this power of the other's.


class _Estimate(NamedTuple):
    """A box's integrals by the coarse rule, and in the same units the error that each axis causes in each form."""

    sector: Sector
    box: Box
    integrals: Integrals
    errors: np.ndarray


def integrate(integrand: NumericIntegrand, forms: Sequence[RationalForm]) -> Integrals:
    """Split boxes along their worst axes until every form is resolved, then apply the finer rule to each box."""
    n = len(integrand.variables)
    sectors = [Sector(integrand, rays, forms) for rays in integrand.sectors]
    pending = [(sector, box) for sector in sectors for box in sector.boxes()]
    estimates: list[_Estimate] = []
    with Progress("periods", unit="box") as progress, np.errstate(all="ignore"):
        while pending:
            if len(estimates) + len(pending) > MAX_BOXES:
                raise LimitError(
                    "the quadrature does not converge, as a polynomial nearly vanishes or the numbers are extreme; "
                    "start from a milder point, and transport"
                )
            for sector, box in pending:
                progress.advance()
                estimates.append(_estimate(sector, box, *ORDERS[n]))
            total = total_of([estimate.integrals for estimate in estimates])
            if not np.isfinite(total.size).all():
                return total._replace(value=total.size)
            allowed = _TOLERANCE * np.maximum(abs(total.value), 0.01 * total.size) + 1e-305
            worst = [(e, _worst_axis(e, allowed * np.exp(total.log_unit - e.integrals.log_unit))) for e in estimates]
            estimates = [estimate for estimate, axis in worst if axis is None]
            pending = [(e.sector, half) for e, axis in worst if axis is not None for half in _halves(e.box, axis)]
        parts = []
        for estimate in estimates:
            progress.advance()
            parts.append(estimate.sector.integral(estimate.box, [ORDERS[n][1]] * n))
        return total_of(parts)


def _in_common_units(parts: list[Integrals]) -> Integrals:
    """The parts as the rows of one array, in the largest of their units."""
    stacked = Integrals(*map(np.array, zip(*parts)))
    if not stacked.log_unit.any():
        return Integrals(stacked.value, stacked.size, parts[0].log_unit)
    return stacked.in_units(stacked.log_unit.max(axis=0))


def total_of(parts: list[Integrals]) -> Integrals:
    """The sum of the parts, which may have different units."""
    values, sizes, log_unit = _in_common_units(parts)
    return Integrals(values.sum(axis=0), sizes.sum(axis=0), log_unit)


def _estimate(sector: Sector, box: Box, coarse: int, fine: int) -> _Estimate:
    axes = range(len(box))
    orders = [[fine if i == axis else coarse for i in axes] for axis in (None, *axes)]
    values, sizes, log_unit = _in_common_units([sector.integral(box, order) for order in orders])
    return _Estimate(sector, box, Integrals(values[0], sizes[0], log_unit), abs(values[1:] - values[0]))


def _worst_axis(estimate: _Estimate, allowed: np.ndarray) -> int | None:
    """The axis along which to halve the box, or None if the finer rule's error is expected to be allowed."""
    size = np.maximum(estimate.integrals.size, estimate.errors.max(axis=0)) + 1e-305
    excess = (size * (estimate.errors / size) ** _CONVERGENCE / allowed).max(axis=1)
    return int(excess.argmax()) if excess.max() > 1 else None


def _halves(box: Box, axis: int) -> list[Box]:
    start, end = box[axis]
    middle = start + 1.5 if end == math.inf else (start + end) / 2
    return [(*box[:axis], side, *box[axis + 1 :]) for side in ((start, middle), (middle, end))]
