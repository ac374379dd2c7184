"""Many sparse rows in a few arrays, so that a large system needs no Python object for each term."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any, Generic, NamedTuple, TypeVar

Coefficient = TypeVar("Coefficient")


class SparseRows(NamedTuple, Generic[Coefficient]):
    """Row r has coefficients[entries[j]] at keys[columns[j]], for each j from starts[r] up to starts[r + 1].

    No key comes twice in a row. The arrays are NumPy's or the standard library's: ``starts`` of int64, and the other
    two of int32.

    >>> rows = SparseRows.of([{7: "a", 9: "b"}, {9: "a"}])
    >>> rows.keys, rows.coefficients, rows.starts.tolist(), rows.columns.tolist(), rows.entries.tolist()
    ([7, 9], ['a', 'b'], [0, 2, 3], [0, 1, 1], [0, 1, 0])
    """

    keys: Sequence[int]
    coefficients: Sequence[Coefficient]
    starts: Any
    columns: Any
    entries: Any

    @staticmethod
    def of(rows: Sequence[Mapping[int, Coefficient]]) -> SparseRows[Coefficient]:
        """Return these rows. A coefficient that is one object in many of them is listed once."""
        keys: dict[int, int] = {}
        distinct = {id(c): c for row in rows for c in row.values()}
        places = {identity: place for place, identity in enumerate(distinct)}
        columns = array("i", [keys.setdefault(key, len(keys)) for row in rows for key in row])
        entries = array("i", [places[id(c)] for row in rows for c in row.values()])
        starts = array("q", accumulate(map(len, rows), initial=0))
        return SparseRows(list(keys), list(distinct.values()), starts, columns, entries)

    @property
    def height(self) -> int:
        return len(self.starts) - 1

    def converted(self, convert: Callable[[Coefficient], int]) -> SparseRows[int]:
        """Return the rows in residues or in nodes."""
        return SparseRows(self.keys, list(map(convert, self.coefficients)), self.starts, self.columns, self.entries)

    def dictionaries(self, only: Collection[int] | None = None) -> Iterator[dict[int, Coefficient]]:
        """Yield each row from keys to coefficients, without zeros, and with ``only`` these keys if they are given."""
        keys, coefficients = self.keys, self.coefficients
        columns, entries = self.columns.tolist(), self.entries.tolist()
        for start, stop in pairwise(self.starts.tolist()):
            terms = zip(columns[start:stop], entries[start:stop])
            row = {keys[column]: c for column, entry in terms if (c := coefficients[entry])}
            yield row if only is None else {key: c for key, c in row.items() if key in only}
