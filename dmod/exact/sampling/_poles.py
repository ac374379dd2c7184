"""Whether a black box has a pole at a point, and which factor causes it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import fmpq

from dmod.exact.field import Field, Poles, RationalFunction
from dmod.exact.modular import residue
from dmod.exact.sampling._boxes import BlackBox, Problem
from dmod.exact.sampling._denominators import find_poles
from dmod.exact.sampling._lines import fractions, line_points, measure
from dmod.exact.sampling._reconstruct import functions
from dmod.exact.sampling._sampler import Sampler
from dmod.exact.sampling._survey import Survey
from dmod.runtime import Route, Turn, race

_NAMING_SECONDS = 5.0  # The factor only improves an error message.


def singular_output(field: Field, box: Problem, point: Sequence[fmpq | int]) -> int | None:
    """Return the simplest output whose denominator, in lowest terms, vanishes at this rational point, or None.

    It shows on a random line through the point: as a root there, or, where the numerator vanishes as well, as a degree
    that is lower than on other lines.
    """
    sampler = Sampler(field, box, local=True)
    prime, base, direction = sampler.prime(), sampler.vector(), sampler.vector()
    mixture = sampler.mixture(box)
    shape, _ = measure(sampler, mixture, base, direction, prime)
    bases = np.array([base, [residue(fmpq(value), prime) for value in point]], dtype=np.int64).T
    points = line_points(bases, direction, shape.points, prime)

    def singular(outputs: BlackBox) -> list[tuple[int, int]]:
        found = fractions(outputs(points, prime).reshape(-1, shape.points), shape.bottom, prime)
        return [
            (general.degree() + top, i)
            for i, ((top, general), (_, special)) in enumerate(zip(found[::2], found[1::2]))
            if special.degree() < general.degree() or not special[0]
        ]

    # The mixture has the poles of all outputs, and is far quicker to test.
    return min(singular(box), default=(0, None))[1] if singular(mixture) else None


def vanishing_factor(field: Field, box: Problem, output: int, point: Sequence[fmpq | int]) -> RationalFunction | None:
    """Return a factor of that output's denominator which vanishes at the point, or None if it is too large to find."""
    single = box.selected([output])

    def search(turn: Turn) -> Poles:
        sampler = Sampler(field, box, turn=turn, local=True)
        return find_poles(sampler, single, Survey(sampler, single), functions)[0]

    routes: list[Route[Poles]] = [Route("search", search), Route("none", lambda _: {})]
    poles = race("pole", routes, _NAMING_SECONDS)
    factors = sorted(poles, key=lambda factor: factor.key)
    return next((field.polynomial(factor.polynomial) for factor in factors if not factor.polynomial(*point)), None)
