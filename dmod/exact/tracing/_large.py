"""Traces the solution of a large sparse system in a kernel, with pivots that keep the program short.

The targets are taken as further rows, and the kept columns as further columns, in which no pivot may lie. Once every
unknown is eliminated, those rows hold the answer (a Schur complement), so there is no back substitution. A pivot costs
(other entries in its row) * (other entries in its column) products, and the cheapest goes next: Markowitz's rule.

``_elimination`` serves small systems. It weighs degrees, which matter to an exact replay but not to one modulo primes.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Collection, Sequence

from dmod.errors import SingularMatrixError
from dmod.exact.modular import SparseRows
from dmod.exact.tracing import _lines as at
from dmod.exact.tracing import _pivoting as kernels
from dmod.exact.tracing import _tuning as tuning
from dmod.exact.tracing._steps import MINUS_ONE, ONE, ZERO, Node, zeros
from dmod.exact.tracing._tracer import Tracer
from dmod.exact.words import R, modulus_of
from dmod.runtime import Progress, check_time

_TYPE_CODES = {"int32": "i", "int64": "q"}
_ENTRY = "other", "sum", "value"


def trace_large_solution(
    tracer: Tracer,
    equations: Sequence[SparseRows[Node]],
    unknowns: Collection[int],
    kept: Sequence[int],
    targets: SparseRows[Node],
) -> list[list[Node]]:
    """Write each target in the ``kept`` keys, given that each equation is zero.

    The ``unknowns`` must be as many as the equations, and any other key is left out. SingularMatrixError if they are
    not determined.
    """
    count = sum(part.height for part in equations)
    first_column = 1 + count + targets.height
    lines = {key: line for line, key in enumerate([*kept, *sorted(unknowns)], first_column)}
    roles = [at.CLOSED] + [at.OPEN] * count + [at.CLOSED] * (targets.height + len(kept)) + [at.OPEN] * len(unknowns)
    matrix = _Matrix(tracer, roles)
    try:
        for part in (*equations, targets):
            matrix.load(part, lines)
        matrix.eliminate(count)
        rows = [matrix.finished(row) for row in range(1 + count, first_column)]
    finally:
        matrix.close()
    return [[row.get(lines[key], ZERO) for key in kept] for row in rows]


class _Matrix:
    """Owns the arrays of ``_lines``. Until ``close``, those of the tracer's steps have unused room at their ends."""

    def __init__(self, tracer: Tracer, roles: list[int]) -> None:
        self._tracer, self._prime, self._over_r = tracer, tracer.prime, pow(R, -1, tracer.prime)
        items: dict[object, int] = {None: 1, at.LINES: len(roles)}
        self._arrays = arrays = {
            name: zeros(_TYPE_CODES[item], items.get(group, 0) * width)
            for name, (item, group, width) in at.ARRAYS.items()
        }
        arrays.update(role=array("i", roles), starts=tracer.steps.starts, operands=tracer.steps.operands)
        self._state = state = arrays["state"]
        state[at.NODES] = state[at.CAPACITY + at.NODES] = len(tracer.steps.starts)
        state[at.OPERANDS] = state[at.CAPACITY + at.OPERANDS] = len(tracer.steps.operands)
        for node in (ONE, MINUS_ONE):
            value = self._residue(node)
            arrays["known_value"][value % at.KNOWN], arrays["known_node"][value % at.KNOWN] = value, node
        self._make_room()

    def _residue(self, node: Node) -> int:
        return self._tracer.values[node] * R % self._prime

    def load(self, rows: SparseRows[Node], lines: dict[int, int]) -> None:
        first, columns = self._state[at.ROWS_LOADED] + 1, array("i", [lines.get(key, 0) for key in rows.keys])
        nodes, values = array("i", rows.coefficients), array("q", map(self._residue, rows.coefficients))
        self._run(kernels.load, first, rows.starts, rows.columns, rows.entries, columns, nodes, values)

    def eliminate(self, count: int) -> None:
        self._state[at.EQUATIONS_LEFT] = count
        arguments = self._residue(MINUS_ONE), modulus_of(self._prime), tuning.VISITS_BETWEEN_PAUSES
        with Progress("tracing", total=count, unit="pivot") as progress:
            while (status := self._run(kernels.eliminate, *arguments)) == kernels.PAUSED:
                progress.advance(count - self._state[at.EQUATIONS_LEFT])
                count = self._state[at.EQUATIONS_LEFT]
        if status == kernels.SINGULAR:
            raise SingularMatrixError("the system is singular")

    def finished(self, row: int) -> dict[int, Node]:
        """Return the node of each entry of a target, by its column."""
        self._run(kernels.finish, row)
        start = self._arrays["start"][row]
        entries = zip(*(self._arrays[name][start : start + self._arrays["length"][row]] for name in _ENTRY))
        return {column: self._tracer.adopt(node, value * self._over_r % self._prime) for column, node, value in entries}

    def close(self) -> None:
        del self._arrays["starts"][self._state[at.NODES] :], self._arrays["operands"][self._state[at.OPERANDS] :]

    def _run(self, kernel: Callable[..., int], *arguments: object) -> int:
        while (status := kernel(self._table.buffer_info()[0], *arguments)) == kernels.FULL:
            check_time()
            self._make_room()
        return status

    def _make_room(self) -> None:
        state = self._state
        for wanted in (at.POOL, at.LINKS, at.NODES, at.OPERANDS):
            if (needed := state[at.NEEDED + wanted]) > state[at.CAPACITY + wanted]:
                more = needed + needed // 4 + 4096 - state[at.CAPACITY + wanted]
                for name, (item, group, width) in at.ARRAYS.items():
                    if group == wanted:
                        self._arrays[name] += zeros(_TYPE_CODES[item], more * width)
                state[at.CAPACITY + wanted] += more
        self._table = array("q", [values.buffer_info()[0] for values in self._arrays.values()])
