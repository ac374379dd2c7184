"""Transition matrices between singular points, against classical connection formulas."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import acb, acb_mat, arb, ctx, fmpq

import dmod
from dmod import PfaffianSystem, transition_matrix
from dmod.numeric.balls import _series

D = dmod.WeylAlgebra("z", "a b c")
GAUSS = D("z*(1 - z)*dz^2 + (c - (a + b + 1)*z)*dz - a*b")
SYSTEM = PfaffianSystem({"z": [[0, 1], ["a*b/(z*(1-z))", "((a+b+1)*z-c)/(z*(1-z))"]]})
ABC = {"a": "1/3", "b": "2/5", "c": "1/7"}
W = dmod.WeylAlgebra("z")
Z = sympy.Symbol("z")

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def _precision():
    with ctx.workdps(120):
        yield


def ball(value):
    parts = sympy.N(sympy.sympify(value, rational=True), 130).as_real_imag()
    return acb(*(arb(str(part), "1e-110") for part in parts))


def assert_close(found, expected, digits=40):
    expected = acb_mat(expected)
    assert found.overlaps(expected), (found, expected)
    assert all(entry.rad() < arb(10) ** -digits * (1 + abs(entry)) for entry in found.entries())


def gammas(top, bottom):
    result = acb(1)
    for x in top:
        result *= acb(x).gamma()
    for x in bottom:
        result *= acb(x).rgamma()
    return result


def from_0_to_1(a, b, c):
    """DLMF 15.10.21 and 22, for the bases (1, z**(1-c)) and (1, (1-z)**(c-a-b))."""
    return [
        [gammas([c, c - a - b], [c - a, c - b]), gammas([2 - c, c - a - b], [1 - a, 1 - b])],
        [gammas([c, a + b - c], [a, b]), gammas([2 - c, a + b - c], [a - c + 1, b - c + 1])],
    ]


@pytest.mark.parametrize(
    "parameters",
    [ABC, {"a": "0.25+1j", "b": "0.5-2j", "c": "0.5+0.5j"}, {"a": sympy.sqrt(2), "b": "2/5", "c": sympy.pi / 4}],
)
def test_gauss_from_0_to_1(parameters):
    a, b, c = (ball(str(value).replace("j", "*I")) for value in parameters.values())
    regular, singular = from_0_to_1(a, b, c)
    expected = [[x * (a + b - c).exp_pi_i() for x in singular], regular]  # (z - 1)**s is exp(i pi s) (1 - z)**s.
    assert_close(transition_matrix(GAUSS, [0, 1], parameters, 40), expected)
    doubles = transition_matrix(GAUSS, [0, 1], parameters)
    np.testing.assert_allclose(doubles, [[complex(x) for x in row] for row in expected], rtol=1e-14)


def test_gauss_with_logarithms():
    """DLMF 15.8.10 for c = a + b, where the basis at 1 starts with log(z - 1) = log(1 - z) + i pi, and with 1."""
    a, b = acb(fmpq(1, 3)), acb(fmpq(2, 3))
    factor = gammas([a + b], [a, b])
    constant = 2 * acb(1).digamma() - a.digamma() - b.digamma() + acb(0, arb.pi())
    T = transition_matrix(GAUSS, [0, 1], {"a": "1/3", "b": "2/3", "c": 1}, 60)
    assert_close(T * acb_mat([[0], [1]]), [[-factor], [factor * constant]], 60)
    assert T.det().overlaps(acb(-1))  # The Wronskians are 1 / (z (z - 1)) at 0, and its negative at 1.


@pytest.mark.parametrize(("side", "sign"), [(1j, 1), (-1j, -1), (-1, -1)])
def test_gauss_from_0_to_infinity(side, sign):
    """DLMF 15.8.2, where (-z)**-a is exp(sign i pi a) (1/z)**a. On the negative axis, 1/z has the argument pi."""
    a, b, c = map(ball, ABC.values())
    expected = [[gammas([c, y - x], [y, c - x]) * (sign * x).exp_pi_i()] for x, y in [(a, b), (b, a)]]
    T = transition_matrix(GAUSS, [0, side, "oo"], ABC, 40)
    assert_close(T * acb_mat([[1], [0]]), expected)
    assert_close(transition_matrix(GAUSS, [sympy.oo, side, 0], ABC, 40) * T, [[1, 0], [0, 1]], 38)


def test_gauss_from_1_to_infinity():
    """A singular point next to infinity keeps its own local variable."""
    through_0 = transition_matrix(GAUSS, [0, 1j, "oo"], ABC, 50) * transition_matrix(GAUSS, [1, 2, 1j, 0], ABC, 50)
    assert_close(transition_matrix(GAUSS, [1, "oo"], ABC, 40), through_0)
    assert_close(transition_matrix(GAUSS, ["oo", 1], ABC, 40), through_0.inv())


def local_values(system, at, point):
    """The exact series of another part of dmod, summed so near its point that 12 terms give 30 digits."""
    return [[ball(entry.subs(Z, point)) + acb(arb(0, 1e-28), arb(0, 1e-28)) for entry in row]
            for row in system.series("z", at, 14).tolist()]  # fmt: skip


@pytest.mark.parametrize(
    ("system", "at", "near"),
    [
        (SYSTEM.subs(ABC), 0, "-1/1000"),
        (SYSTEM.subs({"a": "1/2", "b": "1/2", "c": 3}), 0, "I/1000"),
        (SYSTEM.subs({"a": "1/2", "b": "1/2", "c": 1}), "oo", "-1000*I"),
        (SYSTEM.subs(ABC).gauge([["1/z^2", 1], [0, "z"]]), 0, "1/2000"),  # a higher pole
        (PfaffianSystem({"z": [["1/(z^2-2)", 1], ["z/(z^2-2)", 0]]}), sympy.sqrt(2), "1413/1000"),
        (PfaffianSystem({"z": [[1, "1/(3*z-1)"], ["2/(3*z-1)", "z"]]}), "1/3", "334/1000"),  # irrational exponents
    ],
)
def test_the_local_basis_of_a_system_is_its_series(system, at, near):
    near = sympy.sympify(near)
    assert_close(transition_matrix(system, [at, near], digits=30), local_values(system, at, near), 30)


def test_the_basis_of_an_operator():
    """At an ordinary point the coordinates are Taylor coefficients. At 0 the basis is log(z)**2 / 2, log z and 1."""
    assert_close(transition_matrix(W("dz^3"), [0, 2], digits=40), [[1, 2, 4], [0, 1, 4], [0, 0, 1]])
    log = acb(-2).log()
    expected = [[log**2 / 2, log, 1], [-log / 2, -0.5, 0], [(1 - log) / 8, -0.125, 0]]
    assert_close(transition_matrix(W("(z*dz)^3"), [0, -2], digits=40), expected)
    assert transition_matrix(dmod.WeylAlgebra("x y")("y*dy - x"), [1, 2], {"x": 3})[0, 0] == 8
    rising = transition_matrix(W("(z*dz)^2 + 1"), [0, 2])  # z**-i comes before z**i.
    np.testing.assert_allclose(rising[0], [2**-1j, 2**1j])


def test_watsons_integral():
    """The lattice Green function of the cubic lattice, by Glasser and Zucker's formula."""
    L = W("(144*z^6 - 40*z^4 + z^2)*dz^3 + (1296*z^5 - 240*z^3 + 3*z)*dz^2 + (2592*z^4 - 288*z^2 + 1)*dz")
    L += W("864*z^3 - 48*z")
    watson = arb(6).sqrt() / (32 * arb.pi() ** 3) * gammas([fmpq(k, 24) for k in (1, 5, 7, 11)], [])
    assert_close(acb_mat([[transition_matrix(L, [0, "1/6"], digits=100)[0, 2]]]), [[watson]], 100)


