"""Ranks by strata, large regions, and what an integral remembers."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dmod import EulerIntegral, FeynmanGraph, InputError, LimitError, RationalMatrix, examples, options
from dmod.euler.basis import _arrangement
from dmod.euler.integrand import _source
from dmod.euler.relations import _rank, _region, _seeding
from dmod.runtime import forced
from tests.euler.cases import CASES, check_pfaffian, integral_of

GAUSS = EulerIntegral(["1+x", "1+z*x"], "x")


@pytest.mark.parametrize("name", CASES)
def test_the_strata_give_the_reference_ranks(name):
    with forced(rank="strata"):
        assert integral_of(name).rank() == CASES[name]["rank"]


monomials = st.tuples(st.integers(0, 1), st.integers(0, 2), st.integers(-1, 1))
polynomials = st.dictionaries(monomials, st.sampled_from([1, -1, "z"]), min_size=2, max_size=4)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(polynomials, min_size=1, max_size=3))
def test_the_strata_agree_with_the_critical_points(terms):
    texts = [" + ".join(f"({z})*x**{a}*y**{b}*w**({c})" for (a, b, c), z in h.items()) for h in terms]
    integrand = EulerIntegral(texts, "x y w")._integrand
    expected = integrand.cayley.is_full and _rank.count_critical_points(integrand.cayley, integrand.coefficients)
    with forced(rank="strata"):
        assert integrand.quick_rank == expected


@pytest.mark.parametrize(
    "edges",
    [
        [(1, 3), (1, 4), (3, 4), (3, 5), (4, 6), (5, 6), (5, 2), (6, 2)],
        [(1, 3), (1, 4), (3, 5), (4, 5), (5, 6), (3, 2), (6, 2), (4, 6)],
    ],
    ids=["ladder", "benz"],
)
def test_planar_propagators_of_three_loops(edges):
    """Their volumes are in the thousands."""
    with forced(rank="strata"):
        assert FeynmanGraph(edges, {1: "p", 2: "-p"}).euler_integral().rank() == 10


def test_many_zeros_are_counted_without_factoring():
    assert EulerIntegral(["1 - x**1680", "x**3 - x**10", "x - z"], "x").rank() == 1681


def test_ten_f_nine_satisfies_its_equation():
    values = {f"a{i}": f"1/{i + 1}" for i in range(1, 11)} | {f"b{i}": f"{i}/23" for i in range(1, 10)}
    operator = examples.pfq(10).subs(values).pfaffian().operator("z")
    (expected,) = examples.pfq_ideal(10, 9).subs(values).generators
    assert operator.order() == 10 and not operator.algebra(str(expected)).divide(operator)[1]


@pytest.mark.parametrize("name", ["6f5", "curve-0134", "lauricella-fa3", "concurrent-lines", "septic"])
def test_a_staircase_serves_as_the_listed_region_does(monkeypatch, name):
    expected = integral_of(name).basis()
    monkeypatch.setattr(_region, "_is_sparse", lambda *_: True)
    monkeypatch.setattr(_seeding, "NEARBY_ROWS", 0)
    assert len(integral_of(name).basis()) == len(expected) and (name != "6f5" or integral_of(name).basis() == expected)
    check_pfaffian(name, integral_of(name).pfaffian_at(CASES[name]["point"], CASES[name]["basis"]))


@pytest.mark.parametrize(
    ("polynomials", "variables", "size"),
    [
        (["1 + x**99 + y**100 + x*y"], "x y", "volume 9900"),
        (["1 + x + y + w + x**30 + y**30 + w**30 + x*y*w + x**2 + y**2 + w**2"], "x y w", "volume 27000"),
        (["1 + x**50", "1 + y**50"], "x y", "rank is 2500"),
    ],
)
def test_too_large_a_job_is_refused_with_its_size(polynomials, variables, size):
    with pytest.raises(LimitError, match=size):
        EulerIntegral(polynomials, variables).pfaffian()


def test_a_plan_is_traced_once(monkeypatch):
    integral, point = integral_of("concurrent-lines"), CASES["concurrent-lines"]["point"]
    expected = integral_of("concurrent-lines").pfaffian()
    integral.basis()
    monkeypatch.setattr(_source, "plan_reduction", None)
    assert integral.pfaffian() == expected
    assert integral.pfaffian_at(point) == {str(z): expected[z].subs(point) for z in expected}


def test_a_checkpoint_keeps_what_was_learned(monkeypatch, tmp_path):
    with options(checkpoint=tmp_path):
        expected = integral_of("concurrent-lines").pfaffian()
        monkeypatch.setattr(_rank, "_multiplication_table", None)
        monkeypatch.setattr(_seeding, "nearby_seeds", None)
        assert integral_of("concurrent-lines").pfaffian() == expected


def test_reduction_at_a_point():
    point = {"z": 3, "g1": "1/3", "g2": "2/7", "c1": "1/5"}
    assert GAUSS.reduce_at(point, ["x", (2, 1, -3)]) == GAUSS.reduce(["x", (2, 1, -3)]).subs(point)
    assert GAUSS.reduce_at(point, []).shape == (0, 2)
    at_i = EulerIntegral(["1+z*x"], "x").reduce_at({"z": 1j, "g1": 3, "c1": 1}, ["x"])
    assert complex(at_i[0, 0]) == -1j
    assert EulerIntegral(["x"], "x").reduce_at({"g1": 1, "c1": 2}, ["x"]) == RationalMatrix([[]])


def test_the_default_basis_of_a_large_arrangement(monkeypatch):
    monkeypatch.setattr(_arrangement, "LARGE_ARRANGEMENT", 5)
    integral = integral_of("concurrent-lines")
    change = integral.reduce(integral.basis(), "dlog").tolist()
    assert [sum(map(bool, row)) for row in change] == [1] * 6
    system = integral.pfaffian()
    check_pfaffian("concurrent-lines", system.gauge(integral.reduce(CASES["concurrent-lines"]["basis"])))


def test_the_hexagon_has_one_form_for_each_sector():
    """The 15 boxes, the 6 pentagons and the hexagon itself. The simplest forms would give entries of 10**9 terms."""
    kinematics = {f"p{i}**2": 0 for i in range(1, 7)} | {f"(p{i} + p{i % 6 + 1})**2": f"s{i}" for i in range(1, 7)}
    kinematics |= {f"(p{i} + p{i + 1} + p{i + 2})**2": f"t{i}" for i in range(1, 4)}
    graph = FeynmanGraph([(i, i % 6 + 1) for i in range(1, 7)], {i: f"p{i}" for i in range(1, 7)}, kinematics)
    sizes = [sum(q[1:]) for q in graph.euler_integral().basis()]
    assert [sizes.count(size) for size in range(7)] == [1, 0, 8, 2, 15, 6, 1]


def test_a_point_on_a_pole_does_not_change_the_basis():
    with pytest.raises(InputError, match="vanishes at this point"):
        EulerIntegral(["1+z*x"], "x").reduce_at({"z": 2, "g1": 3, "c1": 2}, ["x"])
