from itertools import product

import pytest
import sympy
from sympy import factorial, prod, rf

from dmod import EulerIntegral, InputError, examples


def generic_values(symbols):
    return {str(p): sympy.Rational(i + 2, sympy.prime(i + 6)) for i, p in enumerate(sorted(symbols, key=str))}


def lauricella_coefficient(kind, v, m):
    def joint(name):
        return rf(v[name], sum(m))

    def separate(name):
        return prod(rf(v[f"{name}{i + 1}"], n) for i, n in enumerate(m))

    a, b, c = {
        "A": (joint, separate, separate),
        "B": (separate, separate, joint),
        "C": (joint, joint, separate),
        "D": (joint, separate, joint),
    }[kind]
    return a("a") * b("b") / c("c") / prod(map(factorial, m))


def assert_solves_up_to_degree(ideal, series, z, degree):
    for operator in ideal.generators:
        assert all(sum(m) >= degree for m, c in sympy.Poly(operator.apply(series), *z).terms() if c)


@pytest.mark.parametrize(("kind", "rank"), [("A", 8), ("B", 8), ("C", 8), ("D", 4)])
def test_lauricellas_series_solve_their_ideals(kind, rank):
    ideal = examples.lauricella_ideal(kind)
    values, z = generic_values(ideal.algebra.parameters), sympy.symbols("z1:4")
    exponents = [m for m in product(range(5), repeat=3) if sum(m) <= 4]
    series = sum(lauricella_coefficient(kind, values, m) * prod(map(pow, z, m)) for m in exponents)
    assert_solves_up_to_degree(ideal.subs(values), series, z, 4)
    assert ideal.subs(values).rank() == rank


@pytest.mark.parametrize(("p", "q"), [(0, 0), (1, 1), (0, 2), (3, 2), (2, 0)])
def test_the_series_pfq_solves_its_ideal(p, q):
    ideal, z = examples.pfq_ideal(p, q), sympy.Symbol("z")
    values = generic_values(ideal.algebra.parameters)
    series = sum(
        prod(rf(v, m) ** (1 if n < "b" else -1) for n, v in values.items()) * z**m / factorial(m) for m in range(6)
    )
    assert_solves_up_to_degree(ideal.subs(values), series, [z], 5)


@pytest.mark.parametrize(
    ("integral", "ideal"),
    [
        (lambda: examples.gauss().subs({"a": "a1", "b": "a2", "c": "b1"}), lambda: examples.pfq_ideal(2, 1)),
        (examples.pfq, lambda: examples.pfq_ideal(3, 2)),
        (lambda: examples.pfq(4), lambda: examples.pfq_ideal(4, 3)),
        (examples.appell_f1, lambda: examples.lauricella_ideal("D", 2)),
        (examples.appell_f2, lambda: examples.lauricella_ideal("A", 2)),
        (examples.appell_f3, lambda: examples.lauricella_ideal("B", 2)),
        (examples.appell_f4, lambda: examples.lauricella_ideal("C", 2)),
        (examples.lauricella_fa, lambda: examples.lauricella_ideal("A")),
        (examples.lauricella_fb, lambda: examples.lauricella_ideal("B")),
        (examples.lauricella_fc, lambda: examples.lauricella_ideal("C")),
        (examples.lauricella_fd, lambda: examples.lauricella_ideal("D")),
    ],
)
def test_the_integrals_solve_the_classical_equations(integral, ideal):
    values = generic_values(ideal().algebra.parameters)
    E, J = integral().subs(values), ideal().subs(values)
    S, names = E.pfaffian(), J.algebra._names
    assert S.rank == J.rank()
    for operator in J.generators:
        total = E.reduce(["1"]) * 0
        for exponent, coefficient in J.algebra.rational()(operator)._terms.items():
            row = E.reduce(["1"])
            for name, power in zip(names, exponent):
                for _ in range(power):
                    row = row.diff(name) + row @ S[name]
            total += row * coefficient
        assert total == total * 0


@pytest.mark.parametrize(
    ("name", "polynomial", "rank"),
    [
        ("bubble", "(x1 + x2)*(1 + m1*x1 + m2*x2) - s*x1*x2", 3),
        ("triangle", "x1 + x2 + x3 - s1*x2*x3 - s2*x1*x3 - s3*x1*x2", 4),
        ("box", "x1 + x2 + x3 + x4 - s*x1*x3 - t*x2*x4", 3),
        ("sunrise", "(x1*x2 + x2*x3 + x1*x3)*(1 + m1*x1 + m2*x2 + m3*x3) - s*x1*x2*x3", 7),
        ("pentagon", "x1 + x2 + x3 + x4 + x5 - s1*x1*x3 - s2*x2*x4 - s3*x3*x5 - s4*x4*x1 - s5*x5*x2", 11),
        (
            "double_box",
            "(x1 + x2 + x3)*(x4 + x5 + x6) + x7*(x1 + x2 + x3 + x4 + x5 + x6) - t*x1*x4*x7"
            " - s*(x2*x3*(x4 + x5 + x6 + x7) + x5*x6*(x1 + x2 + x3 + x7) + x7*(x2*x6 + x3*x5))",
            12,
        ),
    ],
)
def test_the_feynman_families(name, polynomial, rank):
    E = getattr(examples, name)()
    edges = range(1, len(E.variables) + 1)
    assert EulerIntegral([polynomial], [f"x{i}" for i in edges], ["d/2"], [f"n{i}" for i in edges]) == E
    assert E.rank() == rank


@pytest.mark.parametrize(
    "call",
    [lambda: examples.pfq(1), lambda: examples.lauricella_fa(10**9), lambda: examples.lauricella_ideal("E")],
)
def test_bad_arguments(call):
    with pytest.raises(InputError, match="must"):
        call()
