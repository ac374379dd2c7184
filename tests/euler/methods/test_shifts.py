"""The intersection matrix from the self-intersections of shifted forms."""

import pytest

import dmod
from dmod import EulerIntegral
from dmod.euler.methods import _cohomology
from dmod.euler.methods.corners import _formula, _shifts, suits_shifts
from tests.euler.cases import CASES, check_intersection, integral_of


@pytest.fixture
def by_shifts(monkeypatch):
    monkeypatch.setattr(_cohomology, "suits_shifts", lambda _: True)
    monkeypatch.setattr(_cohomology, "suits_the_short_bezoutian", lambda _: False)


def at_the_point(name):
    return integral_of(name).intersection_matrix_at(CASES[name]["point"], CASES[name]["basis"])


@pytest.mark.parametrize("name", ["gauss", "curve-0134", "appell-f4", "box", "concurrent-lines", "sunrise"])
def test_reference_matrices(by_shifts, name):
    check_intersection(name, at_the_point(name))


@pytest.mark.parametrize(
    "arguments",
    [
        (["1 + x", "1 + 2*x", "1 + y", "3 + y"], "x y", ["1/2", "1/3", "1/5", "g"], ["1/7", "1/11"]),
        (["(1 + x + y)**2 + 3*x*y"], "x y", ["2 - eps"], [1, 1]),
    ],
    ids=["a product", "a limit"],
)
def test_against_the_copairing(request, arguments):
    expected = EulerIntegral(*arguments).intersection_matrix()
    request.getfixturevalue("by_shifts")
    assert EulerIntegral(*arguments).intersection_matrix() == expected


def test_dependent_forms_are_named(by_shifts):
    with pytest.raises(dmod.NotABasisError, match="dual basis"):
        integral_of("gauss").intersection_matrix(dual_basis=["1", "2"])


def test_it_is_taken_for_long_polynomials_of_a_small_rank():
    assert [name for name in ("pentagon", "double-box") if suits_shifts(integral_of(name)._integrand)] == ["double-box"]


def test_the_critical_points_catch_a_wrong_constant(by_shifts, monkeypatch):
    right = _formula.simplex_volume
    monkeypatch.setattr(_formula, "simplex_volume", lambda *arguments: 2 * right(*arguments))
    with pytest.raises(dmod.DmodError, match="failed its critical points check"):
        at_the_point("sunrise")


def test_the_spare_equations_catch_a_wrong_shift(by_shifts, monkeypatch):
    right = _shifts._SelfIntersections.negative
    monkeypatch.setattr(_shifts._SelfIntersections, "negative", lambda self, u: right(self, 2 * u))
    with pytest.raises(dmod.DmodError, match="failed its contiguity check"):
        at_the_point("sunrise")
