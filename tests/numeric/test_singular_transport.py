"""Transport from, to and through singular points, and along many points."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import acb, arb, ctx, fmpq

import dmod
from dmod import PfaffianSystem, transport

GAUSS = PfaffianSystem({"z": [[0, 1], ["a*b/(z*(1-z))", "((a+b+1)*z-c)/(z*(1-z))"]]})
ABC, START = {"a": "1/2", "b": "2/3", "c": "5/2"}, [1, "2/15"]
APPARENT = PfaffianSystem({"z": [[0, 1], ["-1/(z-1)", "z/(z-1)"]]})  # The solutions are z and exp(z).

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def _precision():
    with ctx.workdps(100):
        yield


def gauss(z):
    a, b, c = (acb(fmpq(text)) for text in ABC.values())
    return [acb(z).hypgeom_2f1(a, b, c), a * b / c * acb(z).hypgeom_2f1(a + 1, b + 1, c + 1)]


def assert_close(balls, expected, digits=40):
    for ball, value in zip(balls, expected, strict=True):
        assert ball.overlaps(acb(value)) and ball.rad() < arb(10) ** -digits * (1 + abs(ball))


@pytest.mark.parametrize("end", [0, 0.25, 1, -30, 2 + 1j])
def test_gauss_from_the_origin(end):
    assert_close(transport(GAUSS, [0, end], START, ABC, 40), gauss(end))
    found = transport(GAUSS, [0, end], [1, 2 / 15], ABC)
    np.testing.assert_allclose(found, list(map(complex, gauss(end))), rtol=1e-14)
    assert found.dtype == type(end + 0.0)


def test_limits():
    assert_close(transport(GAUSS, [0, -1, "oo"], START, ABC, 40), [0, 0])
    assert_close(transport(APPARENT, [0, 1], [1, 1], digits=40), [arb(1).exp()] * 2)
    rounded = [complex(value).real for value in gauss(0.5)]  # Its share of the infinite solution is rounding error.
    np.testing.assert_allclose(transport(GAUSS, [0.5, 0], rounded, ABC), [1, 2 / 15], rtol=1e-13)
    assert_close(transport(GAUSS, [0.5, 0], gauss(0.5), ABC, 40), [1, fmpq(2, 15)])


def test_the_equal_mass_sunrise_on_shell():
    """In two dimensions it is 4 times the integral of x J0(x sqrt(-t)) K0(x)**3, and pi**2 / 4 on shell, at t = 1.

    The equation is that of Broadhurst, Fleischer and Tarasov: (t (t - 1) (t - 9) S')' + (t - 3) S = -6.
    """
    q = "(t*(t-1)*(t-9))"
    S = PfaffianSystem({"t": [[0, 1, 0], [f"(3-t)/{q}", f"-(3*t^2-20*t+9)/{q}", f"-6/{q}"], [0, 0, 0]]})
    at_zero = 2 * arb(3).sqrt() * acb(fmpq(2, 3)).exp_pi_i().polylog(2).imag
    value, _, _ = transport(S, [0, 1], [at_zero, (3 * at_zero - 6) / 9, 1], digits=60)
    assert_close([value], [arb.pi() ** 2 / 4], 60)


def test_appell_from_the_origin():
    """F = (f, x f_x, y f_y) for Appell's F1, along a line on which all three singular lines meet."""
    D = dmod.WeylAlgebra("x y")
    X, Y = D("x*dx"), D("y*dy")
    equations = [D(d) * (X + Y + "1/5") - (X + Y + "1/3") * (T + b) for d, T, b in [("dx", X, "2/5"), ("dy", Y, "3/7")]]
    system = dmod.Ideal(D, [*equations, "(x - y)*dx*dy - 3/7*dx + 2/5*dy"]).pfaffian([1, X, Y])
    path = [{"x": 0, "y": 0}, {"x": 0.125, "y": 0.25j}, {"x": 0.25, "y": 0.5j}, {"x": 0.5, "y": 0.5j}]
    expected = [complex(mpmath.appellf1(1 / 3, 2 / 5, 3 / 7, 6 / 5, *point.values())) for point in path]
    np.testing.assert_allclose(transport(system, path, [1, 0, 0], trace=True)[:, 0], expected, rtol=1e-13)


def test_through_apparent_singularities():
    assert_close(transport(APPARENT, [0, 3], [1, 1], digits=40), [arb(3).exp()] * 2)
    np.testing.assert_allclose(transport(APPARENT, [0, 1, 1, 3j], [0, 1], trace=True)[:, 0], [0, 1, 1, 3j], atol=1e-15)
    pole = PfaffianSystem({"z": [[1, 0], [0, "-2*z/(z^2-2)"]]})
    np.testing.assert_allclose(transport(pole, [-2, 2], [1, 0]), [np.exp(4), 0])
    with pytest.raises(dmod.SingularPointError, match="z = -1.414.*infinite.*exponents are -1, 0"):
        transport(pole, [-2, 2], [1, 1])


@pytest.mark.parametrize(
    "path",
    [
        np.linspace(0, 1, 101),
        0.25 + 0.5j + 0.5j * np.exp(2j * np.pi * np.linspace(0, 0.4, 60)) - 0.5j,
        [0.25, 0.5, 0.5, 0.5j],
        [0.25],
    ],
)
def test_a_trace(path):
    path = [
        complex(round(z.real, 3), round(z.imag, 3)) if z.imag else round(float(z.real), 3) for z in map(complex, path)
    ]
    expected = [gauss(acb(*(arb(str(x)) for x in (z.real, z.imag)))) if z != 1 else gauss(1) for z in path]
    found = transport(GAUSS, path, expected[0], ABC, trace=True)
    np.testing.assert_allclose(found, [list(map(complex, row)) for row in expected], rtol=1e-12)
    for balls, values in zip(transport(GAUSS, path, expected[0], ABC, 30, True), expected, strict=True):
        assert_close(balls, values, 30)


def test_traces_of_matrices_of_stiff_systems_and_in_several_variables():
    times = np.linspace(0, 10, 21)
    k = 10**8  # The first entry is drawn to sin z at this rate.
    driven = PfaffianSystem({"z": [[-k, k, 1], [0, 0, 1], [0, -1, 0]]})
    found = transport(driven, times, [[0, 0], [0, 0], [1, 2]], trace=True)
    np.testing.assert_allclose(found[:, 0, :], np.outer(np.sin(times), [1, 2]), atol=1e-12)
    S = PfaffianSystem({"x": [["y"]], "y": [["x"]]})
    path = [{"x": Fraction(n, 10), "y": Fraction(n, 5) if n < 20 else 4 + 1j} for n in range(30)]
    expected = [np.exp(complex(point["x"] * point["y"])) for point in path]
    np.testing.assert_allclose(transport(S, path, [1], trace=True)[:, 0], expected, rtol=1e-13)


@pytest.mark.parametrize("trace", [False, True])
def test_a_stiff_system_from_its_singular_point(trace):
    kummer = PfaffianSystem({"z": [[0, 1], ["1/(4*z)", "(z-3/2)/z"]]})
    found = np.atleast_2d(transport(kummer, [0, -(10**8)], [1, "1/6"], trace=trace))[:, 0]
    np.testing.assert_allclose(found, [1] * trace + [float(mpmath.hyp1f1(0.25, 1.5, -(10**8)))], rtol=1e-12)


def test_one_solution_of_a_large_system():
    """Polylogarithms: F = (1, Li_1, ..., Li_11), from 0 to a point and to their limits at 1."""
    rows = [[0] * 12 for _ in range(12)]
    for k in range(1, 12):
        rows[k][k - 1] = "1/z" if k > 1 else "1/(1-z)"
    S = PfaffianSystem({"z": rows})
    expected = [1, *(acb(3, 1).polylog(k) for k in range(1, 12))]
    assert_close(transport(S, [0, 3 + 1j], [1] + [0] * 11, digits=40), expected)
    for radius, digits in [("1e-90", 40), ("1e-42", 40), ("1e-20", 18)]:
        start = [arb(1, radius), *(acb(0.5).polylog(k) for k in range(1, 12))]
        assert_close(transport(S, [0.5, 3 + 1j], start, digits=40), expected, digits)
    g = sympy.diag(1, "1 - z", *[1] * 10)
    found = transport(S.gauge(g), [0, 1], [1] + [0] * 11, digits=40)
    assert_close(found, [1, 0, *(arb(k).zeta() for k in range(2, 12))])


@pytest.mark.parametrize("digits", [None, 20])
@pytest.mark.parametrize(
    ("system", "path", "initial", "message"),
    [
        (GAUSS.subs(ABC), [0, 0.5], [1, 1], "no solution that is holomorphic.*exponents are -5/2, 0"),
        (PfaffianSystem({"z": [["1/(2*z)"]]}), [0, 1], [1], "no solution that is holomorphic.*exponents are 1/2"),
        (APPARENT, [1, 2], [1, 1], "more than one solution.*exponents are 0, 1"),
        (GAUSS.subs(ABC), [0.5, 0], [1, 1], "at point 2.*infinite.*exponents are -5/2, 0"),
        (PfaffianSystem({"z": [[0, 0], ["1/z", 0]]}), [1, 0], [1, 0], "infinite.*0 with a logarithm"),
        (PfaffianSystem({"z": [[0, "1/z"], ["-1/z", 0]]}), [1, 0], [1, 0], r"no limit.*0 - 1 i, 0 \+ 1 i"),
        (PfaffianSystem({"z": [["1/z^2"]]}), [0, 1], [0], "at point 1.*irregular"),
        (PfaffianSystem({"z": [["1/z^2"]]}), [1, 0], [1], "at point 2.*irregular"),
        (PfaffianSystem({"z": [["1/z"]]}), [1, arb(0, 1e-9)], [1], "singular locus"),
    ],
)
def test_bad_input(system, path, initial, message, digits):
    if digits or not isinstance(path[-1], arb):  # In doubles, a ball stands for its midpoint.
        with pytest.raises(dmod.SingularPointError, match=message):
            transport(system, path, initial, digits=digits)


def test_a_segment_inside_a_pole_is_named_as_such():
    system = dmod.PfaffianSystem({"x": [["1/(x - y)"]], "y": [["1/(y - x)"]]})
    with pytest.raises(dmod.SingularPointError, match="x - y vanishes.*all along the segment"):
        transport(system, [{"x": 0, "y": 0}, {"x": 1, "y": 1}], [1])
