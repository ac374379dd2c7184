"""Intersection matrices and Algorithm 1 with an exponential or affine variables, against classical identities.

If F and F^v are the periods of a cycle and of a dual cycle, then F^v . I**-1 . F is 2 pi i times an intersection number
of the two cycles. This twisted period relation is a Wronskian formula in rank two.
"""

import mpmath
import pytest
import sympy

from dmod import EulerIntegral, InputError, RationalMatrix

METHODS = pytest.mark.parametrize("method", ["copairing", "direct", "sampling", "secondary"])
C, G, Z = map(mpmath.mpf, ("0.3", "0.45", "0.7"))
POINT = {"c1": "0.3", "g1": "0.45", "z": "0.7"}


def relation(integral, basis, method, periods, dual_periods):
    point = {str(name): POINT[str(name)] for name in (*integral.directions, *integral.parameters)}
    matrix = mpmath.matrix(integral.intersection_matrix(basis, method=method).subs(point).tolist())
    return (mpmath.matrix(dual_periods).T * matrix**-1 * mpmath.matrix(periods))[0]


@METHODS
def test_the_reflection_formula_of_gamma(method):
    # The dual cycle is Hankel's loop, on which exp(z x) x**-c dx/x gives 2 pi i z**c / Gamma(1 + c).
    integral = EulerIntegral([], "x", exponential="-z*x")
    found = relation(integral, ["1"], method, [mpmath.gamma(C) / Z**C], [Z**C * mpmath.rgamma(1 + C)])
    assert abs(found - 1) < 1e-13


@METHODS
def test_the_wronskian_of_bessel_functions(method):
    # Hankel's loop gives 2 pi i I_(-c - q), and its dual, the positive axis, gives 2 K_(q - c).
    integral = EulerIntegral([], "x", exponential="z*(x + 1/x)/2")
    periods, dual = [mpmath.besseli(-C - q, Z) for q in (0, 1)], [2 * mpmath.besselk(q - C, Z) for q in (0, 1)]
    assert abs(relation(integral, ["1", "x"], method, periods, dual) + 1) < 1e-13


@METHODS
def test_the_wronskian_of_airy_functions(method):
    # One cycle gives 2 pi i (Ai, -Ai'). A dual one that crosses it once gives pi (Bi, Bi'), up to a multiple of Ai.
    integral = EulerIntegral([], "x", exponential="x**3/3 - z*x", affine="x")
    periods, dual = [mpmath.airyai(Z), -mpmath.airyai(Z, 1)], [mpmath.pi * mpmath.airybi(Z, q) for q in (0, 1)]
    assert abs(relation(integral, ["1", "x"], method, periods, dual) + 1) < 1e-13


@METHODS
def test_the_wronskian_of_kummer_functions(method):
    # The positive axis gives Tricomi's U. Hankel's loop around 0 and -1 crosses it once, and gives Kummer's M.
    integral = EulerIntegral(["1 + x"], "x", exponential="-z*x")
    periods = [mpmath.gamma(C + q) * mpmath.hyperu(C + q, C + q + 1 - G, Z) for q in (0, 1)]
    dual = [Z ** (b - 1) * mpmath.rgamma(b) * mpmath.hyp1f1(-G, b, -Z) for b in (1 + C - G, C - G)]
    assert abs(relation(integral, ["1", "x"], method, periods, dual) - 1) < 1e-13


@METHODS
def test_a_gaussian_pairs_to_its_inverse_determinant(method):
    integral = EulerIntegral([], "u v", exponential="-u**2/2 - z*u*v - 3*v**2/2 + v", affine="u v")
    assert integral.intersection_matrix(["1"], method=method) == RationalMatrix([["1/(3 - z**2)"]])


@METHODS
def test_a_quartic_pairs_as_its_residues(method):
    # Forms of low degree pair to the sum over the critical points of their product over the Hessian (K. Saito).
    u, v, z = sympy.symbols("u v z")
    f, forms = -(u**4) - v**4 + z * u * v, [u**i * v**j for i in range(3) for j in range(3)]
    matrix = EulerIntegral([], [u, v], exponential=f, affine=[u, v]).intersection_matrix(forms, method=method)
    ideal = sympy.groebner([f.diff(u), f.diff(v)], u, v, order="grevlex", domain=sympy.QQ.frac_field(z))

    def residue(form):
        return sympy.Poly(ideal.reduce(form)[1], u, v).coeff_monomial(u**2 * v**2) / 16

    assert matrix.to_sympy()[:8, :] == sympy.Matrix([[residue(a * b) for b in forms] for a in forms[:8]])


@METHODS
def test_an_affine_variable_is_a_shifted_twisted_one(method):
    # With u = x + 1, the first integral is the second. Only the second has a variable that is twisted at 0.
    affine = EulerIntegral(["1 + x", "z + x"], "x", ["-c", "g"], affine="x", exponential="x + 1")
    twisted = EulerIntegral(["z - 1 + u"], "u", ["g"], ["c"], exponential="u")
    expected = twisted.intersection_matrix(["1", "u/(z - 1 + u)"])
    assert affine.intersection_matrix(["1/(1 + x)", "1/(z + x)"], method=method) == expected


def test_a_form_without_compact_support_has_no_pairing():
    # The exponent vanishes on the whole line x = 0, so the integrand is untwisted at the end of that line.
    with pytest.raises(InputError, match="no intersection matrix.*compact support"):
        EulerIntegral([], "x y", exponential="z*x**2 + x**2*y**2", affine="x y").intersection_matrix()


@pytest.mark.parametrize(
    ("polynomials", "variables", "exponential", "affine"),
    [
        (["1 + x"], "x", "-z*x", ()),
        ([], "x y", "x + y + z/(x*y)", ()),
        ([], "x y", "x + y + 1/x + z/y + x*y + 1/(x*y)", ()),
        ([], "x", "x**3/3 - z*x + z", "x"),
        ([], "u v", "-u**4 - v**4 + z*u*v", "u v"),
        (["1 + z*x + y + x**2 + y**2"], "x y", None, "x"),
    ],
)
def test_algorithm_1(polynomials, variables, exponential, affine):
    integral = EulerIntegral(polynomials, variables, exponential=exponential, affine=affine)
    assert integral.pfaffian(method="groebner") == integral.pfaffian()
    form = [f"{variables[0]}**5"]
    assert integral.reduce(form, method="groebner") == integral.reduce(form)


def test_algorithm_1_gives_the_equations_of_bessel_and_airy():
    bessel = EulerIntegral([], "x", exponential="z*(x + 1/x)/2").pfaffian(["1", "x"], method="groebner")
    assert bessel["z"] == RationalMatrix([["c1/z", 1], [1, "-(c1 + 1)/z"]])
    airy = EulerIntegral([], "x", exponential="x**3/3 - z*x", affine="x").pfaffian(["1", "-x"], method="groebner")
    assert airy["z"] == RationalMatrix([[0, 1], ["z", 0]])


@pytest.mark.parametrize(
    ("exponential", "affine", "reason"),
    [("(x + y)**2 + z*x + y", (), "A-determinant"), ("z*x*y", "x y", "too few")],
)
def test_algorithm_1_says_why_it_does_not_apply(exponential, affine, reason):
    with pytest.raises(InputError, match=f"{reason}.*linear"):
        EulerIntegral([], "x y", exponential=exponential, affine=affine).pfaffian(method="groebner")
