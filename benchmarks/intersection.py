"""Intersection matrices of integrals with many polynomials, many monomials or many variables.

A case is a name from CASES. Each builds its integral anew, takes the default basis, and finds the matrix at one point;
a case that ends in ":symbolic" keeps the symbols. The answer is checked by the symmetry I(-delta)^T = (-1)**n I(delta),
for which the dual integral is computed separately. benchmarks/euler.py has the reference integrals.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from itertools import combinations, combinations_with_replacement

from benchmarks._harness import Timing, chosen_cases, isolated, measure, print_header, print_row

Integrand = tuple[list[str], str]  # the polynomials and the variables

PRIMES = [p for p in range(3, 400) if all(p % q for q in range(2, p))]


def points(count: int) -> Integrand:
    return [f"x - z{i}" for i in range(1, count + 1)], "x"


def string(legs: int) -> Integrand:
    x = [f"x{i}" for i in range(1, legs - 2)]
    return [*(f"1 - {a}" for a in x), *(f"{b} - {a}" for a, b in combinations(x, 2))], " ".join(x)


def lines(count: int) -> Integrand:
    return [f"1 + {i}*x + {i * i + 1}*y" for i in range(1, count)] + ["1 + z*x - y"], "x y"


def dense(degree: int, variables: str) -> Integrand:
    """All monomials up to this degree, with small coefficients."""
    monomials = combinations_with_replacement(["1", *variables.split()], degree)
    return [" + ".join(f"{PRIMES[i * i % 11]}*{'*'.join(m)}" for i, m in enumerate(monomials)) + " + z"], variables


def feynman(edges: list[tuple[int, int]]) -> Integrand:
    """The Lee-Pomeransky polynomial of a massless graph with light-like legs at the vertices 1 to 4, and s = 1."""
    import dmod

    kinematics = {f"p{i}**2": 0 for i in range(1, 5)} | {"(p1+p2)**2": 1, "(p2+p3)**2": "t"}
    momenta = {i: f"p{i}" for i in range(1, 5)}
    integral = dmod.FeynmanGraph(edges, momenta, kinematics).euler_integral()
    return list(map(str, integral.polynomials)), " ".join(map(str, integral.variables))


CASES: dict[str, Callable[[], Integrand]] = {
    "double-box": lambda: feynman([(1, 2), (2, 5), (5, 3), (3, 4), (4, 6), (6, 1), (5, 6)]),
    "points-14": lambda: points(14),
    "string-7": lambda: string(7),
    "crossed-box": lambda: feynman([(1, 2), (2, 5), (5, 3), (3, 6), (5, 4), (4, 6), (6, 1)]),
    "points-30": lambda: points(30),
    "lines-8": lambda: lines(8),
    "quadratics-8": lambda: ([f"x**2 + {i}*x + z + {i * i}" for i in range(1, 9)], "x"),
    "sextic-2": lambda: dense(6, "x y"),
    "quartic-3": lambda: dense(4, "x y w"),
    "points-14:symbolic": lambda: points(14),
    "string-6:symbolic": lambda: string(6),
}


def run(name: str) -> tuple[int, Timing]:
    import dmod

    polynomials, variables = CASES[name]()
    integral = dmod.EulerIntegral(polynomials, variables)
    directions = {str(z): Fraction(i + 2, 7) for i, z in enumerate(integral.directions)}
    exponents = {str(e): Fraction(i + 1, p) for i, (e, p) in enumerate(zip(integral.parameters, PRIMES))}

    def work() -> dmod.RationalMatrix:
        fresh = dmod.EulerIntegral(polynomials, variables)
        if name.endswith(":symbolic"):
            return fresh.intersection_matrix()
        return fresh.intersection_matrix_at(directions | exponents)

    def check(matrix: dmod.RationalMatrix) -> None:
        dual = integral.intersection_matrix_at(directions | {e: -value for e, value in exponents.items()})
        at_point = matrix.subs(directions | exponents) if name.endswith(":symbolic") else matrix
        assert at_point * (-1) ** len(integral.variables) == dual.T

    timing = measure(work, check)
    return integral.rank(), timing


def main() -> None:
    names = chosen_cases(CASES).cases
    print_header("Integral", "Rank", "First call", "Warm", "CPU", "Peak MB")
    for name in names:
        rank, timing = isolated(run, name)
        print_row(name, rank, *timing)


if __name__ == "__main__":
    main()
