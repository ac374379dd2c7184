"""Changes of variable that remove fractional exponents."""

import pytest
import sympy

import dmod
from dmod import NoEpsilonFormError, PfaffianSystem


def of_roots(radicands, variables="x"):
    """The diagonal system of the functions radicand * (x - 7)**eps."""
    x, eps = sympy.symbols("x eps")
    logarithms = [sympy.expand_log(sympy.log(sympy.sympify(f) * (x - 7) ** eps), force=True) for f in radicands]
    return PfaffianSystem({z: sympy.diag(*(f.diff(z) for f in logarithms)) for z in variables.split()})


def is_power(expression, degree):
    """Whether this is a constant times a power of a rational function."""
    parts = sympy.fraction(sympy.cancel(expression))
    return all(power % degree == 0 for part in parts for _, power in sympy.factor_list(part)[1])


@pytest.mark.parametrize(
    "roots, variables",
    [
        ({"x": 2}, "x"),
        ({"x*(x - 4)": 2}, "x"),
        ({"x**2 + x + 1": 2}, "x"),
        ({"x*(x - m)": 2}, "x"),
        ({"x": 2, "x - 1": 2}, "x"),
        ({"x/(x + 1)": 3}, "x"),
        ({"x*(x - 1)": 2, "x": 2, "x - 1": 2}, "x"),
        ({"x*y*(x + y)": 2}, "x y"),
        ({"x": 2, "y - 1": 2}, "x y"),
        ({"x**2 + y**2 + z**2 - 2*x*y - 2*y*z - 2*z*x": 2}, "x y z"),
    ],
)
def test_the_map_makes_the_radicands_powers(roots, variables):
    S = of_roots([f"({f})**(1/{q})" for f, q in roots.items()], variables)
    mapping = S.rationalizing_map("eps")
    assert all(is_power(sympy.sympify(f).subs(mapping, simultaneous=True), q) for f, q in roots.items())
    S.pullback(mapping).epsilon_form("eps")


@pytest.mark.parametrize("polynomial", ["x**3 - 2", "(x**2 + 1)*(x - 3)"])
def test_three_branch_points_may_be_conjugate(polynomial):
    """The system of the square roots of (x - a)(x - b), for the pairs of roots a, b, has such branch points."""
    x, p = sympy.Symbol("x"), sympy.Poly(polynomial)
    companion = sympy.Matrix(3, 3, lambda i, j: -p.all_coeffs()[3 - i] if j == 2 else int(i == j + 1))
    P = (sympy.eye(3) * p.diff().as_expr() / p.as_expr() - (x * sympy.eye(3) - companion).inv()) / 2
    S = PfaffianSystem({"x": P}, ["eps"])
    pulled = S.pullback(S.rationalizing_map())
    assert pulled.rationalizing_map() == {}
    assert len(S.rational_solutions()) == 0
    assert len(pulled.rational_solutions()) == 3


def test_the_massive_bubble_gets_its_form():
    F = dmod.IntegralFamily(["1 - k^2", "1 - (k + p)^2"], "k", "p", {"p^2": "s"})
    S = F.subs({"d": "4 - 2*eps"}).pfaffian()
    ((s, image),) = S.rationalizing_map().items()
    assert is_power(image * (image - 4), 2)
    T, _ = S.pullback({s: image}).epsilon_form()
    assert all(sympy.degree(letter) == 1 for letter in T.dlog())


def test_one_variable_changes_where_that_is_enough():
    ((_, image),) = of_roots(["sqrt(x*y - 1)"], "x y").rationalizing_map().items()
    assert image == sympy.sympify("(t**2 + 1)/y")


def test_integer_exponents_need_no_map():
    S = PfaffianSystem({"x": [["(2 + eps)/x"]]})
    assert S.rationalizing_map() == {}
    assert S.pullback({}) == S


def test_the_new_variable_takes_a_free_name():
    mapping = PfaffianSystem({"x": [["(1/2 + t*eps)/x"]]}).rationalizing_map()
    assert mapping == {sympy.Symbol("x"): sympy.Symbol("u") ** 2}


@pytest.mark.parametrize(
    "radicands, variables, message",
    [
        (["sqrt(x**3 + x + 1)"], "x", "no rational change of variable exists .*Riemann-Hurwitz"),
        (["(x*(x - 1))**(1/3)"], "x", "no rational change of variable exists"),
        (["sqrt(x**6 + y**6 + 1)"], "x y", "the search gave up"),
        (["x**a"], "x", "no epsilon form exists: .* exponent a at x = 0"),
    ],
)
def test_a_failure_says_whether_it_is_proved(radicands, variables, message):
    with pytest.raises(NoEpsilonFormError, match=message):
        of_roots(radicands, variables).rationalizing_map()
