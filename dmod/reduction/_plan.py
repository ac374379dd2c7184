"""A traced matrix, ready to be replayed, with an independent value by which every replay is checked."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

from flint import nmod_mat

from dmod.errors import require
from dmod.exact import Factor, RationalFunction, RationalMatrix, Substitution, evaluate, poles_of
from dmod.exact.linear import Matrix
from dmod.exact.modular import RandomPoint
from dmod.exact.tracing import Node, Program, Tracer
from dmod.reduction._source import Scaled, Source
from dmod.runtime import random_source

Entry = TypeVar("Entry")


class Probes(NamedTuple):
    """Two independent random points modulo two primes: ``tracer`` records at its own, and ``point`` checks."""

    tracer: Tracer
    point: RandomPoint
    directions: Sequence[str]


def probes_for(source: Source, vectors: Iterable[Scaled]) -> Probes:
    """Draw them from the seed, the relations and the vectors that are to be reduced."""
    coefficients = dict.fromkeys(str(c.numerator) for vector in vectors for c in vector.combination.values())
    problem = source.text + " ".join(coefficients)
    # A pivot that holds a parameter makes denominators that mix parameters and directions, only to cancel later.
    parameters = set(source.field.names).difference(source.directions)
    tracer = Tracer(source.field, random_source("trace", problem), parameters)
    return Probes(tracer, RandomPoint(source.field, f"check {problem}"), source.directions)


class Plan:
    """The matrix with the entries left[i] * nodes[i][j] * right[j].

    Args:
        probes: The tracer that holds the nodes, and the check point.
        value: The matrix of the nodes at the check point, found without the tracer.

    Attributes:
        expected: The whole matrix at the check point.
    """

    def __init__(
        self,
        probes: Probes,
        nodes: Sequence[Sequence[Node]],
        left: Sequence[RationalFunction],
        right: Sequence[RationalFunction],
        value: nmod_mat,
    ) -> None:
        self._tracer, self.point, self.directions = probes
        self._nodes, self._left, self._right = nodes, left, right
        self.field = self._tracer.field
        self.expected = self._diagonal(left) * value * self._diagonal(right)

    def _diagonal(self, values: Sequence[RationalFunction]) -> nmod_mat:
        matrix = nmod_mat(len(values), len(values), self.point.prime)
        for i, value in enumerate(values):
            matrix[i, i] = value.modulo(self.point.point, self.point.prime)
        return matrix

    def rows(self, entries: Sequence[Entry]) -> list[list[Entry]]:
        """Cut a program's outputs into the rows of this matrix."""
        width = len(self._right)
        return [list(entries[i * width : (i + 1) * width]) for i in range(len(self._left))]

    def symbolic(self, method: str = "auto", seconds: float = math.inf) -> Matrix:
        """The checked matrix of rational functions. The arguments are those of ``exact.evaluate``."""
        distinct = list(dict.fromkeys(node for row in self._nodes for node in row))
        values = dict(zip(distinct, evaluate(self._tracer.program(distinct), method, seconds)))
        rows = [[values[node] for node in row] for row in self._nodes]
        return self.checked(
            [
                [a * b * entry if entry else entry for entry, b in zip(row, self._right)]
                for row, a in zip(rows, self._left)
            ]
        )

    def specialised(self, fixed: Substitution) -> Matrix:
        """The image of the matrix under a substitution, which is made before the replay.

        Raises:
            SingularPointError, UnluckyError: An input has a pole at the fixed values, or a pivot vanishes there.
        """
        point = RandomPoint(fixed.target, f"fixed {self.point.prime}")
        program, width = self.program.with_inputs(fixed.target, fixed), len(self._right)
        expected = nmod_mat(len(self._left), width, program.modulo(point.point, point.prime), point.prime)
        rows = self.rows(evaluate(program))
        require(point.value(RationalMatrix._of(fixed.target, rows, width)) == expected, "modular")
        return rows

    def poles(self) -> list[Factor]:
        """The irreducible factors of the entries' denominators."""
        return poles_of(self.program)

    def checked(self, rows: Matrix) -> Matrix:
        """Return the rows, from whatever method, once they are seen to have the expected value."""
        require(self.point.value(RationalMatrix._of(self.field, rows, len(self._right))) == self.expected, "modular")
        return rows

    @cached_property
    def program(self) -> Program:
        """The checked program of the entries, row by row."""
        tracer, point, prime = self._tracer, self.point.point, self.point.prime
        left, right = list(map(tracer.input, self._left)), list(map(tracer.input, self._right))
        program = tracer.program(
            [
                tracer.product(tracer.product(a, b), node)
                for row, a in zip(self._nodes, left)
                for node, b in zip(row, right)
            ]
        )
        values = program.modulo(point, prime)
        require(nmod_mat(len(left), len(right), values, prime) == self.expected, "modular")
        return program
