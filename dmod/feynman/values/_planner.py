"""The recursion that leads from any integrals to Gamma functions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq

from dmod.errors import SingularPointError
from dmod.exact import ComplexNumber, RationalFunction, linear
from dmod.feynman.definition import Definition, Integral, Sum, derivatives, lines_of, sector_of, symanzik
from dmod.feynman.values._families import Families, lines_in, under, with_mass, with_squares, with_value
from dmod.feynman.values.boundary import Line, Region, closed_formula, read_line, regions, without_hard_loops
from dmod.feynman.values.flow import Coefficient, Flow, Infinity, LastStep, Limit, Poles, allowed_angles
from dmod.feynman.values.numbers import Entry, Point, SpecialPoint, Sums, Term
from dmod.runtime import Progress

Values = dict[Integral, Entry | None]  # None stands for 0.


class Planner:
    """Makes the recipes for integrals at one point.

    Attributes:
        obstructions: Numbers that are 0 if dimensional regularisation gives the integrals a value.
        is_real: Whether no integral so far can have an imaginary part at real d.
    """

    def __init__(self, families: Families, point: Point, dimension: fmpq, progress: Progress) -> None:
        self._families, self._point, self._dimension, self._progress = families, point, dimension, progress
        self._known: dict[object, Values] = {}
        self.obstructions: list[Entry] = []
        self.is_real = point.unit is None

    def sums(self, family: Definition, sums: Sequence[Sum]) -> list[Entry | None]:
        """Combinations of integrals. They are reduced to masters, unless all their integrals are known."""
        point, known = self._point, self._values(family)
        if not self._unknown(family, (n for terms in sums for n in terms)):
            rows = [{n: point(c) for n, c in terms.items()} for terms in sums]
        else:
            try:
                masters = self._families.reducer(family).masters()
                rows = [dict(zip(masters, row)) for row in self._families.reduce(family, sums, point)]
                self._masters(family, [n for n in masters if any(row[n] for row in rows)])
            except SpecialPoint:
                special = self._specialised(family)
                return self.sums(special, [{n: point(c).to_field(special.field) for n, c in s.items()} for s in sums])
        return Sums([Term(c, (entry,)) for n, c in row.items() if c and (entry := known[n])] for row in rows).entries()

    def _integrals(self, family: Definition, integrals: Iterable[Integral]) -> Values:
        """The values of a family, with these among them."""
        known = self._values(family)
        if new := self._unknown(family, integrals):
            known.update(zip(new, self.sums(family, [{n: family.field.one} for n in new])))
        return known

    def _values(self, family: Definition) -> Values:
        return self._known.setdefault((family.field, family.text), {})

    def _unknown(self, family: Definition, integrals: Iterable[Integral]) -> list[Integral]:
        """Those that have no recipe yet, are not zero, and have no closed formula."""
        known, integrals = self._values(family), sorted(set(integrals))
        for n in integrals:
            if n not in known:
                if self._families.is_zero(family, sector_of(n)):
                    known[n] = None
                elif formula := closed_formula(family, n, self._point):
                    known[n] = Entry(formula, 0)
                    self.is_real &= formula.is_real
        return [n for n in integrals if n not in known]

    def _specialised(self, family: Definition) -> Definition:
        if not self._point.is_general(family):
            raise SingularPointError(
                "this complex point lies on a threshold or another singularity, where only real points are evaluated; "
                "move it, however slightly"
            )
        return self._point.specialised(family)

    def _masters(self, family: Definition, masters: Sequence[Integral]) -> None:
        """Find these masters. One flow gives all that share a line, and its boundary values have fewer lines."""
        while masters := self._unknown(family, masters):
            self._progress.advance()
            lines = {i: read_line(family, i) for i in lines_of(lines_in(masters))}
            if places := [i for i, line in lines.items() if line is None]:
                self._limit_of_squares(family, [n for n in masters if any(n[i] > 0 for i in places)], places)
                continue
            place = self._best_line(family, {i: line for i, line in lines.items() if line}, masters)
            targets = [n for n in masters if n[place] > 0]
            self._flow(family, targets, place, [n for n in masters if n not in targets])

    def _best_line(self, family: Definition, lines: dict[int, Line], masters: Sequence[Integral]) -> int:
        """The line of the hardest master on which eta is likely to bring the fewest masters.

        Counting them would take too long. Their number goes with those of the sectors that are not zero, and of the
        different ones among these.
        """
        hardest = under(family, max(map(sector_of, masters), key=int.bit_count))

        def cost(i: int) -> tuple[int, bool, int]:
            sectors = self._families.sectors(with_mass(hardest, i, lines[i], self._point.variable))
            nonzero = sectors.nonzero()
            count = len(nonzero) + len(set(map(sectors.representative, nonzero)))
            return count, not lines[i].mass, -sum(n[i] > 0 for n in masters)

        return min(lines_of(hardest.top), key=cost)

    def _flow(self, family: Definition, targets: list[Integral], place: int, others: list[Integral]) -> None:
        """Find the targets by an auxiliary mass in the line at this place. The others are found with its boundary."""
        point, plain = self._point, under(family, lines_in(targets))
        lines = {i: line for i in lines_of(plain.top) if (line := read_line(plain, i))}
        angles = self._angles(plain, lines, targets)

        # 1. The differential equation in eta.
        masters, rows, combinations = self._system(with_mass(plain, place, lines[place], point.variable), targets)

        # 2. The coefficients at infinity that fix its solution.
        is_zero = self._families.is_zero
        bounds = {region: [region.leading(n, is_zero) for n in masters] for region in regions(plain, lines, place)}
        leading = [[None if is_zero(family, sector_of(n) & ~(1 << place)) else n[place] for n in masters]]
        for H in range(1, family.loops + 1):
            columns = zip(*(row for region, row in bounds.items() if region.hard_loops == H))
            leading.append([min((m for m in column if m is not None), default=None) for column in columns])
        start = Infinity(point.field, rows, leading)

        # 3. Their values. With no hard loop, the line with eta shrinks to a point.
        terms: dict[Coefficient, list[Term]] = {c: [] for c in start.needed}
        shrunk = {
            c: without_hard_loops(masters[c.unknown], place, lines[place], c.m) for c in terms if not c.hard_loops
        }
        known = self._integrals(family, [*others, *(n for n, _ in shrunk.values())])
        for c, (n, weight) in shrunk.items():
            terms[c] += _product(point.field.constant(weight), known[n])
        for region, row in bounds.items():
            wanted = [c for c in terms if c.hard_loops == region.hard_loops and row[c.unknown] is not None]
            for c, new in zip(wanted, self._in_region(region, [(masters[c.unknown], c.m) for c in wanted])):
                terms[c] += new
        start.fix(dict(zip(terms, Sums(terms.values()).entries())))

        # 4. The flow to eta = 0.
        flow = Flow(point.field, rows, start, Limit(point.field, rows, combinations), angles)
        known.update({n: Entry(flow, k) for k, n in enumerate(targets)})

    def _in_region(self, region: Region, wanted: Sequence[tuple[Integral, int]]) -> list[list[Term]]:
        """What a region adds to some coefficients at infinity, each given by an integral and its m."""
        expansions = [region.terms(*coefficient) for coefficient in wanted]
        is_zero, sides = self._families.is_zero, [(k, F) for k, F in enumerate(region.families) if F]
        # A scaleless factor spares the work on the other.
        pairs = {pair for terms in expansions for pair in terms}
        pairs = {pair for pair in pairs if not any(is_zero(F, sector_of(pair[k])) for k, F in sides)}
        values = {k: self._integrals(F, (pair[k] for pair in pairs)) for k, F in sides}
        factors = {pair: [Entry(region.constant, 0), *(values[k][pair[k]] for k in values)] for pair in pairs}
        return [
            [term for pair, c in terms.items() if pair in pairs for term in _product(self._point(c), *factors[pair])]
            for terms in expansions
        ]

    def _limit_of_squares(self, family: Definition, targets: list[Integral], places: list[int]) -> None:
        """Find the targets by adding x l**2 to these linear lines, and going from a small x to 0 (Liu and Ma 2022)."""
        point = self._point
        pairs = [pair for i in places for pair in family.propagators[i].terms]
        if point.is_general(family) and any(b < family.loops for _, b in pairs):
            raise SpecialPoint  # A quadratic line has a symbol as a factor, and is a square once that is a number.
        squared = with_squares(under(family, lines_in(targets)), places, point.variable)
        masters, rows, combinations = self._system(squared, targets)
        end = Limit(point.field, rows, combinations, may_diverge=True)
        x = Poles(rows).near_zero(ComplexNumber(self._dimension), end.width)
        values = self._integrals(with_value(squared, point.variable, x), masters)
        step = LastStep(ComplexNumber(x), [values[n] for n in masters], end)
        self._values(family).update({n: Entry(step, k) for k, n in enumerate(targets)})
        self.obstructions += [Entry(step, k) for k in range(len(targets), end.width)]

    def _system(self, family: Definition, targets: list[Integral]) -> tuple[list[Integral], linear.Rows, linear.Rows]:
        """The masters that the targets depend on, their equation in the variable, and the targets in terms of them."""
        masters, one = self._families.reducer(family).masters(), family.field.one
        slopes = derivatives(family, self._point.variable, [{n: one} for n in masters])
        rows = self._families.reduce(family, [*slopes, *({n: one} for n in targets)], self._point)
        used, new = set[int](), set(range(len(masters), len(rows)))
        while new := {j for i in new for j, entry in enumerate(rows[i]) if entry} - used:
            used |= new
        kept = sorted(used)
        rows = [[row[j] for j in kept] for row in rows]
        return [masters[i] for i in kept], [rows[i] for i in kept], rows[len(masters) :]

    def _angles(self, family: Definition, lines: dict[int, Line], targets: list[Integral]) -> tuple[float, float]:
        _, F = symanzik(family, {i: 1 / line.factor for i, line in lines.items()})
        sectors = set(map(sector_of, targets))
        numbers = [self._point.number(c) for e, c in F.items() if any(not sector_of(e) & ~s for s in sectors)]
        self.is_real &= all(z.real >= 0 for z in numbers)
        return allowed_angles(numbers)


def _product(coefficient: RationalFunction, *factors: Entry | None) -> list[Term]:
    """One term, or none if a factor is 0."""
    return [Term(coefficient, tuple(filter(None, factors)))] if all(factors) else []
