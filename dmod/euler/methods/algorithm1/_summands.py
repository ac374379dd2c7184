"""The cohomology as a sum of quotients by GKZ ideals, one for each coset of the lattice of the columns."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

from dmod.errors import InputError, ResonanceError
from dmod.euler.methods.algorithm1._operators import Contiguity, ShiftedSolutions
from dmod.euler.methods.algorithm1._quotient import GaugedQuotient
from dmod.exact import RationalFunction, Substitution
from dmod.gkz import TorusGauge, is_degenerate
from dmod.polyhedra import Columns, Lattice, Vector, add_multiple, volume
from dmod.runtime import random_source


class GKZCohomology:
    """The quotients that some forms omega_q need. Their standard monomials, coset after coset, are one frame.

    That frame may depend on the forms, so only the normal forms of one object can be compared.

    Args:
        columns: The columns of the Cayley matrix, of full row rank.
        k: The number of polynomials.
        coefficients: The value of z_j for each column.
        delta: The exponents (gamma, c), with no integer gamma, in the field of the coefficients.
        exponents: The vectors q whose normal forms will be asked for.
        is_affine: Whether some variables are affine. Their exponents are resonant, and the others must not be.

    Raises:
        InputError: The coefficients lie on the principal A-determinant.
    """

    def __init__(
        self,
        columns: Columns,
        k: int,
        coefficients: Sequence[RationalFunction],
        delta: Sequence[RationalFunction],
        exponents: Sequence[Vector],
        is_affine: bool = False,
    ) -> None:
        self._k, self._coefficients, self._field = k, coefficients, delta[0].field
        draws = random_source("a point of the family", f"{columns} {coefficients} {delta}")
        point = [draws.randrange(2**30, 2**31) for _ in self._field.names]
        contiguity = Contiguity(columns)
        if is_degenerate(columns, contiguity.toric, [z.value(point) for z in coefficients]):
            raise InputError(
                "the coefficients lie on the principal A-determinant, where the rank is below the volume and "
                'Algorithm 1 does not apply; use method="linear"'
            )
        self._lattice, self._volume = Lattice(columns), volume(columns)
        self._summands: dict[Vector, _Summand] = {}
        for place, coset in enumerate(self._lattice.cosets()):
            if wanted := [q for q in exponents if self._lattice.representative(q) == coset]:
                origin = contiguity.origin(coset, wanted)
                if is_affine:
                    origin = contiguity.generator(origin, delta)
                beta = [-value - shift for value, shift in zip(delta, origin)]
                gauge = TorusGauge(columns, beta)
                torus = [_monomial(coefficients, relation) for relation in gauge.relations]
                specialise = Substitution(gauge.field, self._field, dict(zip(gauge.names, torus)))
                quotient = GaugedQuotient(gauge, contiguity.toric, self._volume)
                quotient.make_regular([specialise(gauge.field.generator(n)).value(point) for n in gauge.field.names])
                self._summands[coset] = _Summand(place, origin, beta, contiguity.solutions(quotient, beta), specialise)

    def normal_form(self, q: Vector) -> list[RationalFunction]:
        """Return the coordinates of omega_q: the normal form of the operator F(q)."""
        place, origin, beta, shifted, specialise = self._summands[self._lattice.representative(q)]
        step = add_multiple(q, -1, origin)
        r, entries = shifted(step)
        # Every derivative has been taken by now, so z may take its values.
        scale = _monomial(self._coefficients, [-x for x in r]) * _normalisation(beta[: self._k], step)
        row = [self._field.zero] * (self._lattice.index * self._volume)
        row[place * self._volume : (place + 1) * self._volume] = [specialise(entry) * scale for entry in entries]
        return row


class _Summand(NamedTuple):
    """The quotient that the form omega_origin generates, whose GKZ parameter is beta."""

    place: int
    origin: Vector
    beta: list[RationalFunction]
    shifted: ShiftedSolutions
    specialise: Substitution


def _monomial(values: Sequence[RationalFunction], powers: Sequence[int]) -> RationalFunction:
    return prod((value**power for value, power in zip(values, powers) if power), start=values[0].field.one)


def _normalisation(beta: Sequence[RationalFunction], q: Vector) -> RationalFunction | int:
    """Return omega_q / (d^r omega_0) for A r = q: the scalars of the contiguity relations (13) and (15).

    ``beta`` holds only the entries -gamma_l.
    """
    result: RationalFunction | int = 1
    for value, power in zip(beta, q):
        for level in range(power):
            if value == level:
                raise ResonanceError('Algorithm 1 divides by zero at this integer gamma; use method="linear"')
            result = result / (value - level)
        for level in range(power, 0):
            result = result * (value - level)
    return result
