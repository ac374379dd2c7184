"""Traces the solution of a sparse square system, with pivots that keep the exact replay small.

This is Gaussian elimination with Markowitz's rule (Management Science 3, 1957): the next pivot is the entry with the
least *fill*, (other unknowns in its row) * (other rows in its column), which bounds the new entries that it makes.

It is not ``exact.modular.Echelon``, whose job comes first: that finds which few equations of a large system matter,
with its pivots fixed by the order of the columns. Here the system is square, any pivot may be taken, and the product
is a program.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Collection, Sequence

from dmod.errors import SingularMatrixError
from dmod.exact.tracing._steps import MINUS_ONE, ONE, ZERO, Node
from dmod.exact.tracing._tracer import Tracer
from dmod.runtime import check_time

TracedRow = dict[int, Node]  # from columns to coefficients
# A pivot's rank, the least first: whether it spreads a costly name, its fill weighted by degree, degree, and column.
_Rank = tuple[bool, int, int, int]


def trace_solution(
    tracer: Tracer, equations: Sequence[TracedRow], kept: Sequence[int], targets: Sequence[TracedRow]
) -> list[list[Node]]:
    """Write each target in the ``kept`` columns, given that each equation is zero.

    The other columns are the unknowns, and must be as many as the equations. SingularMatrixError if they are not
    determined.
    """
    tails = _Elimination(tracer, equations, set(kept)).run()
    needed = {column for target in targets for column in target}
    for column, tail in tails:
        if column in needed:
            needed.update(tail)
    solved: dict[int, TracedRow] = {column: {column: ONE} for column in kept}

    def substituted(row: TracedRow) -> TracedRow:
        check_time()
        sums: dict[int, list[tuple[Node, Node]]] = {}
        for column, coefficient in row.items():
            for target, value in solved[column].items():
                sums.setdefault(target, []).append((coefficient, value))
        return {target: node for target, pairs in sums.items() if (node := tracer.dot(pairs))}

    for column, tail in reversed(tails):
        if column in needed:
            solved[column] = substituted(tail)
    return [[row.get(column, ZERO) for column in kept] for row in map(substituted, targets)]


class _Entry:
    """A sum of products that is still growing. It becomes one node, cancelled once, when it is first used."""

    __slots__ = ("costly", "degree", "pairs", "value")

    def __init__(self, left: Node, right: Node, value: int, degree: int, costly: bool) -> None:
        self.pairs, self.value, self.degree, self.costly = [(left, right)], value, degree, costly


class _Elimination:
    """Markowitz's rule, weighted by the pivot's degree, since dividing by it raises the degrees of what it touches.

    Rows wait in a heap, by the rank of their best pivot. A rank may be out of date, so it is checked when it is drawn.
    """

    def __init__(self, tracer: Tracer, equations: Sequence[TracedRow], kept: Collection[int]) -> None:
        self.tracer = tracer
        self.rows: dict[int, dict[int, _Entry]] = {}
        self.users: dict[int, set[int]] = {}  # for each unknown, the rows that hold it
        for i, equation in enumerate(equations):
            self.rows[i] = {
                column: _Entry(ONE, node, tracer.values[node], tracer.degrees[node], tracer.costly[node])
                for column, node in equation.items()
                if node
            }
            for column in self.rows[i]:
                if column not in kept:
                    self.users.setdefault(column, set()).add(i)

    def run(self) -> list[tuple[int, TracedRow]]:
        """Return (unknown, its value in later unknowns and kept columns), in the order of elimination."""
        queue = [(self._best_pivot(i), i) for i in self.rows]
        heapq.heapify(queue)
        tails = []
        while queue:
            check_time()
            recorded, i = heapq.heappop(queue)
            if i not in self.rows:
                continue
            best = self._best_pivot(i)
            if best > recorded:
                heapq.heappush(queue, (best, i))
                continue
            column = best[-1]
            tail, changed = self._eliminate(i, column)
            tails.append((column, tail))
            for other in changed:
                heapq.heappush(queue, (self._best_pivot(other), other))
        return tails

    def _best_pivot(self, i: int) -> _Rank:
        users, row = self.users, self.rows[i]
        unknowns = row.keys() & users.keys()
        if not unknowns:
            raise SingularMatrixError("the system is singular")
        width, best, bound = len(unknowns) - 1, None, math.inf
        for column in unknowns:
            fill = width * (len(users[column]) - 1)
            if fill <= bound:  # Most entries fail here, which saves ranking them.
                entry = row[column]
                rank = entry.costly and fill > 0, fill * (1 + entry.degree), entry.degree, column
                if best is None or rank < best:
                    best, bound = rank, math.inf if rank[0] else rank[1]
        assert best is not None
        return best

    def _eliminate(self, i: int, pivot: int) -> tuple[TracedRow, set[int]]:
        """Solve row i for the pivot and substitute that. Return the solution, and rows whose rank may have fallen."""
        tracer, users = self.tracer, self.users
        values, degrees, costly, prime = tracer.values, tracer.degrees, tracer.costly, tracer.prime
        row = self.rows.pop(i)
        scale = tracer.product(MINUS_ONE, tracer.inverse(tracer.dot(row.pop(pivot).pairs)))
        tail = {column: tracer.product(scale, tracer.dot(entry.pairs)) for column, entry in row.items()}
        touched = users.pop(pivot) - {i}
        for column in tail.keys() & users.keys():
            users[column].discard(i)
        for other in sorted(touched):
            target = self.rows[other]
            factor = tracer.dot(target.pop(pivot).pairs)
            value, degree, is_costly = values[factor], degrees[factor], costly[factor]
            for column, node in tail.items():
                entry = target.get(column)
                other_degree = degrees[node]
                weight = max(degree, other_degree) + 1 if degree and other_degree else degree + other_degree
                if entry is None:
                    target[column] = _Entry(
                        factor, node, value * values[node] % prime, weight, is_costly or costly[node]
                    )
                    if column in users:
                        users[column].add(other)
                elif total := (entry.value + value * values[node]) % prime:
                    entry.pairs.append((factor, node))
                    entry.value, entry.degree = total, max(entry.degree, weight + 1)
                    entry.costly = entry.costly or is_costly or costly[node]
                else:
                    del target[column]
                    if column in users:
                        users[column].discard(other)
        # A row that is now alone in a column has a pivot without fill.
        return tail, touched.union(*(users[c] for c in tail if c in users and len(users[c]) == 1))
