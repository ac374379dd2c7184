import mpmath
import pytest
import sympy

from dmod import GKZ, InputError

BETA = ["1/7", "2/11", "3/13"]
QUADRATIC = [[1, 1, 1], [0, 1, 2]]


def terms_by_exponent(expression, z):
    terms = {}
    for term in sympy.Add.make_args(sympy.expand(expression)):
        coefficient, monomial = term.as_independent(*z)
        terms[tuple(monomial.as_powers_dict()[x] for x in z)] = coefficient
    return terms if expression != 0 else {}


@pytest.mark.parametrize(
    ("A", "weights"),
    [
        (QUADRATIC, None),
        ([[1, 1, 1, 1], [0, 1, 3, 4]], [3, 0, 1, 5]),
        ([[1, 1, 1, 1], [0, 1, 3, 4]], None),
        ([[1, 1, 1, 1, 1], [0, 1, 0, 2, 0], [0, 0, 1, 0, 2]], [2, 0, 1, 3, 5]),
        ([[1, 0, 1], [0, 1, 1]], None),
        ([[2, -3]], None),
        ([[2, 2, 2, 0], [0, 3, 6, 0]], None),
        ([[1, 1], [0, 2]], None),
    ],
)
def test_the_series_are_independent_solutions_up_to_their_order(A, weights):
    H = GKZ(A, BETA[: len(A)])
    z = sympy.symbols(f"z1:{len(A[0]) + 1}")
    short, long = H.series(2, weights), H.series(7, weights)
    supports = [set(terms_by_exponent(f, z)) for f in long]
    assert len(long) == H.volume() and len(set().union(*supports)) == sum(map(len, supports))
    for f, g in zip(short, long):
        low, high = terms_by_exponent(f, z), terms_by_exponent(g, z)
        assert low and low.items() <= high.items()
        for v in low:
            assert tuple(sympy.Matrix(A) * sympy.Matrix(v)) == H.beta
            # The toric operator d^p - d^m ties each term to its neighbours along p - m.
            for u in H._toric:
                for sign in (1, -1):
                    w = tuple(x - sign * step for x, step in zip(v, u))
                    left = sympy.prod(sympy.ff(x, max(sign * step, 0)) for x, step in zip(v, u))
                    right = sympy.prod(sympy.ff(x, max(-sign * step, 0)) for x, step in zip(w, u))
                    assert low[v] * left == high.get(w, 0) * right


def test_gauss_series():
    H = GKZ([[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0]], ["c - 1 - a", "-b", "c - 1 - b"])
    point = {"a": "1/3", "b": "2/7", "c": "4/5", "z1": 1, "z2": 1, "z3": 1, "z4": "1/10"}
    values = [float(f.subs(point)) for f in H.series(20, [0, 0, 0, 1])]
    a, b, c, z = 1 / 3, 2 / 7, 4 / 5, 0.1
    expected = [mpmath.hyp2f1(a, b, c, z), z ** (1 - c) * mpmath.hyp2f1(a + 1 - c, b + 1 - c, 2 - c, z)]
    assert values == pytest.approx([float(x) for x in expected], rel=1e-13)


def test_a_root_of_the_quadratic_counts_binary_trees():
    z1, z2, z3 = sympy.symbols("z1:4")
    first, _ = GKZ(QUADRATIC, [0, "b"]).series(4, [1, 0, 1])
    value = sympy.cancel((first / (z2 / z1) ** sympy.Symbol("b")).subs(z1, 1)).subs("b", -1)
    assert sympy.expand(value - sum(sympy.catalan(n) * (z3 / z2**2) ** n for n in range(5))) == 0


def test_dependent_rows():
    A = [*QUADRATIC, [1, 2, 3]]
    assert GKZ(A, ["a", "b", "a + b"]).series(2) == GKZ(QUADRATIC, ["a", "b"]).series(2)
    assert GKZ(A).series(2) == []
    assert GKZ([[0]], [0]).series(2) == [sympy.sympify("1 + z1 + z1**2/2")]


def test_an_order_too_long_to_print_is_refused():
    with pytest.raises(InputError, match="0 or more"):
        GKZ([[1, 1]]).series(-(10**5000))
