"""The copairing: the inverse of the intersection form, as a sum of products of a form and a dual form."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import nmod_mat

from dmod.errors import SingularPointError, SpecialExponentError
from dmod.euler.integrand import Exponents
from dmod.exact import Field, RationalFunction, Substitution
from dmod.exact.modular import RandomPoint
from dmod.exact.tracing import Node, Tracer
from dmod.reduction import Key, LinearSystem, Scaled
from dmod.runtime import check_time

Side = tuple[Exponents, list[Scaled]]  # the exponents and the basis, of the integral or of its dual


class Copairing(NamedTuple):
    """scale * sum of weights[i] * e_u (x) e_w over the terms (u, w, i), for forms e_u and dual forms e_w.

    Write both forms in bases. The sum is then a square matrix G, and the intersection matrix is (G**-1)^T.

    Attributes:
        field: That of the scale and the weights. It starts as the directions and a new symbol for each exponent.
    """

    field: Field
    scale: RationalFunction
    weights: list[RationalFunction]
    terms: list[tuple[Key, Key, int]]

    def at(self, exponents: Exponents) -> Copairing:
        """The copairing with these exponents for those symbols."""
        names = self.field.names[len(exponents.directions) :]
        specialise = Substitution(self.field, exponents.field, dict(zip(names, exponents.delta)))
        # The full Bezoutian holds the exponents only in its scale, and a mere change of field is much quicker.
        is_fixed = not any(weight.used_names().intersection(names) for weight in self.weights)
        try:
            weights = [weight.to_field(exponents.field) if is_fixed else specialise(weight) for weight in self.weights]
            return Copairing(exponents.field, specialise(self.scale), weights, self.terms)
        except SingularPointError:
            raise SpecialExponentError("a gamma is zero") from None

    def moved(self, left: Key, right: Key) -> Copairing:
        """The sum with these shifts added to each u and to each w."""
        return self._replace(terms=[(u + left, w + right, i) for u, w, i in self.terms])

    def keys(self) -> list[list[Key]]:
        """All the u, and all the w."""
        return [sorted({term[side] for term in self.terms}) for side in (0, 1)]


class Reduced:
    """The matrix G of a copairing, in the bases of the two sides. Its scale and theirs are left out."""

    def __init__(self, copairing: Copairing, sides: Sequence[Side], point: RandomPoint) -> None:
        self._copairing, self._point, self._keys = copairing, point, copairing.keys()
        self._systems = [
            LinearSystem(exponents, basis, [{key: exponents.field.one} for key in keys], point)
            for (exponents, basis), keys in zip(sides, self._keys)
        ]

    def at_point(self) -> nmod_mat:
        """G at the check point, without the tracer."""
        rows, columns = ({key: i for i, key in enumerate(keys)} for keys in self._keys)
        weights = [weight.modulo(self._point.point, self._point.prime) for weight in self._copairing.weights]
        middle = nmod_mat(len(rows), len(columns), self._point.prime)
        for u, w, i in self._copairing.terms:
            middle[rows[u], columns[w]] += weights[i]
        left, right = (system.at_point() for system in self._systems)
        return left.transpose() * middle * right

    def trace(self, tracer: Tracer) -> list[list[Node]]:
        """The nodes of G. The dual forms that share a partner are summed first."""
        left, right = (dict(zip(keys, system.trace(tracer))) for keys, system in zip(self._keys, self._systems))
        weights = list(map(tracer.input, self._copairing.weights))
        partners: dict[Key, list[tuple[Node, list[Node]]]] = {u: [] for u in left}
        for u, w, i in self._copairing.terms:
            partners[u].append((weights[i], right[w]))

        def combination(factors: Sequence[Node], rows: Sequence[Sequence[Node]]) -> list[Node]:
            check_time()
            return [tracer.dot(zip(factors, column)) for column in zip(*rows)]

        sums = [combination(*zip(*pairs)) for pairs in partners.values()]
        return [combination(column, sums) for column in zip(*left.values())]
