import pickle
from itertools import combinations, product
from math import prod

import pytest
import sympy

import dmod
from dmod import Ideal, Muirhead

a, c = sympy.symbols("a c")


def variables(m):
    return sympy.symbols(f"y1:{m + 1}")


def lowest_degree(expression, symbols):
    return min(map(sum, sympy.Poly(expression, *symbols).monoms()))


def test_operators_are_equation_7():
    g1, g2 = Muirhead(2).operators()
    assert g1 == g1.algebra("y1*dy1^2 + (c - y1)*dy1 + 1/2*y2/(y1 - y2)*(dy1 - dy2) - a")
    J = Muirhead(2).ideal()
    assert J.generators[1] == J.algebra(g2.algebra("y2 - y1") * g2)


@pytest.mark.parametrize("m", [2, 3, 4])
def test_lemma_1(m):
    g = Muirhead(m).operators()
    for i, j in combinations(range(m), 2):
        factor = g[0].algebra(f"-1/2*(y{i + 1} + y{j + 1})/(y{i + 1} - y{j + 1})^2")
        assert g[i].commutator(g[j]) == factor * (g[i] - g[j])


@pytest.mark.parametrize("m", [2, 3, 4])
def test_theorem_2(m):
    g = Muirhead(m).operators()
    R = g[0].algebra
    J = Ideal(R, g)
    assert set(J.groebner_basis("grlex")) == {R(f"1/y{i + 1}") * g[i] for i in range(m)}
    assert [operator.leading_monomial("grlex") for operator in g] == [d**2 for d in R.derivatives]
    square_free = {prod((d**e for d, e in zip(R.derivatives, es)), start=R(1)) for es in product((0, 1), repeat=m)}
    assert set(map(R, J.standard_monomials())) == square_free
    assert Muirhead(m).ideal().rank() == 2**m


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_recursion_32_agrees_with_normal_forms(m):
    S = Muirhead(m).pfaffian()
    assert S.is_integrable()
    assert Muirhead(m).ideal().pfaffian(S.basis) == S


def test_equation_13():
    y1, y2 = variables(2)
    expected = [
        a / (2 * y2 * (y2 - y1)),
        3 / (4 * (y2 - y1) ** 2) + a / y2 - (c - y1) / (2 * y2 * (y2 - y1)),
        -3 / (4 * (y2 - y1) ** 2),
        -(c - y2) / y2 - y1 / (2 * y2 * (y2 - y1)),
    ]
    assert all(sympy.cancel(Muirhead(2).pfaffian()["y2"][3, j] - expected[j]) == 0 for j in range(4))


@pytest.mark.parametrize("m", [2, 3, 4])
def test_theorem_3(m):
    """Along y = beta x the matrix tends to a triangular one, whose diagonal holds the sums of beta over subsets."""
    beta = sympy.symbols(f"b1:{m + 1}")
    ray = Muirhead(m).pfaffian().pullback({y: f"{b}*x" for y, b in zip(variables(m), beta)}, ["x"])
    limit = ray["x"].subs({"x": "1/t"}).subs({"t": 0}).to_sympy() - sum(beta) * sympy.eye(2**m)
    assert limit.is_upper and limit.free_symbols == set(beta)
    assert list(limit.diagonal()) == [-sum(b for i, b in enumerate(beta) if not J >> i & 1) for J in range(2**m)]


PRINTED_DIAGONAL_EQUATIONS = {
    1: "y*dy^2 + (c - y)*dy - a",
    2: "-y^2*dy^3 + (3*y^2 + (-3*c+1)*y)*dy^2 + (-2*y^2 + (4*a+4*c-2)*y - 2*c^2 + 2*c)*dy - 4*a*y + (4*c-4)*a",
    3: "y^3*dy^4 + (-6*y^3 + (6*c-4)*y^2)*dy^3 + (11*y^3 + (-10*a-22*c+18)*y^2 + (11*c^2-17*c+4)*y)*dy^2"
    " + (-6*y^3 + (30*a+18*c-18)*y^2 + ((-30*c+34)*a - 18*c^2+34*c-12)*y + 6*c^3-16*c^2+10*c)*dy"
    " + (-18*a*y^2 + (9*a^2 + (36*c-51)*a)*y + (-18*c^2+48*c-30)*a)",
}


