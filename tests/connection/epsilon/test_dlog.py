"""dlog forms, and expansions in eps."""

import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import dmod
from dmod import PfaffianSystem, RationalMatrix

x, y, eps = sympy.symbols("x y eps")
LETTERS = [x, y, x + y, x * y - 1, x**2 + y**2 + 1, y**3 - 2, x + eps]


@given(st.dictionaries(st.sampled_from(LETTERS), st.tuples(st.integers(-3, 3), st.integers(1, 3)), min_size=1))
def test_a_sum_of_dlog_forms_is_taken_apart(weights):
    terms = {letter: sympy.Matrix([[a * eps, b], [0, a * eps]]) / (1 + eps) for letter, (a, b) in weights.items()}
    S = PfaffianSystem({z: sum((M * p.diff(z) / p for p, M in terms.items()), sympy.zeros(2)) for z in (x, y)})
    assert S.dlog() == {letter: RationalMatrix(M) for letter, M in terms.items()}


def test_a_system_without_parameters_or_poles():
    assert PfaffianSystem({"x": [["3/(2*x - 1)"]]}).dlog() == {2 * x - 1: RationalMatrix([["3/2"]])}
    assert PfaffianSystem({"x": [[0]]}).dlog() == {}


@pytest.mark.parametrize(
    "matrices, message",
    [
        ({"x": [["1/x^2"]]}, "pole of order 2 at x = 0"),
        ({"x": [[1]]}, "pole of order 2 at x = oo"),
        ({"x": [["1/(x^2 + 1)"]]}, r"different residues at the conjugate roots in x of x\*\*2 \+ 1"),
        ({"x": [[0, 0], ["y/x", 0]], "y": [[0, 0], [0, "1/y"]]}, "no sum of dlog forms"),
        ({"x": [["y/x"]], "y": [[0]]}, "not compatible"),
    ],
)
def test_other_systems_are_refused(matrices, message):
    with pytest.raises(dmod.InputError, match=message):
        PfaffianSystem(matrices).dlog()


def test_the_expansion_is_that_of_a_solution():
    F = sympy.Matrix([x**eps / (1 + eps * x), (x + y) ** (2 * eps) * (1 + eps) / (2 - eps)])
    logarithms = [sympy.expand_log(sympy.log(f), force=True) for f in F]
    S = PfaffianSystem({z: sympy.diag(*(f.diff(z) for f in logarithms)) for z in (x, y)})
    g = sympy.Matrix([[1, eps * y], [x, 1]])
    expanded = S.gauge(g).expand("eps", 2)
    stacked = sympy.Matrix([((g * F).diff(eps, k) / sympy.factorial(k)).subs(eps, 0) for k in range(3)])
    assert expanded.rank == 6 and expanded.parameters == ()
    for z in (x, y):
        assert (stacked.diff(z) - expanded[z].to_sympy() * stacked).applyfunc(sympy.cancel).is_zero_matrix


def test_an_expanded_form_is_transported_to_a_dilogarithm():
    """The entries of F are 1, -eps log(1 - x) and eps**2 Li2(x)."""
    S = PfaffianSystem({"x": [[0, 0, 0], ["eps/(1 - x)", 0, 0], [0, "eps/x", 0]]}).expand("eps", 2)

    def value(point):
        return [1, 0, 0, 0, float(-mpmath.log(1 - point)), 0, 0, 0, float(mpmath.polylog(2, point))]

    assert list(dmod.transport(S, [0.25, 0.75], value(0.25))) == pytest.approx(value(0.75), abs=1e-10)
    assert "pfaffian" in dmod.generate(S, "c")


@pytest.mark.parametrize(
    "entry, order, message",
    [
        ("1/(eps*x)", 1, "pole at eps = 0"),
        ("eps/x", -1, "0 or more"),
        ("eps/x", 10**9, "rank 5000"),
        ("a/x", 1, "no parameter"),
    ],
)
def test_bad_expansions_are_refused(entry, order, message):
    with pytest.raises(dmod.InputError, match=message):
        PfaffianSystem({"x": [[entry]]}).expand("eps", order)
