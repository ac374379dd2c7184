"""The first stage: the degree and the denominator of every output on one random line.

On a random line a rational function keeps its total degrees, and distinct irreducible factors stay coprime.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from flint import nmod_poly

from dmod.exact.field import Polynomial
from dmod.exact.sampling._arithmetic import Array, weighted_sums
from dmod.exact.sampling._boxes import BlackBox
from dmod.exact.sampling._lines import measure_all, numerators, on_line
from dmod.exact.sampling._sampler import Sampler, too_large
from dmod.runtime import check_time

_FIRST_POINTS = 16


class Survey:
    """A box on one line.

    A random combination of a group of outputs has their least common denominator D. Only that needs a rational
    interpolation: each output times D is a polynomial, whose gcd with D is the part that cancels.

    Attributes:
        groups: The outputs of each group.
        combined: The shape and the denominator of each group's combination.
        denominators: The distinct denominators of the outputs, as polynomials on the line.
        kinds: For each output, the place of its denominator in that list.
        degrees: For each output, the total degree of its numerator, or -1 for zero.
    """

    def __init__(
        self, sampler: Sampler, box: BlackBox, starts: Sequence[int] = (0,), max_degree: float = math.inf
    ) -> None:
        prime = self._prime = sampler.prime()
        self._base, self._direction = sampler.vector(), sampler.vector()
        weights = np.array(sampler.residues(box.size), dtype=np.int64)
        blocks: list[Array] = []

        def evaluate(points: Array) -> Array:
            if blocks and points.shape[1] > max_degree:
                raise too_large(f"it has a degree above {max_degree}")
            blocks.append(sampler.evaluate(box, points, prime))
            return weighted_sums(blocks[-1], weights, starts, prime)

        self.groups = [range(start, stop) for start, stop in zip(starts, [*starts[1:], box.size])]
        self.combined = measure_all(evaluate, self._base, self._direction, prime, _FIRST_POINTS)
        if max(max(shape) for shape, _ in self.combined) > max_degree:
            raise too_large(f"it has a degree above {max_degree}")
        self.denominators = [nmod_poly([1], prime)]
        self.kinds, self.degrees = [0] * box.size, [-1] * box.size
        self._kind_of = {key_of(self.denominators[0]): 0}
        alike = defaultdict(list)
        for group, (_, denominator) in enumerate(self.combined):
            alike[key_of(denominator)].append(group)
        values = np.hstack(blocks)
        for groups in alike.values():
            outputs = [output for group in groups for output in self.groups[group]]
            top, common = max(self.combined[group][0].top for group in groups), self.combined[groups[0]][1]
            self._cancel(outputs, numerators(values[outputs], common, top, prime), common)

    def _cancel(self, outputs: list[int], coefficients: Array, common: nmod_poly) -> None:
        """Record these outputs, whose numerators over a common denominator have these coefficients."""
        degrees = ((coefficients != 0) * np.arange(1, coefficients.shape[1] + 1)).max(axis=1) - 1
        has_poles = common.degree() > 0
        for row, (output, degree) in enumerate(zip(outputs, degrees.tolist())):
            if has_poles and degree >= 0:
                check_time()
                shared = common.gcd(nmod_poly(coefficients[row].tolist(), self._prime))
                denominator, degree = common // shared, degree - shared.degree()
                kind = self.kinds[output] = self._kind_of.setdefault(key_of(denominator), len(self.denominators))
                if kind == len(self.denominators):
                    self.denominators.append(denominator)
            self.degrees[output] = degree

    def image(self, polynomial: Polynomial) -> nmod_poly:
        """Return a polynomial on the line, made monic."""
        image = on_line(polynomial, self._base, self._direction, self._prime)
        return image * (1 / image.leading_coefficient()) if image else image


def key_of(polynomial: nmod_poly) -> tuple[int, int, int]:
    """Return a key that tells monic polynomials with random roots apart."""
    return polynomial.degree(), int(polynomial[0]), int(polynomial[1])