@pytest.mark.parametrize("m, leading", [(1, "y1"), (2, "-y1^2"), (3, "y1^3")])
def test_diagonal_equations_of_the_paper(m, leading):
    P = Muirhead(m).diagonal().operator("y1")
    assert P.algebra(leading) * P == P.algebra(PRINTED_DIAGONAL_EQUATIONS[m].replace("y", "y1"))


@pytest.mark.parametrize("blocks", [[4], [5], [2, 1], [1, 1], [2, 2]])
def test_diagonal_equations_kill_the_zonal_series(blocks):
    m, order, y = sum(blocks), 8, variables(len(blocks))
    W = Muirhead(m, "2/7", "31/5")
    S = W.diagonal(blocks)
    assert S.rank == prod(size + 1 for size in blocks) and S.is_integrable()
    repeated = [value for value, size in zip(y, blocks) for _ in range(size)]
    series = sympy.Poly(W.series(order).xreplace(dict(zip(variables(m), repeated))), *y)
    P = S.operator("y1").cleared()

    def residual(polynomial):
        return lowest_degree(P.apply(polynomial.as_expr()), y)

    # P shifts degrees by at least this much, so only the terms that were cut off can leave a residual.
    n = len(blocks)
    shift = min(sum(exponent[:n]) - sum(exponent[n:]) for exponent in P._terms)
    assert residual(series) > order + shift
    assert residual(series + y[0] ** order) <= order + shift


def test_the_symbolic_equation_for_four_specialises():
    P = Muirhead(4).diagonal().operator("y1")
    assert P.leading_monomial() == P.algebra("dy1^5")
    assert P.subs({"a": "2/7", "c": "31/5"}) == Muirhead(4, "2/7", "31/5").diagonal().operator("y1")


def test_three_blocks_are_a_flat_system():
    assert Muirhead(6).diagonal([3, 1, 2]).is_integrable()


def test_the_ideal_kills_the_zonal_series():
    W = Muirhead(3, "1/3", "9/4")
    for generator in W.ideal().generators:
        assert lowest_degree(generator.apply(W.series(5)), variables(3)) == 7


def test_initial_values_are_the_start_of_the_series():
    W, y = Muirhead(3), variables(3)
    series = sympy.Poly(W.series(4), *y)
    for J, value in enumerate(W.initial_values()):
        derivative = series.diff(*((v, J >> i & 1) for i, v in enumerate(y)))
        linear = sum(derivative.coeff_monomial(monomial) * monomial for monomial in (1, *y))
        assert sympy.cancel(value - linear) == 0


def test_parameters_may_be_expressions_and_own_symbols():
    n = sympy.Symbol("n", positive=True)
    W = Muirhead(2, "3/2", (n + 3) / 2)
    assert W.pfaffian() == Muirhead(2).pfaffian().subs({"a": "3/2", "c": (n + 3) / 2})
    assert W.pfaffian().parameters == W.diagonal().parameters == W.ideal().algebra.parameters == (n,)
    assert (W.m, W.a, W.c) == (2, sympy.Rational(3, 2), (n + 3) / 2)
    copy = pickle.loads(pickle.dumps(W))
    assert copy == W != Muirhead(2) and hash(copy) == hash(W) and copy.c == W.c
    assert repr(Muirhead(3)) == "Muirhead(3, a='a', c='c')" and "F_1" in W._repr_latex_()


@pytest.mark.parametrize(
    "call, error",
    [
        (lambda: Muirhead(0), dmod.InputError),
        (lambda: Muirhead(2.5), dmod.InputError),
        (lambda: Muirhead(2, "y1"), dmod.InputError),
        (lambda: Muirhead(2, c="dy2"), dmod.InputError),
        (lambda: Muirhead(3).diagonal([1, 1]), dmod.InputError),
        (lambda: Muirhead(3).diagonal([4, -1]), dmod.InputError),
        (lambda: Muirhead(3).diagonal([]), dmod.InputError),
        (lambda: Muirhead(3).series(-1), dmod.InputError),
        (lambda: Muirhead(2, 1, "1/2").series(2), dmod.ResonanceError),
        (lambda: Muirhead(10**9), dmod.LimitError),
        (lambda: Muirhead(30).pfaffian(), dmod.LimitError),
        (lambda: Muirhead(30).ideal(), dmod.LimitError),
        (lambda: Muirhead(30).series(30), dmod.LimitError),
        (lambda: Muirhead(30).diagonal([1] * 30), dmod.LimitError),
    ],
)
def test_bad_input(call, error):
    with pytest.raises(error):
        call()
