import math

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import dmod
from dmod import EulerIntegral
from dmod.euler.periods import _quadrature, _sectors

GAUSS = EulerIntegral(["1+x", "1+z*x"], "x")
QUADRIC = EulerIntegral(["1+z2*x+z3*y+x**2+y**2"], "x y")


def gauss(z, g1, g2, c1):
    """Euler's formula for 2F1."""
    with mpmath.workdps(40):
        z, g1, g2, c1 = (mpmath.mpmathify(str(value).strip("()")) for value in (z, g1, g2, c1))
        return complex(mpmath.beta(c1, g1 + g2 - c1) * mpmath.hyp2f1(g2, c1, g1 + g2, 1 - z))


def quadric(z2, z3, g1, c1, c2):
    """The Gamma-series about z = 0."""
    gamma = math.gamma
    terms = (
        (-z2) ** m
        * (-z3) ** n
        / gamma(m + 1)
        / gamma(n + 1)
        * gamma((c1 + m) / 2)
        * gamma((c2 + n) / 2)
        * gamma(g1 + (m + n - c1 - c2) / 2)
        for m in range(45)
        for n in range(45)
    )
    return sum(terms) / (4 * gamma(g1))


@pytest.mark.parametrize(
    "values",
    [
        (0.3, 0.7, 0.9, 0.4),
        (1e-9, 0.7, 0.9, 0.4),
        (1e12, 0.7, 0.9, 0.01),
        (3, 0.7, 0.9, 1e-9),
        (0.5, 1, 1, 1),
        (0, 1.5, 1, 1),
        (0.3, 200, 300, 250.5),
        (0.3, 0.7, 0.9, -3.4),
        (0.3, 0.7, 0.9, 20.3),
        (-1 + 0.01j, 0.7, 0.9, 0.4),
        (0.3, 0.7 + 1j, 0.9, 0.4 + 2j),
    ],
)
def test_gauss(values):
    z, g1, g2, c1 = values
    found = GAUSS.periods({"z": z, "g1": g1, "g2": g2, "c1": c1}, ["1", (0, 1, 0), "(z - 1)/(1 + x)"])
    assert np.iscomplexobj(found) == any(isinstance(value, complex) for value in values)
    expected = [gauss(*values), gauss(z, g1, g2 + 1, c1), (z - 1) * gauss(z, g1 + 1, g2, c1)]
    np.testing.assert_allclose(found, expected, rtol=1e-12)


@pytest.mark.parametrize("n", [2, 3, 4])
@pytest.mark.parametrize(("g", "c"), [(3.3, [0.5, 0.7, 0.2, 0.9]), (-2.3, [-3.5, 4.7, -2.2, -1.9])])
def test_dirichlets_integral(n, g, c):
    variables = [f"x{i}" for i in range(n)]
    (found,) = EulerIntegral(["+".join(["1", *variables])], variables, [g], c[:n]).periods({}, ["1"])
    assert found == pytest.approx(math.prod(map(math.gamma, [*c[:n], g - sum(c[:n])])) / math.gamma(g), 1e-13)


@pytest.mark.parametrize(
    "values",
    [
        (0.3, 0.4, 2.3, 0.7, 0.6),
        (-0.3, -0.5, 0.3, 0.7, 0.6),
        (0.3, 0.4, -1.2, -2.3, 3.6),
        (-0.3 + 0.2j, -0.3j, 2.3, 0.7, 0.6),
    ],
)
def test_the_papers_example_5(values):
    z2, z3, g1, c1, c2 = values
    found = QUADRIC.periods(dict(zip(["z2", "z3", "g1", "c1", "c2"], values)), ["1", "y", "y**2", "x*y"])
    expected = [quadric(z2, z3, g1, c1 + i, c2 + j) for i, j in [(0, 0), (0, 1), (0, 2), (1, 1)]]
    np.testing.assert_allclose(found, expected, rtol=1e-11)


