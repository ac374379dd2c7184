import mpmath
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import dmod
from dmod import EulerIntegral, RationalMatrix
from tests.euler.cases import CASES, SMALL, check_pfaffian, integral_of

GAUSS = EulerIntegral(["1+x", "1+z*x"], "x")


@pytest.mark.parametrize("name", [*SMALL, "pentagon"])
def test_reference_systems(name):
    integral = integral_of(name)
    assert integral.rank() == CASES[name]["rank"] == len(integral.basis())
    system = integral.pfaffian(CASES[name]["basis"])
    check_pfaffian(name, system)
    assert system.is_integrable()


@pytest.mark.parametrize("name", ["septic", "lauricella-fc4", "double-box"])
def test_large_reference_systems(name):
    check_pfaffian(name, integral_of(name).pfaffian(CASES[name]["basis"]))


@pytest.mark.parametrize("name", [name for name in CASES if name != "double-box"])
def test_reference_systems_at_a_point(name):
    check_pfaffian(name, integral_of(name).pfaffian_at(CASES[name]["point"], CASES[name]["basis"]))


@pytest.mark.parametrize("name", ["gauss", "nonnormal-quadric", "hesse-cubic", "cosmology", "sunrise", "lines-3-6"])
def test_sampling_agrees_with_direct_arithmetic(name):
    integral, basis = integral_of(name), CASES[name]["basis"]
    assert integral.pfaffian(basis, method="sampling") == integral.pfaffian(basis, method="direct")


def test_the_system_holds_for_the_integrals_themselves():
    integral = EulerIntegral(["1 + z*x + x**3", "2 + x"], "x", gamma=["7/5", "2/3"], c=["4/3"])
    forms = ["1", "x", "1/(2+x)", "z*x/(1 + z*x + x**3) - 1/x"]
    x, z = sympy.symbols("x z")
    weight = (1 + z * x + x**3) ** sympy.Rational(-7, 5) * (2 + x) ** sympy.Rational(-2, 3) * x ** sympy.Rational(4, 3)

    def integrals(functions):
        at = [sympy.lambdify(x, function.subs(z, 2), "mpmath") for function in functions]
        return mpmath.matrix([mpmath.quad(lambda u, f=f: f(mpmath.exp(u)), [-120, -20, -3, 0, 3, 40]) for f in at])

    functions = [weight * sympy.sympify(form) for form in forms]
    matrix = mpmath.matrix(integral.pfaffian(forms)["z"].subs({"z": 2}).tolist())
    assert mpmath.norm(integrals([f.diff(z) for f in functions]) - matrix * integrals(functions)) < 1e-10


@st.composite
def families(draw):
    n = draw(st.integers(1, 2))
    monomials = st.lists(st.tuples(*[st.integers(-1, 2)] * n), min_size=2, max_size=3, unique=True)
    coefficients = st.sampled_from(["1", "-1", "2", "z", "w", "z*w", "1/(1+z)"])
    polynomials = [
        "+".join(draw(coefficients) + "".join(f"*x{i}**({e})" for i, e in enumerate(m)) for m in draw(monomials))
        for _ in range(draw(st.integers(1, 2)))
    ]
    integral = EulerIntegral(polynomials, [f"x{i}" for i in range(n)])
    assume(0 < integral.rank() <= 6)
    return integral


@given(families(), st.data())
def test_random_families_are_integrable_and_contiguous(integral, data):
    exponents = [str(symbol) for symbol in (*integral.gamma, *integral.c)]
    shift = [data.draw(st.integers(-1, 1)) for _ in exponents]
    system, step = integral.pfaffian(), integral.contiguity(shift)
    assert system.is_integrable()
    moved = system.subs({name: f"{name} + {s}" for name, s in zip(exponents, shift)})
    assert all(step.diff(z) + step @ system[z] == moved[z] @ step for z in system)


def test_a_change_of_basis_is_a_gauge():
    forms = [(2, -1, -3), "c1*x/(1+z*x) - z/x"]
    gauged = GAUSS.pfaffian().gauge(GAUSS.reduce(forms))
    assert GAUSS.pfaffian(forms) == gauged
    assert GAUSS.pfaffian(gauged.basis) == gauged


