"""A normal form for block triangular residues under the constant gauges that keep the diagonal blocks.

Such a gauge adds multiples of earlier entries of F to later ones, and scales the blocks. The normal form makes as many
constants 0 as the additions can, and then as many 1 as the scalings can; this is Belitskii's reduction for that group.

It serves two ends. It removes the large numbers that the earlier steps leave. And as it is the same for all residues
that such a gauge connects, it is free of eps if any of them is: so it mostly factors eps out, too.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from dmod.connection.epsilon._residues import Residues, blocks_of_residues, scaled
from dmod.exact import Field, RationalFunction, linear
from dmod.runtime import Progress

_Any = TypeVar("_Any")
Sparse = dict[tuple[int, int], RationalFunction]  # the entries of a matrix that are not zero
_Key = tuple[int, int, int]  # minus the position of a column, a form and a row. The least keys are made zero first.
_Strip = dict[_Key, RationalFunction]  # the residues to the left of one diagonal block


def normal_form(field: Field, residues: Residues) -> tuple[Residues, linear.Matrix]:
    """The residues in normal form, and the gauge that leads to them."""
    reduction = _Reduction(field, residues)
    with Progress("simplifying the constants", len(reduction.blocks), "block") as progress:
        for block in reduction.blocks:
            reduction.add(block)
            progress.advance()
    scales = _tree_scales(field, reduction.rows, reduction.blocks)
    return scaled(reduction.rows, linear.inverse(field, reduction.inverse), scales)


class _Reduction:
    """Reduces the strips to the left of the diagonal blocks, from the top down.

    The gauge with the inverse 1 + Z changes a strip by M Z - Z M, which is linear in Z. Here Z has any entries in the
    strip, and above it must commute with the residues that are finished. Those Z are kept in ``symmetries``.
    """

    def __init__(self, field: Field, residues: Residues) -> None:
        self.field, self.rows = field, list(residues)
        self.blocks = blocks_of_residues(residues)
        self.order = [i for block in self.blocks for i in block]
        self.position = {i: position for position, i in enumerate(self.order)}
        self.inverse = linear.identity(field, len(residues))  # of the gauge so far
        self.symmetries: list[Sparse] = []

    def add(self, block: Sequence[int]) -> None:
        earlier = self.order[: self.position[block[0]]]
        strip = self._summed(
            ((-self.position[column], k, i), value, factor)
            for i in block
            for (j, k), value in self.rows[i].items()
            if j not in block
            for column, factor in enumerate(self.inverse[j])
            if factor
        )
        moves = [*({(i, j): self.field.one} for j in reversed(earlier) for i in block), *self.symmetries]
        space, symmetries = self._effects(moves, strip, block)
        weights, strip = space.divide(strip)
        if weights and self.symmetries:  # What a symmetry does depends on the strip.
            _, symmetries = self._effects(moves, strip, block)
        self._multiply_inverse(self._combination(moves, {number: -weight for number, weight in weights.items()}))
        self.symmetries = symmetries
        for i in block:
            self.rows[i] = {key: value for key, value in self.rows[i].items() if key[0] in block}
        for (position, k, i), value in strip.items():
            self.rows[i][self.order[-position], k] = value

    def _effects(
        self, moves: Sequence[Sparse], strip: _Strip, block: Sequence[int]
    ) -> tuple[linear.RowSpace[_Key], list[Sparse]]:
        """The span of what the moves do to the strip, and the combinations of them that do nothing."""
        columns: dict[int, list[tuple[int, int, RationalFunction]]] = {}  # of the strip and of the diagonal block
        for (position, k, i), value in strip.items():
            columns.setdefault(self.order[-position], []).append((i, k, value))
        for i in block:
            for (j, k), value in self.rows[i].items():
                if j in block:
                    columns.setdefault(j, []).append((i, k, value))
        space, symmetries = linear.RowSpace[_Key](), []
        for number, move in enumerate(moves):
            terms = []
            for (a, b), factor in move.items():
                terms += [((-self.position[b], k, i), value, factor) for i, k, value in columns.get(a, ())]
                if a in block:
                    terms += [((-self.position[j], k, a), value, -factor) for (j, k), value in self.rows[b].items()]
            if (weights := space.add(self._summed(terms))) is not None:
                weights = {other: -weight for other, weight in weights.items()} | {number: self.field.one}
                symmetries.append(self._combination(moves, weights))
        return space, symmetries

    def _combination(self, moves: Sequence[Sparse], weights: Mapping[int, RationalFunction]) -> Sparse:
        return self._summed((at, value, weights[number]) for number in weights for at, value in moves[number].items())

    def _multiply_inverse(self, move: Sparse) -> None:
        """Multiply the inverse gauge by 1 + Z on the right."""
        for row in self.inverse:
            for b, value in self._summed((b, row[a], value) for (a, b), value in move.items() if row[a]).items():
                row[b] += value

    def _summed(self, terms: Iterable[tuple[_Any, RationalFunction, RationalFunction]]) -> dict[_Any, RationalFunction]:
        """The sum of the products under each key, unless it is zero."""
        pairs: dict[_Any, list[tuple[RationalFunction, RationalFunction]]] = {}
        for key, left, right in terms:
            pairs.setdefault(key, []).append((left, right))
        return {key: total for key, products in pairs.items() if (total := self.field.dot(*zip(*products)))}


def _tree_scales(field: Field, residues: Residues, blocks: list[list[int]]) -> list[RationalFunction]:
    """A scale for each block, which makes a constant 1 on each edge of a spanning forest of the coupled blocks."""
    first = {i: block[0] for block in blocks for i in block}
    neighbours: dict[int, dict[int, tuple[RationalFunction, int]]] = {block[0]: {} for block in blocks}
    for i, row in enumerate(residues):
        for j, k in sorted(row):
            neighbours[first[i]].setdefault(first[j], (row[j, k], 1))
            neighbours[first[j]].setdefault(first[i], (row[j, k], -1))
    scales: dict[int, RationalFunction] = {}
    for root in neighbours:
        queue = deque([] if root in scales else [root])
        scales.setdefault(root, field.one)
        while queue:
            i = queue.popleft()
            for j, (value, power) in neighbours[i].items():
                if j not in scales:
                    scales[j] = scales[i] * value**power
                    queue.append(j)
    return [scales[first[i]] for i in range(len(residues))]