def test_between_algebraic_points():
    """y = (z**3 - 2)**(1/2) starts with (3 r**2)**(1/2) (z - r)**(1/2) at each root r."""
    roots = [point for point, _ in dmod.monodromy(W("2*(z^3 - 2)*dz - 3*z^2"), 0)[:3]]
    assert [complex(root) for root in roots] == pytest.approx(
        [2 ** (1 / 3) * np.exp(2j * np.pi * k / 3) for k in (-1, 0, 1)]
    )
    assert pickle.loads(pickle.dumps(roots)) == roots and roots[0].conjugate() == roots[2]
    upper = sympy.CRootOf(Z**3 - 2, 2)
    for end in (upper, roots[2], sympy.cbrt(2) * (sympy.sqrt(-3) - 1) / 2):
        T = transition_matrix(W("2*(z^3 - 2)*dz - 3*z^2"), [sympy.cbrt(2), end], digits=40)
        assert_close(T * T, [[acb(fmpq(4, 3)).exp_pi_i()]], 39)


def test_an_apparent_singularity_may_lie_on_the_path():
    L = W("(z - 1)*dz^2 - z*dz + 1")  # The solutions are z and exp(z).
    expected = [[acb(3).exp(), 3], [acb(3).exp(), 1]]
    for path in ([0, 3], [0, 1, 3], [0, 1, 1, 1j, 3], [0, 2, -1, 3]):
        assert_close(transition_matrix(L, path, digits=40) * acb_mat([[1, 0], [1, 1]]), expected)
    assert transition_matrix(L, [0, 3]).dtype == float


