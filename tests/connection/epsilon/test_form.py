"""Epsilon forms: hidden ones are found again, and each refusal names its reason."""

import random
import re

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import dmod
from dmod import NoEpsilonFormError, PfaffianSystem, RationalMatrix
from dmod.connection.epsilon import _checks, _content, _dense, _diagonal, _form, _tuning

eps, x, y = sympy.symbols("eps x y")


def checked_form(S):
    """The form, once it has passed tests that share no code with the search."""
    T, g = S.epsilon_form("eps")
    assert S.gauge(g) == T
    for z in T.variables:
        for entry in filter(None, T[z].to_sympy()):
            top, bottom = sympy.fraction(sympy.together(entry / eps))
            assert eps not in sympy.cancel(entry / eps).free_symbols
            assert sympy.degree(top, z) < sympy.degree(bottom, z)
            assert all(power == 1 for _, power in sympy.sqf_list(bottom)[1])
    return T


def invariants(T):
    """Traces of products of the matrices at two points, which no constant gauge changes."""
    A, B = (T[T.variables[0]].subs(dict(zip(T.variables, point))) for point in ((5, 7), (-3, 11)))
    words = [A, B, A @ A, A @ B, B @ B, A @ A @ B, A @ B @ B, A @ A @ B @ B]
    return [RationalMatrix([[word.to_sympy().trace()]]) for word in words]


def random_form(source, rank, letters, is_triangular=False):
    P = RationalMatrix([[0] * rank] * rank)
    for letter in map(sympy.sympify, letters):
        rows = [[source.randint(-3, 3) * (j <= i or not is_triangular) for j in range(rank)] for i in range(rank)]
        P += RationalMatrix(rows) * (eps * letter.diff(x) / letter)
    return PfaffianSystem({"x": P}, ["eps", *sorted({str(s) for s in P.free_symbols} - {"x", "eps"})])


def random_gauge(source, rank, names, factors):
    """The product of two triangular matrices. It makes higher poles, and apparent singularities that depend on eps."""

    def linear():
        return " + ".join(f"({source.randint(-2, 2)})*{name}" for name in ("1", "eps", *names))

    lower = [
        [f"({linear()})/({source.choice(factors)})" if j < i else int(i == j) for j in range(rank)] for i in range(rank)
    ]
    upper = [[linear() if j > i else source.choice(factors) if i == j else 0 for j in range(rank)] for i in range(rank)]
    return RationalMatrix(lower) @ RationalMatrix(upper)


def assert_found_again(T, g):
    assert invariants(checked_form(T.gauge(g))) == invariants(T)


LETTERS = ["x", "x + 1", "2*x - 3", "x**2 + 1", "x**3 - 2"]
FACTORS = ["1", "x", "1/(x + 1)", "x + eps", "1 + 2*eps", "x**2 + 1", "1/(x*eps - 1)"]


@settings(max_examples=12)
@given(
    st.integers(0, 10**6), st.integers(1, 3), st.sets(st.sampled_from(LETTERS), min_size=1, max_size=3), st.booleans()
)
def test_a_hidden_form_is_found_again(seed, rank, letters, is_triangular):
    source = random.Random(seed)
    assert_found_again(
        random_form(source, rank, sorted(letters), is_triangular), random_gauge(source, rank, "x", FACTORS)
    )


@settings(max_examples=4)
@given(st.integers(0, 10**6), st.sampled_from(["x*y", "(x + 1)/y", "x**2 + y"]), st.booleans())
def test_a_hidden_form_in_two_variables_is_found_again(seed, argument, is_triangular):
    source = random.Random(seed)
    T = random_form(source, 2, ["x", "x - 1"], is_triangular).pullback({"x": argument}, "x y")
    assert_found_again(T, random_gauge(source, 2, "xy", ["1", "y", "x + y", "1/(y + eps)", "x*eps + y"]))


def test_letters_and_exponents_may_hold_parameters():
    T = PfaffianSystem({"x": [["a*eps/x", "eps/(x - m)"], ["b*eps/x", "eps/(x**2 - m)"]]})
    assert_found_again(T, random_gauge(random.Random(1), 2, "xm", ["x - a", "eps + m"]))


def test_the_random_value_of_eps_stays_out_of_the_result():
    """The gauge is singular at the small values that are tried first."""
    T = PfaffianSystem({"x": [["a*eps/x", "eps/(x - 1)"], ["eps/x + eps/(x + 1)", "2*eps/(x + 1)"]]})
    form, g = T.gauge([["eps + 1", "1/(eps - 7)"], ["eps", 1]]).epsilon_form()
    assert not re.search(r"\d{5}", f"{form} {g}")


