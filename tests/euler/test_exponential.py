"""Integrals with an exponential or with affine variables."""

import pickle
from itertools import product

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from dmod import EulerIntegral, InputError, RationalMatrix
from dmod.euler.integrand import Exponents
from dmod.euler.relations import _filtered
from tests.euler.test_checks import fails, wrap

BESSEL = EulerIntegral([], "x", c=["-nu"], exponential="z*(x - 1/x)/2")
AIRY = EulerIntegral([], "x", exponential="z*x - x**3/3", affine="x")
KUMMER = EulerIntegral(["1 - x"], "x", ["a - b + 1"], ["a"], exponential="z*x")
CUT = EulerIntegral(["1 + z*x + x**2*y + y**2"], "x y", ["g"], ["c"], affine="x")


def critical_points(integral):
    """The number of critical points of the integrand's logarithm, by SymPy's Gröbner basis modulo a prime."""
    symbols = integral.directions + integral.parameters
    values = {symbol: 1009 * i * i + 757 for i, symbol in enumerate(symbols)}
    twisted = [x for x in integral.variables if x not in integral.affine]
    bases, powers = [*integral.polynomials, *twisted], [*(-g for g in integral.gamma), *integral.c]
    inverses = sympy.symbols(f"t:{len(bases)}")
    equations = [t * h - 1 for t, h in zip(inverses, bases)]
    for x in integral.variables:
        slope = sympy.diff(integral.exponential or 0, x)
        equations.append(slope + sum(e * t * h.diff(x) for e, t, h in zip(powers, inverses, bases)))
    unknowns = [*inverses, *integral.variables]
    numerators = [sympy.numer(sympy.together(equation.subs(values))) for equation in equations]
    basis = sympy.groebner(numerators, unknowns, order="grevlex", modulus=2**31 - 1)
    leads = [p.monoms(order="grevlex")[0] for p in basis.polys]
    bounds = [min(lead[i] for lead in leads if sum(lead) == lead[i]) for i in range(len(unknowns))]
    return sum(not any(all(map(int.__le__, lead, e)) for lead in leads) for e in product(*map(range, bounds)))


@pytest.mark.parametrize(
    ("integral", "equation"),
    [(BESSEL, "dz**2 + 1/z*dz + 1 - nu**2/z**2"), (AIRY, "dz**2 - z"), (KUMMER, "dz**2 + (b - z)/z*dz - a/z")],
    ids=["Bessel", "Airy", "Kummer"],
)
def test_the_classical_equations(integral, equation):
    operator = integral.pfaffian().operator("z")
    assert operator == operator.algebra(equation)


def test_the_milnor_number():
    quartic = EulerIntegral([], "u v", exponential="-u**4 - v**4 + z*u*v", affine="u v")
    assert quartic.rank() == quartic.pfaffian().rank == 9
    # By parts, 4 u**4 = z u v + 1.
    assert quartic.reduce(["4*u**4 - z*u*v"]) == RationalMatrix([[1] + [0] * 8])


@pytest.mark.parametrize(
    ("polynomials", "variables", "exponential", "affine"),
    [
        ([], "x y w", "z*x*y + y*w + w*x", ""),
        ([], "x y", "z*x*y", ""),
        ([], "x y", "z*x*y", "x y"),
        ([], "x y", "x**2*y + x*y**2 + z*x**3", ""),
        ([], "x y", "(x + y)**2 + z*x + z", ""),
        ([], "x y", "z*(x + 1/x + y + 1/y) + x*y", ""),
        (["1 + x + y"], "x y", "z*x", ""),
        (["1 + x", "1 + z*x + y"], "x y", "y/x", "y"),
        (["1 + z*x + x**4"], "x", None, "x"),
        (["1 + x**2 + y**2", "z + x"], "x y", None, "x y"),
        (["x", "1 - x", "y", "1 - y", "1 - z*x*y"], "x y", None, "x y"),
        (["1 + x"], "x", "z", ""),
    ],
)
def test_the_rank_counts_the_critical_points(polynomials, variables, exponential, affine):
    integral = EulerIntegral(polynomials, variables, exponential=exponential, affine=affine)
    assert integral.rank() == critical_points(integral) == integral.pfaffian().rank


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.sets(st.tuples(st.integers(-1, 2), st.integers(-1, 2)), min_size=2, max_size=4), st.booleans())
def test_an_exponential_has_the_rank_of_one_more_polynomial(exponents, has_polynomial):
    """exp(h) is the limit of (1 - h/t)**-t, and their ranks agree."""
    h, others = " + ".join(f"x**({a})*y**({b})" for a, b in sorted(exponents)), ["1 + x + y"] * has_polynomial
    expected = len(EulerIntegral([*others, f"t + {h}"], "x y").basis())
    assert EulerIntegral(others, "x y", exponential=h).rank() == expected


def test_ranks_that_isolated_critical_points_miss():
    # Broughton's polynomial has no critical point, but one at infinity.
    assert EulerIntegral([], "x y", exponential="z*x + x**2*y", affine="x y").pfaffian()["z"] == [["1/z"]]
    assert EulerIntegral(["1 + x"], "x y", affine="y").rank() == 0  # Every form is a derivative by y.
    # A circle is critical. In r = x**2 + y**2, this is Gauss's integral from r = 0.
    circles = EulerIntegral(["1 + x**2 + y**2", "z + x**2 + y**2"], "x y", affine="x y")
    assert circles.rank() == 2 and set(map(str, circles.pfaffian().singular_locus())) == {"z", "z - 1"}


