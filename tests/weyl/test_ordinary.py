import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from dmod import Ideal, InputError, PfaffianSystem, WeylAlgebra

a, k, n, s, x, y = sympy.symbols("a k n s x y")
D = WeylAlgebra("x", "a")
terms = st.tuples(st.sampled_from(["1", "-2", "a", "1/(a + 1)"]), st.integers(0, 3), st.integers(0, 3))
operators = st.lists(terms, max_size=4).map(lambda own: sum((D(f"{c}*x^{i}*dx^{j}") for c, i, j in own), D(0)))


def test_order_and_coefficients():
    P = WeylAlgebra("x y", "a", "s")("s*x^7*dx*dy + dy*y/a")
    assert (P.order(), D("x").order(), D(0).order()) == (2, 0, -1)
    assert P.coefficients() == {(0, 0): 1 / a, (0, 1): y / a, (1, 1): s * x**7} and D(0).coefficients() == {}


@given(operators, operators.filter(bool))
def test_division(P, Q):
    A, R = P.divide(Q)
    assert P == A * Q + R and R.order() < Q.order()
    assert (P * Q).divide(Q) == (P, 0)


@given(operators)
def test_the_recurrence_is_the_action_on_a_power(P):
    image = sum(p.subs(n, 7 - shift) * x ** (7 - shift) for shift, p in P.recurrence().items())
    assert sympy.cancel(image - P.apply(x**7)) == 0


def test_the_recurrence_of_apery():
    theta = D("x*dx")
    P = theta**3 - D("x") * (2 * theta + 1) * (17 * theta**2 + 17 * theta + 5) + D("x^2") * (theta + 1) ** 3
    numbers = [1, 5, 73, 1445, 33001]
    assert [sum(p.subs(k, m) * numbers[m + j] for j, p in P.recurrence(k).items()) for m in (2, 3, 4)] == [0, 0, 0]


def test_the_operator_of_a_system_has_a_b_function():
    P = PfaffianSystem({"x": [[0, 1], ["a^2/x^2 - 1", "-1/x"]]}).operator("x")
    assert P.cleared() == D("x^2*dx^2 + x*dx + x^2 - a^2") and P.cleared().algebra == D
    for operator in (P, P.cleared()):
        assert Ideal(operator.algebra, [operator]).b_function([1]).as_expr() == s**2 - a**2


def test_other_variables_are_coefficients():
    P = WeylAlgebra("x y")("y*dx^2 - y^3")
    assert P.divide("dx - y") == (P.algebra("y*dx + y^2"), 0) and P.recurrence()[0] == -(y**3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: D("dx").divide(0), "by zero"),
        (lambda: WeylAlgebra("x y")("dx").divide("dy"), "in one variable, and these are in x, y"),
        (lambda: WeylAlgebra("x y")("dx*dy").recurrence(), "in one variable"),
        (lambda: WeylAlgebra("x", "n")("dx - n").recurrence(), "another name with n="),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
