"""The copairing: the inverse of the intersection form, as a sum of products of a form and a dual form."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import nmod_mat

from dmod.errors import SingularPointError, SpecialExponentError
from dmod.euler.integrand import Exponents, Integrand
from dmod.exact import Field, RationalFunction, Substitution
from dmod.exact.modular import RandomPoint
from dmod.exact.tracing import Node, Tracer
from dmod.reduction import Key, LinearSystem, Scaled
from dmod.runtime import check_time

Weights = dict[tuple[Key, Key], RationalFunction]
Side = tuple[Exponents, list[Scaled]]  # the exponents and the basis, of the integral or of its dual


class Copairing(NamedTuple):
    """The sum of weights[u, w] * e_u (x) e_w, where e_u is a form of the integral and e_w one of its dual.

    Write both forms in bases. The sum is then a square matrix G, and the intersection matrix is (G**-1)^T.

    Attributes:
        field: The ``generic_field`` of the integrand, which holds the weights.
    """

    field: Field
    weights: Weights

    def at(self, exponents: Exponents) -> Weights:
        """The weights at these exponents."""
        names = self.field.names[len(exponents.directions) :]
        specialise = Substitution(self.field, exponents.field, dict(zip(names, exponents.delta)))
        try:
            images = {weight: specialise(weight) for weight in set(self.weights.values())}
        except SingularPointError:
            raise SpecialExponentError("a gamma is zero") from None
        return {pair: images[weight] for pair, weight in self.weights.items()}


def generic_field(integrand: Integrand) -> tuple[Field, list[RationalFunction]]:
    """The field of the directions and of a new symbol for each exponent, and those symbols."""
    names = [integrand.wide.fresh_name(f"delta{i + 1}") for i in range(len(integrand.delta))]
    field = Field([*integrand.directions, *names], integrand.field.symbols)
    return field, list(map(field.generator, names))


class Reduced:
    """The matrix G of some weights, in the bases of the two sides without their scales."""

    def __init__(self, weights: Weights, sides: Sequence[Side], point: RandomPoint) -> None:
        self._weights, self._point = weights, point
        self._keys = [sorted({pair[side] for pair in weights}) for side in (0, 1)]
        self._systems = [
            LinearSystem(exponents, basis, [{key: exponents.field.one} for key in keys], point)
            for (exponents, basis), keys in zip(sides, self._keys)
        ]

    def at_point(self) -> nmod_mat:
        """G at the check point, without the tracer."""
        rows, columns = ({key: i for i, key in enumerate(keys)} for keys in self._keys)
        middle = nmod_mat(len(rows), len(columns), self._point.prime)
        for (u, w), weight in self._weights.items():
            middle[rows[u], columns[w]] = weight.modulo(self._point.point, self._point.prime)
        left, right = (system.at_point() for system in self._systems)
        return left.transpose() * middle * right

    def trace(self, tracer: Tracer) -> list[list[Node]]:
        """The nodes of G. The dual forms that share a partner are summed first."""
        left, right = (dict(zip(keys, system.trace(tracer))) for keys, system in zip(self._keys, self._systems))
        partners: dict[Key, dict[Key, Node]] = {u: {} for u in left}
        for (u, w), weight in self._weights.items():
            partners[u][w] = tracer.input(weight)

        def combination(weights: Sequence[Node], rows: Sequence[Sequence[Node]]) -> list[Node]:
            check_time()
            return [tracer.dot(zip(weights, column)) for column in zip(*rows)]

        sums = [combination(list(group.values()), [right[w] for w in group]) for group in partners.values()]
        return [combination(column, sums) for column in zip(*left.values())]
