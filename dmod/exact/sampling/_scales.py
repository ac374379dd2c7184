"""Homogeneous outputs are reconstructed with some variables set to 1, which are then put back.

A *scaling* gives each variable an integer weight, as dimensional analysis does. If every sum of a program adds terms
of one weight, each output is homogeneous. A variable of weight 1 can then be *dropped*: its exponent in a term follows
from those of the others. The scalings are read off the program, so they are exact.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import gcd

import numpy as np
from flint import fmpq

from dmod.exact.field import Factor, Field, Poles, Polynomial, RationalFunction
from dmod.exact.sampling._arithmetic import Array
from dmod.exact.sampling._bulk import weigh
from dmod.exact.tracing import Node, Steps
from dmod.runtime import check_time


class Scales:
    """Some dropped variables of a field, each with a scaling in which it has the weight 1 and the others have 0.

    Attributes:
        weights: weights[i, j] is that of variable j in the scaling of dropped[i].
        rest: The field of the ``kept`` variables.
    """

    def __init__(self, field: Field, scalings: dict[int, list[int]] | None = None) -> None:
        self.field, self.dropped = field, list(scalings or ())
        self.kept = [j for j in range(len(field.names)) if j not in self.dropped]
        self.rest = Field(field.names[j] for j in self.kept) if scalings else field
        shape = len(self.dropped), len(field.names)
        self.weights = np.array(list((scalings or {}).values()), dtype=np.int64).reshape(shape)

    def embedding(self) -> Array:
        """Return the matrix that takes the exponents of the kept variables to those of a monomial of weight zero."""
        matrix = np.eye(len(self.field.names), dtype=np.int64)[:, self.kept]
        matrix[self.dropped] = -self.weights[:, self.kept]
        return matrix

    def weight(self, polynomial: Polynomial) -> Array:
        """Return the weights of a homogeneous polynomial that is not zero."""
        return self.weights @ np.array(list(map(int, polynomial.monomial(0))), dtype=np.int64)

    def fractions(self, tops: Sequence[Polynomial], poles: Sequence[Poles], weights: Array) -> list[RationalFunction]:
        """Return the functions of these weights[output, scaling], from their denominators in the kept variables.

        The numerators are homogeneous already. What is left to find is a power of each dropped variable.
        """
        if not self.dropped:
            return [RationalFunction(self.field, top, bottom) for top, bottom in zip(tops, poles)]
        restored, results = cache(self._restored), []
        variables = [self.field.irreducible(self.field.context.gen(j)) for j in self.dropped]
        bottoms = {}
        for product in {id(product): product for product in poles}.values():  # Outputs share these dictionaries.
            factors = [(*restored(factor), power) for factor, power in product.items()]
            bottoms[id(product)] = (
                {factor: power for factor, _, _, power in factors},
                sum(weight * power for _, weight, _, power in factors),
                sum(power for _, _, is_negated, power in factors if is_negated) % 2,
            )
        for top, product, weight in zip(tops, poles, weights):
            check_time()
            bottom, below, is_negated = bottoms[id(product)]
            for variable, power in zip(variables, (weight + below - self.weight(top)).tolist() if top else ()):
                if power > 0:
                    top = top * variable.polynomial**power
                elif power < 0:
                    bottom = bottom | {variable: -power}
            results.append(RationalFunction(self.field, -top if is_negated else top, bottom))
        return results

    def _restored(self, factor: Factor) -> tuple[Factor, Array, bool]:
        """Return the homogeneous factor of a denominator, its weights, and whether its sign had to change."""
        check_time()
        exponents = np.array(factor.polynomial.monoms(), dtype=np.int64) @ self.embedding().T
        exponents[:, self.dropped] -= exponents[:, self.dropped].min(axis=0)
        terms: dict[tuple[int, ...], fmpq] = dict(zip(map(tuple, exponents.tolist()), factor.polynomial.coeffs()))
        polynomial = self.field.context.from_dict(terms)
        is_negated = polynomial.leading_coefficient() < 0
        return self.field.irreducible(-polynomial if is_negated else polynomial), self.weight(polynomial), is_negated


def find_scales(field: Field, steps: Steps, outputs: Sequence[Node]) -> tuple[Scales, Array]:
    """Return the scales of the steps of a tape, and weights[output, scaling]."""
    scalings = np.eye(len(field.names), dtype=np.int64)
    while len(scalings) and (excess := _weights(steps, scalings)[1]).any():
        first = np.flatnonzero(excess)[0]
        combined = np.delete(excess[first] * scalings - excess[:, None] * scalings[first], first, axis=0)
        scalings = combined // np.gcd.reduce(combined, axis=1, keepdims=True)
    scales = Scales(field, _solved(scalings.tolist()))
    weights = _weights(steps, scales.weights)[0][list(outputs)] if scales.dropped else np.zeros((len(outputs), 0), int)
    return scales, weights


def _weights(steps: Steps, scalings: Array) -> tuple[Array, Array]:
    """Return weights[node, scaling], up to the first sum of unlike terms; and by how much their weights differ."""
    check_time()
    weights, excess = np.zeros((len(steps), len(scalings)), dtype=np.int64), np.zeros(len(scalings), dtype=np.int64)
    weights[: scalings.shape[1]] = scalings.T
    weigh(np.asarray(steps.starts), np.asarray(steps.operands), weights, excess)
    return weights, excess


def _solved(rows: list[list[int]]) -> dict[int, list[int]]:
    """Choose variables to drop, by elimination with pivots of 1 or -1. A scaling with no such weight is not used."""
    solved: dict[int, list[int]] = {}
    while unit := next(((i, j) for i, row in enumerate(rows) for j, w in enumerate(row) if abs(w) == 1), None):
        row, j = rows.pop(unit[0]), unit[1]
        pivot = [w * row[j] for w in row]
        for other in (*rows, *solved.values()):
            other[:] = [w - other[j] * v for w, v in zip(other, pivot)]
        rows = [[w // gcd(*other) for w in other] for other in rows]
        solved[j] = pivot
    return solved
