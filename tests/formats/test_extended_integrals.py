"""Integrals with an exponential or affine variables, in every format."""

import json

import pytest

import dmod

INTEGRALS = [
    dmod.EulerIntegral([], "u v", exponential="z*u*v - u^4 - v^4", affine="u v"),
    dmod.EulerIntegral(["1 + x + y"], "x y", exponential="z/y", affine="x").subs({"g1": "1/2"}),
    dmod.EulerIntegral(["1 - z*x^2"], "x", affine="x"),
]


@pytest.mark.parametrize("E", INTEGRALS)
@pytest.mark.parametrize("format", ["json", "mathematica", "maple", "macaulay2", "singular", "asir"])
def test_they_come_back(E, format):
    assert dmod.loads(dmod.dumps(E, format), format) == E


@pytest.mark.parametrize("E", INTEGRALS)
def test_their_systems_come_back(E):
    S = dmod.loads(dmod.dumps(E.pfaffian()))
    assert E.pfaffian() == S and str(S) == str(E.pfaffian())


def test_the_first_release_cannot_take_them_for_plain_integrals():
    """It skips unknown parts and comments, but refuses an unknown type, and more than four lists under its comment."""
    plain = dmod.EulerIntegral(["1 - z*x^2"], "x")
    assert json.loads(dmod.dumps(INTEGRALS[2]))["type"] != json.loads(dmod.dumps(plain))["type"]
    assert "affine" not in dmod.dumps(plain) + dmod.dumps(plain, "maple")
    first, _, *rest = dmod.dumps(INTEGRALS[2], "maple").split("\n")
    with pytest.raises(dmod.InputError, match="four lists"):
        dmod.loads("\n".join([first, *rest]), "maple")


def test_latex():
    assert dmod.dumps(INTEGRALS[1], "latex") == (
        r"\int \exp\left(\frac{z}{y}\right) \left(x + y + 1\right)^{-\frac{1}{2}} y^{c_{1}}"
        r" \, d{x} \wedge \frac{d{y}}{y}"
    )
