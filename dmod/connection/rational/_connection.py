"""Sparse systems, and what the solver does to them: split, twist, restrict to a line, clear denominators."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from dmod.connection._fingerprint import fingerprint
from dmod.connection.local import Equation, powers_of
from dmod.exact import (
    Factor,
    Field,
    Poles,
    Rational,
    RationalFunction,
    Substitution,
    common_poles,
    require_power,
)
from dmod.runtime import check_time

Entries = dict[tuple[int, int], RationalFunction]  # the nonzero entries of a matrix
Vector = list[RationalFunction]
Valuations = dict[Factor, int]  # the exponents, of any sign, of a product of irreducible polynomials


class Connection(NamedTuple):
    """The system dF/dz = P_z F. The first name of ``field`` is kept for the coordinate of a line."""

    field: Field
    matrices: dict[str, Entries]
    size: int

    @property
    def line(self) -> str:
        return self.field.names[0]

    def parameters(self) -> list[str]:
        """The other names on which the entries depend."""
        used = {name for entry in self._distinct() for name in entry.used_names()}
        return [name for name in self.field.names if name in used and name not in self.matrices]

    def poles(self) -> Poles:
        """The least common denominator, less the factors that hold no variable, in a fixed order."""
        poles = common_poles(self._distinct())
        places = [self.field.index[name] for name in self.matrices]
        moving = [factor for factor in poles if any(factor.polynomial.degrees()[i] > 0 for i in places)]
        return {factor: poles[factor] for factor in sorted(moving, key=lambda factor: factor.key)}

    def regular_point(self) -> dict[str, int]:
        """The first of 0, 1, -1, 2, ... for each variable that keeps the point off the poles."""
        poles, point = [pole.polynomial for pole in self.poles()], {}
        for name in self.matrices:
            value = 0
            while not all(rest := [pole.subs({self.field.index[name]: value}) for pole in poles]):
                value = -value if value > 0 else 1 - value
            point[name], poles = value, rest
        return point

    def summands(self) -> list[tuple[list[int], Connection]]:
        """The finest split into a direct sum that a permutation gives, with the indices of each part."""
        groups = {i: [i] for i in range(self.size)}
        for i, j in (at for entries in self.matrices.values() for at in entries):
            if groups[i] is not groups[j]:
                merged = sorted(groups[i] + groups[j])
                groups.update(dict.fromkeys(merged, merged))
        return [(group, self._part(group)) for i, group in groups.items() if group[0] == i]

    def divided(self, valuations: Sequence[Valuations]) -> Connection:
        """The system of the entries F_i / prod(factor ** valuation), with valuations for each i: a diagonal gauge."""
        field = self.field
        ratios: dict[tuple[int, int], RationalFunction] = {}

        def scaled(entry: RationalFunction, row: Valuations, column: Valuations) -> RationalFunction:
            check_time()
            if row == column:
                return entry
            if (key := (id(row), id(column))) not in ratios:
                ratios[key] = product(field, {f: column.get(f, 0) - row.get(f, 0) for f in row | column})
            return entry * ratios[key]

        matrices = {}
        for name, old in self.matrices.items():
            entries = {(i, j): scaled(entry, valuations[i], valuations[j]) for (i, j), entry in old.items()}
            for i, row in enumerate(valuations):
                slopes = (
                    field.fraction(f.polynomial.derivative(field.index[name]) * e, {f: 1}) for f, e in row.items()
                )
                entries[i, i] = entries.get((i, i), field.zero) - field.sum(slopes)
            matrices[name] = {at: entry for at, entry in entries.items() if entry}
        return self._replace(matrices=matrices)

    def line_map(self, point: Mapping[str, Rational], direction: Mapping[str, int]) -> Substitution:
        """The substitution of point + t * direction. Names that the point leaves out stay."""
        t = self.field.generator(self.line)
        return Substitution(self.field, self.field, {n: t * direction.get(n, 0) + v for n, v in point.items()})

    def on_line(self, point: Mapping[str, Rational], direction: Mapping[str, int]) -> Connection:
        """The ordinary system in t on that line. SingularPointError if the line lies in a pole."""
        substitute = self.line_map(point, direction)
        moving = [name for name in self.matrices if direction.get(name)]
        slopes = [self.field.constant(direction[name]) for name in moving]
        known: dict[tuple[int, ...], RationalFunction] = {}
        entries = {}
        for at in sorted({at for name in moving for at in self.matrices[name]}):
            parts = [self.matrices[name].get(at, self.field.zero) for name in moving]
            if (key := tuple(map(id, parts))) not in known:
                known[key] = self.field.dot(slopes, map(substitute, parts))
            if known[key]:
                entries[at] = known[key]
        return self._replace(matrices={self.line: entries})

    def cleared(self, by_row: bool = True) -> Equation[RationalFunction]:
        """An ordinary system in t, times each row's denominator or times the common one. No coefficient holds t."""
        field, moving = self.field, self.poles()
        lists: dict[tuple[int, frozenset[tuple[Factor, int]]], Vector] = {}

        def times(entry: RationalFunction, poles: Poles) -> Vector:
            if (key := (id(entry), frozenset(poles.items()))) not in lists:
                check_time()
                missing = {factor: power - entry.poles.get(factor, 0) for factor, power in poles.items()}
                constant = {factor: power for factor, power in entry.poles.items() if factor not in poles}
                lists[key] = [
                    field.fraction(c, constant) for c in powers_of(entry.numerator * field.expand(missing), 0)
                ]
            return lists[key]

        equation: Equation[RationalFunction] = Equation([], {})
        for i, row in enumerate(_rows(self.matrices[self.line], self.size)):
            poles = {f: e for f, e in common_poles(row.values()).items() if f in moving} if by_row else moving
            equation.q.append(times(field.one, poles))
            equation.M.update({(i, j): times(entry, poles) for j, entry in row.items()})
        return equation

    def is_solution(self, vector: Vector) -> bool:
        """Whether dF/dz = P_z F holds for each variable, by exact substitution."""
        for name, entries in self.matrices.items():
            for component, row in zip(vector, _rows(entries, self.size)):
                check_time()
                if component.derivative(name) != self.field.dot(row.values(), (vector[j] for j in row)):
                    return False
        return True

    def fingerprint(self) -> str:
        return fingerprint(self._distinct())

    def _distinct(self) -> Iterable[RationalFunction]:
        return {id(entry): entry for entries in self.matrices.values() for entry in entries.values()}.values()

    def _part(self, indices: Sequence[int]) -> Connection:
        new = {old: i for i, old in enumerate(indices)}
        matrices = {
            name: {(new[i], new[j]): entry for (i, j), entry in entries.items() if i in new}
            for name, entries in self.matrices.items()
        }
        return Connection(self.field, matrices, len(indices))


def _rows(entries: Entries, size: int) -> list[dict[int, RationalFunction]]:
    """The rows of a sparse matrix, each by column."""
    rows: list[dict[int, RationalFunction]] = [{} for _ in range(size)]
    for (i, j), entry in entries.items():
        rows[i][j] = entry
    return rows


def product(field: Field, valuations: Valuations) -> RationalFunction:
    """The product of factor ** valuation. LimitError if its numerator is too large to expand."""
    zeros = {factor: valuation for factor, valuation in valuations.items() if valuation > 0}
    for factor, power in zeros.items():
        if power > 1 and len(factor.polynomial) > 1:
            require_power(factor.polynomial, power)
    return field.fraction(field.expand(zeros), {f: -valuation for f, valuation in valuations.items() if valuation < 0})
