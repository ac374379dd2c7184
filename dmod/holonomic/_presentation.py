"""What the algorithms know of an ideal: its generators, and the Gröbner bases that have been computed from them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from random import Random
from typing import TypeVar, cast

from dmod.exact import Rational, UserInput
from dmod.runtime import random_source
from dmod.weyl import Operator, WeylAlgebra, integer_weights, terms_of
from dmod.weyl.groebner import Reducer, groebner, leading_exponents, weight_basis
from dmod.weyl.rings import GREVLEX, Exponent, Order, Staircase, Terms, leading

T = TypeVar("T")


class Presentation:
    """The module D/J, given by generators of J. It never changes, and computes each result once.

    Attributes:
        algebra, ring: D with its names, and as the engines see it.
        generators, terms: The generators as operators, and as the engines see them.
    """

    def __init__(self, algebra: WeylAlgebra, generators: Iterable[Operator]) -> None:
        self.algebra, self.ring = algebra, algebra._ring
        self.generators = tuple(generators)
        self.terms = [generator._terms for generator in self.generators]
        self._cache: dict[Hashable, object] = {}

    @classmethod
    def of_terms(cls, algebra: WeylAlgebra, generators: Iterable[Terms]) -> Presentation:
        """Return the presentation whose generators have these terms."""
        return cls(algebra, map(algebra._operator, generators))

    @classmethod
    def of_basis(cls, algebra: WeylAlgebra, basis: list[Terms]) -> Presentation:
        """Return the presentation by a reduced grevlex Gröbner basis."""
        presentation = cls.of_terms(algebra, basis)
        presentation._cache["basis", GREVLEX] = basis
        return presentation

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return the result that is kept under this key, and compute it if there is none."""
        if key not in self._cache:
            self._cache[key] = compute()
        return cast(T, self._cache[key])

    def random_source(self, purpose: str) -> Random:
        """Return random numbers that depend on the generators, so that no input can be special by design."""
        return random_source(purpose, f"{self.algebra}{[str(generator) for generator in self.generators]}")

    def basis(self, order: Order = GREVLEX, certify: bool = False) -> list[Terms]:
        """Return the reduced Gröbner basis. A certified one replaces any other, and all that came from it."""
        if certify:
            proved = self.cached(("proved", order), lambda: groebner(self.terms, self.ring, order, True))
            if self._cache.get(("basis", order), proved) != proved:
                self._cache = {("proved", order): proved}
            self._cache["basis", order] = proved

        def compute() -> list[Terms]:
            is_counted = self.algebra._is_rational and "staircase" in self._cache
            return groebner(self.terms, self.ring, order, rank=self.staircase().count() if is_counted else None)

        return self.cached(("basis", order), compute)

    def staircase(self) -> Staircase:
        """Return the standard monomials for grevlex. They cost less than the basis does."""

        def leads() -> list[Exponent]:
            if ("basis", GREVLEX) in self._cache:
                return [leading(terms) for terms in self.basis()]
            return leading_exponents(self.terms, self.ring)

        return self.cached("staircase", lambda: Staircase(leads(), self.ring))

    def normal_form(self, terms: Terms, order: Order = GREVLEX) -> Terms:
        """Return the remainder modulo J."""
        return self.cached(("reducer", order), lambda: Reducer(self.basis(order), self.ring, order)).normal_form(terms)

    def slot_weights(self, w: Sequence[Rational]) -> tuple[int, ...]:
        """Return the weight (-w, w) in integers, with 0 for the central variables."""
        scaled = integer_weights(w)
        return (*(-weight for weight in scaled), *scaled, *(0,) * (self.ring.size - 2 * len(w)))

    def weight_basis(self, w: Sequence[Rational], method: Callable[[], list[Terms]] | None = None) -> list[Terms]:
        """Return a Gröbner basis for the weight (-w, w): its initial forms are a grevlex basis of the initial ideal.

        If none is kept, it is computed by ``method``, and by default in the homogenised Weyl algebra.
        """
        weights = self.slot_weights(w)
        return self.cached(("weight", weights), method or (lambda: weight_basis(self.terms, self.ring, weights)))

    def over(self, algebra: WeylAlgebra) -> Presentation:
        """Return what the same generators present in another algebra."""
        if algebra == self.algebra:
            return self
        return self.cached(algebra, lambda: Presentation(algebra, map(algebra, self.generators)))

    def rational(self) -> Presentation:
        """Return R/RJ, for the algebra R with rational coefficients."""
        return self.over(self.algebra.rational())

    def over_parameters(self) -> Presentation:
        """Return the same equations with denominators cleared, and with central variables as parameters."""
        algebra = self.algebra.rational().polynomial()
        if not self.algebra._is_rational:
            return self.over(algebra)
        return self.cached("cleared", lambda: Presentation(algebra, (algebra(g.cleared()) for g in self.generators)))

    def subs(self, parameters: UserInput) -> Presentation:
        """Return the generators at other values of the parameters."""
        target, substitution = self.algebra._specialization(parameters)
        return self.of_terms(target, [terms_of(substitution(g._symbol()), target) for g in self.generators])
