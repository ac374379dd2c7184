"""Transport at the edges of floating point: its range, rounded input, bad bases, and threads."""

import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import acb, acb_mat, arb, ctx, fmpq

import dmod
from dmod import PfaffianSystem, transport
from dmod.numeric.balls import _expansion, _series

pytestmark = pytest.mark.filterwarnings("error")

GAUSS = PfaffianSystem({"z": [[0, 1], ["a*b/(z*(1-z))", "((a+b+1)*z-c)/(z*(1-z))"]]})
ABC = {"a": "1/3", "b": "2/5", "c": "5/7"}
GROWN = math.exp(1000 - 400 * math.log(10))  # 1.97007e34


def system(*rows):
    return PfaffianSystem({"z": list(rows)})


def test_threads_and_the_global_precision_change_nothing():
    def run(digits):
        values = transport(GAUSS, ["1/4", 1j, 1 - Fraction(1, 10**6)], [1, sympy.pi], ABC, digits)
        return [(v.real.mid().man_exp(), v.real.rad().man_exp()) if digits else v for v in values]

    jobs = [None, 5, 40, None]
    alone = list(map(run, jobs))
    with ctx.workprec(7), ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, jobs)) == alone
        assert ctx.prec == 7


@pytest.mark.parametrize(
    ("rows", "initial", "expected"),
    [
        ([[1000]], ["1e-400"], [GROWN]),
        ([[1000]], ["1e-400j"], [1j * GROWN]),
        ([[-1000]], ["1e400"], [1 / GROWN]),
        ([[1000]], [["1e-400", "1e-600"]], [[GROWN, GROWN * 1e-200]]),
        ([[0, 0], [0, 1000]], [1, "1e-400"], [1, GROWN]),  # It starts too small beside the other entry.
        ([[0, 0], ["1/10**400", 1000]], [1, 0], [1, GROWN / 1000]),  # A coefficient is too small.
        ([[400, 0], [0, -400]], np.eye(2), np.diag([math.exp(400), math.exp(-400)])),
        ([[0, 0], [0, 1000]], [1, 0], [1, 0]),
    ],
)
def test_numbers_beyond_the_range_of_doubles(rows, initial, expected):
    np.testing.assert_allclose(transport(system(*rows), [0, 1], initial), expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("rows", "initial"),
    [([[-1000]], [1]), ([[-(10**9)]], [1]), ([[0]], ["1e-315"]), ([[0, 0], [0, -(10**6)]], np.eye(2))],
)
def test_a_solution_that_underflows_is_announced(rows, initial):
    with pytest.warns(RuntimeWarning, match="too small for doubles"):
        assert abs(transport(system(*rows), [0, 1], initial)[-1]).max() < 1e-308


def test_a_sympy_number_that_cancels():
    tiny = sympy.log(1 + sympy.Rational(1, 10**200))
    (ball,) = transport(system(["1/z"]), [1, 2], [tiny], digits=30)
    with ctx.workdps(500):
        assert ball.contains(2 * acb(fmpq(1, 10**200)).log1p()) and ball.rel_accuracy_bits() > 99
    assert transport(system(["1/z"]), [1, 2], [tiny]) == pytest.approx([2e-200], rel=1e-14, abs=0)


def bad_basis(gauge):
    """A system, and a function that tests balls against its transition matrix from 1 to 2."""
    gauge = dmod.RationalMatrix(gauge)

    def holds(found):
        with ctx.workdps(400):
            g1, g2 = (acb_mat([[fmpq(x.p, x.q) for x in row] for row in gauge.subs({"z": z}).tolist()]) for z in (1, 2))
            return found.contains(g2 * acb_mat([[arb(2).sqrt(), 0], [0, 1 / arb(2).root(3)]]) * g1.inv())

    return system(["1/(2*z)", 0], [0, "-1/(3*z)"]).gauge(gauge), holds


@pytest.mark.parametrize(
    "gauge", [[[1, 1], [1, "1 + 1/10**8"]], [[1, 1], [1, "1 + 1/10**60"]], [[1, 1], ["z", "z + 1/10**8"]]]
)
def test_a_nearly_dependent_basis_is_not_stiff(gauge):
    S, holds = bad_basis(gauge)
    found = transport(S, [1, 2], sympy.eye(2), digits=20)
    assert holds(found) and min(entry.rel_accuracy_bits() for entry in found.entries()) > 66
    expected = np.array([[complex(entry).real for entry in row] for row in found.tolist()])
    np.testing.assert_allclose(transport(S, [1, 2], np.eye(2)), expected, rtol=1e-12)


def test_a_numerator_that_cancels_is_not_stiff():
    (ball,) = transport(system(["(z-1)^40"]), [0, 2], [1], digits=20)
    with ctx.workdps(50):
        assert ball.contains(acb(fmpq(2, 41)).exp())


def test_liouvilles_bound_holds_when_the_series_is_cut_short(monkeypatch):
    whole, (S, holds) = _series.Series.converge, bad_basis([[1, 1], [1, "1 + 1/10**8"]])
    monkeypatch.setattr(_series.Series, "converge", lambda series, bits, *a, **k: whole(series, bits // 4, *a, **k))
    assert holds(transport(S, [1, 2], sympy.eye(2), digits=2))


def test_the_balls_hold_the_value_even_if_a_term_is_rounded_badly(monkeypatch):
    class Careless(_expansion.SystemRecurrence):
        def term(self, n):
            return super().term(n) + (acb(arb(1e-6, 1e-6)) if n == 3 else 0)

    monkeypatch.setattr(_expansion, "SystemRecurrence", Careless)
    (ball,) = transport(system(["1/(2*z)"]), [1, 4], [1], digits=2)
    assert ball.contains(2) and not acb(ball.real.mid()).overlaps(acb(arb(2, 1e-7)))


def test_more_digits_than_the_input_has_give_a_warning():
    integral = dmod.EulerIntegral(["1+x", "1+z*x"], "x")
    exponents, S = {"g1": 0.7, "g2": 0.9, "c1": 0.4}, integral.pfaffian()
    periods = integral.periods({"z": 0.25, **exponents})
    with mpmath.workdps(25):
        third = mpmath.mpf(1) / 3
    for initial, digits in [(periods, "1[567]"), ([third, 1], "2[567]"), (periods.astype(np.float32), "[678]")]:
        with pytest.warns(RuntimeWarning, match=f"an initial value looks like a rounded.* {digits} of the 30"):
            transport(S, [0.25, 0.5], initial, exponents, digits=30)
    for path, parameters in [([0.25, math.pi / 4], exponents), ([0.25, 0.5], exponents | {"c1": 1 / 3})]:
        with pytest.warns(RuntimeWarning, match="a parameter or an end of the path"):
            transport(S, path, [1, 0], parameters, digits=30)
    transport(S, [0.25, 0.5], periods, exponents, digits=14)
    for meant in [0.1, 10**15 + 1, "0.1234567890123456", Fraction(1, 3), arb(0.1, 1e-17)]:
        transport(S, [0.25, math.pi / 8, 0.5], [meant, 1], exponents, digits=30)


def test_a_small_system_does_not_wait_for_scipy():
    script = """if True:
        import sys, dmod
        print(dmod.transport(dmod.PfaffianSystem({"z": [[0, 1], [-1, 0]]}), [0, 1], [0, 1])[0], "scipy" in sys.modules)
    """
    value, is_loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert float(value) == pytest.approx(0.8414709848078965, rel=1e-13) and is_loaded == "False"
