"""The series recurrence in each arithmetic, against the binomial series."""

import math

import pytest
from flint import fmpq, fmpq_mat, nmod, nmod_mat

from dmod.connection.local import Equation, Recurrence, SymbolicRecurrence
from dmod.exact import Field

PRIME = 2**61 - 1


def series(recurrence, start, count):
    terms = [start]
    for n in range(1, count):
        terms.append(recurrence.term(n, terms[::-1]))
    return terms


def binomial_system(a, one):
    """(2 - 2 t) f' = 2 a f and g' = f, so that f = (1 - t)**-a."""
    return Equation([[2 * one, -2 * one], [one]], {(0, 0): [2 * a], (1, 0): [one]})


def coefficient(a, n):
    return math.prod(((a + k) * fmpq(1, k + 1) for k in range(n)), start=a**0)


@pytest.mark.parametrize(
    ("number", "matrix"),
    [(fmpq, fmpq_mat), (lambda x: nmod(x.p, PRIME) / int(x.q), lambda *shape: nmod_mat(*shape, PRIME))],
    ids=["rationals", "modular"],
)
def test_numbers(number, matrix):
    a = fmpq(1, 3)
    terms = series(Recurrence(binomial_system(a, fmpq(1)).map(number), matrix), matrix(2, 1, [1, 0]), 8)
    for n in range(1, 8):
        assert terms[n].entries() == [number(coefficient(a, n)), number(coefficient(a, n - 1) / n)]


def test_rational_functions_stop_at_their_degrees():
    field = Field(["a"])
    a = field.generator("a")
    terms = series(SymbolicRecurrence(binomial_system(a, field.one), field, [4, 2]), [field.one, field.zero], 5)
    assert terms[2] == [coefficient(a, 2), a / 2] and terms[4] == [coefficient(a, 4), 0]


def test_the_products_take_any_exponent():
    # With B = 1 - t and C = t/3, the right side at s = 3/2 is (1/3 + (s - 1)) F_(s-1).
    recurrence = Recurrence(Equation([[fmpq(1), fmpq(-1)]], {(0, 0): [fmpq(1, 3)]}), fmpq_mat)
    ((matrix, _),) = recurrence.products(fmpq(3, 2), [fmpq_mat([[1]])])
    assert matrix[0, 0] == fmpq(5, 6)