def test_paths_that_return_to_a_singular_point():
    assert_close(transition_matrix(GAUSS, [0], ABC, 40), [[1, 0], [0, 1]])
    assert_close(transition_matrix(GAUSS, [0, 0, 1, 1], ABC, 40), transition_matrix(GAUSS, [0, 1], ABC, 40))
    turn = (2 - 2 * ball("1/7")).exp_pi_i()
    assert_close(transition_matrix(GAUSS, [0, 0.1, 0.1j, -0.1, -0.1j, 0.1, 0], ABC, 40), [[1, 0], [0, turn]])


def test_several_variables():
    """F = x**a (1 - x - y)**b. The first variable that moves is the local one."""
    S = PfaffianSystem({"x": [["a/x - b/(1-x-y)"]], "y": [["-b/(1-x-y)"]]})
    a, b = ball("1/3"), ball("1/5")
    path = [{"x": 0, "y": "1/2"}, {"x": "1/4", "y": 0.25j}, {"x": "1/2", "y": 0}, {"x": "1/2", "y": "1/2"}]
    expected = acb(2) ** b * acb(2) ** -a * (-b).exp_pi_i()
    assert_close(transition_matrix(S, path, {"a": "1/3", "b": "1/5"}, 40), [[expected]])


def test_a_ball_among_the_input():
    T = transition_matrix(GAUSS, [0, 1], ABC | {"a": arb(fmpq(1, 3), 1e-20)}, 40)
    assert T.contains(transition_matrix(GAUSS, [0, 1], ABC | {"a": Fraction(1, 3) + Fraction(1, 10**21)}, 40))
    assert T[0, 0].rad() < 1e-12
    assert transition_matrix(GAUSS, [0, arb(0.5, 1e-9)], ABC, 9).contains(transition_matrix(GAUSS, [0, 0.5], ABC, 30))


@pytest.mark.parametrize("equation", [GAUSS, SYSTEM])
@pytest.mark.parametrize("parameters", [ABC, {"a": "1/2", "b": "1/2", "c": 1}, {"a": "21/2", "b": "-7/3", "c": 6}])
def test_the_bounds_hold_when_the_series_are_cut_short(monkeypatch, equation, parameters):
    expected, whole = transition_matrix(equation, [0, 2j, 1], parameters, 60), _series.Series.converge
    monkeypatch.setattr(_series, "TERMS_BETWEEN_TESTS", 2)
    monkeypatch.setattr(_series.Series, "converge", lambda series, bits, guard: whole(series, bits // 6, guard))
    found = transition_matrix(equation, [0, 2j, 1], parameters, 2)
    assert found.contains(expected) and not found.mid().overlaps(expected)


def test_terms_may_be_summed_in_several_parts(monkeypatch):
    expected = transition_matrix(GAUSS, [0, 2j, 1], ABC, 40)
    monkeypatch.setattr(_series, "BITS_HELD_OF_A_SERIES", 10**4)
    assert_close(transition_matrix(GAUSS, [0, 2j, 1], ABC, 40), expected)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((W("z^2*dz - 1"), [0, 1]), dmod.SingularPointError, "at point 1.*irregular"),
        ((W("dz - 1"), [1, "oo"]), dmod.SingularPointError, "infinity.*irregular"),
        ((GAUSS, [0, 2], ABC), dmod.SingularPointError, "between points 1 and 2.*exponents -62/105, 0; go round"),
        ((GAUSS, [0.5, 1, 1j], ABC), dmod.SingularPointError, "at point 2"),
        ((GAUSS, [0.5, "oo"], ABC), dmod.SingularPointError, "on the ray"),
        ((GAUSS, [0, "oo"], ABC), dmod.InputError, "direction"),
        ((GAUSS, [1, "oo", 2], ABC), dmod.InputError, "point 2"),
        ((GAUSS, [0, 1]), dmod.InputError, "no value is given to a, b, c"),
        ((GAUSS, [0, 1], ABC | {"c": arb(1, 1e-9)}, 9), dmod.SingularPointError, "differ by an integer"),
        ((D("(z*dz)^2 - a^2 - 1"), [0, 1], ABC | {"a": 1j}), dmod.SingularPointError, "differ by an integer"),
        ((W(0), [0, 1]), dmod.InputError, "zero operator"),
        ((dmod.WeylAlgebra("x y")("dx - dy"), [0, 1]), dmod.InputError, "one variable"),
        (("dz - 1", [0, 1]), dmod.InputError, "PfaffianSystem or an Operator"),
        ((W("dz - 1000"), [0, 1]), dmod.LimitError, "too large for a double"),
    ],
)
def test_bad_input(arguments, error, message):
    with pytest.raises(error, match=message):
        transition_matrix(*arguments)


