"""An echelon form that grows one row at a time."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Generic

from flint import fmpq, fmpz

from dmod.exact.field import Scalar
from dmod.exact.linear._elimination import Key, Pivot, subtract


class RowSpace(Generic[Key]):
    """The span of sparse rows, kept in echelon form as they are added (an incremental LU decomposition).

    A row maps the keys of columns to rational numbers or to elements of one Field. Rows are numbered from 0 in the
    order of the calls of ``add``, dependent ones included. For large systems use ``exact.modular.Echelon``.

    Args:
        pivot: Chooses the pivot's column in a row that is reduced and not zero. The default takes the least key.

    >>> space = RowSpace()
    >>> space.add({"x": 1, "y": 2}), space.add({"y": 3, "z": 1})
    (None, None)
    >>> space.add({"x": 2, "y": 1, "z": -1})  # twice row 0, minus row 1
    {0: 2, 1: -1}
    >>> space.normal_form({"x": 1}), space.pivots
    ({'z': 2/3}, ['x', 'y'])
    """

    def __init__(self, pivot: Callable[[dict[Key, Scalar]], Key] = min) -> None:  # type: ignore[assignment]
        self._choose = pivot
        self._count = 0
        # Each independent row as it was reduced, with the multiples of the earlier ones that were taken from it.
        self._steps: list[tuple[Pivot[Key], dict[int, Scalar]]] = []

    def __len__(self) -> int:
        """The dimension."""
        return len(self._steps)

    @property
    def pivots(self) -> list[Key]:
        """The pivots' columns, in the order of their rows."""
        return [pivot.column for pivot, _ in self._steps]

    def add(self, row: Mapping[Key, Scalar]) -> dict[int, Scalar] | None:
        """Add a row. Return None if it is independent of the earlier rows, else w with row = sum of w[i] * (row i).

        The weights w are not zero, and only independent rows have one. So a zero row gives an empty dictionary.
        """
        multiples, rest = self._reduce(row)
        self._count += 1
        if not rest:
            return self._weights(multiples)
        self._steps.append((Pivot(self._count - 1, self._choose(rest), rest), multiples))
        return None

    def normal_form(self, row: Mapping[Key, Scalar]) -> dict[Key, Scalar]:
        """Return the one row without a pivot's column that differs from this one by an element of the span."""
        return self._reduce(row)[1]

    def divide(self, row: Mapping[Key, Scalar]) -> tuple[dict[int, Scalar], dict[Key, Scalar]]:
        """Return weights w and the normal form r, with row = r + sum of w[i] * (row i). The row is not added."""
        multiples, rest = self._reduce(row)
        return self._weights(multiples), rest

    def _reduce(self, row: Mapping[Key, Scalar]) -> tuple[dict[int, Scalar], dict[Key, Scalar]]:
        rest = {key: fmpq(entry) if isinstance(entry, int | fmpz) else entry for key, entry in row.items() if entry}
        multiples = {}
        for step, (pivot, _) in enumerate(self._steps):
            if pivot.column in rest:
                multiples[step] = rest.pop(pivot.column)
                subtract(rest, multiples[step], pivot.tail())
        return multiples, rest

    def _weights(self, multiples: dict[int, Scalar]) -> dict[int, Scalar]:
        """Turn multiples of the reduced rows into multiples of the rows as given, by back substitution."""
        weights = {}
        while multiples:
            pivot, earlier = self._steps[step := max(multiples)]
            weights[pivot.row] = multiples.pop(step) * pivot.inverse()
            subtract(multiples, weights[pivot.row], earlier)
        return dict(reversed(weights.items()))


def shortest(row: dict[Key, Scalar]) -> Key:
    """The pivot that is cheapest to divide by, in a row of rational functions."""
    return min(row, key=lambda column: (len(row[column].numerator), row[column].size()))
