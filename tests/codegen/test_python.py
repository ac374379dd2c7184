import pickle
import re
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import dmod

GAUSS = dmod.PfaffianSystem({"z": [[0, 1], ["a*b/(z*(1-z))", "((a+b+1)*z-c)/(z*(1-z))"]]})


@pytest.mark.parametrize("name", ["quadric", "awkward", "numbers", "f"])
def test_numpy_source_gives_the_exact_values(cases, name):
    case, namespace = cases[name], {}
    source = dmod.generate(case.system, "numpy", name=name)
    assert source.isascii()
    exec(source, namespace)
    exact = case.exact()
    values = namespace[name](*case.point)
    assert values.dtype == float
    np.testing.assert_allclose(values, exact, rtol=1e-11)
    velocity, f = np.arange(1, len(exact) + 1), np.arange(2, exact.shape[1] + 2)
    np.testing.assert_allclose(namespace[f"{name}_rhs"](case.point, velocity, f), velocity @ (exact @ f), rtol=1e-11)


def test_numpy_broadcasts_real_and_complex_arguments(cases):
    case = cases["quadric"]
    z2, z3, *parameters = case.point
    values = dmod.lambdify(case.system)([[z2], [0.5]], np.array([z3, 0.25, 0.5j]), *parameters)
    assert values.shape == (2, 3, 2, 4, 4)
    np.testing.assert_allclose(values[1, 2], case.exact([0.5, 0.5j, *parameters]), rtol=1e-12)
    np.testing.assert_allclose(values[0, 0], case.exact(), rtol=1e-12)


def test_integers_neither_overflow_nor_divide():
    function = dmod.lambdify(dmod.RationalMatrix([["n^30", "1/n", 2]]))
    for n in (7, np.int8(7), Fraction(7), sympy.Integer(7)):
        np.testing.assert_allclose(function(n), [[7.0**30, 1 / 7, 2]], rtol=1e-14)
    np.testing.assert_allclose(function(np.array([100], np.int32))[0], [[1e60, 0.01, 2]], rtol=1e-14)


def test_constants_broadcast_and_empty_objects_keep_their_shape():
    assert dmod.lambdify(dmod.RationalMatrix([[1, 0]]))().tolist() == [[1, 0]]
    assert dmod.lambdify(dmod.RationalMatrix([[1, 0]]), arguments="x")(np.zeros(3)).tolist() == [[[1, 0]]] * 3
    assert dmod.lambdify(dmod.PfaffianSystem({"z": []}))(np.zeros(3)).shape == (3, 1, 0, 0)
    assert dmod.lambdify(GAUSS)(np.zeros(0), 1, 2, 3).shape == (0, 1, 2, 2)


def test_many_arguments():
    names = [f"x{i}" for i in range(100)]
    assert dmod.lambdify(dmod.RationalMatrix([["+".join(names)]]))(*range(100)) == [[4950]]


def test_a_pole_is_infinite_for_scalars_as_for_arrays():
    function = dmod.lambdify(dmod.RationalMatrix([["1/z"]]))
    with np.errstate(divide="ignore"):
        assert function(0)[0, 0] == function([0])[0, 0, 0] == np.inf


def test_denominators_stay_factored_and_are_inverted_once():
    matrix = dmod.RationalMatrix([["1/(z-1)^20", "a/((z-1)*(z+2))"], ["(a*z+1)^15", "1/(2*z+4)"]])
    assert len(re.findall(r"1\.0/", dmod.generate(matrix, "c"))) == 2
    values = dmod.lambdify(matrix)(-1, 1 + 2**-20)
    np.testing.assert_allclose(values[:, 0], [2.0**400, -(2.0**-300)], rtol=1e-14)


def test_horners_rule_takes_one_product_for_each_degree():
    source = dmod.generate(dmod.RationalMatrix([["+".join(f"{k * k + 2}*z^{k}" for k in range(9))]]), "c")
    assert source[source.index("const double z") :].replace("/*", "").replace("*/", "").count("*") == 8


@given(st.lists(st.tuples(st.integers(-9, 9), *[st.integers(0, 4)] * 3), min_size=1, max_size=12), st.integers(0, 3))
def test_random_fractions(terms, power):
    numerator = "+".join(f"({c})/3*x^{i}*y^{j}*a^{k}" for c, i, j, k in terms)
    system = dmod.PfaffianSystem({"x": [[f"({numerator})*(x-2*a)/(2*y-x*a)^{power}"]], "y": [[numerator]]}, "a")
    point = {"x": Fraction(3, 4), "y": Fraction(-5, 8), "a": Fraction(9, 8)}
    exact = [np.array(system[z].subs(point), float) for z in "xy"]
    np.testing.assert_allclose(dmod.lambdify(system)(*point.values()), exact, atol=1e-13)