@given(st.tuples(st.integers(0, 2), st.integers(0, 2), st.integers(-1, 1), st.integers(-1, 1)))
def test_periods_obey_the_exact_reduction(exponent):
    integral = EulerIntegral(["1+x+y", "1+z1/x+z2/y"], "x y", ["9/13", "7/17"], ["5/3", "4/11"]).subs(
        {"z1": 2, "z2": "2/5"}
    )
    row, basis = np.array(integral.reduce([exponent]), float)[0], integral.periods({})
    assert integral.periods({}, [exponent])[0] == pytest.approx(row @ basis, abs=1e-11 * abs(row) @ abs(basis))


def test_a_form_may_converge_where_its_terms_have_poles():
    point = {"z": sympy.E, "g1": 0, "g2": 0, "c1": 0}
    assert GAUSS.periods(point, ["1/(1+x) - 1/(1+z*x)", "0"]) == pytest.approx([1, 0], 1e-14)


def test_the_branch_is_continuous_and_principal_at_one():
    assert EulerIntegral(["-1-x"], "x", [1.5], [0.5]).periods({}, ["1"]) == pytest.approx([2j], 1e-14)
    assert EulerIntegral(["-1-x"], "x", [1], [0.5]).periods({}, ["1"]).tolist() == pytest.approx([-math.pi], 1e-14)
    z = -1 + 1j  # The argument of (1 + z x)^5 runs from 0 to 15 pi/4, and is 5 pi/2 at x = 1.
    found = EulerIntegral(["(1+z*x)^5"], "x", [0.3], [0.5]).periods({"z": z}, ["1"])
    assert found == pytest.approx([2 * z**-0.5 * np.exp(0.6j * np.pi)], 1e-12)


def test_a_narrow_peak():
    angle = math.acos(-0.99999)
    (found,) = EulerIntegral(["1 - 1.99998*x + x^2"], "x", [1], [1]).periods({}, ["1"])
    assert found == pytest.approx(angle / math.sin(angle), 1e-9)


@pytest.mark.parametrize(
    ("h", "point"),
    [
        ("1 - x + y", {}),
        ("(1 - 3*x)^2 + (2 - y)^2", {}),
        ("(1 - x)^2 + y", {}),
        ("(x - 1000)^2 + (y - 3)^2 - 1/10^4", {}),
        ("1 + z*x - (1 + z)*y", {"z": 1j}),
    ],
)
def test_a_polynomial_that_vanishes_is_refused(h, point):
    with pytest.raises(dmod.InputError, match="vanishes inside the positive orthant.*transport"):
        EulerIntegral([h], "x y", [2.3], [0.5, 0.5]).periods(point, ["1"])


def test_cancellation_is_announced():
    with pytest.warns(RuntimeWarning, match="nearly cancels"):
        GAUSS.periods({"z": 0.3, "g1": 0.7, "g2": 0.9, "c1": 0.4 + 30j}, ["1"])


@pytest.mark.parametrize(
    ("integral", "point", "error", "message"),
    [
        (GAUSS, {"z": 0.5, "g1": 1, "g2": 1, "c1": -2}, dmod.ResonanceError, "c1 is the integer -2"),
        (EulerIntegral(["1+x"], "x"), {"g1": 0, "c1": -1}, dmod.ResonanceError, "c1 is the integer -1"),
        (GAUSS, {"z": 0.5}, dmod.InputError, "none for c1, g1, g2"),
        (GAUSS, {"w": 0.5}, dmod.InputError, "w is not one of"),
        (EulerIntegral(["1+x/z"], "x", [1], [0.5]), {"z": 0}, dmod.SingularPointError, "factor z vanishes"),
        (EulerIntegral(["1+x*z"], "x", [1], [0.5]), {"z": 0}, dmod.InputError, "converges for no exponents"),
        (EulerIntegral(["z+x*z"], "x", [1], [0.5]), {"z": 0}, dmod.InputError, "is zero at this point"),
        (EulerIntegral(["1/1000+x"], "x", [500], [0.5]), {}, dmod.LimitError, "too large for a double"),
    ],
)
def test_bad_points(integral, point, error, message):
    with pytest.raises(error, match=message):
        integral.periods(point, ["1"])


