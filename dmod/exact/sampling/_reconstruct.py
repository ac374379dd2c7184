"""The stages of a reconstruction, which starts again if its random choices were unlucky."""

from __future__ import annotations

import math
from collections.abc import Sequence

from dmod.errors import DmodError, LimitError, UnluckyError, ZeroPivotError
from dmod.exact.field import Field, Poles, RationalFunction
from dmod.exact.sampling._arithmetic import Array
from dmod.exact.sampling._boxes import BlackBox, Problem, cleared
from dmod.exact.sampling._denominators import find_poles
from dmod.exact.sampling._polynomials import interpolate
from dmod.exact.sampling._sampler import Memory, Sampler
from dmod.exact.sampling._scales import Scales
from dmod.exact.sampling._survey import Survey
from dmod.runtime import Turn, Withdrawal

_ATTEMPTS = 3


def reconstruct(field: Field, box: Problem) -> list[RationalFunction]:
    """Return the outputs of a black box whose variables are the names of ``field``.

    They are right with overwhelming probability.

    Raises:
        LimitError: The outputs are past the limits of sampling.
    """
    try:
        return Reconstruction(field, box).run(Turn())
    except Withdrawal as reason:
        raise LimitError(str(reason)) from None


class Reconstruction:
    """``reconstruct`` as a route in a race. It withdraws from outputs that are too large, or of too high a degree."""

    def __init__(self, field: Field, box: Problem, max_degree: float = math.inf, only_poles: bool = False) -> None:
        """With ``only_poles``, each numerator is left as 1."""
        self._max_degree = max_degree
        self._weights: Array | None
        self._box, self._scales, self._weights = (box, Scales(field), None) if only_poles else box.without_scales(field)
        self._attempt = 0
        self._memory: Memory = {}

    def run(self, turn: Turn) -> list[RationalFunction]:
        """Go on from where the last turn ended.

        The turn can end while the size of the result is unknown. Once the grid is there, the run is nearly always
        worth finishing.

        Raises:
            ZeroPivotError: The box divides by zero everywhere, as it may after a substitution in its inputs.
        """
        while self._attempt < _ATTEMPTS:
            try:
                with Sampler(self._scales.rest, self._box, self._attempt, turn, memory=self._memory) as sampler:
                    return self._outputs(sampler)
            except UnluckyError:
                self._attempt, self._memory = self._attempt + 1, {}
        if self._is_nowhere_defined():
            raise ZeroPivotError("a pivot of the recorded elimination is zero")
        raise DmodError(f"internal error: {_ATTEMPTS} reconstructions failed their check; please report this input")

    def _is_nowhere_defined(self) -> bool:
        sampler = Sampler(self._scales.rest, self._box, _ATTEMPTS, local=True)
        try:
            self._box(sampler.vector()[:, None], sampler.prime())
        except UnluckyError:
            return True
        return False

    def _outputs(self, sampler: Sampler) -> list[RationalFunction]:
        box, field = self._box, sampler.field
        degrees, poles = _denominators(sampler, box, box.groups, self._max_degree)
        if self._weights is None:
            return [RationalFunction(field, field.one.numerator, bottom) for bottom in poles]
        tops = interpolate(sampler, cleared(box, field, poles), degrees, self._scales)
        return self._scales.fractions(tops, poles, self._weights)


def functions(sampler: Sampler, box: BlackBox) -> list[RationalFunction]:
    """Return the outputs in lowest terms, in one attempt."""
    degrees, poles = _denominators(sampler, box, (0,), math.inf)
    tops = interpolate(sampler, cleared(box, sampler.field, poles), degrees)
    return [RationalFunction(sampler.field, top, bottom) for top, bottom in zip(tops, poles)]


def _denominators(
    sampler: Sampler, box: BlackBox, groups: Sequence[int], max_degree: float
) -> tuple[list[int], list[Poles]]:
    """Return the degree of each output's numerator, and its denominator."""
    if not box.size:
        return [], []
    survey = sampler.once(Survey, box, groups, max_degree)
    return survey.degrees, sampler.once(find_poles, box, survey, functions)
