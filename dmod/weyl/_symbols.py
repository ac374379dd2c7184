"""The *total symbol* of an operator: put it in normal order, and read each dx as a commuting variable.

So dx x = x dx + 1 has the symbol x*dx + 1. A symbol is a rational function, on which FLINT does the arithmetic. Text
and SymPy expressions are read into symbols, and operators move between algebras as symbols.
"""

from __future__ import annotations

from collections import defaultdict
from math import comb, prod

from flint import fmpq

from dmod.errors import InputError
from dmod.exact import Evaluator, Factor, Field, RationalFunction, Size, abbreviated, fewest_terms, polynomial_size
from dmod.weyl._alphabet import Alphabet
from dmod.weyl.rings import Exponent, Ring, Terms


def symbol_of(terms: Terms, algebra: Alphabet) -> RationalFunction:
    """Return the symbol of an operator, in ``algebra._symbol_field``."""
    field = algebra._symbol_field
    if not algebra._field.names:
        return field.polynomial(terms)
    numerators: dict[frozenset[tuple[Factor, int]], dict[Exponent, fmpq]] = defaultdict(dict)
    for exponent, c in terms.items():
        numerators[frozenset(c.poles.items())].update(((*exponent, *e), value) for e, value in c.numerator.terms())
    one = algebra._field.one.numerator
    return field.sum(
        field.polynomial(numerator) * RationalFunction(algebra._field, one, dict(poles)).to_field(field)
        for poles, numerator in numerators.items()
    )


def terms_of(symbol: RationalFunction, algebra: Alphabet) -> Terms:
    """Return the terms of the operator that has this symbol, an element of ``algebra._symbol_field``."""
    field, size = algebra._field, len(algebra._slots)
    scale = RationalFunction(symbol.field, symbol.field.one.numerator, symbol.poles)
    for name in algebra._slots if symbol.poles else ():
        if name in scale.used_names():
            advice = (
                "use the algebra's rational(), or an operator's cleared()"
                if name in algebra._names
                else "only coefficients can be inverted"
            )
            raise InputError(f"{name} is in a denominator of {abbreviated(symbol)}; {advice}")
    if not field.names:
        return {tuple(map(int, e)): c for e, c in symbol.numerator.terms()}
    numerators: dict[Exponent, dict[Exponent, fmpq]] = defaultdict(dict)
    for e, c in symbol.numerator.terms():
        numerators[tuple(map(int, e[:size]))][e[size:]] = c
    if not symbol.poles:
        return {e: field.polynomial(numerator) for e, numerator in numerators.items()}
    scale = scale.to_field(field)
    return {e: field.polynomial(numerator) * scale for e, numerator in numerators.items()}


class SymbolEvaluator(Evaluator):
    """Evaluates an expression tree with the products of the Weyl algebra, within the limits on size."""

    def __init__(self, field: Field, variables: tuple[str, ...]) -> None:
        super().__init__(field)
        self._variables = variables
        self._slots = (*variables, *("d" + name for name in variables))
        self._rules = dict(zip(variables, Ring.weyl(len(variables)).rules()))

    def multiply(self, left: RationalFunction, right: RationalFunction) -> RationalFunction:
        """Return the symbol of the product of two operators, by Leibniz's formula in each variable in turn."""
        products = [(left, right)]
        for name in self._clashes(left, right):
            for pair in list(products):
                for k, (a, b) in enumerate(self._rules[name].on_symbols(*pair, self._slots), 1):
                    products.append((a, b))
                    Size(len(products), (), 0, polynomial_size(b.numerator).bits + k).require()
        commutative = super().multiply
        return commutative(left, right) if len(products) == 1 else self.field.sum(commutative(*p) for p in products)

    def power(self, base: RationalFunction, exponent: int) -> RationalFunction:
        if exponent < 0 and any("d" + name in base.used_names() for name in self._variables):
            raise InputError(f"{abbreviated(base)} holds a derivative, so it has no inverse")
        if exponent < 2 or not (clashes := self._clashes(base, base)):
            return super().power(base, exponent)
        _ordered_size(base, exponent, clashes).require()
        result = base
        for _ in range(exponent - 1):
            result = self.multiply(base, result)
            polynomial_size(result.numerator).require()
        return result

    def _clashes(self, left: RationalFunction, right: RationalFunction) -> list[str]:
        """Return the variables of ``right`` whose derivative occurs in ``left``."""
        on_left = left.used_names()
        derived = [name for name in self._variables if "d" + name in on_left]
        on_right = right.used_names() if derived else set()
        return [name for name in derived if name in on_right]


def _ordered_size(base: RationalFunction, exponent: int, clashes: list[str]) -> Size:
    """Estimate the size of a power, to which each commutation of these variables adds terms of lower degree."""
    size = polynomial_size(base.numerator)
    for factor in base.poles:
        size = size.times(polynomial_size(factor.polynomial))
    size = size.power(exponent)._replace(terms=fewest_terms(base.numerator, exponent))
    size.require()
    used = sum(degree > 0 for degree in size.degrees)
    commutations = prod(size.degrees[base.field.index["d" + name]] + 1 for name in clashes)
    terms = min(size.terms * commutations, prod(degree + 1 for degree in size.degrees), comb(size.degree + used, used))
    return size._replace(terms=terms, bits=size.bits + size.degree * size.degree.bit_length() // 2)
