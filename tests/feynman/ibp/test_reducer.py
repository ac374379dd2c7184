"""Reductions at high powers, at special dimensions, after interruptions and from several threads."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from math import factorial, prod

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import dmod
from dmod import IntegralFamily
from dmod.feynman.ibp._descent import Descent
from dmod.feynman.ibp._keys import Keys
from dmod.reduction import _plan
from tests.feynman.ibp.cases import CASES, family_of, fractions

D = Fraction(37, 11)
SUNRISE = IntegralFamily(["-k^2", "-l^2", "-(k + l + p)^2"], "k l", "p", {"p^2": -1})
KITE = family_of(CASES["massless-kite"])


def rising(x, n):
    """Gamma(x + n) / Gamma(x)."""
    return prod((x + i for i in range(n)), start=Fraction(1)) if n >= 0 else 1 / prod(x - i for i in range(1, 1 - n))


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.tuples(*[st.integers(1, 6)] * 3))
@example((40, 1, 9))
def test_many_dots_against_gamma_functions(powers):
    dots = sum(powers) - 3
    expected = prod(rising(D / 2 - 1, 1 - n) / factorial(n - 1) for n in powers)
    expected *= rising(3 - D, dots) / rising(3 * D / 2 - 3, -dots)
    assert fractions(SUNRISE.reduce_at({"d": D}, [(*powers, 0, 0)])) == [[expected]]


@pytest.mark.parametrize("rank", [1, 2, 7, 12])
def test_high_numerators_against_an_angular_average(rank):
    F = IntegralFamily(["1 - k^2", "k*p"], "k", "p", {"p^2": 1}, top=[1, 0])
    expected = rising(Fraction(1, 2), rank) / rising(D / 2, rank)
    assert fractions(F.reduce_at({"d": D}, [(1, -2 * rank), (1, 1 - 2 * rank)])) == [[expected], [0]]


def test_a_high_power_needs_few_seeds():
    F = family_of(CASES["box"])
    F.reduce_at(CASES["box"]["point"], [(100, 1, 1, 1)])
    assert sum(len(cut.seeds.keys) for cut in F._reducer._descent.cuts.values()) < 10_000  # Whole shells have millions.


@given(st.lists(st.integers(-5, 5), min_size=4, max_size=4).map(tuple), st.integers(0, 3))
def test_keys_follow_a_change_of_one_power(integral, place):
    order = Keys(4)
    lowered = tuple(power - (i == place) for i, power in enumerate(integral))
    assert order.integral(order.times(order.of(integral), place)) == lowered
    assert order.times(order.of(integral), place) == order.of(lowered)


def test_a_power_past_the_limit_is_refused():
    with pytest.raises(dmod.LimitError, match="1000 dots"):
        SUNRISE.reduce([(2000, 1, 1, 0, 0)])


def test_seeds_past_the_memory_are_refused(monkeypatch):
    F = family_of(CASES["box"])
    F.masters()
    monkeypatch.setattr("dmod.feynman.ibp._tuning.BYTES_OF_A_ROW", 10**15)
    with pytest.raises(dmod.LimitError, match="seeds with"):
        F.reduce([(9, 1, 1, 1)])


@pytest.mark.parametrize("d", [2, 3, 4, 5, 6, "10/3", "7/2"])
@pytest.mark.parametrize("integral", [(1, 1, 1, 1, 1), (2, 1, 1, 2, 0), (1, -2, 1, 1, 1), (0, 3, 1, 0, 1)])
def test_a_special_dimension_gives_the_limit_or_an_error(d, integral):
    try:
        expected = KITE.reduce([integral]).subs({"d": d})
    except dmod.SingularPointError:
        with pytest.raises(dmod.SingularPointError):
            KITE.subs({"d": d}).reduce([integral])
    else:
        assert KITE.subs({"d": d}).reduce([integral]) == expected


def test_a_wrong_result_at_a_fixed_dimension_is_withheld(monkeypatch):
    right = _plan.evaluate
    monkeypatch.setattr(_plan, "evaluate", lambda program: [2 * entry for entry in right(program)])
    with pytest.raises(dmod.DmodError, match="modular check"):
        KITE.subs({"d": "37/11"}).reduce([(1, 1, 1, 1, 1)])


def test_missing_relations_are_noticed(monkeypatch):
    right = Descent.exact
    monkeypatch.setattr(Descent, "exact", lambda self, choices: right(self, [dict(list(choices[0].items())[1:])]))
    with pytest.raises(dmod.DmodError, match="completeness check"):
        family_of(CASES["box"]).reduce([(2, 1, 1, 1)])


def test_a_dependent_basis_is_refused_with_its_relation():
    F = IntegralFamily(["M - k^2", "M - (k + p)^2"], "k", "p", {"p^2": "s"})
    with pytest.raises(dmod.NotABasisError, match=r"rank 1.*: -I\(1, 0\) \+ I\(0, 1\) = 0"):
        F.reduce([(1, 1)], [(1, 0), (0, 1)])


def test_a_family_survives_time_limits():
    F, integrals = family_of(CASES["massless-kite"]), [(3, 2, 2, 3, 2), (1, -3, 2, 1, 1)]
    for seconds in (0.001, 0.003, 0.01, 0.02, 0.03, 0.05):
        with suppress(dmod.TimeLimitError), dmod.options(time_limit=seconds):
            F.reduce(integrals)
    assert F.reduce(integrals) == KITE.reduce(integrals)


def test_threads_may_share_a_family():
    F, jobs = family_of(CASES["massless-kite"]), [[(n, 1, 2, 1, 5 - n)] for n in range(1, 5)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(F.reduce, jobs)) == list(map(KITE.reduce, jobs))
