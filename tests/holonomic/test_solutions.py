import json
from pathlib import Path

import pytest
import sympy

import dmod
from dmod import Ideal, WeylAlgebra

CASES = json.loads((Path(__file__).parents[1] / "data" / "solutions.json").read_text())


def span(functions, names):
    """The dimension of the span over Q, from values at a few points."""
    functions = list(map(sympy.sympify, functions))
    points = [{x: (11 + 7 * k) ** (i + 1) % 1009 + i**3 for i, x in enumerate(sympy.symbols(names))} for k in range(8)]
    return sympy.Matrix([[f.xreplace(point) for point in points] for f in functions]).rank()


@pytest.mark.parametrize("step", [1, -1], ids=["given", "reversed"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_solutions(case, step):
    names = case["variables"][::step]
    J = Ideal(WeylAlgebra(names), case["generators"])
    for found, expected in [
        (J.polynomial_solutions(), case["polynomial"]),
        (J.rational_solutions(), case["rational"] or case["rational_at_least"]),
    ]:
        assert len(found) == len(expected) == span(found, names) == span([*found, *expected], names)
        assert all(P.apply(f) == 0 for P in J.generators for f in found)


def test_a_polynomial_among_rational_solutions():
    x = sympy.Symbol("x")
    J = Ideal(WeylAlgebra("x"), ["(x - 1)*dx**2 + 2*dx"])  # spanned by x/(x - 1) and 1/(x - 1)
    assert (J.polynomial_solutions(), len(J.rational_solutions())) == ([1], 2)
    assert Ideal(WeylAlgebra("x").rational(), ["dx - 2/(x - 1)"]).polynomial_solutions() == [x**2 - 2 * x + 1]


def test_parameters():
    J = Ideal(WeylAlgebra("x", "a b"), ["(1 - x**2)*dx**2 + (b - a - (a + b + 2)*x)*dx + 3*(a + b + 4)"])
    x, a, b = sympy.symbols("x a b")
    (found,) = J.polynomial_solutions()
    assert not sympy.cancel(found / sympy.jacobi(3, a, b, x)).has(x)
    assert Ideal(WeylAlgebra("x", central="s"), ["x*dx - s"]).rational_solutions() == []


def test_extreme_ranks():
    D = WeylAlgebra("x y")
    assert Ideal(D, ["x", "dy"]).rational_solutions() == Ideal(D, [1]).polynomial_solutions() == []
    assert Ideal(D, ["dx", "dy"]).restrict({"x": 0, "y": 0}).polynomial_solutions() == [1]
    for method in (Ideal.polynomial_solutions, Ideal.rational_solutions):
        with pytest.raises(dmod.NotHolonomicError):
            method(Ideal(D, ["dy - dx**2"]))
