import cmath
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import acb, acb_mat, arb, ctx, fmpq
from hypothesis import given
from hypothesis import strategies as st

import dmod
from dmod import PfaffianSystem, transport
from dmod.numeric.balls import _series
from dmod.numeric.doubles import _stepping

GAUSS = PfaffianSystem({"z": [[0, 1], ["a*b/(z*(1-z))", "((a+b+1)*z-c)/(z*(1-z))"]]})
ABC = {"a": "1/3", "b": "2/5", "c": "5/7"}
ROTATION = PfaffianSystem({"z": [[0, 1], [-1, 0]]})


@pytest.fixture(autouse=True)
def _precision():
    with mpmath.workdps(130):
        yield


def number(text):
    return mpmath.mpmathify(text)


def gauss(z):
    a, b, c = map(number, ABC.values())
    return [mpmath.hyp2f1(a, b, c, z), a * b / c * mpmath.hyp2f1(a + 1, b + 1, c + 1, z)]


def assert_encloses(balls, values, digits):
    """Each ball has the digits, and holds the reference value, which is good to 120."""
    with ctx.workdps(140):
        for ball, value in zip(balls, values, strict=True):
            reference = acb(*(arb(mpmath.nstr(part, 130)) for part in (value.real, value.imag)))
            assert ball.rad() < abs(reference) / 10**digits
            assert ball.overlaps(reference * (1 + acb(arb(0, 1e-120), arb(0, 1e-120))))


def scalar(entry):
    return PfaffianSystem({"z": [[entry]]})


@pytest.mark.parametrize(
    ("path", "end"),
    [
        (["3/4"], "3/4"),
        ([1 + 1j, 3], "3+1e-125j"),  # above the cut
        ([1j, -40], "-40"),
        ([1 - Fraction(1, 10**12)], "999999999999/1000000000000"),
    ],
)
def test_gauss(path, end):
    with mpmath.workdps(150):
        expected = gauss(number(end))
    path, initial = [{"z": z} for z in ["1/4", *path]], gauss(number("1/4"))
    np.testing.assert_allclose(transport(GAUSS, path, initial, ABC), np.array(expected, complex), rtol=1e-13)
    assert_encloses(transport(GAUSS, path, initial, ABC, digits=100), expected, 100)


def test_appell_f1():
    """F = (f, x f_x, y f_y) for Appell's F1(a; b, d; c; x, y)."""
    D = dmod.WeylAlgebra("x y", "a b c d")
    X, Y = D("x*dx"), D("y*dy")
    equations = [
        D("dx") * (X + Y + "c - 1") - (X + Y + "a") * (X + "b"),
        D("dy") * (X + Y + "c - 1") - (X + Y + "a") * (Y + "d"),
    ]
    system = dmod.Ideal(D, [*equations, "(x - y)*dx*dy - d*dx + b*dy"]).pfaffian([1, X, Y])
    parameters = {"a": "1/3", "b": "2/5", "d": "3/7", "c": "6/5"}
    a, b, d, c = map(number, parameters.values())

    def F(x, y):
        shifted = [
            b * x * mpmath.appellf1(a + 1, b + 1, d, c + 1, x, y),
            d * y * mpmath.appellf1(a + 1, b, d + 1, c + 1, x, y),
        ]
        return [mpmath.appellf1(a, b, d, c, x, y), *(a / c * value for value in shifted)]

    path = [{"x": "1/100", "y": "1/20"}, {"x": 0.25j, "y": "1/2"}, {"x": "-1/16", "y": 0.5 + 0.125j}]
    initial, expected = F(number("1/100"), number("1/20")), F(number("-1/16"), mpmath.mpc(0.5, 0.125))
    assert_encloses(transport(system, path, initial, parameters, 100), expected, 100)
    np.testing.assert_allclose(transport(system, path, initial, parameters), np.array(expected, complex), rtol=1e-13)


def test_the_papers_example_5_against_quadrature_at_the_far_end():
    integral = dmod.EulerIntegral(["1 + z2*x + z3*y + x**2 + y**2"], "x y")
    forms, exponents = ["1", "y", "y**2", "x*y"], {"g1": 2.3, "c1": 0.7, "c2": 0.6}
    path = [{"z2": z2, "z3": z3, **exponents} for z2, z3 in [(0.3, 0.4), (1 + 1j, 2 + 0.5j), (3, 5)]]
    found = transport(integral.pfaffian(forms), path, integral.periods(path[0], forms))
    np.testing.assert_allclose(found, integral.periods(path[-1], forms), rtol=1e-11)