def test_an_affine_variable_is_a_twisted_one_after_a_translation():
    affine = EulerIntegral(["x - 1", "1 + z*(x - 1)"], "x", ["1 - c", "g"], exponential="w*(x - 1)", affine="x")
    twisted = EulerIntegral(["1 + z*x"], "x", ["g"], ["c"], exponential="w*x")
    assert affine.pfaffian(["1", "x - 1"])["z"] == twisted.pfaffian(["1", "x"])["z"]


@pytest.mark.parametrize("integral", [BESSEL, AIRY, KUMMER, CUT])
def test_relations_from_nearby_serve_as_the_shells_do(monkeypatch, integral):
    expected = integral.reduce(["x**5"])
    monkeypatch.setattr(_filtered, "SHELL_POINTS", 0)
    monkeypatch.setattr(_filtered._Shells, "row", lambda *_: pytest.fail("the shells were used"))
    integral._integrand.seeds._known.clear()
    integral._integrand.plans.clear()
    assert integral.reduce(["x**5"]) == expected


def test_the_recurrence_of_bessel_functions():
    assert BESSEL.contiguity([-1], ["1", "x"]) == RationalMatrix([["2*nu/z", -1], [1, 0]])
    assert BESSEL.subs({"nu": 0}).reduce(["1/x"], ["1", "x"]) == RationalMatrix([[0, -1]])


def test_a_shift_has_no_entry_for_an_affine_variable():
    assert CUT.contiguity([1, 1]) == CUT.contiguity([1, 0, 1])
    assert CUT.contiguity([-1, -1]).subs({"g": "g + 1", "c": "c + 1"}) == CUT.contiguity([1, 1]).inv()


@pytest.mark.parametrize("integral", [BESSEL, AIRY, KUMMER, CUT])
def test_values_at_a_point(integral):
    point = {symbol: f"{i + 2}/7" for i, symbol in enumerate(integral.directions + integral.parameters)}
    assert integral.pfaffian_at(point)["z"] == integral.pfaffian()["z"].subs(point)
    assert integral.reduce_at(point, ["x**7", "z*x"]) == integral.reduce(["x**7", "z*x"]).subs(point)


@pytest.mark.parametrize("integral", [BESSEL, AIRY, KUMMER, CUT])
def test_an_integral_is_shown_compared_and_pickled_whole(integral):
    assert eval(repr(integral)) == pickle.loads(pickle.dumps(integral)) == integral
    assert integral.subs({"z": 2}) != integral and integral.subs({"z": 2}).affine == integral.affine
    assert (r"\exp" in integral._repr_latex_()) == (integral.exponential is not None)


def test_the_new_arguments_tell_integrals_apart():
    plain = EulerIntegral(["1 + x"], "x", c=[1])
    assert plain != EulerIntegral(["1 + x"], "x", affine="x")
    assert plain != EulerIntegral(["1 + x"], "x", c=[1], exponential="x")
    assert plain == EulerIntegral(["1 + x"], "x", c=[1], exponential="z*x").subs({"z": 0})


def test_the_gkz_system():
    assert (KUMMER.gkz().A, KUMMER.gkz().rank()) == (((1, 1, 0), (0, 1, 1)), 2)
    assert (AIRY.gkz().A, AIRY.gkz().beta) == (((1, 3),), (-1,))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: EulerIntegral([], "x", exponential="1/(1 + x)"), r"exponential 1/\(x \+ 1\) is no Laurent"),
        (lambda: EulerIntegral([], "x", exponential="x**(1/2)"), "exponential must be one Laurent"),
        (lambda: EulerIntegral([], "x", exponential=sympy.sin(sympy.Symbol("x"))), "exponential .*sin"),
        (lambda: EulerIntegral([], "x", exponential=["x", "x**2"]), "exponential must be one"),
        (lambda: EulerIntegral([], "x", exponential="x - x"), "needs a polynomial"),
        (lambda: EulerIntegral([], "x", exponential="c1*x"), "c1 is both"),
        (lambda: EulerIntegral([], "x", exponential="x + 1/x", affine="x"), "pole on the affine variable x"),
        (lambda: EulerIntegral(["x + 1/x"], "x", affine="x"), "polynomial 1 has a pole on the affine variable x"),
        (lambda: EulerIntegral(["1 + x"], "x", affine="y"), "y is not"),
        (lambda: EulerIntegral(["1 + x"], "x", c=[1], affine="x"), "not affine"),
        (lambda: EulerIntegral([], "x y", exponential="x**500 + y**500").rank(), "volume 250000"),
        (lambda: EulerIntegral([], "x", exponential="x**2001").rank(), "rank is 2001"),
        (lambda: AIRY.reduce(["1/x"]), "pole on the affine variable x"),
        (lambda: AIRY.reduce([(-1,)]), "pole on the affine variable x"),
        (lambda: CUT.contiguity([0, 1, 0]), "affine variable x has no exponent"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_relation_with_the_wrong_exponential(monkeypatch):
    wrap(monkeypatch, Exponents, "_relation", lambda row: row | {max(row): -row[max(row)]})
    with fails("integration by parts"):
        EulerIntegral([], "x", exponential="z*x - x**3/3", affine="x").pfaffian()
