import mpmath
import pytest
import sympy

import dmod
from dmod import EulerIntegral, InputError, RationalMatrix
from tests.euler.cases import CASES, check_intersection, integral_of

LISTED = [name for name, case in CASES.items() if "intersection" in case]
GAUSS = EulerIntegral(["1+x", "1+z*x"], "x")


@pytest.mark.parametrize("name", LISTED)
def test_reference_matrices(name):
    integral, case = integral_of(name), CASES[name]
    check_intersection(name, integral.intersection_matrix_at(case["point"], case["basis"]))
    if name != "planes-4-8":
        check_intersection(name, integral.intersection_matrix(case["basis"]))


@pytest.mark.parametrize("name", ["gauss", "3f2", "nonnormal-quadric", "hesse-cubic", "appell-f4", "curve-0134"])
def test_both_methods_agree(name):
    integral, basis = integral_of(name), CASES[name]["basis"]
    assert integral.intersection_matrix(basis, method="secondary") == integral.intersection_matrix(basis)


@pytest.mark.parametrize("method", ["copairing", "secondary"])
def test_example_4_of_matsubara_heo_and_takayama(method):
    integral = dmod.examples.paper_3f2().subs({"g1": "-b1", "g2": "-b2", "g3": "-b3", "c1": "-b4", "c2": "-b5"})
    first = ["1/(z1*x1 - 1)", "1/(1 + x2)"]
    matrix = integral.intersection_matrix([*first, "b4/(b4-1)/(x1+x2)"], [*first, "b4/(b4+1)/(x1+x2)"], method)
    r11 = "-((b4*b2+(b4+b5)*b3)*b1+b4*b2^2+(b4*b3-b4^2-b5*b4)*b2+(-b4^2-b5*b4)*b3)/(b5*b4*b1*(b2-b4-b5)*(b2+b3-b5))"
    r22 = "-((b5*b2+(b4+b5)*b3-b5*b4-b5^2)*b1+b5*b2^2+(b5*b3-b5*b4-b5^2)*b2)/(b5*b4*b3*(b2-b4-b5)*(b1+b2-b4))"
    r12 = "(b4+b5)/(b5*b4*(b2-b4-b5))"
    a0 = "(b1*b2-b1*b5+b2^2-b2*b4-2*b2*b5+b4*b5+b5^2)*b1*b4"
    a2 = "(b2^2+b2*b3-2*b2*b4-b2*b5-b3*b4+b4^2+b4*b5)*b3*b5"
    r33 = f"-b4*({a0}*z1^2-2*b1*b3*b4*b5*z1+{a2})/(b5*b2*(b4-1)*(b4+1)*(b2-b4-b5)*(b2-b4-b5-1)*(b2-b4-b5+1))"
    tops = ["(b4*(b1+b2-b4-b5)*z1-b5*b3)", "(-b4*b1*z1+b5*(b2+b3-b4-b5))"]
    r13, r23 = (f"{top}/(b5*(b4+1)*(b2-b4-b5)*(b2-b4-b5+1))" for top in tops)
    r31, r32 = (f"{top}/(b5*(b4-1)*(b2-b4-b5)*(b2-b4-b5-1))" for top in tops)
    assert matrix == RationalMatrix([[r11, r12, r13], [r12, r22, r23], [r31, r32, r33]])


def test_twisted_period_relation_of_gauss():
    """The periods of one cycle and of its dual, paired by the inverse of I, give the cycle's self-intersection."""
    g1, g2, c, z = map(mpmath.mpf, ("0.3", "0.45", "0.2", "0.6"))

    def periods(sign):  # of the forms 1 and 1/(1 + z x) over (0, oo), continued analytically
        a, b, e = sign * g1, sign * g2, sign * c
        return mpmath.matrix(
            [mpmath.beta(e, a + b + q - e) * mpmath.hyp2f1(b + q, e, a + b + q, 1 - z) for q in (0, 1)]
        )

    point = {"g1": "0.3", "g2": "0.45", "c1": "0.2", "z": "0.6"}
    matrix = mpmath.matrix(GAUSS.intersection_matrix_at(point, ["1", "1/(1+z*x)"]).tolist())
    found = (periods(-1).T * matrix**-1 * periods(1))[0]
    expected = -mpmath.pi * (mpmath.cot(mpmath.pi * c) + mpmath.cot(mpmath.pi * (g1 + g2 - c)))
    assert abs(found - expected) < 1e-12


def test_normalisation_on_the_discriminant():
    for power, base, variables in ((2, "1+x", "x"), (3, "1+x+y", "x y")):
        repeated = EulerIntegral([f"({base})**{power}"], variables, ["g"])
        single = EulerIntegral([base], variables, [f"{power}*g"])
        assert repeated.intersection_matrix(["1"]) == single.intersection_matrix(["1"])
    merged = EulerIntegral(["(1+x)*(1+z*x)"], "x", ["g"]).intersection_matrix(["1", "1/(1+x)"])
    assert merged == GAUSS.intersection_matrix(["1", "1/(1+x)"]).subs({"g1": "g", "g2": "g"})


def test_the_matrix_solves_the_secondary_equation():
    bases = ["g1/(1+x)", "x"], [(0, 0, 0), "z/(1+z*x)"]
    column = RationalMatrix([[entry] for entry in GAUSS.intersection_matrix(*bases).to_sympy()])
    assert column.diff("z") == GAUSS.secondary_equation(*bases)["z"] @ column


def test_the_secondary_method_needs_a_direction():
    with pytest.raises(InputError, match=r"no direction.*copairing"):
        GAUSS.subs({"z": 2}).intersection_matrix(method="secondary")


def test_no_direction():
    assert GAUSS.subs({"z": 2}).intersection_matrix() == GAUSS.intersection_matrix().subs({sympy.Symbol("z"): 2})
