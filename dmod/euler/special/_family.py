"""The family of generic exponents in which the given ones lie."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from dmod.euler.integrand import Exponents, Integrand
from dmod.exact import Field, RationalFunction, Substitution


class Family:
    """Each exponent that has no parameter of its own is *special*, and gets a new symbol.

    So (gamma, c) = (2 - eps, 1, 1) lies in the family (2 - eps, delta2, delta3). An affine variable has no exponent.

    Args:
        reopen: Make the parameters that ``subs`` has fixed symbols again, for forms that hold them.
        places: The exponents that get a new symbol, if these are not just the special ones.

    Attributes:
        parameters: The parameters that were reopened.
        special: The new symbol of each special exponent, by its place.
        generic: The family's exponents. Their field has the integrand's names, those parameters and the new symbols.
    """

    def __init__(self, integrand: Integrand, reopen: bool = False, places: Iterable[int] | None = None) -> None:
        self.integrand = integrand
        self.parameters = integrand.history.parameters if reopen else ()
        self._field = Field(integrand.field.names + self.parameters, integrand.field.symbols)
        self._base = [e.to_field(self._field) for e in (integrand.history.origin if reopen else integrand.delta)]
        self._taken = integrand.wide.joined(self._field)
        places = [i for i in places or _special_places(self._base) if i not in integrand.cayley.affine]
        self.special = {i: self.fresh_name(f"delta{i + 1}") for i in places}
        field = Field([*self._field.names, *self.special.values()], self._field.symbols)
        self.generic = Exponents(
            integrand,
            field,
            [
                field.generator(self.special[i]) if i in self.special else e.to_field(field)
                for i, e in enumerate(self._base)
            ],
            {name: field.generator(name) for name in self.parameters},
        )

    def fresh_name(self, stem: str) -> str:
        return self._taken.fresh_name(stem)

    def displaced(self, field: Field, offsets: Mapping[str, RationalFunction]) -> Exponents:
        """The true exponents, with these offsets added to the reopened parameters and to the special exponents."""
        history = self.integrand.history
        parameters = {name: history.fixed[name].to_field(field) + offsets[name] for name in self.parameters}
        for name in sorted(history.ties if parameters else (), key=history.depth):
            tie = history.ties[name].to_field(self._field)
            parameters[name] = Substitution(self._field, field, parameters)(tie) + offsets[name]
        delta = list(map(Substitution(self._field, field, parameters), self._base))
        for i, name in self.special.items():
            delta[i] += offsets[name]
        return Exponents(self.integrand, field, delta, parameters)

    def coordinates(self, offsets: Mapping[str, int]) -> list[RationalFunction]:
        """The values of the generic field's further names, once the reopened parameters have these offsets."""
        field = self.integrand.field
        moved = {name: field.constant(offsets.get(name, 0)) for name in (*self.parameters, *self.special.values())}
        at = self.displaced(field, moved)
        return [*(at.parameters or {}).values(), *(at.delta[i] for i in self.special)]

    def stages(self) -> list[list[str]]:
        """The reopened parameters, grouped by the order in which ``subs`` gave them their values."""
        depth = self.integrand.history.depth
        return [list(names) for _, names in groupby(sorted(self.parameters, key=depth, reverse=True), depth)]


def _special_places(delta: Sequence[RationalFunction]) -> list[int]:
    def is_free(i: int) -> bool:
        names = delta[i].used_names()
        if str(delta[i]) in names:
            return delta.index(delta[i]) == i
        return len(names) == 1 and not any(names & other.used_names() for j, other in enumerate(delta) if j != i)

    return [i for i in range(len(delta)) if not is_free(i)]
