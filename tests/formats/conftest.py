import math

import pytest
import sympy

import dmod


@pytest.fixture(scope="session")
def objects():
    """One of each thing that is saved. tests/data/format-version-1.json holds these, so never change them."""
    z, a, s = sympy.Symbol("z", positive=True), sympy.Symbol(r"\alpha_{1}", integer=False), sympy.Symbol("s")
    x = sympy.Symbol("x")
    D = dmod.WeylAlgebra("y x", ["b", a], central="s")
    integral = dmod.EulerIntegral([1 + x, 1 + z * x / 3], "x", ["g", 1 + a], ["1/5"])
    return {
        "operator": D("dx*x^2/3 - s/(b+1)^2*dy") + a,
        "rational operator": D.rational()("dx*(1/(x-y))"),
        "ideal": dmod.Ideal(D, ["x*dx - s", "dy^2 - y/2"]),
        "basis": (D("dx"), D("b")),
        "matrix": dmod.RationalMatrix([[a / (2 * z - 1) ** 2, 0, "-10^40/7"]]),
        "integral": integral.subs({"g": "2/7"}),
        "system of forms": integral.pfaffian([(1, 0, 0), "x/(1+x)"]),
        "system of operators": dmod.Ideal(dmod.WeylAlgebra("t", "b a"), ["t*dt^2 + b*dt - a"]).pfaffian(),
        "plain system": dmod.PfaffianSystem({"y": [["b/y"]], "x": [["a"]]}, "unused b a"),
        "b-function": sympy.Poly((s + 1) * (6 * s + 5) / 6, s),
        "expression": a / (z + 1),
        "rank": 3,
        "infinite rank": math.inf,
    }