def test_gauss_monodromy_has_the_local_exponents():
    a, b, c = (float(Fraction(value)) for value in ABC.values())
    around_0, around_1 = [0.5, 0.5j, -0.5, -0.5j, 0.5], [0.5, 1 - 0.5j, 1.5, 1 + 0.5j, 0.5]
    M0, M1 = (transport(GAUSS, loop, np.eye(2), ABC) for loop in (around_0, around_1))
    for matrix, exponents in [(M0, [0, 1 - c]), (M1, [0, c - a - b]), (M1 @ M0, [-a, -b])]:
        np.testing.assert_allclose(np.poly(matrix), np.poly(np.exp(2j * np.pi * np.array(exponents))), atol=1e-13)
    holomorphic = np.array(gauss(number("1/2")), float)
    np.testing.assert_allclose(M0 @ holomorphic, holomorphic, rtol=1e-13)
    proved = transport(GAUSS, around_0, sympy.eye(2), ABC, digits=50)
    assert isinstance(proved, acb_mat)
    with ctx.workdps(70):
        assert_encloses([proved.trace()], [1 + mpmath.expjpi(2 * (1 - number("5/7")))], 49)


@pytest.mark.parametrize(("rate", "tolerance"), [(10**3, 1e-13), (10**6, 1e-12)])
def test_stiff_systems(rate, tolerance):
    coupled = PfaffianSystem({"z": [[rate - 2, 2 * rate - 2], [1 - rate, 1 - 2 * rate]]})
    np.testing.assert_allclose(transport(coupled, [0, 1], [1, 0]), np.array([2, -1]) / math.e, rtol=tolerance)
    k = rate**2  # The first entry is drawn to sin z at this rate.
    driven = PfaffianSystem({"z": [[-k, k, 1], [0, 0, 1], [0, -1, 0]]})
    np.testing.assert_allclose(transport(driven, [0, 10], [5, 0, 1])[0], math.sin(10), rtol=1e-13)
    scaled = transport(driven.gauge(sympy.diag(10**40, 1, "1/10**40")), [0, 10], [5e40, 0, 1e-40])
    np.testing.assert_allclose(scaled[0], 1e40 * math.sin(10), rtol=1e-13)


@pytest.mark.parametrize(
    ("system", "path", "initial", "expected"),
    [
        (PfaffianSystem({"z": [[0, 1], [1, 0]]}), [0, 30], [1, -1], [math.exp(-30), -math.exp(-30)]),  # recessive
        (PfaffianSystem({"z": [[-1, 0], [0, -60]]}), [0, 1], [1, 1], [math.exp(-1), math.exp(-60)]),
        (PfaffianSystem({"z": [["2000*z", 0], [0, 0]]}), [-1, 1], [1, 1], [1, 1]),  # It dips below every double.
        (scalar("4000*z"), [-1, 1], [1], [1]),
        (scalar("(z-1)^40"), [0, 2], [1], [math.exp(2 / 41)]),
        (scalar("1/z^2"), [1, 0.002], [1], [math.exp(-499)]),
        (scalar("1/(2*z)"), [-1 + 1e-20j, 1 + 1e-20j], [1j], [1]),
        (scalar("1/z"), [2], [3], [3]),
        (scalar("1/z"), [1, 1, 2], [0], [0]),
        (ROTATION, [0, 200], [0, 1], [math.sin(200), math.cos(200)]),
        (PfaffianSystem({"z": []}), [0, 1], [], []),
    ],
)
def test_hard_cases_in_doubles(system, path, initial, expected):
    np.testing.assert_allclose(transport(system, path, initial), expected, rtol=1e-12)


def test_a_large_system_against_its_exponential():
    from scipy.linalg import expm

    A = np.random.default_rng(1).integers(-2, 3, (30, 30))
    system = PfaffianSystem({"z": [[f"{entry}/(4*z)" for entry in row] for row in A]})
    np.testing.assert_allclose(
        transport(system, [1, 3], np.ones(30)), expm(A / 4 * math.log(3)).sum(axis=1), rtol=1e-11
    )


