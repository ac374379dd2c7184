"""Whether a black box has a pole at a point, and which factor causes it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dmod.errors import LimitError
from dmod.exact._field import Field, RationalFunction
from dmod.exact._modular import residue
from dmod.exact._sampling._boxes import BlackBox
from dmod.exact._sampling._denominators import find_denominators
from dmod.exact._sampling._lines import fractions, line_points, measure
from dmod.exact._sampling._sampler import Sampler
from dmod.runtime._options import replace_settings, settings

_NAMING_SECONDS = 5.0


class Pole(NamedTuple):
    factor: RationalFunction | None  # None if it is too large to find


def pole_at(field: Field, box: BlackBox, point: Sequence[Any]) -> Pole | None:
    """None if no output's denominator, in lowest terms, vanishes at this rational point.

    One that does vanish shows on a random line through the point: as a root there, or, where the numerator vanishes as
    well, as a degree that is lower than on other lines.
    """
    with replace_settings(settings()._replace(checkpoint=None, executor=None, workers=None)):
        sampler = Sampler(field, box, 0, math.inf)
        prime, base, direction = sampler.prime(), sampler.vector(), sampler.vector()
        shape, _ = measure(sampler, sampler.mixture(box), base, direction, prime)
        bases = np.array([base, [residue(value, prime) for value in point]], dtype=np.int64).T
        values = box(line_points(bases, direction, shape.points, prime), prime)
        found = fractions(values.reshape(-1, shape.points), shape.bottom, prime)
        singular = [
            (general.degree() + top, i)
            for i, ((top, general), (_, special)) in enumerate(zip(found[::2], found[1::2]))
            if special.degree() < general.degree() or not special[0]
        ]
        if not singular:
            return None
        smallest = box.selected([min(singular)[1]])
        try:
            (poles,), _ = find_denominators(Sampler(field, smallest, 0, _NAMING_SECONDS), smallest)
        except LimitError:
            return Pole(None)
    factors = sorted(poles, key=lambda factor: factor.key)
    return Pole(next(field.polynomial(factor.polynomial) for factor in factors if not factor.polynomial(*point)))