def test_a_continuation_that_loses_every_digit_is_refused():
    point = {"z": 2, "g1": 0.7, "g2": 0.6}
    assert GAUSS.periods(point | {"c1": 20.5}, ["1"])[0] == pytest.approx(gauss(2, 0.7, 0.6, 20.5), rel=1e-9)
    with pytest.raises(dmod.LimitError, match="loses every digit"):
        GAUSS.periods(point | {"c1": 100.5}, ["1"])
    with pytest.raises(dmod.LimitError, match="too far from converging"):
        GAUSS.periods(point | {"c1": 1900.5}, ["1"])


def beta_integral(a, b, g, c):
    """The integral of (a + b x)**-g x**c dx/x."""
    a, b, g, c = map(mpmath.mpmathify, (a, b, g, c))
    return a ** (c - g) * b**-c * mpmath.beta(c, g - c)


LINEAR = EulerIntegral(["a + b*x"], "x")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("a", "b", "g", "c", "factor"),
    [
        ("1", "1", "1190", "595", "1e400"),  # Only the form's coefficient brings it into range.
        ("1e-400", "1e-400", "0.5", "0.25", "1"),
        ("1e400", "1e400", "0.5", "0.25", "1"),
        ("1e-400", "1", "0.75", "0.5", "1"),
        ("1e-200", "1e200", "0.75", "0.5", "1"),
        ("1e-50", "1", "20", "0.5", "1e-900"),
        ("1", "1", "1", "1e-400", "1e-400"),  # The continuation divides by c.
        ("1", "1e-400j", "0.75", "0.5", "1"),
    ],
)
def test_numbers_beyond_the_range_of_doubles(a, b, g, c, factor):
    found = LINEAR.periods({"a": a, "b": b, "g1": g, "c1": c}, [factor])
    assert found[0] == pytest.approx(complex(mpmath.mpf(factor) * beta_integral(a, b, g, c)), rel=1e-11, abs=0)


def test_forms_of_very_different_sizes():
    found = LINEAR.periods({"a": "1e-50", "b": 1, "g1": 20, "c1": 0.5}, ["1e-900", "1e-400*x**10"])
    expected = [mpmath.mpf(f) * beta_integral("1e-50", 1, 20, c) for f, c in [("1e-900", 0.5), ("1e-400", 10.5)]]
    np.testing.assert_allclose(found, np.array(expected, float), rtol=1e-11)


def test_a_tiny_imaginary_part_chooses_the_side_of_the_cut():
    for sign, expected in [("+", -1j), ("-", 1j)]:
        (found,) = LINEAR.periods({"a": f"-1{sign}1e-400j", "b": -1, "g1": 0.5, "c1": 0.25}, ["1"])
        assert found == pytest.approx(expected * float(mpmath.beta(0.25, 0.25)), rel=1e-13)


def test_a_period_that_underflows_is_announced():
    assert mpmath.nstr(beta_integral(1, 1, 1188, 594), 1) == "3.0e-359"
    with pytest.warns(RuntimeWarning, match="about 3e-359, which is too small for a double"):
        assert LINEAR.periods({"a": 1, "b": 1, "g1": 1188, "c1": 594}, ["1"])[0] == 0


def test_the_finer_rule_notices_a_wrong_one(monkeypatch):
    rule = _sectors.rule

    def wrong(side, order, a):
        logs, weights, offsets = rule(side, order, a)
        return logs, weights * (1 + 1e-3 / order), offsets

    monkeypatch.setattr(_sectors, "rule", wrong)
    monkeypatch.setattr(_quadrature, "MAX_BOXES", 100)
    with pytest.raises(dmod.LimitError, match="does not converge"):
        LINEAR.periods({"a": 1, "b": 1, "g1": 1.5, "c1": 0.5}, ["1"])
