"""The limit of some combinations of a solution as the variable t goes to 0, in dimensional regularisation.

Near 0 a solution is a sum of series times powers of t. Those whose exponents depend on d vanish in a large enough
dimension, and so by analytic continuation in every one. The limit is the coefficient of t**0 in the rest.

That coefficient is a linear function A(t) F(t) of the solution's value at any t. As it does not depend on t, the row A
solves the adjoint equation dA/dt = -A P. So each limit costs one series, and no basis of solutions is ever summed.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain

from flint import acb, acb_mat, fmpq

from dmod.connection.local import Family, LocalBasis, rational_value
from dmod.exact import ComplexNumber, Field, RationalFunction, linear
from dmod.feynman.values.flow._series import LocalSystem, Weights, head_length, head_terms, origin
from dmod.feynman.values.numbers import Sample, Table, ball
from dmod.numeric.balls import Exponent


class Limit:
    """The limits of ``targets`` times a solution of dF/dt = rows F.

    Args:
        may_diverge: Also find the coefficients of negative powers and logarithms, which must vanish.

    Attributes:
        width: The number of those and of the limits, which come first.
    """

    def __init__(self, field: Field, rows: linear.Rows, targets: linear.Rows, may_diverge: bool = False) -> None:
        self._field, self._size, self._place = field, len(rows), origin(field)
        basis = LocalBasis(rows, self._place)
        adjoint = LocalBasis([[-entry for entry in column] for column in zip(*basis.matrix)], self._place)
        self._system, self._gauge = LocalSystem(adjoint.matrix, self._place), Table(chain(*basis.gauge))
        self._parts: list[tuple[list[int], fmpq, int, Table]] = []  # places, exponent, number of logarithms, and head
        self.width = len(targets)
        duals = {rho - rho.floor(): (family, rho) for family, rho in _free_of_d(adjoint)}
        for family, rho in _free_of_d(basis):
            wanted: dict[int, Weights] = {}
            for place, target in enumerate(targets):
                for (power, logs), weights in self._coefficients(family, rho, target).items():
                    if power == logs == 0:
                        wanted[place] = weights
                    elif may_diverge:
                        wanted[self.width] = weights
                        self.width += 1
            if wanted:
                dual, sigma = duals[rho.ceil() - rho]
                space: linear.RowSpace[int] = linear.RowSpace()
                for row in self._pairings(dual, family, int(-rho - sigma)):
                    space.add(row)
                head = self._head(dual, [space.divide(weights)[0] for weights in wanted.values()])
                self._parts.append((list(wanted), sigma, *head))

    def _coefficients(
        self, family: Family, rho: fmpq, target: Sequence[RationalFunction]
    ) -> dict[tuple[fmpq, int], Weights]:
        """The coefficients of t**power log(t)**logs in the target for each solution, for the powers up to 0."""
        lowest, top = min(solution.start[0] for solution in family.solutions), int((-rho).floor())
        products: dict[tuple[fmpq, int], dict[int, list]] = {}
        for i, entry in enumerate(target):
            for shift, c in self._place.laurent(entry, top - lowest + 1).items() if entry else ():
                for k, solution in enumerate(family.solutions):
                    for n in range(solution.start[0], top - shift + 1):
                        for logs, vector in enumerate(family.term(solution, n)):
                            products.setdefault((rho + n + shift, logs), {}).setdefault(k, []).append((c, vector[i]))
        sums = {at: {k: self._field.dot(*zip(*pairs)) for k, pairs in row.items()} for at, row in products.items()}
        return {at: row for at, row in sums.items() if any(row.values())}

    def _pairings(self, dual: Family, family: Family, total: int) -> Iterator[Weights]:
        """The constants A F, in a row for each solution A. The numbers of their terms add up to ``total``."""
        for owner in (dual, family):
            for solution in owner.solutions:
                owner.extend(solution, total + 1)
        for A in dual.solutions:
            row = {}
            for k, F in enumerate(family.solutions):
                pairs = [(A.terms[n], F.terms[total - n]) for n in range(total + 1)]
                pairs = [(a, f) for a, f in pairs if a and f]
                row[k] = self._field.dot(chain(*(a[0] for a, _ in pairs)), chain(*(f[0] for _, f in pairs)))
            yield row

    def _head(self, dual: Family, combinations: Sequence[Weights]) -> tuple[int, Table]:
        """The first terms of these solutions. Each power of the logarithm has its own columns, the highest first."""
        terms = (term for weights in combinations for k in weights for term in dual.solutions[k].terms)
        count = max(map(len, terms))
        columns = [head_terms(self._field, dual, w, logs) for logs in reversed(range(count)) for w in combinations]
        return count, Table(c[n][i] for n in range(head_length(dual)) for i in range(self._size) for c in columns)

    def numbers(self, sample: Sample, t: ComplexNumber, solution: acb_mat) -> list[acb]:
        """The limits, from the solution's value at a point that is nearer to 0 than all other poles."""
        size, equation, results = self._size, self._system.at(sample), [acb(0)] * self.width
        row = (acb_mat(size, size, self._gauge.at(sample.d, t)) * solution).transpose()
        for places, sigma, count, table in self._parts:
            numbers, width = table.at(sample.d), count * len(places)
            head = [acb_mat(size, width, numbers[k : k + size * width]) for k in range(0, len(numbers), size * width)]
            shifts = tuple(
                acb_mat([[int(j == i + k * len(places)) for j in range(width)] for i in range(width)])
                for k in range(1, count)
            )
            A = self._system.frobenius(equation, Exponent(acb(sigma), shifts), head, ball(t), sample.bits)
            for place, value in zip(places, (row * A).entries()[-len(places) :]):
                results[place] = value.mid()
        return results


def _free_of_d(basis: LocalBasis) -> Iterator[tuple[Family, fmpq]]:
    """The families of solutions whose least exponent is a rational number, each with that number."""
    for family in basis.families:
        if len(family.polynomial) == 2 and (rho := rational_value(family.exponent)) is not None:
            yield family, rho
