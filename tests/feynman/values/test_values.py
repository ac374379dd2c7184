"""Values against closed formulas, quadrature, transport and each other."""

from fractions import Fraction

import mpmath
import pytest
from flint import acb, acb_series, arb, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import dmod
from dmod.feynman.values._probe import Functions
from dmod.runtime import working_precision
from tests.feynman.ibp.cases import family_of
from tests.feynman.values.cases import CASES, check_series, check_value

BUBBLE = dmod.IntegralFamily(["a - k^2", "b - (k + p)^2"], "k", "p", {"p^2": "s"})


@pytest.fixture(autouse=True)
def _precision():
    with working_precision(300), mpmath.workdps(40):
        yield


def expansion(function, lowest, order):
    """The Laurent series of eps**lowest times a function of eps that has no pole."""
    series = function(acb_series([0, 1], prec=order - lowest + 1))
    return {lowest + k: series[k] for k in range(order - lowest + 1)}


def ball(number):
    number = mpmath.mpc(number)
    return acb(str(number.real), str(number.imag))


@pytest.mark.parametrize(("name", "k"), [("box", 0), ("massless-kite", 1), ("sunrise", 1)])
def test_reference_values(name, k):
    check_value(family_of(CASES[name]), CASES[name]["values"][k])


def bubble_by_quadrature(a, b, s):
    """The finite part, as an integral over a Feynman parameter. A negative F has the prescription -i0."""
    a, b, s = (mpmath.mpmathify(x) for x in (a, b, s))
    zeros = (
        [x.real for x in mpmath.polyroots([s, a - b - s, b], extraprec=200, maxsteps=500) if 0 < x.real < 1]
        if s
        else []
    )

    def logarithm(x):
        F = mpmath.mpc(x * a + (1 - x) * b - x * (1 - x) * s)
        return mpmath.log(F) if F.imag else mpmath.conj(mpmath.log(F)) if F else 0

    return ball(-mpmath.euler - mpmath.quad(logarithm, [0, *sorted(zeros), 1]))


@pytest.mark.parametrize(
    ("a", "b", "s"),
    [
        (1, 2, -3),
        (1, 2, 30),
        (1, 4, 9),  # the threshold
        (1, 4, 1),  # the pseudo-threshold
        (1, 1, 0),
        (0, 1, 1),
        (-1, 2, 1),
        (1 - 0.5j, 2, 30),
        (1 + 0.5j, 2, 30),
        (1, 2, 30 + 1j),
        (1, 2, 30 - 1j),
        (1 - 0.5j, 1 - 0.5j, 4 - 2j),
    ],
)
def test_the_bubble_on_every_side(a, b, s):
    (series,) = BUBBLE.evaluate([(1, 1)], {"a": a, "b": b, "s": s}, digits=15)
    check_series(series, {-1: 1, 0: bubble_by_quadrature(a, b, s)}, 15, 17)


def test_a_euclidean_triangle_agrees_with_quadrature():
    F = dmod.IntegralFamily(
        ["1 - k^2", "2 - (k + p)^2", "3 - (k + q)^2"], "k", "p q", {"p^2": -1, "q^2": -2, "(p - q)^2": -5}
    )

    def integrand(x, t):
        y, z = (1 - x) * t, (1 - x) * (1 - t)
        return (1 - x) / (x + 2 * y + 3 * z + x * y + 2 * x * z + 5 * y * z)

    with mpmath.workdps(18):
        expected = ball(mpmath.quad(integrand, [0, 1], [0, 1], method="gauss-legendre"))
    check_series(F.evaluate([F.top], {}, digits=15)[0], {0: expected}, 15, 15)


def test_two_points_agree_with_transport():
    F = dmod.examples.sunrise_family().subs({"m1": 1, "m2": 1, "m3": 1})
    first, second = F.evaluate(F.masters(), [{"s": -2}, {"s": 12}], digits=15, dimension="37/11")
    path = [{"s": s} for s in (-2, 5 + 5j, 12)]
    moved = dmod.transport(F.pfaffian(), path, [series[0].mid() for series in first], {"d": "37/11"}, digits=15)
    assert all(abs(x / series[0] - 1) < 1e-13 for x, series in zip(moved, second, strict=True))
    assert abs(second[-1][0].imag) > 0.01


