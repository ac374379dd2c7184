"""The rank as an Euler characteristic, found by eliminating one variable after another.

At generic exponents the rank is (-1)**n chi(S), where chi(S) is the Euler characteristic of the torus of dimension n
less the zeros of the set S of irreducible polynomials. It is additive over strata. Let f = a + b x be linear in x. Its
zeros are the cylinder over a = b = 0, and the graph of x = -a/b, on which another polynomial becomes its resultant
with f. So

    chi(S, f) = chi(S, a) + chi(S, b) - chi(S, a, b) - chi(resultants of S with f, a, b),

where the last term has one variable less. This is the linear reduction of Stembridge (1998), which Bitoun, Bogner,
Klausen and Panzer (2019) apply to Feynman graphs. A set with no linear variable, a *leaf*, is left to the critical
points. The work does not depend on the volume, but it depends greatly on the order of the variables.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, reduce
from math import prod

from flint import fmpq_mpoly, fmpz_mat

from dmod.errors import LimitError
from dmod.euler._tuning import FIRST_LEAF_TERMS, STRATA_PER_LEAF_TERM
from dmod.polyhedra import dot
from dmod.runtime import check_time

MAX_STRATA = 400_000
MAX_LEAF_TERMS = 120
# FLINT cannot be interrupted, so a resultant or a factorisation that would take it many seconds is not begun.
_MAX_DEGREE = 2_000
_MAX_FACTORED_DEGREE = 100
_MAX_TERM_PRODUCTS = 2_000_000

CountLeaf = Callable[[list[fmpq_mpoly]], int]  # the rank, from polynomials that hold each of their variables


class _TooLarge(Exception):
    """This order of the variables leads to too much work."""


class _Factor:
    """An irreducible polynomial that is no variable. Equal ones are one object."""

    def __init__(self, polynomial: fmpq_mpoly) -> None:
        self.polynomial, self.size = polynomial, len(polynomial)
        self.degrees = tuple(map(int, polynomial.degrees()))

    @cached_property
    def span(self) -> list[list[int]]:
        """A basis of the directions in its Newton polytope."""
        first, *others = self.polynomial.monoms()
        echelon, _, rank = fmpz_mat([[a - b for a, b in zip(e, first)] for e in others]).rref()
        return list(echelon.tolist()[:rank])


Factors = frozenset[_Factor]


class Strata:
    """The recursion, with a memory that outlasts an interruption or a change of the order."""

    def __init__(self, count_leaf: CountLeaf) -> None:
        self._count_leaf = count_leaf
        self._factors: dict[str, _Factor] = {}
        self._resultants: dict[tuple[_Factor, _Factor, int], Factors] = {}
        self._coefficients: dict[tuple[_Factor, int], tuple[Factors, Factors]] = {}
        self._known: dict[tuple[Factors, int], int] = {}
        self._orders, self._leaf_terms = random.Random(0), FIRST_LEAF_TERMS
        self._weights: dict[int, float] = {}
        self._largest_leaf = self._allowance = 0

    def rank(self, polynomials: Sequence[fmpq_mpoly], n: int) -> int:
        """Return (-1)**n chi, for n variables. After each failure, try another order and allow more work.

        Raises:
            LimitError: No order has served.
        """
        while self._leaf_terms <= MAX_LEAF_TERMS and len(self._known) < MAX_STRATA:
            if (rank := self._attempt(polynomials, n, self._leaf_terms)) is not None:
                return rank
            self._leaf_terms += 1
            self._weights = {i: 1 + self._orders.random() / 3 for i in range(len(polynomials[0].degrees()))}
        raise LimitError(f"the Euler characteristic needs a stratum of over {self._largest_leaf} monomials")

    def easy_rank(self, polynomials: Sequence[fmpq_mpoly], n: int) -> int | None:
        """Return the same, if the first order leads to no leaf."""
        return self._attempt(polynomials, n, 0)

    def _attempt(self, polynomials: Sequence[fmpq_mpoly], n: int, largest_leaf: int) -> int | None:
        self._largest_leaf, self._allowance = largest_leaf, STRATA_PER_LEAF_TERM * self._leaf_terms
        try:
            if n == 1:  # Count the zeros, which needs no factorisation.
                zeros = reduce(lambda a, b: a * (b / a.gcd(b)), map(_without_repeats, polynomials))
                return int(zeros.total_degree() - zeros.term_content().total_degree())
            return int((-1) ** n * self._chi(self._factored(polynomials), n))
        except _TooLarge:
            return None

    def _chi(self, factors: Factors, n: int) -> int:
        if not n or not factors:
            return int(not n)
        if (factors, n) not in self._known:
            check_time()
            self._allowance -= 1
            if self._allowance < 0:
                raise _TooLarge
            self._known[factors, n] = self._new_chi(factors, n)
        return self._known[factors, n]

    def _new_chi(self, factors: Factors, n: int) -> int:
        directions = [row for f in factors for row in f.span]
        if len(directions) < n or fmpz_mat(directions).rank() < n:
            return 0  # A torus acts without fixed points.
        if n == 1:
            return -sum(max(f.degrees) for f in factors)
        if linear := self._linear_variable(factors):
            return self._eliminate(factors, n, *linear)
        if sheared := _sheared(factors):
            return self._chi(self._factored(sheared), n)
        if sum(f.size for f in factors) > self._largest_leaf:
            raise _TooLarge
        return int((-1) ** n * self._count_leaf([f.polynomial for f in factors]))

    def _linear_variable(self, factors: Factors) -> tuple[int, list[_Factor]] | None:
        """A variable, with the few and short factors that hold it. The first of them is linear in it."""
        choices = []
        for i in range(len(next(iter(factors)).degrees)):
            holders = sorted((f for f in factors if f.degrees[i]), key=lambda f: (f.degrees[i], f.size, f.degrees))
            if holders and holders[0].degrees[i] == 1:
                size = sum(f.size for f in holders) * self._weights.get(i, 1)
                choices.append((sum(f.degrees[i] > 1 for f in holders), len(holders), size, i, holders))
        return min(choices)[-2:] if choices else None

    def _eliminate(self, factors: Factors, n: int, i: int, holders: list[_Factor]) -> int:
        """The formula above."""
        f, *others = holders
        if (f, i) not in self._coefficients:
            a, b = (self._factored([p]) for p in (f.polynomial.subs({i: 0}), f.polynomial.derivative(i)))
            self._coefficients[f, i] = a, b
        (a, b), rest = self._coefficients[f, i], factors - {f}
        graph = self._chi(factors.difference(holders).union(a, b, *(self._resultant(f, g, i) for g in others)), n - 1)
        if not others:
            return -graph
        if a <= rest or b <= rest:
            return self._chi(rest, n) - graph
        return self._chi(rest | a, n) + self._chi(rest | b, n) - self._chi(rest | a | b, n) - graph

    def _resultant(self, f: _Factor, g: _Factor, i: int) -> Factors:
        if (f, g, i) not in self._resultants:
            if g.size * (f.size - 1) ** min(g.degrees[i], 8) > _MAX_TERM_PRODUCTS:
                raise _TooLarge
            self._resultants[f, g, i] = self._factored([f.polynomial.resultant(g.polynomial, i)])
        return self._resultants[f, g, i]

    def _factored(self, polynomials: Iterable[fmpq_mpoly]) -> Factors:
        found = set()
        for polynomial in polynomials:
            check_time()
            if max(polynomial.degrees()) > _MAX_FACTORED_DEGREE:
                polynomial = _without_repeats(polynomial)
                if max(polynomial.degrees()) > _MAX_FACTORED_DEGREE:
                    raise _TooLarge
            for factor, _ in polynomial.factor()[1]:
                if len(factor) > 1:
                    text = str(factor / factor.leading_coefficient())
                    found.add(self._factors.get(text) or self._factors.setdefault(text, _Factor(factor)))
        return frozenset(found)


def _without_repeats(polynomial: fmpq_mpoly) -> fmpq_mpoly:
    if max(polynomial.degrees()) > _MAX_DEGREE:
        raise _TooLarge
    return prod((factor for factor, _ in polynomial.factor_squarefree()[1]), start=polynomial.context().constant(1))


def _sheared(factors: Factors) -> list[fmpq_mpoly] | None:
    """The factors after a monomial change of variables that makes one of them linear, as x -> t x does for U + F.

    The exponent of the new variable is a linear form that takes just two values on that factor's monomials. Such a form
    has a small variance, so lattice reduction finds it.
    """
    for f in sorted(factors, key=lambda f: (f.size, f.degrees)):
        monomials, used = f.polynomial.monoms(), [i for i, degree in enumerate(f.degrees) if degree]
        deviations = [[f.size * entry - sum(row) for entry in row] for row in ([e[i] for e in monomials] for i in used)]
        for short in fmpz_mat(deviations).lll(transform=True)[1].tolist():
            weights = dict(zip(used, map(int, short)))
            form = [weights.get(i, 0) for i in range(len(f.degrees))]
            heights = {dot(form, e) for e in monomials}
            if max(heights) - min(heights) == 1 and (places := [i for i in used if abs(form[i]) == 1]):
                return [_with_exponent(g.polynomial, places[0], form) for g in factors]
    return None


def _with_exponent(polynomial: fmpq_mpoly, i: int, form: Sequence[int]) -> fmpq_mpoly:
    lowest = min(dot(form, e) for e in polynomial.monoms())
    return polynomial.context().from_dict(
        {(*e[:i], dot(form, e) - lowest, *e[i + 1 :]): c for e, c in polynomial.terms()}
    )