def test_each_direct_summand_of_the_gauge_loses_its_common_number():
    g = RationalMatrix([["210949*x", 0, "421898/x"], [0, "x/7", 0], [210949, 0, 0]])
    rows = _content.without_common_numbers([{}, {}, {(0, 0): g._field.one}], g._rows)
    assert RationalMatrix._of(g._field, rows) == RationalMatrix([["x", 0, "2/x"], [0, "x", 0], [1, 0, 0]])


def test_conjugate_letters_in_two_variables_may_differ_in_residue():
    T = PfaffianSystem({"x": [["eps*y/(x^2 + y^2)"]], "y": [["-eps*x/(x^2 + y^2)"]]})
    assert checked_form(T.gauge([["(x + eps*y)/(x^2 + y^2)"]])) == T


@pytest.mark.parametrize("is_triangular", [False, True])
def test_a_dense_block_is_sampled_and_gets_small_constants(is_triangular, monkeypatch):
    source, results = random.Random(3), []
    monkeypatch.setattr(_tuning, "MOST_TERMS", 0)
    monkeypatch.setattr(_diagonal, "sampled_form", lambda *a: results.append(_dense.sampled_form(*a)) or results[-1])
    T = random_form(source, 4, ["x", "x^2 + x + 1"], is_triangular)
    found = checked_form(T.gauge(random_gauge(source, 4, "x", FACTORS)))
    assert results and all(results)
    assert invariants(found) == invariants(T)
    assert max(max(abs(c.p), c.q) for M in found.dlog().values() for c in (M / "eps").to_sympy()) < 200


def test_a_block_that_sampling_cannot_do_gets_the_exact_refusal(monkeypatch):
    monkeypatch.setattr(_tuning, "MOST_TERMS", 0)
    S = PfaffianSystem({"x": [["eps^2/x", 0, 0], [0, "eps/x", 0], [0, 0, 0]]})
    with pytest.raises(NoEpsilonFormError, match=r"exponent .*eps\*\*2"):
        S.gauge([[1, "x", 1], [1, 1, "x"], [2, 1, 1]]).epsilon_form()


def test_a_form_is_found_where_a_subsystem_has_none():
    rows = [[0, 0, 0], ["eps/x + eps^2/(x - 1)", 0, 0], ["1/(x - 1)", 0, 0]]
    checked_form(PfaffianSystem({"x": rows}))
    with pytest.raises(NoEpsilonFormError, match=r"row 1 .* no gauge makes all residues proportional to eps.* x - 1"):
        PfaffianSystem({"x": [row[:2] for row in rows[:2]]}).epsilon_form()


def test_an_epsilon_form_stays_as_it_is():
    S = PfaffianSystem({"x": [["17*eps/x", 0], ["1001*eps/(x - 1)", 0]]})
    assert S.epsilon_form() == (S, RationalMatrix([[1, 0], [0, 1]]))


def test_the_new_basis_has_the_new_system():
    E = dmod.EulerIntegral(["1 + x", "1 + z*x"], "x", ["1 + 2*eps", "3*eps"], ["1 + eps"])
    T = checked_form(E.pfaffian())
    assert E.pfaffian(T.basis) == T


def test_the_box_has_the_exponents_of_its_cuts():
    """The bubbles are s**-eps and t**-eps, and the maximal cut of the box is (s t / (s + t))**-eps."""
    F = dmod.examples.box_family().subs({"d": "4 - 2*eps"})
    T = checked_form(F.pfaffian())
    s, t = T.variables
    found = {letter: (M / "eps").to_sympy().eigenvals() for letter, M in T.dlog().items()}
    assert found == {s: {-1: 2, 0: 1}, t: {-1: 2, 0: 1}, s + t: {1: 1, 0: 2}}
    assert F.pfaffian(T.basis) == T


def test_the_double_box_has_the_known_letters_and_small_constants():
    T = checked_form(dmod.examples.double_box_family().subs({"d": "4 - 2*eps"}).pfaffian())
    s, t = T.variables
    assert set(T.dlog()) == {s, t, s + t}
    assert max(max(abs(c.p), c.q) for M in T.dlog().values() for c in (M / "eps").to_sympy()) < 20


