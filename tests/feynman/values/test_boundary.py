"""The boundary values, against the reduction and against direct averages."""

import pytest

import dmod
from dmod.exact import read_all
from dmod.feynman.values._planner import Planner
from dmod.feynman.values.boundary._tensors import average
from dmod.runtime import working_precision

BOX = {"p^2": 0, "q^2": 0, "(p - q)^2": 3}


def test_averages():
    def expression(text):
        return read_all([text])[1][0]

    assert average(((0, 1),)) == {}
    assert average(((0, 1),) * 4) == {((0, 0), (0, 0), (1, 1), (1, 1)): expression("3/(d*(d + 2))")}
    # (k.p)**2 (l.p)**2, which is the former for l = k
    assert average(((0, 2), (0, 2), (1, 2), (1, 2))) == {
        ((0, 0), (1, 1), (2, 2), (2, 2)): expression("1/(d*(d + 2))"),
        ((0, 1), (0, 1), (2, 2), (2, 2)): expression("2/(d*(d + 2))"),
    }


@pytest.mark.parametrize(
    ("arguments", "integrals"),
    [
        ((["2 - k^2", "l^2", "3*(k + 2*l)^2"], "k l"), [(1, 1, 1), (2, 1, 3)]),
        ((["k^2", "(k + p)^2", "(k + q)^2"], "k", "p q", BOX), [(1, 1, 1), (2, 1, 3), (0, 2, 1)]),
        (
            (["k^2", "(k - l)^2", "(l + p)^2", "(l + q)^2"], "k l", "p q", BOX),
            [(1, 1, 1, 1, 0, 0, 0), (1, 2, 1, 2, 0, 0, 0)],
        ),
    ],
)
def test_closed_formulas_agree_with_flows(arguments, integrals, monkeypatch):
    def values():
        return [series[0] for series in dmod.IntegralFamily(*arguments).evaluate(integrals, {}, 0, 10, "24/7")]

    by_formulas = values()
    monkeypatch.setattr("dmod.feynman.values._planner.closed_formula", lambda *_: None)
    with working_precision(100):
        assert all(x.overlaps(y) and not x.contains(0) for x, y in zip(by_formulas, values()))


def test_the_choice_of_the_line_does_not_matter(monkeypatch):
    """Each line has other regions, and other orders in them."""
    found = []
    for place in (0, 1, 3):
        monkeypatch.setattr(Planner, "_best_line", lambda _, __, lines, ___, i=place: i if i in lines else min(lines))
        F = dmod.IntegralFamily(["1 - k^2", "-(k - l)^2", "1 - l^2", "-(l + p)^2"], "k l", "p", {"p^2": 3})
        found.append(F.evaluate([(1, 1, 1, 1, -1)], {}, 0, 10, "24/7")[0][0])
    assert all(value.overlaps(found[0]) for value in found)
