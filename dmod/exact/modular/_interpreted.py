"""The algorithm of ``Echelon`` on dictionaries. ``_kernels`` does the same steps on arrays.

A pivot row is kept solved for its lead: lead = sum(coefficient * smaller column). That sum is its *tail*. A tail is
*settled* if none of its columns has a pivot. A new pivot may unsettle any tail, but back substitution is lazy: a tail
is settled again only when a row meets it. Each such change makes a new *version* of the pivot row, and the history of
versions tells which given rows a result came from.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from itertools import islice
from typing import Any, NamedTuple

from dmod.exact.modular._rows import SparseRows
from dmod.runtime import check_time

Row = dict[int, int]  # from columns to non-zero residues; the largest column leads
Supply = Callable[[int], tuple[Hashable, Row] | None]
Uses = list[tuple[int, int]]  # the versions that were substituted into a row, each with its coefficient


class Version(NamedTuple):
    """A pivot row, as scale * (the given row with this label, or an older version, with ``uses`` substituted)."""

    label: Hashable
    older: int  # -1 for a given row
    scale: int
    uses: Uses


class Outgrown(Exception):
    """The work has reached the patience. The state is whole, and the kernels can repeat the call from it."""


class InterpretedEchelon:
    """See ``Echelon``. Its state is open to ``CompiledEchelon``, which takes it over."""

    def __init__(self, prime: int, supply: Supply | None, patience: float) -> None:
        self.prime, self.supply, self.patience = prime, supply, patience
        self.work = 0
        self.added = 0  # the number of pivots that came from add
        self.met: set[int] = set()  # the columns about which supply has been asked
        self.tails: dict[int, Row] = {}
        self.settled_at: dict[int, int] = {}  # the value of added when a tail was last known to be settled
        self.history: list[Version] = []
        self.version: dict[int, int] = {}  # where the history has each pivot's present row

    def add(self, label: Hashable, row: Row) -> int | None:
        self._settle(row)
        rest, uses = self._substitute(row)
        if not rest:
            return None
        lead = max(rest)
        self._install(lead, label, rest, uses)
        self.added += 1
        self.settled_at[lead] = self.added
        return lead

    def add_rows(self, rows: SparseRows[int], first_label: int, leads: list[int | None]) -> None:
        """Add the rows whose leads are not yet in the list, and append those."""
        for row in islice(rows.dictionaries(), len(leads), None):
            leads.append(self.add(first_label + len(leads), row))

    def normal_form(self, row: Row) -> Row:
        self._settle(row)
        return self._substitute(row)[0]

    def weights(self, row: Row) -> list[tuple[Any, int]]:
        """Push the weight of each version back to those that it came from, as in reverse-mode differentiation."""
        self._settle(row)
        prime = self.prime
        weights = dict(self._substitute(row)[1])
        labels = []
        for version in range(len(self.history) - 1, -1, -1):
            if weight := weights.pop(version, 0) % prime:
                label, older, scale, uses = self.history[version]
                weight = weight * scale % prime
                if older < 0:
                    labels.append((label, weight))
                else:
                    weights[older] = weights.get(older, 0) + weight
                for source, coefficient in uses:
                    weights[source] = weights.get(source, 0) + weight * coefficient
        return labels[::-1]

    def _install(self, lead: int, label: Hashable, row: Row, uses: Uses) -> None:
        """Solve a row for its lead."""
        prime = self.prime
        scale = prime - (1 if row[lead] == 1 else pow(row[lead], -1, prime))
        self.tails[lead] = tail = {column: value * scale % prime for column, value in row.items()}
        del tail[lead]
        self.version[lead] = len(self.history)
        self.history.append(Version(label, -1, scale, uses))

    def _settle(self, row: Row) -> None:
        """Settle the tail of every pivot that the row meets, depth first."""
        self._pause()
        tails, settled_at, now, met = self.tails, self.settled_at, self.added, self.met
        stack = list(row)
        while stack:
            column = stack[-1]
            if column not in met:
                if self.supply and (supplied := self.supply(column)):
                    self._install(column, *supplied, [])
                met.add(column)
            if column in tails and settled_at.get(column) != now:
                tail = tails[column]
                if waiting := [c for c in tail if c not in met or (c in tails and settled_at.get(c) != now)]:
                    stack += waiting
                    continue
                if not tails.keys().isdisjoint(tail):
                    self._pause()
                    tails[column], uses = self._substitute(tail)
                    self.history.append(Version(None, self.version[column], 1, uses))
                    self.version[column] = len(self.history) - 1
                settled_at[column] = now
            stack.pop()

    def _pause(self) -> None:
        check_time()
        if self.work >= self.patience:
            raise Outgrown

    def _substitute(self, row: Row) -> tuple[Row, Uses]:
        """Replace each pivot in a row by its tail."""
        tails, prime = self.tails, self.prime
        total: Row = {}
        uses = []
        get = total.get
        for column, coefficient in row.items():
            if column in tails:
                uses.append((self.version[column], coefficient))
                self.work += len(tail := tails[column])
                for target, value in tail.items():
                    total[target] = get(target, 0) + coefficient * value
            else:
                total[column] = get(column, 0) + coefficient
        return {column: rest for column, value in total.items() if (rest := value % prime)}, uses
