"""The face of this package: the masters of a family, and combinations of integrals in a basis."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TypeAlias

from dmod.errors import NotABasisError, SingularMatrixError, require
from dmod.exact import ComplexNumber, RationalFunction, abbreviated, linear
from dmod.exact.linear import Matrix
from dmod.feynman.definition import Definition, Integral, sector_of
from dmod.feynman.ibp._descent import Descent
from dmod.feynman.sectors import Sectors
from dmod.reduction import Plan, Scaled, at_point, plan_reduction

Sum: TypeAlias = Mapping[Integral, RationalFunction]  # the coefficient of each integral


class Reducer:
    """Reduces the integrals of one family, and remembers what it has learned. They must lie under the top sector."""

    def __init__(self, definition: Definition, sectors: Sectors) -> None:
        self._definition, self._sectors, self._field = definition, sectors, definition.field

    @cached_property
    def _source(self) -> Descent:
        return Descent(self._definition, self._sectors)

    def masters(self) -> list[Integral]:
        """Return the default basis, the simplest sector first."""
        return list(map(self._source.keys.integral, self._source.masters))

    def reduce(self, targets: Sequence[Sum], basis: Sequence[Sum] | None = None, names: Sequence[str] = ()) -> Matrix:
        """Return the matrix whose row i is target i in the basis. Errors call the vectors of the basis by ``names``."""
        return self.plan(targets, basis, names).symbolic()

    def reduce_at(
        self,
        point: Mapping[str, ComplexNumber],
        targets: Sequence[Sum],
        basis: Sequence[Sum] | None = None,
        names: Sequence[str] = (),
    ) -> list[list[ComplexNumber]]:
        """Return that matrix at a point, with no symbolic work."""
        return at_point(self.plan(targets, basis, names), point)

    def plan(self, targets: Sequence[Sum], basis: Sequence[Sum] | None = None, names: Sequence[str] = ()) -> Plan:
        masters = [{master: self._field.one} for master in self.masters()]
        basis = masters if basis is None else basis
        if len(basis) == len(masters):
            try:
                return plan_reduction(self._source, list(map(self._vector, targets)), list(map(self._vector, basis)))
            except SingularMatrixError:
                require(basis is not masters, "independence")
        raise self._no_basis(basis, names or [str(dict(vector)) for vector in basis])

    def _vector(self, terms: Sum) -> Scaled:
        keys, is_zero = self._source.keys, self._sectors.is_zero
        return Scaled(self._field.one, {keys.of(n): c for n, c in terms.items() if c and not is_zero(sector_of(n))})

    def _no_basis(self, basis: Sequence[Sum], names: Sequence[str]) -> NotABasisError:
        """Name the first relation among the vectors, or else their number."""
        count = len(self.masters())
        kernel = self.plan(basis).expected.transpose().nullspace()
        if not kernel[1]:
            require(len(basis) < count, "independence")
            return NotABasisError(
                f"the family has {count} masters, so a basis has {count} integrals, not {len(basis)}; masters() gives one"
            )
        places = [i for i in range(len(basis)) if kernel[0][i, 0]]
        rows = self.reduce([basis[i] for i in places])
        (weights,) = linear.kernel(self._field, linear.transpose(rows) if count else [], len(places))
        terms = (f"({abbreviated(weight / weights[-1], 200)})*{names[i]}" for i, weight in zip(places, weights))
        return NotABasisError(
            f"the integrals of the basis have rank {len(basis) - kernel[1]}, and the family has {count} masters: "
            f"{' + '.join(terms)} = 0; replace one of these, or take masters()"
        )
