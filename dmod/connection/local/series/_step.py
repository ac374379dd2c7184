"""One step of Frobenius's method at a simple pole: the coefficient of one power t**s, with its logarithms.

That coefficient is the sum of G_k log(t)**k / k!, and the recurrence reads (s - R) G_k + G_(k+1) = H_k, where R is the
residue and H comes from earlier powers. It is solved for one diagonal block of R after another. If s is no eigenvalue
of the block, G_k follows from G_(k+1). If it is one, which is a resonance, then on its generalised eigenspace G_0 is
free and G_(k+1) follows from G_k. That ends because s - R is nilpotent there, and it is where logarithms arise.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import NamedTuple

from dmod.connection.local._recurrence import Recurrence
from dmod.connection.local.fields import Domain, Element, Matrix, inverse, kernel, multiply
from dmod.exact import linear
from dmod.runtime import check_time

Vector = list[Element]
Term = list[Vector]  # G_0, G_1, ..., of which the last is not zero


class Block(NamedTuple):
    """A diagonal block of the residue, and the multiplicity of its exponent rho + n for each n that gives one."""

    indices: list[int]
    multiplicities: dict[int, int]


class Step:
    """The equations for the power s = rho + n, which all solutions of a family share."""

    def __init__(self, scalars: Domain, recurrence: Recurrence, blocks: Sequence[Block], rho: Element, n: int) -> None:
        self._scalars, self._size = scalars, len(recurrence.leading[0].rows)
        self._residue = recurrence.leading[1].rows  # B_0 is 1.
        earlier = range(n - 1, -1, -1)
        self._products = list(recurrence.products(rho + n, earlier))
        self._log_products = list(recurrence.log_products(earlier))
        self._solvers = [_Solver(scalars, self._residue, own, rho + n, counts.get(n, 0)) for own, counts in blocks]

    def next_term(self, terms: Sequence[Term]) -> Term:
        """The term that follows these, with 0 wherever there is a choice."""
        return self._solve(terms, None, [])

    def new_terms(self) -> list[Term]:
        """The first terms of the solutions that start at this power."""
        return [self._solve([], solver, free) for solver in self._solvers for free in solver.eigenspace]

    def _solve(self, terms: Sequence[Term], starting: _Solver | None, free: Vector) -> Term:
        sources = [(matrix.rows, terms[n]) for matrix, n in self._products if terms and terms[n]]
        sources += [(matrix.rows, terms[n][1:]) for matrix, n in self._log_products if terms and terms[n][1:]]
        term: Term = []
        sources.append((self._residue, term))  # It holds only the earlier blocks when a block is solved.
        for solver in self._solvers:
            check_time()
            logs = max(len(source) for _, source in sources)
            right = trimmed([[self._right_side(sources, i, k) for i in solver.indices] for k in range(logs)])
            for k, part in enumerate(solver.solve(right, free if solver is starting else None)):
                if k == len(term):
                    term.append([self._scalars.zero] * self._size)
                for i, value in zip(solver.indices, part):
                    term[k][i] = value
        return term

    def _right_side(self, sources: Sequence[tuple[list[dict[int, Element]], Term]], i: int, k: int) -> Element:
        pairs = [(c, x) for rows, term in sources if k < len(term) for j, c in rows[i].items() if (x := term[k][j])]
        return self._scalars.dot(*zip(*pairs)) if pairs else self._scalars.zero


class _Solver:
    """The solution of N G_k + G_(k+1) = H_k for one block N of s - R, whose eigenvalue 0 has this multiplicity."""

    def __init__(
        self, scalars: Domain, residue: list[dict[int, Element]], indices: list[int], s: Element, multiplicity: int
    ) -> None:
        self._scalars, self.indices, zero = scalars, indices, scalars.zero
        self._N = [[(s if i == j else zero) - residue[i].get(j, zero) for j in indices] for i in indices]
        self.eigenspace: Matrix = []
        self._projector: Matrix = []  # onto the generalised eigenspace, along the other ones
        if multiplicity:
            power = reduce(lambda a, b: multiply(scalars, a, b), [self._N] * multiplicity)
            self.eigenspace, left = kernel(scalars, power), kernel(scalars, linear.transpose(power))
            right = linear.transpose(self.eigenspace)
            dual = multiply(scalars, inverse(scalars, multiply(scalars, left, right)), left)
            self._projector = multiply(scalars, right, dual)

    @cached_property
    def _inverse(self) -> Matrix:
        """It inverts N on the other generalised eigenspaces."""
        shifted = [_sum(a, b) for a, b in zip(self._N, self._projector)]
        return inverse(self._scalars, shifted or self._N)

    def solve(self, right: Term, free: Vector | None) -> Term:
        """The G_k for the H_k. The part of G_0 in the generalised eigenspace is ``free``, or 0."""
        zero = [self._scalars.zero] * len(self.indices)
        resonant = [self._times(self._projector, H) for H in right] if self._projector else []
        G = [zero] * (len(right) + 1)
        for k in reversed(range(len(right))):
            rest = _difference(right[k], resonant[k]) if resonant else right[k]
            G[k] = self._times(self._inverse, _difference(rest, G[k + 1]))
        k, part = 0, free or zero
        while k < len(resonant) or any(part):
            G += [zero] * (k + 2 - len(G))
            G[k] = _sum(G[k], part)
            k, part = k + 1, _difference(resonant[k] if k < len(resonant) else zero, self._times(self._N, part))
        return trimmed(G)

    def _times(self, matrix: Matrix, vector: Vector) -> Vector:
        if len(vector) == 1:
            return [matrix[0][0] * vector[0]]
        return [self._scalars.dot(row, vector) for row in matrix]


def _sum(left: Vector, right: Vector) -> Vector:
    return [a + b if b else a for a, b in zip(left, right)]


def _difference(left: Vector, right: Vector) -> Vector:
    return [a - b if b else a for a, b in zip(left, right)]


def trimmed(term: Term) -> Term:
    while term and not any(term[-1]):
        term.pop()
    return term


def combination(scalars: Domain, weights: Sequence[Element], terms: Sequence[Term]) -> Term:
    """The sum of the terms times the weights."""
    pairs = [(weight, term) for weight, term in zip(weights, terms) if weight and term]
    if len(pairs) == 1 and pairs[0][0] == 1:
        return pairs[0][1]
    result = []
    for k in range(max((len(term) for _, term in pairs), default=0)):
        check_time()
        factors, vectors = zip(*((weight, term[k]) for weight, term in pairs if k < len(term)))
        result.append([scalars.dot(factors, entries) for entries in zip(*vectors)])
    return trimmed(result)
