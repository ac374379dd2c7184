"""A recipe gives some numbers at any exact value of the dimension. It may use those of other recipes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate
from math import prod
from operator import mul
from typing import NamedTuple, Protocol

from flint import acb, acb_mat, fmpq, fmpq_mat, fmpq_poly

from dmod.exact import ComplexNumber, RationalFunction
from dmod.runtime import check_time, working_precision

_UNIT_POWERS = [ComplexNumber(fmpq(a), fmpq(b)) for a, b in [(1, 0), (0, 1), (-1, 0), (0, -1)]]


class Recipe(Protocol):
    def numbers(self, sample: Sample) -> list[acb]:
        """Its numbers. Their radii mean nothing, as errors are found by comparing samples."""


class Entry(NamedTuple):
    """One of the numbers of a recipe."""

    recipe: Recipe
    place: int


class Sample:
    """A value of the dimension, at which each recipe is followed once. Series are summed to so many bits."""

    def __init__(self, d: ComplexNumber, bits: int) -> None:
        self.d, self.bits = d, bits
        self._known: dict[Recipe, list[acb]] = {}

    def __getitem__(self, entry: Entry) -> acb:
        if entry.recipe not in self._known:
            check_time()
            self._known[entry.recipe] = entry.recipe.numbers(self)
        return self._known[entry.recipe][entry.place]


class Table:
    """Many elements of a Point's field, laid out as one matrix of coefficients.

    Numerators and denominators are evaluated exactly, since they often nearly vanish close to an integer dimension.
    """

    def __init__(self, functions: Iterable[RationalFunction]) -> None:
        polynomials: list[dict] = []
        denominators: dict[frozenset, int] = {}
        self._places: list[tuple[int, int | None] | None] = []  # the rows of each numerator and denominator
        for f in functions:
            if (key := frozenset(f.poles.items())) and key not in denominators:
                denominators[key] = len(polynomials)
                polynomials.append(f.denominator.to_dict())
            self._places.append((len(polynomials), denominators.get(key)) if f else None)
            if f:
                polynomials.append(f.numerator.to_dict())
        self._monomials = sorted({exponents for terms in polynomials for exponents in terms})
        columns = {exponents: j for j, exponents in enumerate(self._monomials)}
        self._matrix = fmpq_mat(len(polynomials), len(columns))
        for i, terms in enumerate(polynomials):
            for exponents, c in terms.items():
                self._matrix[i, columns[exponents]] = c

    def at(self, d: ComplexNumber, variable: ComplexNumber = _UNIT_POWERS[0]) -> list[acb]:
        x, y = (_powers(z, max((e[k] for e in self._monomials), default=0)) for k, z in enumerate([variable, d]))
        values = (x[n] * y[k] * _UNIT_POWERS[sum(unit) % 4] for n, k, *unit in self._monomials)
        parts = fmpq_mat(len(self._monomials), 2, [part for z in values for part in (z.real, z.imag)])
        rows = (acb_mat(self._matrix * parts) * acb_mat([[1], [1j]])).entries()
        zero = acb(0)
        return [
            zero if at is None else rows[at[0]] if at[1] is None else rows[at[0]] / rows[at[1]] for at in self._places
        ]


def _powers(z: ComplexNumber, degree: int) -> list[ComplexNumber]:
    return list(accumulate([z] * degree, mul, initial=_UNIT_POWERS[0]))


def ball(z: ComplexNumber) -> acb:
    return acb(z.real, z.imag)


class Term(NamedTuple):
    """A rational function of d times some numbers."""

    coefficient: RationalFunction
    factors: tuple[Entry, ...]


class Sums:
    """The recipe whose numbers are sums of terms."""

    def __init__(self, sums: Iterable[Iterable[Term]]) -> None:
        self._sums = [[term for term in terms if term.coefficient] for terms in sums]
        self._coefficients = Table(term.coefficient for terms in self._sums for term in terms)

    def entries(self) -> list[Entry | None]:
        """None stands for a sum without terms."""
        return [Entry(self, place) if terms else None for place, terms in enumerate(self._sums)]

    def numbers(self, sample: Sample) -> list[acb]:
        coefficients = iter(self._coefficients.at(sample.d))
        return [
            sum((prod((sample[entry] for entry in term.factors), start=next(coefficients)) for term in terms), acb(0))
            for terms in self._sums
        ]


class Gammas:
    """The recipe of one product of Gamma functions and powers. Arguments and exponents are linear in d."""

    def __init__(self) -> None:
        self._above: list[fmpq_poly] = []
        self._below: list[fmpq_poly] = []
        self._powers: list[tuple[ComplexNumber, fmpq_poly]] = []

    def times_gammas(self, above: Sequence[fmpq_poly], below: Sequence[fmpq_poly]) -> None:
        self._above += above
        self._below += below

    def times_power(self, base: ComplexNumber, exponent: fmpq_poly) -> None:
        """A negative base has the prescription -i0. Any other has its principal power."""
        if base - 1:
            self._powers.append((base, exponent))

    @property
    def is_real(self) -> bool:
        """Whether it is real at real d."""
        return all(not base.imag and (base.real > 0 or exponent.degree() < 1) for base, exponent in self._powers)

    def numbers(self, sample: Sample) -> list[acb]:
        def at(polynomial: fmpq_poly) -> acb:
            return ball(sample.d * polynomial[1] + polynomial[0])

        with working_precision(2 * sample.bits + 64):  # An argument can be very near a pole.
            value = prod((at(argument).gamma() for argument in self._above), start=acb(1))
            value *= prod(at(argument).rgamma() for argument in self._below)
            for base, exponent in self._powers:
                logarithm = ball(base).log()
                value *= (at(exponent) * (logarithm if base.imag else logarithm.conjugate())).exp()
        return [value]
