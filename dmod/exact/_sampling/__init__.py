"""Rational functions over Q from their values modulo primes.

1. The denominators' irreducible factors are found on lines (_denominators).
2. With them cleared, the numerators' exponents are found on a grid that grows only where it must (_grid).
3. The numerators are interpolated on that grid, one prime after another, until they lift to Q (_polynomials).
4. A lift is accepted only if it agrees with the black box at a fresh prime and point.

This package imports NumPy, so it is imported lazily.
"""

from __future__ import annotations

import math

from dmod.errors import DmodError
from dmod.exact._field import Field, RationalFunction
from dmod.exact._sampling._boxes import BlackBox, Cleared
from dmod.exact._sampling._denominators import find_denominators
from dmod.exact._sampling._polynomials import interpolate
from dmod.exact._sampling._sampler import Sampler, UnluckyError

_ATTEMPTS = 3


def reconstruct(field: Field, box: BlackBox, seconds: float = math.inf) -> list[RationalFunction]:
    """The outputs of a black box whose variables are the names of ``field``; right with overwhelming probability.

    LimitError if that needs too large a grid, or more than ``seconds`` of processor time to find the grid.
    """
    for attempt in range(_ATTEMPTS):
        try:
            with Sampler(field, box, attempt, seconds) as sampler:
                poles, degrees = find_denominators(sampler, box)
                numerators = interpolate(sampler, Cleared(box, field, poles), degrees)
                return [RationalFunction(field, top, bottom) for top, bottom in zip(numerators, poles)]
        except (ZeroDivisionError, UnluckyError):
            continue
    raise DmodError(f"internal error: {_ATTEMPTS} reconstructions failed their check; please report this input")