@pytest.mark.parametrize("q", [(40, 0), (0, -35), (-12, 30)])
def test_far_forms_follow_the_beta_function(q):
    g, c = sympy.Rational(1, 3), sympy.Rational(1, 7)
    expected = sympy.rf(c, q[1]) * sympy.rf(g - c, q[0] - q[1]) / sympy.rf(g, q[0])
    assert EulerIntegral(["1+x"], "x", [g], [c]).reduce([q], ["1"])[0, 0] == expected


def test_a_far_shift_is_a_product_of_near_ones():
    integral = integral_of("appell-f4").subs({"g1": "1/3", "g2": "1/5", "c2": "1/7"})
    step = integral.contiguity([0, 0, 3, 0])
    product = step.subs({"c1": "c1+6"}) @ step.subs({"c1": "c1+3"}) @ step
    assert integral.contiguity([0, 0, 9, 0]) == product


def test_contiguity_moves_the_parameters_in_a_form():
    forms = ["c1/(1+x)", "1/(1+z*x)"]
    system, step = GAUSS.pfaffian(forms), GAUSS.contiguity([0, 0, 1], forms)
    assert step.diff("z") + step @ system["z"] == system["z"].subs({"c1": "c1+1"}) @ step


@pytest.mark.parametrize(
    ("polynomials", "variables", "rank"),
    [
        (["(1+x)**2"], "x", 1),
        (["(1+x)*(1+z*x)"], "x", 2),
        (["1+x", "2+2*x"], "x", 1),
        (["(1+x+y)**3"], "x y", 1),
        (["1 + z*x + x**50"], "x", 50),
        (["(1+x)*(1+y)", "x-y"], "x y", 2),
        (["z*x", "1+x"], "x", 1),
        (["1+z*x*y"], "x y", 0),
        (["(1+x)*y"], "x y", 0),
        (["x + y + (x-y)**2"], "x y", 2),
    ],
)
def test_the_rank_is_the_euler_characteristic(polynomials, variables, rank):
    integral = EulerIntegral(polynomials, variables)
    assert integral.rank() == rank == integral.pfaffian().rank


def test_the_default_basis_has_no_denominator_that_mixes_directions_and_exponents():
    integral = EulerIntegral(["x*(1+y)*(1+x+z*x)**2 + y**2"], "x y")
    frame = integral._integrand.frame_at([0, 0, 0])

    def mixed(system):
        return [factor for factor in system.singular_locus() if factor.free_symbols & set(integral.parameters)]

    assert mixed(integral.pfaffian(frame)) and not mixed(integral.pfaffian())


def test_rank_zero():
    integral = EulerIntegral(["1+z*x*y"], "x y")
    assert integral.basis() == []
    assert integral.pfaffian()["z"].shape == integral.intersection_matrix().shape == (0, 0)
    assert integral.reduce(["x", "y"]).shape == (2, 0)


def test_order_of_symbols():
    integral = EulerIntegral(["1 + z10*x + z2*x**2 + (w-w)*x"], "x", gamma=["b + a - a"])
    system = integral.pfaffian(directions="z10")
    assert str(integral.directions) == "(w, z2, z10)"
    assert str((system.variables, system.parameters)) == "((z10,), (a, b, c1, w, z2))"


def test_the_users_symbols_come_back():
    x, z, a = sympy.Symbol("x"), sympy.Symbol("z", positive=True), sympy.Symbol("a", real=True)
    integral = EulerIntegral([1 + z * x], [x], c=[a])
    assert integral.pfaffian()[z][0, 0] == -a / z
    assert integral.pfaffian_at({z: 2, a: 0.1, "g1": 3})[z] == RationalMatrix([["-1/20"]])


def test_results_do_not_depend_on_the_seed():
    expected = integral_of("sunrise").pfaffian()
    with dmod.options(seed=12345):
        found = integral_of("sunrise").pfaffian()
    assert (found, found.basis) == (expected, expected.basis)


def test_from_matrix_keeps_the_order_of_the_columns():
    rows = ((0, 1, 1, 0), (1, 0, 0, 1), (1, 1, 0, 0))
    assert rows == EulerIntegral.from_matrix(rows, 2).gkz().A
