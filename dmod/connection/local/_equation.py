"""An ordinary system with its denominators cleared, which is the form that series work on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

Coefficient = TypeVar("Coefficient")
Other = TypeVar("Other")


@dataclass(frozen=True)
class Equation(Generic[Coefficient]):
    """The equations q_i(t) F_i' = sum of M_ij(t) F_j. A polynomial is the list of its coefficients, constant first.

    The coefficients may be rational or algebraic numbers, residues modulo a prime, or functions of other symbols.
    ``M`` holds only the entries that are not zero. So (1 - t) F' = 3 F is ``Equation([[1, -1]], {(0, 0): [3]})``.
    """

    q: list[list[Coefficient]]
    M: dict[tuple[int, int], list[Coefficient]]

    @property
    def size(self) -> int:
        return len(self.q)

    def map(self, convert: Callable[[Coefficient], Other]) -> Equation[Other]:
        """Convert every coefficient. Entries that share their list, as in a tensor product, still do afterwards."""
        lists = {id(entry): entry for entry in (*self.q, *self.M.values())}
        images = {key: [convert(c) for c in entry] for key, entry in lists.items()}
        return Equation([images[id(q)] for q in self.q], {at: images[id(entry)] for at, entry in self.M.items()})

    def length(self) -> int:
        """The order of the recurrence: the number of earlier terms on which a term of a series solution depends."""
        return max([1, *(len(q) - 1 for q in self.q), *map(len, self.M.values())])