def test_a_vacuum_integral_with_three_masses():
    """Its finite part holds the Clausen function Cl2(pi/3) (Davydychev and Tausk 1993)."""
    F = dmod.IntegralFamily(["1 - k^2", "1 - l^2", "1 - (k + l)^2"], "k l")
    constant = 2 * arb(3).sqrt() * acb(fmpq(1, 3)).exp_pi_i().polylog(2).imag
    expected = expansion(lambda e: (1 + e).gamma() ** 2 / (1 - e) / (1 - 2 * e) * (constant * e * e - 1.5), -2, 0)
    check_series(F.evaluate([F.top], None)[0], expected)


def test_a_vacuum_integral_with_three_loops():
    """The tetrahedron with six equal masses has the pole 2 zeta(3) / eps, whatever the masses are."""
    F = dmod.IntegralFamily([f"5 - ({q})^2" for q in ("k", "l", "m", "k - l", "l - m", "k - m")], "k l m")
    check_series(F.evaluate([F.top], {}, order=-1, digits=10)[0], {-1: 2 * arb(3).zeta()}, 10)


def test_an_on_shell_integral_to_many_digits():
    F = dmod.IntegralFamily(["k^2 + 2*k*p", "k^2"], "k", "p", {"p^2": 1})
    expected = expansion(lambda e: (1 + e).gamma() / (1 - 2 * e), -1, 4)
    check_series(F.evaluate([F.top], {}, order=4, digits=60)[0], expected, 60, 70)


@pytest.mark.parametrize("w", [-3, 3])
def test_a_linear_line(w):
    """The self-energy of a heavy quark is Gamma(2 eps - 1) Gamma(1 - eps) (-w - i0)**(1 - 2 eps)."""
    F = dmod.IntegralFamily(["k^2", "2*k*v + w"], "k", "v", {"v^2": 1})
    logarithm = acb(-w).log().conjugate()
    expected = expansion(
        lambda e: (1 + 2 * e).gamma() * (1 - e).gamma() / (4 * e - 2) * ((1 - 2 * e) * logarithm).exp(), -1, 1
    )
    check_series(F.evaluate([F.top], {"w": w}, order=1)[0], expected)


@settings(max_examples=4, deadline=None, derandomize=True)
@given(st.integers(-2, 3), st.integers(1, 3), st.sampled_from([-1, 2, Fraction(-1, 3)]), st.integers(-9, 9))
def test_the_way_of_writing_a_family_does_not_matter(n, m, factor, s):
    other = dmod.IntegralFamily([f"({factor})*(1 - (2*k - p)^2)", "3 - 4*k^2"], "k", "p", {"p^2": "s"})
    left = BUBBLE.evaluate([(n, m)], {"a": 1, "b": 3, "s": s}, digits=12, dimension=3)[0][0]
    right = other.evaluate([{(n, m): 8 * Fraction(factor) ** n}], {"s": s}, digits=12, dimension=3)[0][0]
    assert left.overlaps(right)


def test_a_threshold_has_its_value_in_dimensional_regularisation():
    """With equal masses F is a square, and the integral of |1 - 2x|**(-2 - 2 eps) is continued in eps."""
    (series,) = BUBBLE.evaluate([(2, 1)], {"a": 1, "b": 1, "s": 4}, order=1)
    check_series(series, expansion(lambda e: (1 + e).gamma() / (-2 - 4 * e), 0, 1))


def test_combinations_and_their_zeros():
    point = {"a": 2, "b": 2, "s": -1}
    combinations = [{(1, 0): 1, (0, 1): -1}, {(1, 1): 1, (2, 0): -1}, {(2, 0): "(4 - d)^3/8"}, {(2, 0): "s/(d - 4)"}]
    zero, finite, small, pole, scaleless = BUBBLE.evaluate([*combinations, (0, -1)], point)
    assert scaleless == {0: 0}
    assert all(list(series) == [0] and series[0].contains(0) and series[0].rad() < 1e-20 for series in (zero, small))
    check_series(finite, {0: bubble_by_quadrature(2, 2, -1) + arb.const_euler() + arb(2).log()})
    check_series(pole, expansion(lambda e: (1 + e).gamma() * (-e * arb(2).log()).exp() / 2, -2, 0))


def test_cancellation_raises_the_precision():
    """The difference is s/6 + O(s**2), eighty digits below its terms."""
    (series,) = BUBBLE.evaluate([{(1, 1): 1, (2, 0): -1}], {"a": 1, "b": 1, "s": "1/10^80"})
    check_series(series, {0: arb(10) ** -80 / 6})


