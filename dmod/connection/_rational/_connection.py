"""Sparse systems, and what the solver does to them: split, twist, restrict to a line, clear denominators."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from dmod.exact._field import Factor, Field, Poles, RationalFunction
from dmod.exact._substitution import Substitution
from dmod.runtime._options import check_time

Entries = dict[tuple[int, int], RationalFunction]  # the nonzero entries of a matrix
Vector = list[RationalFunction]
Valuations = dict[Factor, int]  # the exponents, of any sign, of a product of irreducible polynomials


class Cleared(NamedTuple):
    """The equation q(t) F' = M(t) F, by the coefficients of its polynomials, constant first."""

    q: list[Any]
    M: dict[tuple[int, int], list[Any]]
    size: int

    def map(self, convert: Callable[[Any], Any]) -> Cleared:
        """Convert every coefficient. Entries that share their list, as in a tensor product, still do afterwards."""
        lists = {id(entry): entry for entry in self.M.values()}
        images = {key: [convert(c) for c in entry] for key, entry in lists.items()}
        return Cleared([convert(c) for c in self.q], {at: images[id(e)] for at, e in self.M.items()}, self.size)

    def length(self) -> int:
        """The number of earlier terms on which a term of a series solution depends."""
        return max([1, len(self.q) - 1, *map(len, self.M.values())])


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
        poles = common_denominator(self._distinct())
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

    def divided(self, valuations: Valuations) -> Connection:
        """The system of F / prod(factor ** valuation)."""
        matrices = {}
        for name, entries in self.matrices.items():
            place = self.field.index[name]
            drift = self.field.sum(
                self.field.fraction(factor.polynomial.derivative(place) * valuation, {factor: 1})
                for factor, valuation in valuations.items()
            )
            diagonal = {(i, i): entries.get((i, i), self.field.zero) - drift for i in range(self.size)}
            matrices[name] = {at: entry for at, entry in (entries | diagonal).items() if entry}
        return self._replace(matrices=matrices)

    def line_map(self, point: Mapping[str, Any], direction: Mapping[str, int]) -> Substitution:
        """The substitution of point + t * direction. Names that the point leaves out stay."""
        t = self.field.generator(self.line)
        return Substitution(self.field, self.field, {n: t * direction.get(n, 0) + v for n, v in point.items()})

    def on_line(self, point: Mapping[str, Any], direction: Mapping[str, int]) -> Connection:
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

    def cleared(self) -> Cleared:
        """An ordinary system in t with its denominators cleared. The coefficients are free of t."""
        poles = self.poles()
        lists = {}
        for entry in self._distinct():
            check_time()
            missing = {factor: power - entry.poles.get(factor, 0) for factor, power in poles.items()}
            constant = {factor: power for factor, power in entry.poles.items() if factor not in poles}
            lists[id(entry)] = _coefficients(self.field, entry.numerator * self.field.expand(missing), constant)
        q = _coefficients(self.field, self.field.expand(poles), {})
        return Cleared(q, {at: lists[id(entry)] for at, entry in self.matrices[self.line].items()}, self.size)

    def is_solution(self, vector: Vector) -> bool:
        """Whether dF/dz = P_z F holds for each variable, by exact substitution."""
        for name, entries in self.matrices.items():
            for component, row in zip(vector, rows_of(entries, self.size)):
                check_time()
                if component.derivative(name) != self.field.dot(row.values(), (vector[j] for j in row)):
                    return False
        return True

    def _distinct(self) -> Iterable[RationalFunction]:
        return {id(entry): entry for entries in self.matrices.values() for entry in entries.values()}.values()

    def _part(self, indices: Sequence[int]) -> Connection:
        new = {old: i for i, old in enumerate(indices)}
        matrices = {
            name: {(new[i], new[j]): entry for (i, j), entry in entries.items() if i in new}
            for name, entries in self.matrices.items()
        }
        return Connection(self.field, matrices, len(indices))


def rows_of(entries: Mapping[tuple[int, int], Any], size: int) -> list[dict[int, Any]]:
    """The rows of a sparse matrix, each by column."""
    rows: list[dict[int, Any]] = [{} for _ in range(size)]
    for (i, j), entry in entries.items():
        rows[i][j] = entry
    return rows


def common_denominator(values: Iterable[RationalFunction]) -> Poles:
    poles: Poles = {}
    for value in values:
        for factor, power in value.poles.items():
            poles[factor] = max(power, poles.get(factor, 0))
    return poles


def _coefficients(field: Field, numerator: Any, poles: Poles) -> Vector:
    """The coefficients of the powers of the field's first name, each over the same poles."""
    groups: list[dict[Any, Any]] = [{} for _ in range(numerator.degrees()[0] + 1)]
    for (power, *rest), coefficient in numerator.terms():
        groups[power][0, *rest] = coefficient
    return [field.fraction(field.context.from_dict(group), poles) for group in groups]
