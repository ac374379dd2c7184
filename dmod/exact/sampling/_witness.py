"""The check of a reconstruction: the box's values at a prime and a point that take no part in the interpolation.

Two different polynomials of degree d agree at a random point modulo p with a chance of at most d / p (the lemma of
Schwartz and Zippel).
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

import numpy as np
from flint import fmpq

from dmod.exact.field import Polynomial
from dmod.exact.modular import residue
from dmod.exact.sampling._arithmetic import Array, multiply
from dmod.exact.sampling._boxes import BlackBox
from dmod.exact.sampling._bulk import dot
from dmod.exact.sampling._grid import Grid, monomials_at
from dmod.exact.sampling._lifting import Lifted
from dmod.exact.sampling._sampler import Sampler
from dmod.exact.sampling._scales import Scales
from dmod.runtime.workers import Shared


class Witness:
    """For a box whose outputs are polynomials."""

    def __init__(self, sampler: Sampler, box: BlackBox) -> None:
        self._prime, self._point = sampler.prime(), sampler.vector()
        self._weights = np.array(sampler.residues(box.size), dtype=np.int64)
        self._values = box(self._point[:, None], self._prime)[:, 0]

    def set_grid(self, grid: Shared[Grid]) -> None:
        """Say which monomials the points of ``confirms`` stand for."""
        self._monomials = Shared(monomials_at, grid, self._point, self._prime)

    def confirms(self, outputs: Sequence[int], size: int, keys: Array, lifted: Lifted) -> bool:
        """Tell whether these are the outputs' coefficients, with keys[j] = row * size + point for number j.

        A random combination of the outputs is tested, straight from the digits of the numbers.
        """
        prime, weights, (rows, points) = self._prime, self._weights[outputs], np.divmod(keys, size)
        factors = multiply(weights[rows], self._monomials.value[points], prime)
        found = sum(weight * dot(digits, factors, prime) for weight, digits in zip(lifted.weights, lifted.digits))
        expected = dot(weights, self._values[outputs], prime)
        return bool(lifted.denominator % prime) and not (found - expected * lifted.denominator) % prime

    def confirms_polynomial(self, output: int, polynomial: Polynomial, scales: Scales) -> bool:
        """Tell whether this is the output, made homogeneous. It takes far longer for each term than ``confirms``."""
        prime, factors = self._prime, range(2, 2 + len(scales.dropped))  # The dropped variables get these values.

        def scaled(weights: Array) -> int:
            return prod(pow(factor, weight, prime) for factor, weight in zip(factors, weights.tolist()))

        kept = dict(zip(scales.kept, self._point.tolist()))
        point = [kept.get(j, 1) * scaled(weights) % prime for j, weights in enumerate(scales.weights.T)]
        value = residue(polynomial(*point) if point else polynomial.leading_coefficient(), prime)
        return value == int(self._values[output]) * (scaled(scales.weight(polynomial)) if polynomial else 1) % prime

    def confirms_multiple(self, output: int, source: int, factor: fmpq) -> bool:
        """Tell whether one output is this multiple of another."""
        value, other = self._values[[output, source]].tolist()
        return not (value * int(factor.q) - other * int(factor.p)) % self._prime
