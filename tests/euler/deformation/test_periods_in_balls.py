"""Periods with digits, against Arb's special functions and against quadrature."""

import numpy as np
import pytest
import sympy
from flint import acb, fmpq
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import dmod
from dmod import EulerIntegral
from dmod.runtime import working_precision

GAUSS = EulerIntegral(["1 + x", "1 + z*x"], "x")
DIRICHLET = EulerIntegral(["1 + a + b + c + d + e + z*f"], "a b c d e f")


@pytest.fixture(autouse=True)
def _precision():
    with working_precision(400):
        yield


def ball(text):
    return acb(*(fmpq(int(part.p), int(part.q)) for part in sympy.sympify(text).as_real_imag()))


def holds(found, expected, digits=30):
    return found.overlaps(expected) and min(found.rel_accuracy_bits(), expected.rel_accuracy_bits()) >= 3.32 * digits


def at(**point):
    return {name: sympy.sympify(value) for name, value in point.items()}


@pytest.mark.parametrize("c", [["1/2", "1/3", "2/3", "1/4", "3/4", "1/5"], [1] * 6, ["-3/2", 2, 1, "1 + I", 1, "7/3"]])
def test_dirichlets_integral_in_six_variables(c):
    point = at(z=3, g1=9, **{f"c{i + 1}": value for i, value in enumerate(c)})
    c = list(map(ball, c))
    expected = np.prod([x.gamma() for x in c]) * (9 - sum(c)).gamma() / acb(9).gamma() * 3 ** -c[5]
    assert holds(DIRICHLET.periods(point, ["1"], digits=30)[0], expected)
    assert np.allclose(DIRICHLET.periods(point, ["1"]), complex(expected), rtol=1e-15, atol=0)


@pytest.mark.parametrize(
    ("z", "g1", "g2", "c1"),
    [
        ("1/3", "1/2", "2/3", "1/5"),
        (7, 1, 1, 1),
        (1, "1/2", "1/2", "1/2"),
        ("1/1000", "1/2", "1/2", "-5/2"),
        ("-2 + I", "3/4", 2, "1/3 + I"),
        (2, "7/2", -2, "1/3"),
    ],
)
def test_gauss_with_logarithms_divergence_and_complex_numbers(z, g1, g2, c1):
    (found,) = GAUSS.periods(at(z=z, g1=g1, g2=g2, c1=c1), ["1"], digits=60)
    z, g1, g2, c1 = map(ball, (z, g1, g2, c1))
    expected = c1.gamma() * (g1 + g2 - c1).gamma() * (1 - z).hypgeom_2f1(g2, c1, g1 + g2, regularized=True)
    assert holds(found, expected, 60)


def test_five_variables_with_a_direction():
    """Expanding the last factor gives a 6F5, whose terms are products of beta functions."""
    E = EulerIntegral([*(f"1 + x{i}" for i in range(5)), "1 + z*x0*x1*x2*x3*x4"], "x0 x1 x2 x3 x4", [2] * 5 + [-2])
    (found,) = E.periods(at(z="1/2", c1="1/2", c2="1/2", c3="1/2", c4="1/3", c5="1/3"), ["1"], digits=30)
    exponents = list(map(ball, ["1/2"] * 3 + ["1/3"] * 2))
    betas = [np.prod([(c + m).gamma() * (2 - c - m).gamma() for c in exponents]) for m in range(3)]
    assert holds(found, betas[0] + betas[1] + betas[2] / 4)


def test_exponentials():
    bessel = EulerIntegral([], "x", exponential="-z*(x + 1/x)/2")
    for found, order in zip(bessel.periods({"z": 3, "c1": 0}, ["1", "x**2"], digits=40), (0, 2)):
        assert holds(found, 2 * acb(3).bessel_k(order), 40)
    kummer = EulerIntegral(["1 + x"], "x", ["3/4"], ["-5/2"], exponential="-z*x")
    assert holds(kummer.periods({"z": 2 + 1j}, ["1"], 30)[0], acb(-2.5).gamma() * acb(2, 1).hypgeom_u(-2.5, -2.25))


def test_affine_variables():
    E = EulerIntegral([], "u v", exponential="-u**2 - v**2 + z*u*v + u", affine="u v")
    even, first = E.periods({"z": 1}, ["1", "u"], digits=30)
    expected = acb.pi() / acb(0.75).sqrt() * ball("1/3").exp()
    assert holds(even, expected) and holds(first, expected * 2 / 3)
    (odd,) = EulerIntegral([], "u", exponential="-u**4", affine="u").periods({}, ["u"], digits=30)
    assert odd.is_zero()


def test_a_form_whose_integral_is_zero_gives_a_tiny_ball():
    (zero,) = EulerIntegral(["1 + x"], "x", [3], [1]).periods({}, ["1 - x"], digits=20)
    assert zero.contains(0) and zero.rad() < 1e-20


coefficients = st.sampled_from([1, 2, "1/3", "1 + I"])
exponents = st.sampled_from(["1/2", 1, "4/3", "-1/5"])


@settings(max_examples=8, phases=[Phase.generate])
@given(coefficients, coefficients | st.just(-1), exponents, exponents, st.sampled_from(["x*y", "x**2", "x**2*y"]))
def test_quadrature_agrees(a, b, c1, c2, monomial):
    E = EulerIntegral([f"1 + b*x + y + x**2 + a*{monomial}"], "x y")
    point, forms = at(a=a, b=b, g1="36/7", c1=c1, c2=c2), ["1", "x*y"]
    assert np.allclose(list(map(complex, E.periods(point, forms, digits=15))), E.periods(point, forms), rtol=1e-10)


@pytest.mark.parametrize(
    ("point", "digits", "error", "message"),
    [
        (at(z=2, g1=1, g2=1, c1=0), 20, dmod.ResonanceError, "c1 is the integer 0"),
        (at(z=-1, g1=1, g2=1, c1=1), 20, dmod.InputError, "vanishes"),
        (at(z="pi", g1=1, g2=1, c1=1), 20, dmod.InputError, "of z must be rational"),
        (at(z=2, g1=1, g2=1, c1=1), 0, dmod.InputError, "digits"),
    ],
)
def test_bad_input(point, digits, error, message):
    with pytest.raises(error, match=message):
        GAUSS.periods(point, ["1"], digits=digits)


def test_a_polynomial_that_winds_is_refused():
    with pytest.raises(dmod.LimitError, match="half-plane"):
        EulerIntegral(["(x + z)**3"], "x").periods({"z": -1 + 2j, "g1": 1, "c1": 1}, ["1"], digits=20)
