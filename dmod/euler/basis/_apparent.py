"""Compares two bases by the singularities of their Pfaffian systems.

A basis degenerates on some hypersurfaces of directions. Those that the discriminant lacks are *apparent* singularities,
and their degree enters every numerator. For the massless hexagon the simplest forms have them, and one form for each
face of the Newton polytope has none. This module imports NumPy, so it is imported lazily.
"""

from __future__ import annotations

from math import comb, inf

from dmod.errors import LimitError
from dmod.euler._tuning import HOPELESS_DEGREE, HOPELESS_TERMS
from dmod.exact.sampling import ProgramBox, Sampler, measure
from dmod.exact.tracing import Program


def is_hopeless(system: Program, other: Program, directions: int) -> bool:
    """Whether the first system has further singularities of so high a degree that it could never be written down."""
    if (least := _degree(other, directions)) == inf:
        return False
    surplus = _degree(system, directions) - least
    return surplus == inf or (
        surplus >= HOPELESS_DEGREE and comb(int(surplus) + directions, directions) > HOPELESS_TERMS
    )


def _degree(program: Program, directions: int) -> float:
    """The degree of the common denominator in the directions, which are the first names of the program's field."""
    box = ProgramBox(program)
    sampler = Sampler(program.field, box, local=True)
    prime, base, slope = sampler.prime(), sampler.vector(), sampler.vector()
    slope[directions:] = 0
    try:
        return measure(sampler, sampler.mixture(box), base, slope, prime)[0].bottom
    except LimitError:
        return inf
