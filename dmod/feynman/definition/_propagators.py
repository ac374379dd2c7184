"""A propagator as a sum of scalar products, and the numerators that complete a list of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from dmod.errors import InputError
from dmod.exact import Field, RationalFunction, abbreviated
from dmod.exact.linear import Rows
from dmod.weyl import sum_text, term_text

Pair = tuple[int, int]  # (a, b) with a <= b stands for the scalar product q_a.q_b
Momentum = tuple[RationalFunction, ...]  # the coefficients of q_0, q_1, ...


class Propagator(NamedTuple):
    """D = constant + the sum of terms[a, b] q_a.q_b. The momenta q are the loop momenta, then the external ones.

    Each product in ``terms`` holds a loop momentum; those of two external momenta are part of the constant.
    """

    terms: dict[Pair, RationalFunction]
    constant: RationalFunction

    def entry(self, a: int, b: int) -> RationalFunction:
        """An entry of the symmetric matrix Q with D = constant + q Q q."""
        value = self.terms.get((min(a, b), max(a, b)), self.constant.field.zero)
        return value if a == b or not value else value / 2

    def sign(self, loops: int) -> int:
        """1 for a propagator like m**2 - q**2, which has -i0, and -1 for any other, which has +i0."""
        squares = [self.terms[a, a] for a in range(loops) if (a, a) in self.terms]
        return 1 if squares and all(value.is_constant() and value.constant_value() < 0 for value in squares) else -1

    def as_square(self, loops: int, size: int) -> tuple[RationalFunction, Momentum] | None:
        """Return c and the momentum l with D = c l**2 + a constant, if there are any. The first entry of l is 1."""
        first = min(a for a, _ in self.terms)
        if (factor := self.terms.get((first, first))) is None:
            return None
        momentum = tuple(self.entry(first, b) / factor for b in range(size))
        return (factor, momentum) if square(factor, momentum, loops) == self.terms else None


def square(factor: RationalFunction, momentum: Momentum, loops: int) -> dict[Pair, RationalFunction]:
    """The terms of factor * momentum**2 that hold a loop momentum."""
    used = [a for a, entry in enumerate(momentum) if entry]
    return {
        (a, b): factor * momentum[a] * momentum[b] * (1 if a == b else 2)
        for a in used
        for b in used
        if a <= b and a < loops
    }


def split_propagator(
    written: RationalFunction, momenta: Sequence[str], gram: Rows, field: Field, what: str
) -> Propagator:
    """Sort an expression by its scalar products. The external momenta come last, and have this Gram matrix."""
    space, loops = written.field, len(momenta) - len(gram)
    if any(space.polynomial(factor.polynomial).used_names() & set(momenta) for factor in written.poles):
        raise InputError(f"{what} has a momentum in a denominator; give D itself, such as k**2 - m**2, and not 1/D")
    places = [space.index[name] for name in momenta]
    groups: dict[tuple[int, ...], dict] = defaultdict(dict)
    for exponents, coefficient in written.numerator.terms():
        if sum(exponents[place] for place in places) not in (0, 2):
            term = abbreviated(space.polynomial({exponents: coefficient}))
            raise InputError(
                f"{what} holds {term}, but each term must be a scalar product of two momenta, or free of them; "
                f"the momenta are {', '.join(momenta)}"
            )
        factors = tuple(a for a, place in enumerate(places) for _ in range(exponents[place]))
        groups[factors][tuple(0 if i in places else power for i, power in enumerate(exponents))] = coefficient

    terms, constant = {}, field.zero
    for factors, group in groups.items():
        value = space.fraction(space.context.from_dict(group), written.poles).to_field(field)
        if not factors:
            constant += value
        elif factors[0] >= loops:
            constant += value * gram[factors[0] - loops][factors[1] - loops]
        else:
            terms[factors[0], factors[1]] = value
    if not terms:
        raise InputError(f"{what} holds no loop momentum; it is a constant factor, so leave it out")
    return Propagator(terms, constant)


def completed_square(
    written: RationalFunction, momenta: Sequence[str]
) -> tuple[RationalFunction, RationalFunction, RationalFunction] | None:
    """Return c, l and a rest without momenta such that an expression is c l**2 + rest, if there are any."""
    first = next(name for name in momenta if name in written.used_names())
    slope = written.derivative(first) / 2
    if not (factor := slope.derivative(first)):
        return None
    rest = written - slope * slope / factor
    return None if rest.used_names().intersection(momenta) else (factor, slope / factor, rest)


def propagator_text(written: RationalFunction, momenta: Sequence[str]) -> str:
    """Text such as M - (k + p)**2, with the square not multiplied out."""
    if (parts := completed_square(written, momenta)) is None or not parts[0].is_constant():
        return str(written)
    factor, momentum, rest = parts
    term = term_text(str(factor), f"({momentum})**2" if len(momentum.numerator) > 1 else f"{momentum}**2", "*")
    return sum_text([term, str(rest)][:: -1 if term[0] == "-" else 1]) if rest else term


def candidate_numerators(given: Sequence[Propagator], loops: int, size: int, field: Field) -> Iterator[Momentum]:
    """Momenta whose squares span all scalar products. Those like the given ones come first, for short identities."""
    units = [tuple(field.one if a == b else field.zero for b in range(size)) for a in range(size)]
    squares = filter(None, (propagator.as_square(loops, size) for propagator in given))
    shifts = [(field.zero,) * (size - loops), *(momentum[loops:] for _, momentum in squares)]
    for shift in shifts:
        if all(entry.is_constant() for entry in shift):
            yield from (units[a][:loops] + shift for a in range(loops))
    for a, b in combinations(range(size), 2):
        if a < loops:
            yield tuple(x - y if b < loops else x + y for x, y in zip(units[a], units[b]))
