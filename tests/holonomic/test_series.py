import json
from pathlib import Path

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import I, Rational, log, sqrt

from dmod import DmodError, Ideal, InputError, NotHolonomicError, PfaffianSystem, SingularPointError, WeylAlgebra
from dmod.holonomic.series import _recurrence

CASES = json.loads((Path(__file__).parents[1] / "data" / "series.json").read_text())
a, b, c, x, y = sympy.symbols("a b c x y")
D = WeylAlgebra("x")
F1 = ["dx*(x*dx + y*dy - 6/7) - (x*dx + y*dy + 1/2)*(x*dx + 1/3)", "(x - y)*dx*dy - dx/5 + dy/3"]
F1 += ["dy*(x*dx + y*dy - 6/7) - (x*dx + y*dy + 1/2)*(y*dy + 1/5)"]


@pytest.mark.parametrize("case", CASES["exponents"], ids=lambda case: case["name"])
def test_exponents_against_macaulay2(case):
    J = Ideal(WeylAlgebra(case["variables"]), case["generators"])
    expected = {tuple(map(Rational, each["exponent"])): each["multiplicity"] for each in case["answer"]}
    assert J.exponents(case["weight"]) == expected
    assert len(J.series(2, case["weight"])) == sum(J.exponents().values()) == J.rank()


@pytest.mark.parametrize("case", CASES["canonical_series"], ids=lambda case: case["name"])
def test_series_against_the_method_of_frobenius(case):
    expected = list(map(sympy.sympify, case["answer"]))  # These have log**k for log**k / k!.
    found = Ideal(WeylAlgebra(case["variables"]), case["generators"]).series(case["order"], case["weight"])
    assert len(found) == len(expected)
    assert all(any(sympy.expand(f * scale - g) == 0 for f in found for scale in (1, 2, 6)) for g in expected)


def test_the_basis_in_one_variable():
    J = Ideal(D, ["(x*dx)^2*((x*dx)^2 + 1)*(x*dx - 1)*(2*x*dx + 1) - x"])
    assert J.series(0) == [1 / sqrt(x), log(x), x**-I, 1, x**I, x]
    assert sympy.expand(J.series(1)[3]) == 1 + x * log(x) / 6  # It has 0 at the start of the last.


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=3), st.integers(-2, 2))
def test_an_operator_and_its_system_have_one_basis(doubled, shift):
    theta = sympy.Symbol("theta")
    indicial = sympy.Poly(sympy.prod(theta - Rational(e, 2) for e in doubled), theta).all_coeffs()[::-1]
    rank, lower = len(doubled), [indicial[0] + shift * x + x**2, *indicial[1:-1]]
    P = D("x*dx") ** rank + sum(D(c) * D("x*dx") ** j for j, c in enumerate(lower))
    rows = [*(sympy.eye(rank)[1:, :] / x).tolist(), [-c / x for c in lower]]
    by_system = PfaffianSystem({"x": rows}).series("x", 0, 5)[0, :]
    assert all(sympy.expand(f - g) == 0 for f, g in zip(Ideal(D, [P]).series(4), by_system, strict=True))


def test_appell_f1_has_its_double_series():
    def coefficient(m, n):
        top = sympy.rf(Rational(1, 2), m + n) * sympy.rf(Rational(1, 3), m) * sympy.rf(Rational(1, 5), n)
        return top / sympy.rf(Rational(1, 7), m + n) / sympy.factorial(m) / sympy.factorial(n)

    expected = sum(coefficient(m, n) * x**m * y**n for m in range(5) for n in range(3) if m + 2 * n <= 4)
    J = Ideal(WeylAlgebra("x y"), F1)
    assert J.series(4)[0] == J.series(2, {"x": "1/2", "y": 1})[0] == expected


def test_parameters_rational_coefficients_and_infinity():
    P = WeylAlgebra("x", "a b c").rational()("dx^2 + (c - (a + b + 1)*x)/(x*(1 - x))*dx - a*b/(x*(1 - x))")
    J = Ideal(P.algebra, [P])
    assert J.exponents() == {(0,): 1, (1 - c,): 1} and J.exponents(-1) == {(-a,): 1, (-b,): 1}
    assert sympy.cancel(J.series(1, -1)[0] * x**a - 1 - a * (a - c + 1) / (a - b + 1) / x) == 0


def test_algebraic_exponents_in_two_variables():
    J = Ideal(WeylAlgebra("x y"), ["(x*dx)^2 - 2 - x", "((y*dy)^2 - 2)^2"])
    assert J.exponents() == {(u * sqrt(2), v * sqrt(2)): 2 for u in (1, -1) for v in (1, -1)}
    for f in J.series(2):
        first, second = (sympy.expand(P.apply(f)) for P in J.generators)
        assert len({term.as_coeff_exponent(x)[1] for term in sympy.Add.make_args(first)}) == 1 and second == 0


def test_a_generic_weight_whose_basis_does_not_show_it():
    J = Ideal(WeylAlgebra("x y"), ["dx + dy - 3", "dy - 1"])
    assert J.series(1, [1, 1]) == [1 + 2 * x + y]


def test_an_irregular_point_has_too_few_exponents():
    J = Ideal(D, ["x^3*dx^2 + x*dx - 1/3"])
    assert J.exponents() == {(Rational(1, 3),): 1}
    with pytest.raises(SingularPointError, match="irregular.*rank is 2.*exponents are 1/3"):
        J.series(2)


def test_bad_input_and_the_unit_ideal():
    J = Ideal(WeylAlgebra("x y"), F1)
    with pytest.raises(InputError, match=r"\(1, 1\) is not generic"):
        J.series(2, [1, 1])
    with pytest.raises(InputError, match="at least 0"):
        J.series(-1)
    with pytest.raises(InputError, match="one weight for each"):
        J.exponents([1])
    with pytest.raises(NotHolonomicError):
        Ideal(WeylAlgebra("x y"), ["dx - dy"]).exponents()
    assert Ideal(D, [1]).series(2) == [] and Ideal(D, ["x"]).exponents() == {}


def test_a_wrong_series_is_withheld(monkeypatch):
    monkeypatch.setattr(_recurrence.Recurrence, "_divided", lambda self, known, *_: known)
    with pytest.raises(DmodError, match="substitution check"):
        Ideal(D, ["x*dx - x - 2"]).series(3)
