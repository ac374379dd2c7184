"""The two Bezoutians, and their checks."""

from itertools import combinations

import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import dmod
from dmod import EulerIntegral
from dmod.euler.methods.copairing import _plan, _tensor
from tests.euler.cases import CASES, check_intersection, integral_of

BROKEN = {
    "a direction": lambda: EulerIntegral(["1+x", "1+z*x"], "x"),
    "no direction": lambda: EulerIntegral(["1+x", "1+2*x"], "x"),
    "discriminant": lambda: EulerIntegral(["(1+x)**2*(1+z*x)"], "x"),
    "full": lambda: integral_of("sunrise"),
    "exponential": lambda: EulerIntegral([], "x", exponential="z*(x - 1/x)"),
    "affine": lambda: EulerIntegral([], "x", exponential="x**3 + x**2", affine="x"),
}


def fails(check):
    return pytest.raises(dmod.DmodError, match=f"failed its {check} check")


@pytest.mark.parametrize("is_short", [False, True])
@pytest.mark.parametrize("name", ["gauss", "curve-0134", "appell-f4", "hesse-cubic", "concurrent-lines", "box"])
def test_either_formula_gives_the_reference_matrix(monkeypatch, name, is_short):
    monkeypatch.setattr(_plan, "suits_the_short_bezoutian", lambda _: is_short)
    check_intersection(name, integral_of(name).intersection_matrix_at(CASES[name]["point"], CASES[name]["basis"]))


@pytest.mark.parametrize("affine", [(), "x", "x y"])
def test_the_bezoutians_agree_with_an_exponential(monkeypatch, affine):
    def matrix(is_short):
        monkeypatch.setattr(_plan, "suits_the_short_bezoutian", lambda _: is_short)
        c = ["1/5", "1/7"][len(affine and affine.split()) :]
        return EulerIntegral(["1 + x + y**2"], "x y", ["g"], c, "z*x + y", affine).intersection_matrix()

    assert matrix(True) == matrix(False)


def test_the_users_names_may_be_those_of_the_bezoutian():
    found = EulerIntegral(["1 + y1 + delta1*s1 + y1*s1"], "y1 s1", ["y2"], ["delta2", "1/3"]).intersection_matrix()
    expected = EulerIntegral(["1 + x + z*y + x*y"], "x y", ["g"], ["c", "1/3"]).intersection_matrix()
    assert found == expected.subs({"z": "delta1", "g": "y2", "c": "delta2"})


def test_many_points_on_a_line():
    # Cho and Matsumoto (1995): two dlog forms pair through the exponents at their common poles.
    gamma, c = [sympy.Rational(1, l + 2) for l in range(14)], sympy.Rational(3, 17)
    integral = EulerIntegral([f"x - {l + 1}" for l in range(14)], "x", gamma, [c])
    found = integral.intersection_matrix([f"x/(x - {l + 1})" for l in range(14)]).to_sympy()
    assert found == sympy.ones(14) / (sum(gamma) - c) - sympy.diag(*(1 / g for g in gamma))


@settings(max_examples=6)
@given(st.lists(st.tuples(*[st.integers(-4, 4)] * 3), min_size=2, max_size=4))
def test_lines_in_general_position(lines):
    # Matsumoto (1998): dlog forms pair through their residues at the points where two of the lines meet.
    lines = [*lines, (1, 0, 0), (0, 1, 0), (0, 0, 1)]
    assume(all(sympy.Matrix(three).det() for three in combinations(lines, 3)))
    k = len(lines) - 3
    powers = [sympy.Rational(1, 3 + 2 * l) for l in range(k + 2)]
    powers.append(-sum(powers))
    h = [f"({a}*x + {b}*y + {c})" for a, b, c in lines]
    integral = EulerIntegral(h[:k], "x y", [-e for e in powers[:k]], powers[k:-1])
    pairs = list(combinations(range(k + 1), 2))
    forms = [f"{sympy.Matrix([lines[i][:2], lines[j][:2]]).det()}*x*y/({h[i]}*{h[j]})" for i, j in pairs]
    at_infinity = [sympy.eye(k + 3)[:, i] - sympy.eye(k + 3)[:, -1] for i in range(k + 1)]
    residues = [at_infinity[i] * at_infinity[j].T - at_infinity[j] * at_infinity[i].T for i, j in pairs]
    expected = [
        [sum(a[p] * b[p] / (powers[p[0]] * powers[p[1]]) for p in combinations(range(k + 3), 2)) for b in residues]
        for a in residues
    ]
    assert integral.intersection_matrix(forms).to_sympy() == sympy.Matrix(expected)


def spoil(monkeypatch, change):
    for name in ("full_bezoutian", "short_bezoutian"):

        def spoilt(integrand, right=getattr(_plan, name)):  # noqa: B008
            return change(right(integrand), integrand)

        monkeypatch.setattr(_plan, name, spoilt)


@pytest.mark.parametrize("name", BROKEN)
@pytest.mark.parametrize("factor", [2, -1])
def test_the_critical_points_catch_a_wrong_constant(monkeypatch, name, factor):
    spoil(monkeypatch, lambda copairing, _: copairing._replace(scale=factor * copairing.scale))
    with fails("critical points"):
        BROKEN[name]().intersection_matrix()


@pytest.mark.parametrize(
    ("name", "check"),
    [("a direction", "secondary equation"), ("no direction", "contiguity"), ("affine", "contiguity")],
)
def test_a_wrong_copairing_that_is_right_on_the_diagonal(monkeypatch, name, check):
    def with_x_minus_y(copairing, integrand):
        x, (field, scale, weights, terms) = integrand.grading.key([0] * integrand.cayley.k + [1]), copairing
        extra = [(x, 0, len(weights)), (0, x, len(weights) + 1)]
        return _tensor.Copairing(field, scale, [*weights, field.one, -field.one], terms + extra)

    spoil(monkeypatch, with_x_minus_y)
    with fails(check):
        BROKEN[name]().intersection_matrix()


def test_too_large_a_bezoutian_is_refused(monkeypatch):
    monkeypatch.setattr(_plan, "MAX_BEZOUTIAN_VOLUME", 8)
    with pytest.raises(dmod.LimitError, match="volume is 9.*limit is 8"):
        EulerIntegral(["1 + x + y + x**3 + y**3 + z*x*y"], "x y").intersection_matrix()


def test_a_wrong_trace(monkeypatch):
    right = _tensor.Reduced.trace
    monkeypatch.setattr(_tensor.Reduced, "trace", lambda *arguments: right(*arguments)[::-1])
    with fails("modular"):
        BROKEN["a direction"]().intersection_matrix()