def test_rhs_drives_an_ode_solver():
    function = dmod.lambdify(GAUSS)  # 2F1(1, 1; 2; z) = -log(1 - z)/z
    F = lambda z: [-np.log(1 - z) / z, 1 / (z * (1 - z)) + np.log(1 - z) / z**2]  # noqa: E731
    found = solve_ivp(lambda z, f: function.rhs([z, 1, 1, 2], [1], f), (0.2, 0.7), F(0.2), rtol=1e-11, atol=0)
    np.testing.assert_allclose(found.y[:, -1], F(0.7), rtol=1e-9)


def test_arguments_set_the_order_and_the_function_pickles():
    function = pickle.loads(pickle.dumps(dmod.lambdify(GAUSS, arguments=["c", sympy.Symbol("z"), "b", "a"])))
    assert function.arguments == ("c", "z", "b", "a")
    np.testing.assert_array_equal(function(4, 0.5, 3, 2), dmod.lambdify(GAUSS)(0.5, 2, 3, 4))


def test_jax_under_jit_vmap_and_grad(cases):
    import jax

    with jax.enable_x64(True):
        for name in ("awkward", "numbers"):
            function = dmod.lambdify(cases[name].system, "jax")
            np.testing.assert_allclose(jax.jit(function)(*cases[name].point), cases[name].exact(), rtol=1e-11)
        function, z = dmod.lambdify(GAUSS, "jax"), np.array([0.25, 0.5 + 1j])
        mapped = jax.jit(jax.vmap(function, (0, None, None, None)))(z, 2, 3, 5)
        np.testing.assert_allclose(mapped, dmod.lambdify(GAUSS)(z, 2, 3, 5), rtol=1e-14)
        slope = jax.jit(jax.grad(lambda z: function.rhs([z, 2, 3, 5], [1.0], [0.0, 1.0])[1]))(0.25)
    assert slope == pytest.approx(float(GAUSS["z"].diff("z").subs({"z": "1/4", "a": 2, "b": 3, "c": 5})[1, 1]), 1e-13)


@pytest.mark.parametrize("language", ["numpy", "jax", "c", "fortran", "julia"])
@pytest.mark.parametrize("name", ["", "two words", "1st", "f()", "a\n", "é", "_", None])
def test_a_name_that_is_no_identifier_is_refused(language, name):
    with pytest.raises(dmod.InputError, match="no identifier"):
        dmod.generate(GAUSS, language, name=name)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dmod.generate(GAUSS, "numpy", "lambda"), "reserved"),
        (lambda: dmod.generate(GAUSS, "c", "int"), "reserved"),
        (lambda: dmod.generate(GAUSS, "julia", "end"), "reserved"),
        (lambda: dmod.generate(GAUSS, "fortran", "_f"), "no identifier"),
        (lambda: dmod.generate(GAUSS, "fortan"), "did you mean fortran"),
        (lambda: dmod.generate([[1]], "c"), "PfaffianSystem or a RationalMatrix"),
        (lambda: dmod.generate(GAUSS, "c", arguments="z a"), "lack b, c"),
        (lambda: dmod.generate(GAUSS, "c", arguments="z a a b c"), "twice"),
        (lambda: dmod.generate(dmod.RationalMatrix([["10^400*x"]]), "c"), "too large for a double"),
        (lambda: dmod.lambdify(GAUSS, "c"), "backends"),
        (lambda: dmod.lambdify(GAUSS)(1, 2), r"\(z, a, b, c\)"),
        (lambda: dmod.lambdify(GAUSS)(None, 1, 2, 3), "must be numbers"),
        (lambda: dmod.lambdify(GAUSS)("z", 1, 2, 3), "must be numbers"),
        (lambda: dmod.lambdify(GAUSS)([2, 3], [1, 2, 3], 2, 3), "broadcast"),
        (lambda: dmod.lambdify(GAUSS).rhs([2, 1, 2, 3], [1], [1, 2, 3]), "length 2"),
        (lambda: dmod.lambdify(GAUSS["z"]).rhs([2, 1, 2, 3], [1], [1, 2]), "only a PfaffianSystem"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(dmod.InputError, match=message):
        call()
