"""The race between direct arithmetic and sampling."""

import pytest

from dmod import LimitError, options
from dmod.errors import ZeroPivotError
from dmod.exact import _replay, _tuning, evaluate, poles_of
from dmod.exact.input._scope import read_all
from dmod.exact.sampling import Reconstruction, _search
from dmod.exact.tracing import Program
from dmod.runtime import forced


@pytest.fixture
def case():
    """The program of (u**2 + v**2) / u, and its value."""
    field, (u, v, expected) = read_all(["(1+x+y+z)^6", "x - z/y", "((1+x+y+z)^12 + (x - z/y)^2) / (1+x+y+z)^6"])
    steps = Program.of(field, [u, v]).steps
    return Program(field, steps, [steps.dot([(steps.dot([(0, 0), (1, 1)]), steps.inverse(0))])]), [expected]


@pytest.mark.parametrize("route, other", [("direct", Reconstruction), ("sampling", _replay._Direct)])
def test_each_route_can_be_forced(case, route, other, monkeypatch):
    monkeypatch.delattr(other, "run")
    with forced(replay=route):
        assert evaluate(case[0]) == case[1]
    assert evaluate(case[0], route) == case[1]


def test_the_routes_resume_after_short_turns(case, monkeypatch):
    monkeypatch.setattr(_tuning, "FIRST_SECONDS", 1e-6)
    assert evaluate(case[0]) == case[1]


def test_sampling_takes_over_from_swollen_values(case, monkeypatch):
    monkeypatch.setattr(_replay, "MAX_DIRECT_TERMS", 10)
    assert evaluate(case[0]) == case[1]
    with pytest.raises(LimitError, match='method="sampling"'):
        evaluate(case[0], "direct")


def test_direct_arithmetic_takes_over_from_a_large_grid(case, monkeypatch, tmp_path):
    monkeypatch.setattr(_search, "MAX_GRID", 10)
    monkeypatch.setattr(_tuning, "FEW_PRODUCTS", 0)
    with options(checkpoint=tmp_path):  # Then sampling goes first.
        assert evaluate(case[0]) == case[1]


@pytest.mark.parametrize("sampling_first", [False, True])
def test_a_result_too_large_for_both_is_a_limit_error(case, sampling_first, monkeypatch, tmp_path):
    monkeypatch.setattr(_search, "MAX_GRID", 10)
    monkeypatch.setattr(_replay, "MAX_DIRECT_TERMS", 10)
    monkeypatch.setattr(_tuning, "FEW_PRODUCTS", 0)
    for method in ("auto", "sampling"):
        with options(checkpoint=tmp_path if sampling_first else None), pytest.raises(LimitError, match="sample points"):
            evaluate(case[0], method)


def test_direct_arithmetic_stops_after_its_seconds(case):
    with pytest.raises(LimitError, match="direct arithmetic"):
        evaluate(case[0], "direct", seconds=-1)


@pytest.mark.parametrize("route", ["direct", "sampling"])
def test_the_poles_of_the_outputs(route):
    field, values = read_all(["(x + y)^3/x/(x*y - z^2)", "1/(y - 2*z)^2/x", "x + z"])
    with forced(replay=route):
        factors = poles_of(Program.of(field, values))
    assert [str(field.polynomial(factor.polynomial)) for factor in factors] == ["x", "y - 2*z", "x*y - z**2"]


@pytest.mark.parametrize("method", ["direct", "sampling"])
def test_a_pivot_that_is_zero_everywhere_is_signalled(method):
    field, values = read_all(["x + y + 1", "-x - y - 1", "1"])
    steps = Program.of(field, values).steps
    with pytest.raises(ZeroPivotError):
        evaluate(Program(field, steps, [steps.inverse(steps.dot([(0, 2), (1, 2)]))]), method)
