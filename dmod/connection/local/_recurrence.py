"""The recurrence among the coefficients of a series solution, in any arithmetic.

Multiplied by t, the system q F' = M F has the form B(t) t F' = C(t) F of Frobenius's method. Put F = sum of F_s t**s,
where s runs in steps of 1, and compare the coefficients of t**s:

    (s B_0 - C_0) F_s = sum over j >= 1 of (C_j - (s - j) B_j) F_(s-j).

``Recurrence.products`` is the right side, for any s. ``Recurrence.term`` solves for F_s at an ordinary point, where
B = q and C = t M, so that B_0 is invertible and C_0 = 0. A row with a simple pole has B = q / t and C = M instead.

With logarithms, F_s is a polynomial, the sum of F_(s,k) log(t)**k / k!. The equation of F_(s,k) then also has
B_0 F_(s,k+1) on its left side, and the sum of -B_j F_(s-j,k+1) on its right, which is ``Recurrence.log_products``.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol, Self, TypeAlias, TypeVar

from flint import fmpq, fmpq_mat, nmod_mat

from dmod.connection.local._equation import Equation
from dmod.exact import Field, RationalFunction
from dmod.runtime import check_time

# A term holds one coefficient of several solutions, as columns; or of one solution, if it is symbolic.
Term: TypeAlias = fmpq_mat | nmod_mat | list[RationalFunction]
_Item = TypeVar("_Item")


class Matrix(Protocol):
    """What the recurrence does with the B_j and C_j. FLINT's matrices can do it."""

    def __setitem__(self, place: tuple[int, int], value: Any) -> None: ...
    def __add__(self, other: Self) -> Self: ...
    def __mul__(self, other: Any) -> Any: ...


class Recurrence:
    """The recurrence at t = 0, at worst a simple pole. ``zeros`` makes a zero matrix, and so chooses the arithmetic.

    The solution of (1 - t) F' = 3 F is (1 - t)**-3 = 1 + 3 t + 6 t**2 + ..., and its next coefficient is:

    >>> recurrence = Recurrence(Equation([[fmpq(1), fmpq(-1)]], {(0, 0): [fmpq(3)]}), fmpq_mat)
    >>> recurrence.term(3, [fmpq_mat([[6]])])
    [10]
    """

    def __init__(self, equation: Equation[Any], zeros: Callable[[int, int], Matrix]) -> None:
        size, self.length = equation.size, equation.length()
        B: dict[int, Matrix] = defaultdict(lambda: zeros(size, size))
        C: dict[int, Matrix] = defaultdict(lambda: zeros(size, size))
        poles = [int(q[0] == 0) for q in equation.q]
        for series, entries, first in [(B, {(i, i): q for i, q in enumerate(equation.q)}, 0), (C, equation.M, 1)]:
            for place, coefficients in entries.items():
                for j, coefficient in enumerate(coefficients, first - poles[place[0]]):
                    if coefficient != 0:
                        series[j][place] = coefficient
        self.leading: tuple[Any, Any] = B[0], C[0]
        self._matrices = [(j, B.get(j), C.get(j)) for j in sorted(B.keys() | C.keys()) if j]
        self._inverse: Any = None  # of B_0, unless that is 1
        if not any(poles) and not all(q[0] == 1 for q in equation.q):
            self._inverse = zeros(size, size)
            for i, q in enumerate(equation.q):
                self._inverse[i, i] = 1 / q[0]

    def products(self, s: Any, latest: Sequence[_Item]) -> Iterator[tuple[Any, _Item]]:
        """The pairs (C_j - (s - j) B_j, F_(s-j)). ``latest`` is F_(s-1), F_(s-2), ...; those that it lacks are 0."""
        check_time()
        for j, B, C in self._matrices:
            if j > len(latest):
                return
            yield C if B is None else B * (j - s) if C is None else C + B * (j - s), latest[j - 1]

    def log_products(self, latest: Sequence[_Item]) -> Iterator[tuple[Any, _Item]]:
        """The pairs (-B_j, F_(s-j))."""
        return ((B * -1, latest[j - 1]) for j, B, _ in self._matrices if B is not None and j <= len(latest))

    def term(self, n: int, latest: Sequence[Term]) -> Any:
        """The coefficient F_n at an ordinary point, for n >= 1. ``latest`` needs no more than ``length`` terms."""
        products = [matrix * term for matrix, term in self.products(n, latest)] or [latest[0] * 0]
        total = sum(products[1:], products[0])
        return (total if self._inverse is None else self._inverse * total) / n


class SymbolicRecurrence(Recurrence):
    """The recurrence over a field of rational functions, for one solution whose entry i has at most the degree given.

    Entries beyond their degree are taken to be 0, and never computed: it is their cancellation that would be costly.
    """

    def __init__(self, equation: Equation[RationalFunction], field: Field, degrees: Sequence[int]) -> None:
        super().__init__(equation, SparseMatrix.zeros)
        self._field, self._degrees = field, degrees

    def term(self, n: int, latest: Sequence[Term]) -> list[RationalFunction]:
        products = list(self.products(n, latest))
        term = [self._field.zero] * len(self._degrees)
        for i in (i for i, degree in enumerate(self._degrees) if n <= degree):
            pairs = [(c, vector[k]) for matrix, vector in products for k, c in matrix.rows[i].items()]
            total = self._field.dot((a for a, _ in pairs), (b for _, b in pairs))  # It cancels once, at the end.
            term[i] = (total if self._inverse is None else total * self._inverse.rows[i][i]) * fmpq(1, n)
        return term


class SparseMatrix:
    """A matrix over any field, by the entries of each row that are not zero."""

    def __init__(self, rows: list[dict[int, Any]]) -> None:
        self.rows = rows

    @classmethod
    def zeros(cls, height: int, width: int) -> SparseMatrix:
        return cls([{} for _ in range(height)])

    def __setitem__(self, place: tuple[int, int], value: Any) -> None:
        self.rows[place[0]][place[1]] = value

    def __add__(self, other: SparseMatrix) -> SparseMatrix:
        pairs = zip(self.rows, other.rows)
        return SparseMatrix([a | {k: a[k] + c if k in a else c for k, c in b.items()} for a, b in pairs])

    def __mul__(self, scalar: Any) -> SparseMatrix:
        return SparseMatrix([{k: c * scalar for k, c in row.items()} for row in self.rows])
