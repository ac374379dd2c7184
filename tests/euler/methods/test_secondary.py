import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import dmod
from dmod import EulerIntegral, PfaffianSystem, RationalMatrix
from dmod.euler.methods.algorithm2 import _steps
from dmod.euler.methods.algorithm2._secondary import only_rational_solution, secondary_equation
from dmod.euler.methods.corners import self_intersection
from dmod.euler.relations import Cayley
from dmod.exact.input._scope import read_all
from dmod.polyhedra import regular_triangulation
from dmod.reduction import Plan
from dmod.runtime import forced
from tests.euler.cases import CASES, check_intersection, integral_of

QUADRIC = [(1, 0, 0), (1, 1, 0), (1, 0, 1), (1, 2, 0), (1, 0, 2)]


def pairing(columns, k, delta):
    return self_intersection(Cayley(columns, k), read_all(delta)[1]).to_sympy()


def test_the_equation_lists_entries_row_by_row():
    P, dual = RationalMatrix([["a", "z"], [2, "1/z"]]), RationalMatrix([[3, "a*z"], [5, 7]])
    I = RationalMatrix([["p", "q"], ["r", "s"]])
    equation = secondary_equation(PfaffianSystem({"z": P}), PfaffianSystem({"z": dual}))
    found = equation["z"] @ RationalMatrix([["p"], ["q"], ["r"], ["s"]])
    assert found.to_sympy() == (P @ I + I @ dual.T).to_sympy().reshape(4, 1)


@pytest.mark.parametrize("degree", [1, 2, 5])
def test_one_variable_gives_the_sum_over_the_poles(degree):
    # Cho and Matsumoto (1995): dx/x has poles at 0 and at infinity, with the exponents c and degree * g - c.
    g, c = sympy.symbols("g c")
    for columns in ([(1, 0), (1, degree)], [(1, j) for j in range(degree + 1)]):
        assert sympy.cancel(pairing(columns, 1, [g, c]) - 1 / c - 1 / (degree * g - c)) == 0


def test_a_triangle_gives_one_term_for_each_vertex():
    assert sympy.cancel(pairing(QUADRIC, 1, ["g", "a", "b"]) - sympy.sympify("2*g/(a*b*(2*g - a - b))")) == 0


@given(st.sets(st.tuples(st.just(1), st.integers(-2, 2), st.integers(-2, 2)), min_size=6))
def test_the_corners_give_the_sum_over_a_triangulation(points):
    # Theorem 8.1 of reference [15] of Matsubara-Heo and Takayama. Six points of this square lie on no line.
    columns, delta = sorted(points), sympy.Matrix([1009, 101, 7])
    simplices = [sympy.Matrix([columns[j] for j in simplex]).T for simplex in regular_triangulation(columns)]
    expected = delta[0] * sum(1 / (abs(A.det()) * sympy.prod(A.solve(delta))) for A in simplices)
    assert pairing(columns, 1, list(delta)) == expected


def test_a_pole_on_a_facet():
    with pytest.raises(dmod.ResonanceError, match="facet"):
        pairing(QUADRIC, 1, ["g", "0", "b"])


def test_gauss():
    # Cho and Matsumoto (1995): dx/x and dlog(x / (1 + x)) pair through the exponents at their common poles.
    E = EulerIntegral(["1 + x", "1 + z*x"], "x")
    expected = RationalMatrix([["1/c1 + 1/(g1 + g2 - c1)", "1/c1"], ["1/c1", "1/c1 - 1/g1"]])
    assert E.intersection_matrix(["1", "1/(1 + x)"], method="secondary") == expected


@pytest.mark.parametrize(
    ("polynomials", "variables", "basis"),
    [
        (["1 + z2*x + z3*y + x**2 + y**2"], "x y", ["1", "y", "y**2", "x*y"]),  # Example 5
        (["1 + z*x**2 + x**4"], "x", None),  # a sublattice
    ],
)
def test_against_the_copairing(polynomials, variables, basis):
    E = EulerIntegral(polynomials, variables)
    assert E.intersection_matrix(basis, method="secondary") == E.intersection_matrix(basis, method="copairing")


@pytest.mark.parametrize("name", ["concurrent-lines", "sunrise"])
def test_on_the_discriminant(name):
    check_intersection(name, integral_of(name).intersection_matrix(CASES[name]["basis"], method="secondary"))


@pytest.mark.parametrize(
    ("route", "owner", "other"), [("groebner", Plan, "symbolic"), ("linear", _steps, "algorithm_1")]
)
def test_each_route_does_without_the_other(monkeypatch, route, owner, other):
    gauss = EulerIntegral(["1 + x", "1 + z*x"], "x")
    expected = gauss.intersection_matrix()
    monkeypatch.setattr(owner, other, None)
    with forced(secondary=route):
        assert gauss.intersection_matrix(method="secondary") == expected


def solved(rows, dual_rows):
    system, dual = (PfaffianSystem({"z": matrix}, "c g") for matrix in (rows, dual_rows))
    return only_rational_solution(secondary_equation(system, dual))


def test_refusals():
    with pytest.raises(dmod.InputError, match=r"2 independent.*direct sum.*copairing"):
        solved([["c/z", 0], [0, "g/z"]], [["-c/z", 0], [0, "-g/z"]])
    with pytest.raises(dmod.ResonanceError, match="no rational solution"):
        solved([["c/z"]], [["g/z"]])
