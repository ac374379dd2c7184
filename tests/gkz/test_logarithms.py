from collections import defaultdict
from operator import add

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import factorial, harmonic, log

from dmod import GKZ

z1, z2, z3, z4, z5, z6 = sympy.symbols("z1:7")
CURVE = [[1, 1, 1, 1], [0, 1, 3, 4]]
SQUARE = [[1, 1, 0, 0], [0, 0, 1, 1], [0, 1, 0, 1]]


def table(f, z):
    """The coefficient of z**v * log(z)**k, by v + k."""
    terms = (term.as_coeff_Mul() for term in sympy.Add.make_args(sympy.expand(f)))
    return {tuple(m.as_powers_dict()[x] for x in (*z, *map(log, z))): c for c, m in terms}


def applied(P, terms):
    size, total = len(P.algebra.variables), defaultdict(int)
    for exponent, coefficient in P._terms.items():
        parts = [(list(e), c * sympy.Rational(str(coefficient))) for e, c in terms.items()]
        for i in [j for j in range(size) for _ in range(exponent[size + j])]:
            parts = [(lowered(e, i), c * e[i]) for e, c in parts if e[i]] + [
                (lowered(e, i, size + i), c * e[size + i]) for e, c in parts if e[size + i]
            ]
        for e, c in parts:
            total[tuple(map(add, e, exponent[:size] + (0,) * size))] += c
    return {e for e, c in total.items() if c}


def lowered(e, *slots):
    return [power - slots.count(slot) for slot, power in enumerate(e)]


def assert_basis(H, weights=None):
    """The series are independent, and what the equations leave of them is gone at a higher order."""
    z = sympy.symbols(f"z1:{len(H.A[0]) + 1}")
    short, long = ([table(f, z) for f in H.series(order, weights)] for order in (0, 4))
    monomials = list(set().union(*short))
    assert sympy.Matrix([[f.get(m, 0) for m in monomials] for f in short]).rank() == len(long) == H.rank()
    for f, g in zip(short, long):
        assert f.items() <= g.items() and all(applied(P, f).isdisjoint(applied(P, g)) for P in H.ideal().generators)


@pytest.mark.parametrize("weights", [[0, 1, 5, 1], [3, 0, 1, 5]])
def test_the_rank_jumps_to_five(weights):
    H = GKZ(CURVE, [1, 2])
    assert len(H.series(3)) == 5 and {z2**2 / z1, z3**2 / z4} <= set(H.series(3))
    assert_basis(H, weights)


def test_the_periods_of_the_quintic():
    A = [[1] * 6, *([0, *(int(i == j) for j in range(4)), -1] for i in range(4))]
    t, logarithm = z2 * z3 * z4 * z5 * z6 / z1**5, log(z2) + log(z3) + log(z4) + log(z5) + log(z6) - 5 * log(z1)
    terms = [factorial(5 * n) / factorial(n) ** 5 * (-t) ** n / z1 for n in range(4)]
    series = GKZ(A, [-1, 0, 0, 0, 0]).series(3)
    second = sum(term * (logarithm + 5 * (harmonic(5 * n) - harmonic(n))) for n, term in enumerate(terms))
    assert len(series) == 5 and series[0] == sum(terms) and sympy.expand(series[1] - second) == 0


def test_logarithms_with_symbols():
    regular, logarithmic = GKZ(SQUARE, ["a", "b", "b"]).series(3, [0, 1, 0, 0])
    generic = GKZ(SQUARE, ["a", "b", "c"]).series(3, [0, 1, 0, 0])
    assert all(sympy.cancel(f.subs("c", "b") / regular) == 1 for f in generic)
    assert sympy.expand(sympy.expand(logarithmic).coeff(log(z2)) - regular) == 0


small = st.integers(-2, 2)


cases = [([[1, 1, 1], [0, 1, 2]], [1, 0, 1]), ([[1, 0, 1], [0, 1, 1]], None), (CURVE, [0, 1, 1, 0])]


@settings(max_examples=12)
@given(st.sampled_from(cases), small, small)
def test_integer_beta(case, first, second):
    assert_basis(GKZ(case[0], [first, second]), case[1])


def test_several_simplices_in_two_dimensions():
    assert_basis(GKZ([[1, 1, 1, 1, 1], [0, 1, -1, 0, 0], [0, 0, 0, 1, -1]], [0, 0, 0]), [0, 1, 2, 1, 3])
