"""The roots of a commutative ideal that has finitely many, one from each set of conjugates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from dmod.connection.local import Domain, Element, Extension, irreducible_factors
from dmod.weyl.groebner import groebner, minimal_polynomial
from dmod.weyl.rings import Ring, Staircase, Terms, eliminating, leading


class Root(NamedTuple):
    """A point with coordinates in ``scalars``, which is the base field or an Extension of it."""

    scalars: Domain
    point: list[Element]

    @property
    def degree(self) -> int:
        """The number of its conjugates."""
        return self.scalars.degree if isinstance(self.scalars, Extension) else 1


def count_roots(basis: Sequence[Terms], size: int) -> int | float:
    """The number of roots of a grevlex Gröbner basis, with multiplicities."""
    return Staircase(map(leading, basis), Ring(size)).count()


def roots(base: Domain, basis: list[Terms], size: int, slot: int = 0) -> Iterator[Root]:
    """Split the ideal of a reduced basis by the factors of the minimal polynomial of each variable from ``slot`` on.

    What is left in the end is a radical ideal (Seidenberg), and mostly that of one point.
    """
    ring = Ring(size)
    if (number := count_roots(basis, size)) == 1:
        values: dict[int, Element] = {leading(terms).index(1): terms.get((0,) * size, base.zero) for terms in basis}
        yield Root(base, [-values[i] for i in range(size)])
    elif number and slot == size:
        yield from _algebraic_roots(base, basis, size)
    elif number:
        for factor, _ in irreducible_factors(base, minimal_polynomial(basis, ring, slot)):
            equation = {ring.unit(slot, power): c for power, c in enumerate(factor) if c}
            yield from roots(base, groebner([*basis, equation], ring), size, slot + 1)


def _algebraic_roots(base: Domain, basis: list[Terms], size: int) -> Iterator[Root]:
    """Find a linear form u that tells the roots of a radical ideal apart. Each coordinate is then a polynomial in u."""
    ring = Ring(size + 1)
    widened = [{(*e, 0): c for e, c in terms.items()} for terms in basis]
    for s in count():
        form = {ring.unit(i): base.constant(s**i) for i in range(size) if s**i} | {ring.unit(size): -base.one}
        shape = groebner([*widened, form], ring, eliminating(size + 1, range(size)))
        if len(modulus := _in_last(base, shape[0])) - 1 == count_roots(basis, size):
            break
    solved = {next(i for i in range(size) if ring.unit(i) in terms): _in_last(base, terms) for terms in shape[1:]}
    for factor, _ in irreducible_factors(base, modulus):
        if len(factor) > 2:
            extension = Extension(base, factor)
            yield Root(extension, [-extension.element(solved[i]) for i in range(size)])
        else:
            yield Root(base, [-base.dot(solved[i], ((-factor[0]) ** n for n in count())) for i in range(size)])


def _in_last(base: Domain, terms: Terms) -> list[Element]:
    """The coefficients of the terms that hold no variable but the last."""
    own = {e[-1]: c for e, c in terms.items() if not any(e[:-1])}
    return [own.get(power, base.zero) for power in range(max(own, default=-1) + 1)]
