"""The expansion by regions for a large auxiliary mass eta in one line.

In a *region*, some loop momenta are *hard*, of the size sqrt(eta), and the others are *soft*. The integrand is expanded
accordingly, and each term is integrated over all momenta. With H hard loops, the terms go as eta**(H d/2 - m) for
integers m. Each is a vacuum integral in the hard momenta, times an integral of the soft lines.

The vacuum integral has only one massive line, with the momentum h. The rest of it is a massless propagator integral
with the external momentum h, and so a power of h**2, whose integral over h is a ratio of Gamma functions (Liu and Ma
2022). So the *hard family* has one loop fewer than the region has hard ones, and h**2 = -1.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from math import comb, prod

from flint import fmpq, fmpq_poly

from dmod.errors import InputError, LimitError
from dmod.exact import ComplexNumber, Field, RationalFunction, linear
from dmod.feynman.definition import (
    CONSTANT,
    DIMENSION,
    Definition,
    Integral,
    coefficients,
    collected,
    lines_of,
    read_definition,
    sector_of,
)
from dmod.feynman.values.boundary._lines import Line, Momentum, loop_matrix
from dmod.feynman.values.boundary._tensors import average
from dmod.feynman.values.numbers import Gammas
from dmod.runtime import check_time

Graded = list[RationalFunction]  # the coefficients of 1, eta**(-1/2), eta**-1, ...


def without_hard_loops(integral: Integral, massive: int, line: Line, m: int) -> tuple[Integral, fmpq]:
    """The coefficient of eta**-m where all loops are soft, as an integral without eta and its factor."""
    n, k = integral[massive], m - integral[massive]
    weight = (-1) ** k * comb(n + k - 1, k) if n > 0 else comb(-n, k)
    return (*integral[:massive], -k if weight else n, *integral[massive + 1 :]), weight * line.factor**-m


def regions(definition: Definition, lines: dict[int, Line], massive: int) -> Iterator[Region]:
    """The regions in which the line with eta is hard. Each has its own subspace that soft lines span."""

    def rank(places: Sequence[int]) -> int:
        return loop_matrix((lines[i].momentum for i in places), definition.loops).rank()

    level: set[tuple[int, ...]] = {()}
    for dimension in range(1, definition.loops + 1):
        yield from (Region(definition, lines, massive, soft) for soft in sorted(level))
        wider = {
            tuple(j for j in lines if rank([*soft, i, j]) == dimension)
            for soft in level
            for i in lines
            if i not in soft
        }
        level = {soft for soft in wider if massive not in soft}


class Region:
    """The region with these soft lines, for a family to whose line ``massive`` eta is to be added.

    Attributes:
        hard_loops: The number H.
        families: The hard family and the soft one. None stands for a family without loops, whose one integral is ().
        constant: The factor that all terms share.
    """

    def __init__(self, definition: Definition, lines: dict[int, Line], massive: int, soft: Sequence[int]) -> None:
        self._definition, self._lines, self._massive, self._soft = definition, lines, massive, list(soft)
        field, loops, size = definition.field, definition.loops, len(definition.momenta)
        # The new momenta are those of some lines: first the hard ones, then the soft ones. The external ones follow.
        span: linear.RowSpace[int] = linear.RowSpace()
        chosen = [i for i in (*soft, massive, *lines) if span.add(dict(enumerate(lines[i].momentum[:loops]))) is None]
        basis = [lines[i].momentum for i in sorted(chosen, key=soft.__contains__)]
        self.hard_loops = H = sum(i not in soft for i in chosen)
        self._inverse = linear.inverse(field, [*basis, *linear.identity(field, size)[loops:]])
        self._momenta = {i: linear.multiply(field, [line.momentum], self._inverse)[0] for i, line in lines.items()}
        self._branches = self._hard_branches()
        self.families = self._hard_family(), self._soft_family()

        self.constant, half = Gammas(), fmpq_poly([0, fmpq(1, 2)])
        self.constant.times_gammas([-H * half, H * half + 1], [half])
        self.constant.times_power(ComplexNumber(loop_matrix(basis, loops).det() ** 2), -half)

        # The variables of the expansion: the inverse of the massive line, the inverse hard propagators, the hard and
        # the soft propagators, and the products of a hard momentum with another.
        self._sizes = hard_size, soft_size = [family.size if family else 0 for family in self.families]
        self._mixed = [(a, b) for a in range(H) for b in range(H, size)]
        count = 1 + 2 * hard_size + soft_size + len(self._mixed)
        self._ring = Field([*(field.fresh_name(f"z{k}_") for k in range(count)), *field.names])
        self._variables = list(map(self._ring.generator, self._ring.names[:count]))
        self._product, self._parts = cache(self._new_product), cache(self._graded_propagator)

    def _hard_branches(self) -> dict[int, tuple[int, fmpq]]:
        """For each line of the hard family, its place there and the factor of its momentum. Several may share a place."""
        self._directions: dict[Momentum, int] = {}
        branches = {}
        for i, momentum in self._momenta.items():
            hard = (*momentum[1 : self.hard_loops], momentum[0])
            if first := next(filter(None, hard[:-1]), None):
                direction = tuple(entry / first for entry in hard)
                branches[i] = self._directions.setdefault(direction, len(self._directions)), first.constant_value()
        return branches

    def _hard_family(self) -> Definition | None:
        if self.hard_loops == 1:
            return None
        space = Field([*(f"h{a}" for a in range(1, self.hard_loops)), "h"])
        vectors = list(map(space.generator, space.names))
        squares = [-(space.dot((c.to_field(space) for c in q), vectors) ** 2) for q in self._directions]
        try:
            return read_definition(squares, space.names[:-1], ["h"], {"h**2": -1})
        except InputError:
            raise LimitError(
                "the lines become linearly dependent once masses and external momenta are dropped, as those of no "
                "graph do; such a family can be reduced, but not evaluated"
            ) from None

    def _soft_family(self) -> Definition | None:
        if not self._soft:
            return None
        old, H = self._definition.arguments(), self.hard_loops
        space = old.propagators[0].field
        vectors = list(map(space.generator, self._definition.momenta[H:]))
        propagators = []
        for i in self._soft:
            momentum = space.dot((c.to_field(space) for c in self._momenta[i][H:]), vectors)
            propagators.append(self._lines[i].mass.to_field(space) - momentum**2)
        return read_definition(propagators, old.loop_momenta[H:], old.external_momenta, old.kinematics)

    def _new_product(self, a: int, b: int) -> RationalFunction:
        """The scalar product of two of the new momenta, with a <= b."""
        H, loops, ring = self.hard_loops, self._definition.loops, self._ring
        if a < H <= b:
            return self._variables[self._mixed.index((a, b)) - len(self._mixed)]
        if a >= loops:
            return self._definition.gram[a - loops][b - loops].to_field(ring)
        if b == 0:
            return -ring.one
        family, first = self.families[a >= H], 1 + self._sizes[0] * (1 + (a >= H))
        assert family is not None
        form = family.product(a - H, b - H) if a >= H else family.product((a - 1) % H, b - 1)
        return ring.sum(
            c.to_field(ring) * (1 if j == CONSTANT else self._variables[first + j]) for j, c in form.items()
        )

    def _graded_propagator(self, i: int) -> Graded:
        """The parts of a propagator without eta that have 2, 1 and 0 hard momenta, from the first that is not zero."""
        D, ring = self._definition.propagators[i], self._ring
        weights = collected(
            ((min(x, y), max(x, y)), c * left * right)
            for (a, b), c in D.terms.items()
            for x, left in enumerate(self._inverse[a])
            for y, right in enumerate(self._inverse[b])
            if left and right
        )
        parts = [ring.zero, ring.zero, D.constant.to_field(ring)]
        for (a, b), c in weights.items():
            parts[(a >= self.hard_loops) + (b >= self.hard_loops)] += c.to_field(ring) * self._product(a, b)
        return parts[next(k for k, part in enumerate(parts) if part) :]

    def leading(self, integral: Integral, is_zero: Callable[[Definition, int], bool]) -> int | None:
        """A lower bound of m in the terms of an integral, or None if it has no term here."""
        lines = lines_of(sector_of(integral))
        hard = {self._branches[i][0] for i in lines if i in self._branches}
        soft = {self._soft.index(i) for i in lines if i in self._soft}
        sectors = (sum(1 << j for j in places) for places in (hard, soft))
        if self._massive not in lines or any(F and is_zero(F, sector) for F, sector in zip(self.families, sectors)):
            return None
        return -(-self._degree(integral) // 2)

    def _degree(self, integral: Integral) -> int:
        """The degree of the denominator in the hard momenta, less that of the numerator."""
        return sum(n * (len(self._parts(i)) - 1) for i, n in enumerate(integral) if n)

    def terms(self, integral: Integral, m: int) -> dict[tuple[Integral, Integral], RationalFunction]:
        """The coefficient of eta**(H d/2 - m), as a sum of ``constant`` times a hard and a soft integral."""
        field, (hard_size, soft_size) = self._definition.field, self._sizes
        if (order := 2 * m - self._degree(integral)) < 0:
            return {}
        scale = prod(self._lines[i].factor ** -integral[i] for i in self._soft if integral[i] > 0) * (-1) ** (m % 2)
        powers = [max(integral[i], 0) for i in self._soft] + [0] * (soft_size - len(self._soft))
        x = field.generator(DIMENSION) * fmpq(self.hard_loops, 2) - m
        terms = []
        for (n, *e), c in coefficients(
            self._averaged(self._expanded(integral, order)), len(self._variables), field
        ).items():
            hard = tuple(e[j] - e[hard_size + j] for j in range(hard_size))
            soft = tuple(power - e[2 * hard_size + j] for j, power in enumerate(powers))
            # The integral over h gives Gamma(-x) Gamma(x + n) / (Gamma(n) Gamma(d/2)).
            terms.append(((hard, soft), prod(((x + k) / k for k in range(1, n)), start=c * scale)))
        return collected(terms)

    def _expanded(self, integral: Integral, order: int) -> RationalFunction:
        """One term in the expansion of the integrand, without its soft lines."""
        ring = self._ring
        series = [ring.one] + [ring.zero] * order
        for i, n in enumerate(integral):
            if n == 0 or (n > 0 and i in self._soft):
                continue
            parts, inverse = self._parts(i), self._inverse_leading_part(i) if n > 0 else ring.zero
            for _ in range(abs(n)):
                check_time()
                old, series = series, []
                for k in range(order + 1):
                    if n < 0:
                        series.append(ring.dot(parts, old[k::-1]))
                    else:
                        series.append((old[k] - ring.dot(parts[1:], series[::-1])) * inverse)
        return series[order]

    def _inverse_leading_part(self, i: int) -> RationalFunction:
        if i == self._massive:
            return self._variables[0] / self._lines[i].factor
        if i not in self._branches:  # Its hard momentum is a multiple of h.
            return 1 / self._parts(i)[0]
        place, scale = self._branches[i]
        return self._variables[1 + place] / (self._lines[i].factor * scale**2)

    def _averaged(self, polynomial: RationalFunction) -> RationalFunction:
        """The average over the rotations of the hard momenta, which removes their products with the others."""
        ring, stop = self._ring, len(self._variables)
        start = stop - len(self._mixed)
        groups: dict[tuple[int, ...], dict] = {}
        for e, c in polynomial.numerator.terms():
            groups.setdefault(e[start:stop], {})[(*e[:start], *(0,) * (stop - start), *e[stop:])] = c
        means = (
            ring.sum(
                prod((self._product(*pair) for pair in monomial), start=c.to_field(ring))
                for monomial, c in average(tuple(pair for pair, n in zip(self._mixed, e) for _ in range(n))).items()
            )
            for e in groups
        )
        return ring.dot(means, (ring.fraction(ring.context.from_dict(g), polynomial.poles) for g in groups.values()))