@given(st.lists(st.integers(-3, 3), min_size=6, max_size=6), st.integers(1, 8), st.integers(1, 60))
def test_a_gauged_system_has_its_known_solution(numbers, height, digits):
    p, q, r, s, m, n = numbers
    g = dmod.RationalMatrix([[f"1 + ({p}*z + {q})*({r}*z^2 + {s})", f"{p}*z + {q}"], [f"{r}*z^2 + {s}", 1]])
    system = PfaffianSystem({"z": [[f"{m}/z", 0], [0, f"{n}/(z-2)"]]}).gauge(g)
    solution = g @ dmod.RationalMatrix([[f"z^({m})"], [f"(z-2)^({n})"]])
    start, end = (solution.subs({"z": z}).T.tolist()[0] for z in (-1, 3))
    path = [-1, 1 + 0.25j * height, 3]
    with ctx.workdps(100):
        for ball, value in zip(transport(system, path, start, digits=digits), end):
            assert ball.contains(acb(fmpq(value.p, value.q)))
            assert ball.rad() < arb(max(abs(float(value)), 1)) / 10**digits
    size = float(max(map(abs, end)))
    np.testing.assert_allclose(transport(system, path, start), np.array(end, complex), atol=1e-12 * size)


def test_the_bound_holds_when_the_series_is_cut_short(monkeypatch):
    whole = _series.Series.converge
    monkeypatch.setattr(_series.Series, "converge", lambda series, bits, guard: whole(series, bits // 8, guard))
    assert_encloses(transport(GAUSS, ["1/4", 1j], gauss(number("1/4")), ABC, digits=3), gauss(mpmath.mpc(0, 1)), 3)


def test_irrational_points_and_exact_zeros():
    sine, cosine = transport(ROTATION, [0, sympy.pi], [0, 1], digits=40)
    assert sine.contains(0) and sine.rad() < 1e-40 and cosine.contains(-1) and cosine.imag.is_zero()
    end = sympy.exp(sympy.I * sympy.pi / 3)
    assert_encloses(
        transport(GAUSS, [0.25, end], gauss(number("1/4")), ABC, 60), gauss(mpmath.expjpi(number("1/3"))), 60
    )


def test_the_radii_of_the_inputs_reach_the_result():
    before = ctx.prec
    for path, initial, a in [
        ([1, 4], [arb(1, 1e-9)], 0.5),
        ([1, arb(4, 1e-9)], [1], 0.5),
        ([1, 4], [1], arb(0.5, 1e-9)),
    ]:
        (ball,) = transport(scalar("a/z"), path, initial, {"a": a}, digits=30)
        assert ball.real.contains(arb(2 + 2e-10)) and ball.rad() < 1e-6
        assert transport(scalar("a/z"), path, initial, {"a": a}) == pytest.approx([2], 1e-14)
    assert ctx.prec == before


def test_complex_parameters_and_the_type_of_the_result():
    assert transport(scalar("a/z"), [1, 2], [1], {"a": 1j}) == pytest.approx([cmath.exp(1j * math.log(2))], 1e-14)
    assert (
        transport(scalar("a/z"), np.array([1, 2]), np.ones((1, 3)), {sympy.Symbol("a"): np.float32(1)}).dtype == float
    )


@pytest.mark.parametrize("digits", [None, 20])
@pytest.mark.parametrize(
    ("system", "path", "message"),
    [
        (scalar("1/(2*z*(z-1))"), [0.5, 2], "between points 1 and 2.* z - 1 vanishes at z = 1;"),
        (scalar("1/(2*z*(z-1))"), [2, -1], "z - 1 vanishes"),
        (scalar("-1/z"), [1, 1j, 0], "at point 3.* z vanishes at z = 0"),
        (scalar("1/z"), [0], "at point 1"),
        (scalar("1/z^2"), [-0.1 - 0.3j, 0.2 + 0.6j], "z vanishes at z = 0"),
        (scalar("1/(z^2-2)"), [0, 2], "z = 1.41421356"),
        (scalar("1/(z^2+1)"), [0, 2j], r"z = 0 \+ 1 i"),
        (scalar("-1/(z^2-2)"), [0, sympy.sqrt(2)], "at point 2.*cannot be told from zero"),
        (
            PfaffianSystem({"x": [["-1/(x-y)"]], "y": [["1/(x-y)"]]}),
            [{"x": 0, "y": 1}, {"x": 3, "y": 1}],
            "x = 1, y = 1",
        ),
        (PfaffianSystem({"x": [[1]], "y": [["1/y"]]}), [{"x": 0, "y": 0}, {"x": 3, "y": 0}], "y vanishes"),
        (scalar("1/(a-1)"), [{"z": 0, "a": 1}, {"z": 1}], "a - 1 vanishes at a = 1"),
    ],
)
def test_a_singular_path_names_the_factor_and_the_place(system, path, message, digits):
    with pytest.raises(dmod.SingularPointError, match=message):
        transport(system, path, [1], digits=digits)


def test_doubtful_results_are_announced():
    with pytest.warns(UserWarning, match="not integrable"):
        transport(PfaffianSystem({"x": [["y"]], "y": [[0]]}), [{"x": 0, "y": 0}, {"x": 1, "y": 1}], [1])
    k = 10**13
    with pytest.warns(RuntimeWarning, match="relative error may be"):
        transport(PfaffianSystem({"z": [[k - 2, 2 * k - 2], [1 - k, 1 - 2 * k]]}), [0, 1], [1, 0])


def test_limits(monkeypatch):
    with pytest.raises(dmod.LimitError, match="too large for a double"):
        transport(scalar(10**6), [0, 1], [1])
    with pytest.raises(dmod.LimitError, match="matrix is too large"):
        transport(scalar(10**400), [0, 1], [1])
    with pytest.raises(dmod.LimitError, match="too stiff"):
        transport(scalar(-(10**9)), [0, 1], [1], digits=20)
    with pytest.raises(dmod.TimeLimitError), dmod.options(time_limit=0):
        transport(ROTATION, [0, 1], [0, 1])
    monkeypatch.setattr(_stepping, "MAX_STEPS", 50)
    with pytest.raises(dmod.LimitError, match="changes too fast"):
        transport(ROTATION, [0, 10**6], [0, 1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((GAUSS["z"], [0.5], [1, 0], ABC), "takes a PfaffianSystem"),
        ((GAUSS, [], [1, 0], ABC), "path is empty"),
        ((GAUSS, {"z": 0.5}, [1, 0], ABC), "as a list"),
        ((GAUSS, [{}], [1, 0], ABC), "no value to z"),
        ((GAUSS, [{"z": 0.5, "w": 1}], [1, 0], ABC), "w is not one of"),
        ((GAUSS, [0.5], [1, 0]), "no value is given to a, b, c"),
        ((GAUSS, [{"z": 0.5, "a": 2}], [1, 0], ABC), "both 1/3 and 2"),
        ((GAUSS, [0.5], [1, 0], ABC | {"z": 1}), "is a variable"),
        ((GAUSS, [0.5], [1], ABC), "rank 2"),
        ((GAUSS, [0.5], [[1, 0], [1]], ABC), "row 2"),
        ((GAUSS, [0.5], [1, math.nan], ABC), "finite"),
        ((GAUSS, [0.5], [1, None], ABC), "no real or complex number"),
        ((GAUSS, [0.5, sympy.oo], [1, 0], ABC), "finite"),
        ((GAUSS, [0.5, mpmath.inf], [1, 0], ABC), "finite"),
        ((GAUSS, [0.5, "t"], [1, 0], ABC), "must be a number"),
        ((GAUSS, [0.5], [1, 0], ABC, 0), "digits"),
        ((GAUSS, [0.5], [1, 0], ABC, 2.5), "digits"),
        ((GAUSS, [0.5], [1, 0], ABC, 10**9), "digits"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(dmod.InputError, match=message):
        transport(*arguments)


@pytest.mark.filterwarnings("error")
def test_rounded_initial_values_of_a_recessive_solution_give_a_warning():
    airy = PfaffianSystem({"z": [[0, 1], ["z", 0]]})
    with mpmath.workdps(60):
        start, end = ([mpmath.airyai(z, derivative=k) for k in (0, 1)] for z in (0, 15))
    with pytest.warns(RuntimeWarning, match="rounding of its initial values"):
        transport(airy, [0, 15], list(map(float, start)))
    assert transport(airy, [0, 15], start)[0] == pytest.approx(float(end[0]), rel=1e-12, abs=0)
    assert transport(airy, [15, 0], list(map(float, end)))[0] == pytest.approx(float(start[0]), rel=1e-12)


def test_step_doubling_notices_a_wrong_method(monkeypatch):
    step = _stepping.radau_step
    monkeypatch.setattr(_stepping, "MAX_STEPS", 30)
    assert transport(ROTATION, [0, 1], [0, 1])[0] == pytest.approx(math.sin(1), rel=1e-14)
    monkeypatch.setattr(_stepping, "radau_step", lambda hP, *rest: step(hP + 1e-3 * hP @ hP, *rest))
    with pytest.raises(dmod.LimitError, match="30 steps"):
        transport(ROTATION, [0, 1], [0, 1])
