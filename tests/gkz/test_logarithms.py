import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import factorial, harmonic, log

from dmod import GKZ

z1, z2, z3, z4, z5, z6 = sympy.symbols("z1:7")
CURVE = [[1, 1, 1, 1], [0, 1, 3, 4]]
SQUARE = [[1, 1, 0, 0], [0, 0, 1, 1], [0, 1, 0, 1]]


def assert_basis(H, weights=None):
    """The series are independent, and what the equations leave of them changes entirely with the order."""
    short, long = ([sympy.expand(f) for f in H.series(order, weights)] for order in (1, 7))
    assert len(short) == H.rank()
    z = sorted(H.ideal().algebra.rational()._field.given(H._names))
    tables = [dict(term.as_independent(*sympy.symbols(z))[::-1] for term in sympy.Add.make_args(f)) for f in long]
    monomials = list(set().union(*tables))
    assert sympy.Matrix([[table.get(m, 0) for m in monomials] for table in tables]).to_DM().rank() == H.rank()
    for f, g in zip(short, long):
        assert f and set(sympy.Add.make_args(f)) <= set(sympy.Add.make_args(g))
        for P in H.ideal().generators:
            low, high = (sympy.Add.make_args(sympy.expand(P.apply(h))) for h in (f, g))
            assert {term.as_coeff_Mul()[1] for term in low if term}.isdisjoint(t.as_coeff_Mul()[1] for t in high if t)


@pytest.mark.parametrize("weights", [None, [0, 1, 5, 1], [3, 0, 1, 5]])
def test_the_rank_jumps_to_five(weights):
    H = GKZ(CURVE, [1, 2])
    assert {z2**2 / z1, z3**2 / z4} <= set(H.series(3, weights)) or weights == [3, 0, 1, 5]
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


@given(st.sampled_from([[[1, 1, 1], [0, 1, 2]], [[1, 0, 1], [0, 1, 1]], [[1, -1, 0], [0, 0, 2]], CURVE]), small, small)
def test_integer_beta(A, first, second):
    assert_basis(GKZ(A, [first, second]))


def test_several_simplices_in_two_dimensions():
    assert_basis(GKZ([[1, 1, 1, 1, 1], [0, 1, -1, 0, 0], [0, 0, 0, 1, -1]], [0, 0, 0]), [0, 1, 2, 1, 3])