def test_an_equation_without_solutions():
    assert transition_matrix(W("z"), [1, 2]).shape == (0, 0) and dmod.monodromy(W("z"), 1) == []


@pytest.mark.parametrize(
    ("side", "end"),
    [(-1, "-oo"), (-1, -sympy.oo), (-1, -np.inf), (2j, sympy.I * sympy.oo), (-1j, -sympy.I * sympy.oo)],
)
def test_a_direction_of_infinity_must_be_that_of_the_ray(side, end):
    assert (transition_matrix(GAUSS, [0, side, end], ABC) == transition_matrix(GAUSS, [0, side, "oo"], ABC)).all()
    for path in ([-side, end], [end, side + 1 + 1j]):
        with pytest.raises(dmod.InputError, match="does not lead to"):
            transition_matrix(GAUSS, path, ABC)


def test_only_the_variable_can_be_infinite():
    expected = transition_matrix(GAUSS, [2, "oo"], ABC)
    assert (transition_matrix(GAUSS, [{"z": 2}, {"z": "oo"} | ABC]) == expected).all()
    for end in ({"a": "oo"}, {"z": "oo", "a": 5}):
        with pytest.raises(dmod.InputError, match=r"\ba\b"):
            transition_matrix(GAUSS, [{"z": 2}, end], ABC)


def test_a_ray_to_infinity_may_start_at_an_apparent_point():
    system = PfaffianSystem({"z": [["1/(z - 1) - 1/(z + 1)"]]})  # It is solved by (z - 1) / (z + 1).
    assert np.allclose(dmod.transport(system, [0, 1, "oo"], [-1], trace=True), [[-1], [0], [1]])
    assert np.allclose(dmod.transport(system, ["oo", 1, 0], [1], trace=True), [[1], [0], [-1]])
    assert np.allclose(transition_matrix(system, ["oo", 1, "oo"]), 1)


def test_equal_balls_may_stand_for_different_numbers():
    system, wide = PfaffianSystem({"z": [["(a - b)/z"]]}), arb(1, 0.001)
    (value,) = transition_matrix(system, [1, 2], {"a": wide, "b": wide}, 10).entries()
    assert value.contains(acb(2) ** 0.0019) and value.contains(acb(2) ** -0.0019)


def test_a_ball_across_the_branch_cut_is_refused():
    root, point = W("2*z*dz - 1"), acb(-2, arb(0, 0.01))
    for path in ([0, point], [point, 0], [point, "oo"]):
        with pytest.raises(dmod.InputError, match="both sides"):
            transition_matrix(root, path, digits=10)
    assert transition_matrix(root, [0, -1, point], digits=10)[0, 0].contains(acb(-2, -0.009).sqrt() * -1)


@pytest.mark.parametrize(
    "path",
    [[sympy.sqrt(2)] * 2, [(1 + sympy.sqrt(2)) ** 2, 3 + sympy.sqrt(8)], [arb(1, 0.001), 1.001], [1, arb(1, 0.001)]],
)
def test_a_path_may_be_no_longer_than_its_balls(path):
    assert transition_matrix(W("dz - 1"), path, digits=10)[0, 0].contains(1)


def test_a_column_below_the_range_of_doubles_gives_a_warning():
    with pytest.warns(RuntimeWarning, match="too small for doubles"):
        transition_matrix(W("dz + 1000"), [0, 1])
