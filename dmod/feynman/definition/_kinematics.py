"""External momenta, and their squares in terms of the user's invariants."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import combinations_with_replacement

from dmod.errors import InputError
from dmod.exact import Field, RationalFunction, Scope, Substitution, UserInput, abbreviated, read_all
from dmod.exact.linear import RowSpace


class Kinematics:
    """Momenta are linear forms in commuting names, so scalar products are quadratic forms and obey linear algebra.

    The user gives the values of some quadratic forms, the *keys*. Any other has a value if it is a combination of them:
    from p1**2 = p2**2 = 0 and (p1 + p2)**2 = s follows (p1 - p2)**2 = -s.

    Args:
        space: The field whose names stand for momenta.
        invariants: Values of quadratic forms in the momenta. None gives each scalar product p*q the symbol p_q.
        masses: Expressions whose symbols may occur in the values.
        conserve: Writes a dependent momentum in terms of the others, if there is one.

    Attributes:
        field: The field of the values.
        entries: The keys, in the independent momenta, with their values.
    """

    def __init__(
        self,
        space: Field,
        invariants: UserInput,
        masses: Iterable[UserInput] = (),
        conserve: Substitution | None = None,
    ) -> None:
        self._space = space
        self._conserve = conserve or Substitution(space, space, {})
        self._is_of_graph = conserve is not None
        if invariants is None:
            free = [name for name in self._space.names if name not in self._conserve.images]
            pairs = combinations_with_replacement(free, 2)
            invariants = {self._space.generator(p) * self._space.generator(q): f"{p}_{q}" for p, q in pairs}
        if not isinstance(invariants, Mapping):
            raise InputError(f"kinematics must be a mapping such as {{'p**2': 's'}}, not {abbreviated(invariants)}")
        scope = Scope(read_all(masses)[0])
        for key, given in invariants.items():
            scope.require_finite(given, abbreviated(key))
        self.field, self._values = read_all(invariants.values())
        self._keys: RowSpace[tuple[int, ...]] = RowSpace()  # quadratic forms, by the exponents of their terms
        self.entries: dict[RationalFunction, RationalFunction] = {}
        for key, value in zip(invariants, self._values):
            self._learn(key, value)

    def product(self, left: RationalFunction, right: RationalFunction) -> RationalFunction:
        """Return the scalar product of two independent momenta, or sums of them."""
        is_known, value = self._split(left * right)
        if not is_known:
            first, second = (f"({side})" if str(side) not in self._space.index else side for side in (left, right))
            text = f"{first}**2" if left == right else f"{first}*{second}"
            raise InputError(f"the kinematics do not determine {text}; add a value for it")
        return value

    def _learn(self, key: UserInput, value: RationalFunction) -> None:
        _, (form,) = read_all([key])
        if unknown := sorted(form.used_names() - set(self._space.names)):
            reason = "no vertex has such a momentum; add it to momenta"
            if not self._is_of_graph:
                reason = f"the external momenta are {', '.join(self._space.names) or 'none'}"
            raise InputError(f"the kinematics hold {unknown[0]}, but {reason}")
        _require_degree(form, 2, "each key of the kinematics must be quadratic in the momenta, such as (p1 + p2)**2")
        form = self._conserve(form.to_field(self._space))
        is_known, implied = self._split(form)
        self._keys.add(form.numerator.to_dict())
        self.entries[form] = value
        if is_known and value != implied:
            others = "the earlier entries and conservation of momentum" if self._is_of_graph else "the earlier entries"
            raise InputError(
                f"the kinematics set {abbreviated(key)} to {abbreviated(value)}, but {others} "
                f"make it {abbreviated(implied)}; drop or correct an entry"
            )

    def _split(self, form: RationalFunction) -> tuple[bool, RationalFunction]:
        """Whether a quadratic form is a combination of the keys so far, and the same combination of their values."""
        weights, rest = self._keys.divide(form.numerator.to_dict())
        return not rest, self.field.sum(self._values[i] * weight for i, weight in weights.items())


def conservation(space: Field, flows: list[RationalFunction]) -> Substitution:
    """Return the map that removes the last momentum, if the user has left it implicit that the flows sum to zero."""
    for flow in flows:
        _require_degree(flow, 1, "a momentum must be a sum of named momenta, such as p1 + p2")
    total = space.sum(flows)
    if not total:
        return Substitution(space, space, {})
    names = [name for flow in flows for name in flow.used_names()]
    if len(names) < 2 or len(set(names)) < len(names):
        raise InputError(f"the incoming momenta must sum to 0, not to {total}; give an outgoing one a minus sign")
    last = max(names, key=space.names.index)
    return Substitution(space, space, {last: space.generator(last) - total / total.derivative(last)})


def _require_degree(form: RationalFunction, degree: int, rule: str) -> None:
    if form.poles or any(sum(exponent) != degree for exponent in form.numerator.monoms()):
        raise InputError(f"{rule}, not {abbreviated(form)}")
