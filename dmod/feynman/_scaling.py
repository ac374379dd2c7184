"""Dimensional analysis, which checks every system of a family.

Give each momentum, direction and propagator a weight, so that the propagators and the kinematics are homogeneous. Then
an integral is homogeneous too, and Euler's theorem fixes a combination of the system's matrices. Masses and momenta
give one such scaling, unless a scale was set to a number; a linear propagator k.v can give another, of v alone.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from flint import fmpz_mat, nmod

from dmod.errors import require
from dmod.exact import Field, RationalFunction, RationalMatrix
from dmod.exact.modular import RandomPoint, at_a_random_point
from dmod.feynman.definition import Definition, Sum


class Scaling(NamedTuple):
    """The weights of the directions, of the propagators, and of the measure."""

    directions: dict[str, int]
    propagators: Sequence[int]
    measure: RationalFunction

    def weight(self, combination: Sum) -> RationalFunction | None:
        """The weight of a combination of integrals, or None if it is not homogeneous."""
        field, weights = self.measure.field, set()
        for integral, c in combination.items():
            slope = field.sum(c.derivative(x) * field.generator(x) * w for x, w in self.directions.items())
            weights.add(self.measure - sum(n * w for n, w in zip(integral, self.propagators)) + slope / c)
        return weights.pop() if len(weights) == 1 and not any(weight.poles for weight in weights) else None


def require_mass_dimensions(
    definition: Definition, basis: Sequence[Sum], field: Field, matrices: Mapping[str, RationalMatrix]
) -> None:
    """Withhold a system over this field unless it has the right mass dimensions at a random point modulo a prime."""

    def check(point: RandomPoint) -> None:
        def value(c: RationalFunction) -> nmod:
            c = definition.limit(c) if definition.limit else c
            return nmod(c.to_field(field).modulo(point.point, point.prime), point.prime)

        numbers = {name: point.value(matrix).tolist() for name, matrix in matrices.items()}
        require_mass_dimensions_at(definition, basis, numbers, value)

    at_a_random_point(field, f"scaling {definition.text}", check)


def require_mass_dimensions_at(
    definition: Definition,
    basis: Sequence[Sum],
    matrices: Mapping[str, Sequence[Sequence[Any]]],
    value: Callable[[RationalFunction], Any],
) -> None:
    """Withhold a system unless the sum of w_x x P_x is the diagonal matrix of the weights of the basis.

    The matrices are numbers, and ``value`` evaluates a function at their point.
    """
    field, zero = definition.field, value(definition.field.zero)
    for scaling in scalings(definition):
        if scaling.directions.keys() <= matrices.keys():
            factors = {x: value(field.generator(x) * w) for x, w in scaling.directions.items()}
            weights = {i: weight for i, weight in enumerate(map(scaling.weight, basis)) if weight is not None}
            for i, weight in weights.items():
                for j in range(len(basis)):
                    total = sum((matrices[x][i][j] * c for x, c in factors.items()), value(-weight) if i == j else zero)
                    require(not total, "mass dimension")


def scalings(definition: Definition) -> list[Scaling]:
    """A basis of the scalings that move a direction."""
    momenta, size = len(definition.momenta), definition.size
    count, loops = len(definition.directions), definition.loops
    rows: list[list[int]] = []  # conditions on the weights of the directions, the momenta and the propagators

    def demand(c: RationalFunction, plus: Sequence[int], minus: Sequence[int]) -> None:
        """c is homogeneous, and its weight, with those of ``plus`` and without those of ``minus``, is zero."""
        if c:
            degree, *differences = _degrees(c, count)
            rows.append(degree + [plus.count(k) - minus.count(k) for k in range(momenta + size)])
            rows.extend(difference + [0] * (momenta + size) for difference in differences)

    for i, D in enumerate(definition.propagators):
        for pair, c in [((), D.constant), *D.terms.items()]:
            demand(c, pair, [momenta + i])
    for a, row in enumerate(definition.gram):
        for b, entry in enumerate(row):
            demand(entry, [], [loops + a, loops + b])
    kernel, dimension = fmpz_mat(rows).nullspace()
    vectors = [list(map(int, vector)) for vector in kernel.transpose().tolist()[:dimension]]
    return [
        Scaling(
            {x: w for x, w in zip(definition.directions, vector) if w},
            vector[count + momenta :],
            definition.dimension * sum(vector[count : count + loops]),
        )
        for vector in vectors
        if any(vector[:count])
    ]


def _degrees(c: RationalFunction, count: int) -> Iterator[list[int]]:
    """The exponents of the leading term of c, then the differences of exponents that must have the weight zero."""
    parts = [(c.numerator.monoms(), 1), *((factor.polynomial.monoms(), -k) for factor, k in c.poles.items())]
    yield [sum(int(monomials[0][x]) * k for monomials, k in parts) for x in range(count)]
    for (first, *others), _ in parts:
        yield from ([int(other[x] - first[x]) for x in range(count)] for other in others)
