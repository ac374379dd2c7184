"""A border basis of a GKZ ideal in a torus gauge, degree by degree.

The quotient by the ideal has a basis of *standard* monomials in the theta_i = y_i d/dy_i. Their *border* is the set of
the other monomials theta_i * (a standard one), and a border basis writes each of those in the standard ones. Its rules
are thus the rows of the matrices of the theta_i. They are consistent when these matrices commute as operators, which
takes the place of Buchberger's S-pairs (Mourrain's criterion).

A Gröbner basis gives such rules too, but its term order makes high powers of the last variable standard. In many
variables that brings apparent singularities far larger than the true ones. Here the linear algebra of each degree
chooses the standard monomials, so that the entries stay small.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, combinations, zip_longest

from flint import nmod, nmod_mat

from dmod.errors import DmodError
from dmod.exact import RationalMatrix
from dmod.exact.linear import Matrix, identity, multiply, pivot_columns, solve
from dmod.exact.modular import RandomPoint, at_a_random_point
from dmod.gkz._gauge import Row, TorusGauge
from dmod.gkz.toric import split
from dmod.polyhedra import Vector, add_multiple, unit_vectors


def border_matrices(gauge: TorusGauge, toric: Sequence[Vector], volume: int) -> list[Matrix]:
    """Return the matrices of the y_i d/dy_i in a basis of monomials in them, of which the first is 1.

    Each rule that is used lies in the ideal, so the monomials that are left span the quotient. The rank is at least the
    volume. So if no more than that are left, as for every non-resonant beta, they are proved to be a basis. If more are
    left, they are checked to be one: the matrices meet the toric operators, and are integrable at a random point.
    """
    field, count = gauge.field, len(gauge.names)
    directions = unit_vectors(count)
    matrices: list[Matrix] = [[] for _ in directions]
    layer: list[Vector] = [(0,) * count]  # the standard monomials of the latest degree
    below = range(0)  # the places of those of the degree before it
    size = 1  # the number of standard monomials so far
    while layer:
        # Until they are solved for, the monomials of the next degree are further columns.
        border = sorted({add_multiple(monomial, 1, step) for monomial in layer for step in directions})
        unknown = dict(zip(border, identity(field, size + len(border))[size:]))
        for matrix, step in zip(matrices, directions):
            matrix[:] = [row + [field.zero] * len(border) for row in matrix]
            matrix += [unknown[add_multiple(monomial, 1, step)] for monomial in layer]

        # The relations of this degree give rules for some of them. The others become standard.
        moves = [u for u in toric if sum(split(u)[0]) == sum(border[0])]
        relations = _Relations(gauge, matrices).independent(moves, below)
        solved = pivot_columns([row[size:] for row in relations])
        kept = [n for n in range(len(border)) if n not in solved]
        rest = [row[:size] + [row[size + n] for n in kept] for row in relations]
        rules = dict(zip(kept, identity(field, size + len(kept))[size:]))
        if solved:
            rules.update(zip(solved, solve(field, [[-row[size + n] for n in solved] for row in relations], rest)))

        below = range(size - len(layer), size)
        for matrix, step in zip(matrices, directions):
            matrix[:] = [row[:size] + [field.zero] * len(kept) for row in matrix[: below.start]]
            matrix += [rules[border.index(add_multiple(monomial, 1, step))] for monomial in layer]
        layer = [border[n] for n in kept]
        size += len(layer)
    return _without_excess(gauge, matrices, toric, volume)


def _without_excess(gauge: TorusGauge, matrices: list[Matrix], toric: Sequence[Vector], volume: int) -> list[Matrix]:
    """Remove standard monomials that are still dependent, until the volume is reached or no relation is left.

    The pass by degrees uses only relations with independent *top parts*, the terms of the highest degree. A combination
    whose top part cancels can be a new relation of lower degree, but only if the toric ring is not Cohen-Macaulay.
    Each removes one monomial, and its derivatives are relations too.
    """
    field = gauge.field
    consequences: Matrix = []
    while (size := len(matrices[0])) > volume:
        relation = next(filter(any, chain(consequences, _Relations(gauge, matrices).remaining(toric))), None)
        if relation is None:
            break
        _, n = max((-len(entry.numerator), n) for n, entry in enumerate(relation) if n and entry)
        scale = -relation[n].inverse()
        relation = [entry * scale for entry in relation]
        projection = [row[:n] + row[n + 1 :] for row in identity(field, size)]
        projection[n] = relation[:n] + relation[n + 1 :]
        if size - 1 > volume:
            consequences += [gauge.derive(matrices, i, relation) for i in range(len(matrices))]
            consequences = list(filter(any, multiply(field, consequences, projection)))
        matrices = [multiply(field, matrix[:n] + matrix[n + 1 :], projection) for matrix in matrices]
    if size < volume:
        raise DmodError("internal error: a border basis has fewer monomials than the volume; please report this input")
    return matrices


class _Relations:
    """The relations of the next degree: toric operators, and commutators, which stand for the S-pairs."""

    def __init__(self, gauge: TorusGauge, matrices: list[Matrix]) -> None:
        self._gauge = gauge
        self._matrices = matrices
        self._size = len(matrices[0])

    def independent(self, moves: Sequence[Vector], below: range) -> Matrix:
        """Return small relations whose terms of the highest degree are a basis for those of all the relations.

        The candidates are the ``moves``, and the commutators applied to the monomials at the places ``below``. A
        commutator's top part needs no derivative, so it is cheap, and only the chosen ones are computed in full.
        """
        field, size, matrices = self._gauge.field, self._size, self._matrices
        candidates: list[tuple[Row, Callable[[], Row]]] = [(row[size:], row.copy) for row in map(self._toric, moves)]
        for a in below:
            for i, j in combinations(range(len(matrices)), 2):
                weights = [*matrices[j][a][:size], *(-entry for entry in matrices[i][a][:size])]
                [top] = multiply(field, [weights], [row[size:] for row in (*matrices[i], *matrices[j])])
                candidates.append((top, partial(self._commutator, a, i, j)))
        candidates.sort(key=lambda candidate: sum(entry.size() for entry in candidate[0]))
        return [candidates[n][1]() for n in _independent_rows(self._gauge, [top for top, _ in candidates])]

    def remaining(self, moves: Sequence[Vector]) -> Iterator[Row]:
        """Yield the commutators that do not vanish at a random point, low degrees first, then the toric operators."""
        field, names = self._gauge.field, self._gauge.names
        matrices = [RationalMatrix._of(field, matrix) for matrix in self._matrices]

        def curvatures(point: RandomPoint) -> dict[tuple[int, int], list[list[nmod]]]:
            values = [point.value(matrix) for matrix in matrices]

            def product(i: int, j: int) -> nmod_mat:
                return point.derivative(matrices[j], names[i]) * point.point[i] + values[j] * values[i]

            return {(i, j): (product(i, j) - product(j, i)).tolist() for i, j in combinations(range(len(names)), 2)}

        curvature = at_a_random_point(field, f"commutators {self._gauge.problem}", curvatures)
        for a in range(self._size):
            yield from (self._commutator(a, i, j) for (i, j), rows in curvature.items() if any(rows[a]))
        yield from map(self._toric, moves)

    def _toric(self, move: Vector) -> Row:
        """The coordinates of the move's toric operator, in the form of ``TorusGauge.quotient``."""
        gauge, sides = self._gauge, []
        for u in split(move):
            row = identity(gauge.field, self._size)[0]
            for j, power in enumerate(u):
                for level in range(power):
                    row = gauge.theta(self._matrices, j, level, row[: self._size])
            sides.append(row)
        ratio = gauge.monomial(move)
        return [plus - ratio * minus for plus, minus in zip_longest(*sides, fillvalue=gauge.field.zero)]

    def _commutator(self, a: int, i: int, j: int) -> Row:
        """The coordinates of [theta_i, theta_j] applied to standard monomial a. It is 0 in the quotient."""
        first, second = (
            self._gauge.derive(self._matrices, outer, self._matrices[inner][a][: self._size])
            for outer, inner in ((i, j), (j, i))
        )
        return [x - y for x, y in zip(first, second)]


def _independent_rows(gauge: TorusGauge, rows: Matrix) -> list[int]:
    """Return the first rows that are independent at a random point modulo a prime, and so as functions."""
    if not rows:
        return []
    matrix = RationalMatrix._of(gauge.field, rows)
    values = at_a_random_point(gauge.field, f"independent relations {gauge.problem}", lambda point: point.value(matrix))
    echelon, rank = values.transpose().rref()
    return [next(n for n, entry in enumerate(row) if entry) for row in echelon.tolist()[:rank]]
