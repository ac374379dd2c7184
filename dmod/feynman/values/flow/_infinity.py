"""The solution at a large auxiliary mass, from as few boundary values as the differential equation allows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from flint import acb_mat, fmpq

from dmod.connection.local import Family, LocalBasis, Place, rational_value
from dmod.exact import ComplexNumber, Field, linear
from dmod.feynman.definition import DIMENSION
from dmod.feynman.values.flow._series import LocalSystem, head_length, head_terms
from dmod.feynman.values.numbers import Entry, Sample, Sums, Table, Term, ball
from dmod.numeric.balls import Exponent


class Coefficient(NamedTuple):
    """Names the coefficient of eta**(hard_loops d/2 - m) in one unknown of the system."""

    hard_loops: int
    unknown: int
    m: int


class Infinity:
    """The solution that is a sum of series in 1/eta times eta**(H d/2), for H = 0, 1, ...

    Args:
        leading: For each H and each unknown, a lower bound of m in its terms; or None if it has no such term.

    Attributes:
        needed: Coefficients that determine it. They are as near to the leading terms as can be, since those are cheap.
    """

    def __init__(self, field: Field, rows: linear.Rows, leading: Sequence[Sequence[int | None]]) -> None:
        self._field, self._size, place = field, len(rows), Place(field, field.names[0], None)
        basis = LocalBasis(rows, place)
        self._system, self._inverse = LocalSystem(basis.matrix, place), Table(chain(*basis.inverse))
        self._parts: list[tuple[Family, dict[Coefficient, list]]] = []
        for family in (family for family in basis.families if len(family.polynomial) == 2):
            for H, bounds in enumerate(leading):
                first = rational_value(family.exponent + field.generator(DIMENSION) * fmpq(H, 2))
                if first is not None and first.q == 1:
                    self._parts.append((family, self._heads(family, H, int(first), bounds)))
        self.needed = [coefficient for _, heads in self._parts for coefficient in heads]
        self._series: list[tuple[Table, Sums]] = []

    def _heads(self, family: Family, H: int, first: int, bounds: Sequence[int | None]) -> dict[Coefficient, list]:
        """For each needed coefficient, the first terms of the solution in which it is 1 and the others are 0.

        The term n of the family's solutions has m = first + n.
        """
        if all(bound is None for bound in bounds):
            return {}
        starts = [solution.start[0] for solution in family.solutions]
        stop = max(*starts, *(bound - first for bound in bounds if bound is not None)) + 1
        conditions = []
        for n in range(min(starts), stop):
            terms = [family.term(solution, n) for solution in family.solutions]
            for logs in range(max(map(len, terms))):
                for i, bound in enumerate(bounds):
                    row = {k: term[logs][i] for k, term in enumerate(terms) if logs < len(term) and term[logs][i]}
                    depth = -1 if logs or bound is None else max(first + n - bound, -1)  # At -1 the value is 0.
                    if row:
                        conditions.append((depth, Coefficient(H, i, first + n), row))
        conditions.sort(key=lambda condition: condition[:2])
        space: linear.RowSpace[int] = linear.RowSpace()
        for *_, row in conditions:
            if len(space) < len(starts):
                space.add(row)
        weights: dict[Coefficient, dict] = {}
        for k in range(len(starts)):
            for number, weight in space.divide({k: self._field.one})[0].items():
                depth, coefficient, _ = conditions[number]
                if depth >= 0:
                    weights.setdefault(coefficient, {})[k] = weight
        return {c: list(chain(*head_terms(self._field, family, weights[c], 0))) for c in sorted(weights)}

    def fix(self, values: Mapping[Coefficient, Entry | None]) -> None:
        """Take the values of the needed coefficients. None stands for 0."""
        for family, heads in self._parts:
            if known := [(head, entry) for c, head in heads.items() if (entry := values[c])]:
                places = range(head_length(family) * self._size)
                sums = Sums([Term(head[place], (entry,)) for head, entry in known] for place in places)
                self._series.append((Table([family.exponent]), sums))

    def value(self, sample: Sample, eta: ComplexNumber) -> acb_mat:
        """The solution at a point beyond all poles, as a column."""
        size, equation, t = self._size, self._system.at(sample), ball(eta.inverse())
        total = acb_mat(size, 1)
        for exponent, sums in self._series:
            numbers = sums.numbers(sample)
            head = [acb_mat(size, 1, numbers[k : k + size]).mid() for k in range(0, len(numbers), size)]
            total += self._system.frobenius(equation, Exponent(exponent.at(sample.d)[0]), head, t, sample.bits)
        return (acb_mat(size, size, self._inverse.at(sample.d, eta)) * total).mid()
