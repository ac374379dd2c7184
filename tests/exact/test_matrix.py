import math
import pickle
import random

import numpy as np
import pytest
import sympy
from flint import fmpq
from hypothesis import assume, given
from hypothesis import strategies as st

from dmod import InputError, RationalMatrix, SingularPointError
from dmod.exact.modular import random_prime, rationals_from_residues, residue

x, y = sympy.symbols("x y")
entries = st.sampled_from(
    [0, 1, -2, x, y - x, x * y + 1, 1 / x, y / (x - y), (x + 1) / (2 * y - 3) ** 2, 1 / (x**2 - y**2)]
)
matrices = st.lists(st.lists(entries, min_size=3, max_size=3), min_size=3, max_size=3).map(sympy.Matrix)
POINT = {x: sympy.Rational(5, 7), y: 11}


@given(matrices, matrices)
def test_arithmetic_agrees_with_sympy(a, b):
    left, right = RationalMatrix(a), RationalMatrix(b)
    assert (left @ right - 3 * left.T + right.diff(x)).to_sympy().subs(POINT) == (a * b - 3 * a.T + b.diff(x)).subs(
        POINT
    )
    assert left.det().subs(POINT) == a.subs(POINT).det()


@given(matrices)
def test_inverse_and_lowest_terms(a):
    matrix = RationalMatrix(a)
    assume(matrix.rank() == 3)
    assert matrix @ matrix.inv() == sympy.eye(3)
    assert hash(matrix.inv().inv()) == hash(matrix)


@given(matrices, entries, entries)
def test_substitution_is_simultaneous(a, u, v):
    expected = a.xreplace({x: sympy.sympify(u).subs(POINT), y: sympy.sympify(v).subs(POINT)})
    assume(not expected.has(sympy.zoo, sympy.nan))
    assert RationalMatrix(a).subs({"x": u, y: v, "absent": 1}).subs(POINT) == expected


@given(matrices)
def test_round_trips(a):
    matrix = RationalMatrix(a)
    assert pickle.loads(pickle.dumps(matrix)) == eval(repr(matrix)) == RationalMatrix(matrix.to_sympy()) == matrix


def test_equality_ignores_the_symbols_that_cancel():
    one, other = RationalMatrix([["1/(b-a) + 0*c"]]), RationalMatrix([["1/(b-a)"]])
    assert (one, hash(one)) == (other, hash(other))
    assert one != -other


def test_numpy_and_sympy_operands():
    matrix = RationalMatrix([[1, "x"]])
    assert np.int64(2) * matrix == matrix * 2.0 == x * matrix / x + matrix
    assert np.array(matrix.subs({x: "1/4"}), dtype=float).tolist() == [[1.0, 0.25]]
    assert matrix[0, :] == matrix and matrix[0, -1] == x


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda: RationalMatrix([[1, 2], [3]]), InputError),
        (lambda: RationalMatrix("x"), InputError),
        (lambda: RationalMatrix([["x", "x"], [1, 1]]).inv(), InputError),
        (lambda: RationalMatrix([[1, 2]]).det(), InputError),
        (lambda: RationalMatrix([[1, 2]]) @ RationalMatrix([[1, 2]]), InputError),
        (lambda: RationalMatrix([[1]]) * RationalMatrix([[1]]), InputError),
        (lambda: RationalMatrix([["x/y"]]).subs({"x": 0, "y": 0}), SingularPointError),
    ],
)
def test_errors(call, error):
    with pytest.raises(error):
        call()


def test_a_huge_matrix_is_summarised():
    matrix = RationalMatrix([["(1+x+y+z)**50"]])
    assert "23426 terms" in repr(matrix) and "23426 terms" in matrix._repr_latex_()


@given(st.lists(st.fractions(-(10**9), 10**9, max_denominator=10**6), min_size=1, max_size=4))
def test_reconstruction(fractions):
    numbers = [fmpq(f.numerator, f.denominator) for f in fractions]
    primes = [random_prime(random.Random(i), 50) for i in range(4)]
    modulus = math.prod(primes)
    residues = [residue(n, modulus) for n in numbers]
    assert rationals_from_residues(residues, modulus) == numbers