def test_the_massive_box_has_a_dlog_form_in_variables_that_remove_its_three_roots():
    lines = ["1 - k^2", "1 - (k + p)^2", "1 - (k + p + q)^2", "1 - (k + p + q + r)^2"]
    legs = {"p^2": 0, "q^2": 0, "r^2": 0, "(p + q + r)^2": 0, "(p + q)^2": "s", "(q + r)^2": "t"}
    S = dmod.IntegralFamily(lines, "k", "p q r", legs).subs({"d": "4 - 2*eps"}).pfaffian()
    T, _ = S.pullback({"s": "-4*(x - y)^2/((1 - x^2)*(1 - y^2))", "t": "-(x - y)^2/(x*y)"}).epsilon_form()
    linear = {x, y, x + 1, x - 1, y + 1, y - 1, x + y, x - y}
    assert set(T.dlog()) - linear == {x * y + 1, x * y - 1, x * y + x - y + 1, x * y - x + y + 1}


def test_the_sunrise_is_refused_as_elliptic():
    F = dmod.IntegralFamily(["1 - k^2", "1 - l^2", "1 - (k + l + p)^2"], "k l", "p", {"p^2": "s"})
    with pytest.raises(NoEpsilonFormError, match=r"exists: the block of rows 1, 2 .*s = 9.*degrees 1, -1.*elliptic"):
        F.subs({"d": "4 - 2*eps"}).pfaffian().epsilon_form()


@pytest.mark.parametrize(
    "rows, reason",
    [
        ([["eps/x^2"]], "irregular singular point at x = 0"),
        ([[0, 1], ["eps*x", 0]], "irregular singular point at x = oo"),
        (
            [["eps/x", 0], [1, "(1/2 + eps)/(x^2 + 1)*2*x"]],
            r"row 1 .* eps \+ 1/2 at a root of x\*\*2 \+ 1.*rationalizing_map",
        ),
        ([["a/x", 0], [0, "eps"]], "row 1 .* irregular singular point at x = oo"),
        ([["(a + eps)/x"]], r"exponent a \+ eps at x = 0"),
        ([["1/(eps*x)"]], "exponent 1/eps at x = 0"),
        ([[0, "1/x"], ["eps/x", 0]], r"exponents r with r\*\*2 - eps = 0"),
        ([["eps/(x - eps)"]], "singular at x = eps in every gauge"),
        ([[0, 0], ["1/(x - eps)", 0]], "row 1 .* singular at x = eps in every gauge"),
    ],
)
def test_a_refusal_names_the_block_the_point_and_the_obstruction(rows, reason):
    with pytest.raises(NoEpsilonFormError, match=f"^no epsilon form exists: the block of .*{reason}"):
        PfaffianSystem({"x": rows}).epsilon_form()


def test_appell_f4_has_a_form_in_the_variables_of_burchnall_and_chaundy():
    S = dmod.examples.appell_f4().pfaffian()
    S = S.subs({str(p): f"{k}*eps" for p, k in zip(S.parameters, (2, 3, 7, 13, 29))})
    with pytest.raises(NoEpsilonFormError, match="half-integer"):
        S.epsilon_form()
    checked_form(S.pullback({"z1": "x*(1 - y)", "z2": "y*(1 - x)"}))


def test_bad_input_is_named():
    S = PfaffianSystem({"x": [["d/x"]]})
    with pytest.raises(dmod.InputError, match="no parameter eps; its parameters are d. For a dimension"):
        S.epsilon_form("eps")
    with pytest.raises(dmod.InputError, match="x is a variable"):
        S.epsilon_form("x")
    with pytest.raises(dmod.InputError, match="no variable"):
        S.subs({"x": 1}).epsilon_form("d")
    with pytest.raises(dmod.NotIntegrableError):
        PfaffianSystem({"x": [["eps*y/x"]], "y": [[0]]}).epsilon_form()
    with pytest.raises(dmod.LimitError, match="shifted by 1000000000"):
        PfaffianSystem({"x": [["(10^9 + eps)/(x - 1)"]]}).epsilon_form()


@pytest.mark.parametrize(
    "form, gauge, check",
    [("eps/x", "x", "gauge"), ("eps/x", 0, "gauge"), ("(eps + 1)/x", 1, "epsilon form")],
)
def test_a_wrong_result_is_withheld(form, gauge, check, monkeypatch):
    S = PfaffianSystem({"x": [["(eps + 1)/x"]]})
    wrong = {"x": RationalMatrix([[form]])._in(S._field)}, RationalMatrix([[gauge]])._in(S._field)
    monkeypatch.setattr(_form, "_find", lambda *_: wrong)
    with pytest.raises(dmod.DmodError, match=f"failed its {check} check"):
        S.epsilon_form()


@pytest.mark.parametrize("entry", ["eps/x^2", "eps", "eps/(x - eps)"])
def test_only_an_epsilon_form_passes_for_one(entry):
    S = PfaffianSystem({"x": [[entry]]})
    assert not _checks.is_epsilon_form(S._field, S._matrices, "eps")