def test_a_small_pole_is_not_missed():
    (series,) = BUBBLE.evaluate([{(2, 0): "1/10^15", (3, 0): 2}], {"a": 1, "b": 1, "s": 0})
    check_series(series, {-1: arb(10) ** -15, 0: 1 - arb.const_euler() / 10**15})


def test_a_dimension_next_to_a_pole():
    (series,) = BUBBLE.evaluate([(2, 0)], {"a": 1, "b": 1, "s": 0}, dimension="4 - 2/10^30")
    check_series(series, {0: (arb(10) ** -30).gamma()})


def test_a_family_with_eps_for_its_dimension():
    F, point = BUBBLE.subs({"d": "2 - 2*eps", "a": 1}), {"b": 1, "s": 0}
    check_series(F.evaluate([{(1, 0): "eps"}], point, dimension=2)[0], {0: 1})
    with pytest.raises(dmod.InputError, match="give the argument dimension"):
        F.evaluate([(1, 1)], point)


def test_a_second_point_learns_no_more_relations(monkeypatch):
    F = family_of(CASES["box"])
    F.evaluate([F.top], {"s": -5, "t": -7}, digits=5)
    monkeypatch.delattr("dmod.feynman.ibp.Reducer.plan")
    check_value(F, CASES["box"]["values"][1])


def test_the_poles_may_differ_from_point_to_point():
    F = dmod.IntegralFamily(["a - k^2"], "k")
    combination = {(3,): "2*(a - 3)", (2,): "(a - 1)*(a - 3)"}
    finite, divergent, zero = (series for (series,) in F.evaluate([combination], [{"a": 1}, {"a": 2}, {"a": 3}]))
    check_series(finite, {0: -2})
    check_series(divergent, {-1: -1, 0: arb.const_euler() + arb(2).log() - 0.5})
    assert zero == {0: 0}


def test_runs_that_disagree_give_no_value(monkeypatch):
    def noisy(self, eps, bits, exact=Functions.at):
        return [y * (1 + arb(bits).sin() / 10**9) for y in exact(self, eps, bits)]

    monkeypatch.setattr(Functions, "at", noisy)
    with pytest.raises(dmod.LimitError, match="two runs still differ"):
        dmod.IntegralFamily(["1 - k^2"], "k").evaluate([(3,)], {})


POINT = {"a": 1, "b": 2, "s": 3}


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([(1, 1)], {"a": 1, "b": 2}), dmod.InputError, "none for s"),
        (([(1, 1)], POINT | {"t": 1}), dmod.InputError, "t is not one"),
        (([(1, 1)], POINT | {"d": 4}), dmod.InputError, "argument dimension"),
        (([(1, 1, 1)], POINT), dmod.InputError, "3 indices"),
        (([(1, 1)], POINT, 0.5), dmod.InputError, "order"),
        (([(1, 1)], POINT, 0, 0), dmod.InputError, "digits"),
        (([(1, 1)], POINT, 10**6), dmod.LimitError, "order"),
        (([(1, 1)], POINT, 0, 20, "4 - 2*eps"), dmod.InputError, "dimension"),
        (([{(1, 1): "1/(s - 3)"}], POINT), dmod.SingularPointError, "factor s - 3"),
        (([(1, 1)], {"a": -1 + 0.1j, "b": -1 - 0.1j, "s": 3}), dmod.InputError, "no definite side"),
    ],
)
def test_bad_input(arguments, error, message):
    with pytest.raises(error, match=message):
        BUBBLE.evaluate(*arguments)


def test_families_that_are_refused():
    with pytest.raises(dmod.InputError, match="cuts"):
        dmod.IntegralFamily(["k^2 - 1", "(k + p)^2"], "k", "p", {"p^2": 9}, cuts=[0]).evaluate([(1, 1)], {})
    with pytest.raises(dmod.InputError, match="k\\*l"):
        dmod.IntegralFamily(["k^2 - 1", "l^2 - 1", "k*l - 1"], "k l").evaluate([(1, 1, 1)], {})


def test_a_rapidity_divergence_has_no_value():
    F = dmod.IntegralFamily(["k^2 - 1", "(k + p)^2", "k*n"], "k", "p n", {"p^2": 0, "n^2": 0, "p*n": 1})
    with pytest.raises(dmod.SingularPointError, match="no value"):
        F.evaluate([F.top], {})
