"""Generated code against SymPy's cse with lambdify, transport against mpmath's odefun, and periods.

Each row gives the CPU seconds of the first call, which pays for imports and caches, and of the best of up to five. The
ratio is that of the first calls. "F_C(3)" is the system of Lauricella's F_C in three variables, of rank 8, in the basis
FC3_BASIS and with all eight symbols free.
"""

from __future__ import annotations

import ctypes
import math
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import mpmath
import numpy as np
import sympy

import dmod
from benchmarks._harness import chosen_cases, isolated, print_header, print_row


class Seconds(NamedTuple):
    first: float
    warm: float | None = None


Row = tuple[str, Seconds, str, Seconds | None]

FC3 = ["1+x1+x2+x3", "1+z1/x1+z2/x2+z3/x3"]
FC3_BASIS = [
    (0, 0, 0, 0, 0),
    (0, 1, 0, 0, 0),
    (0, 1, -1, 0, 0),
    (0, 1, 0, -1, 0),
    (1, 1, 0, 0, 0),
    (1, 1, -1, 0, 0),
    (1, 1, 0, -1, 0),
    (1, 2, 0, 0, 0),
]
FC3_POINT = [Fraction(n, d) for n, d in [(3, 7), (2, 5), (5, 3), (4, 11), (9, 13), (7, 17), (12, 19), (6, 23)]]
POINTS = 10_000


def timed(work: Callable[[], Any], check: Callable[[Any], Any]) -> Seconds:
    """Repeat the work until it has had five calls or three seconds, and pass its last result to ``check``."""
    runs: list[float] = []
    while len(runs) < 5 and sum(runs) < 3:
        start = time.process_time()
        result = work()
        runs.append(time.process_time() - start)
    check(result)
    return Seconds(runs[0], min(runs[1:], default=None))


def fc3() -> tuple[dmod.PfaffianSystem, Callable[[Any], None]]:
    """Lauricella's F_C in three variables, and a check of its matrices at FC3_POINT against exact values."""
    system = dmod.EulerIntegral(FC3, "x1 x2 x3").pfaffian(FC3_BASIS)
    point = dict(zip(system.variables + system.parameters, FC3_POINT))
    exact = np.array([np.array(system[z].subs(point), float) for z in system.variables])

    def check(values: Any) -> None:
        np.testing.assert_allclose(np.array(values, float).reshape(exact.shape), exact, rtol=1e-9)

    return system, check


def python() -> list[Row]:
    """SymPy starts from its own expressions: their conversion is not counted."""
    system, check = fc3()
    point = [float(value) for value in FC3_POINT]
    ours = timed(lambda: dmod.lambdify(system), lambda function: check(function(*point)))
    entries = [entry for z in system.variables for entry in system[z].to_sympy()]
    symbols, peers = system.variables + system.parameters, []
    theirs = timed(lambda: sympy.lambdify(symbols, entries, "numpy", cse=True), peers.append)
    rows: list[Row] = [("F_C(3): generate and load NumPy", ours, "SymPy", theirs)]
    (peer,) = peers
    function = dmod.lambdify(system)
    arrays = [np.full(POINTS, value) for value in point]
    for label, arguments in [
        ("F_C(3): one point", point),
        (f"F_C(3): {POINTS} points, fixed parameters", arrays[:3] + point[3:]),
        (f"F_C(3): {POINTS} points, all arrays", arrays),
    ]:
        mine = timed(lambda a=arguments: function(*a), lambda values: check(values.reshape(-1, len(entries))[0]))
        theirs = timed(lambda a=arguments: peer(*a), lambda values: check([np.ravel(v)[0] for v in values]))
        rows.append((label, mine, "SymPy", theirs))
    return rows


def c() -> list[Row]:
    system, check = fc3()
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(folder, "fc3.c"), Path(folder, "fc3.so")
        generation = timed(lambda: dmod.generate(system, "c"), source.write_text)
        subprocess.run(["gcc", "-O2", "-shared", "-fPIC", source, "-o", library], check=True)
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        function = ctypes.CDLL(str(library)).pfaffian
    args, out = (ctypes.c_double * 8)(*map(float, FC3_POINT)), (ctypes.c_double * (3 * 8 * 8))()
    calls = timed(lambda: [function(args, out) for _ in range(POINTS)], lambda _: check(list(out)))
    return [
        ("F_C(3): generate C", generation, "", None),
        ("F_C(3): gcc -O2", Seconds(usage.ru_utime + usage.ru_stime), "", None),
        (f"F_C(3): {POINTS} calls of the C function", calls, "", None),
    ]


def gauss(digits: int | None) -> list[Row]:
    """Gauss's 2F1(1/3, 2/5; 5/7; z) from 1/4 to 3/4."""
    mpmath.mp.dps = 120
    a, b, c, start, end = (mpmath.mpf(n) / d for n, d in [(1, 3), (2, 5), (5, 7), (1, 4), (3, 4)])
    initial = [mpmath.hyp2f1(a, b, c, start), a * b / c * mpmath.hyp2f1(a + 1, b + 1, c + 1, start)]
    expected = mpmath.hyp2f1(a, b, c, end)
    system = dmod.PfaffianSystem({"z": [[0, 1], ["a*b/(z*(1-z))", "((a+b+1)*z-c)/(z*(1-z))"]]})

    def ours(digits: int | None) -> Any:
        value = dmod.transport(system, [start, end], initial, {"a": "1/3", "b": "2/5", "c": "5/7"}, digits)[0]
        return value.real.mid().str(digits + 5, radius=False) if digits else value

    def peer(digits: int) -> Any:
        def slope(z: Any, F: Any) -> list[Any]:
            return [F[1], (a * b * F[0] + ((a + b + 1) * z - c) * F[1]) / (z * (1 - z))]

        with mpmath.workdps(digits):
            return mpmath.odefun(slope, start, initial)(end)[0]

    def check(digits: int) -> Callable[[Any], None]:
        def compare(value: Any) -> None:
            if not abs(mpmath.mpf(value) / expected - 1) < mpmath.mpf(10) ** -digits:
                raise SystemExit(f"{value} does not have {digits} digits of {expected}")

        return compare

    label = f"2F1(1/3, 2/5; 5/7; z) from 1/4 to 3/4: {f'{digits} digits' if digits else 'doubles'}"
    least = digits or 15
    mine = timed(lambda: ours(digits), check(digits or 14))
    return [(label, mine, "mpmath", timed(lambda: peer(least), check(least - 2)))]


def transport() -> list[Row]:
    return gauss(100)


def transport_in_doubles() -> list[Row]:
    return gauss(None)


def trace() -> list[Row]:
    """The same function on a grid, beside one transport to the grid's end."""
    system = dmod.PfaffianSystem({"z": [[0, 1], ["2/(15*z*(1-z))", "(26/15*z-5/7)/(z*(1-z))"]]})
    grid = [Fraction(n, 1000) for n in range(1000)]
    expected = [float(mpmath.hyp2f1(1 / 3, 2 / 5, 5 / 7, float(z))) for z in grid]

    def seconds(path: list[Fraction], values: list[float]) -> Seconds:
        return timed(
            lambda: dmod.transport(system, path, [1, "14/75"], trace=True),
            lambda F: np.testing.assert_allclose(F[:, 0], values, rtol=1e-13),
        )

    return [
        ("2F1 from 0 to 0.999: doubles", seconds(grid[::999], expected[::999]), "", None),
        ("The same at 1000 points", seconds(grid, expected), "", None),
    ]


def periods() -> list[Row]:
    """The integral of (1 + x + y + w)**-g x**c1 y**c2 w**c3, which is Dirichlet's product of gamma functions."""
    g, c = 3.3, [0.5, 0.6, 0.7]
    expected = math.prod(map(math.gamma, [*c, g - sum(c)])) / math.gamma(g)
    integral = dmod.EulerIntegral(["1+x+y+w"], "x y w", [g], c)
    seconds = timed(lambda: integral.periods({}, ["1"]), lambda v: np.testing.assert_allclose(v, expected, rtol=1e-13))
    return [("Period of (1+x+y+w)^-3.3 x^0.5 y^0.6 w^0.7", seconds, "", None)]


def periods_with_digits() -> list[Row]:
    """Thirty digits in six variables, against Dirichlet's formula; and in five, against the series of a 6F5."""
    point = {"z": "1/2"}

    def row(label: str, arguments: tuple[Any, ...], expected: Any) -> Row:
        def check(balls: Any) -> None:
            assert abs(mpmath.mpf(balls[0].real.mid().str(35, radius=False)) / expected - 1) < 1e-29

        return label, timed(lambda: dmod.EulerIntegral(*arguments).periods(point, ["1"], digits=30), check), "", None

    with mpmath.workdps(40):
        third = mpmath.mpf(1) / 3
        dirichlet = mpmath.gamma(third) ** 6 * mpmath.cbrt(2) / mpmath.gamma(3)
        # With y = prod(x), the Mellin-Barnes integral of (1 + z y)**-g is Meijer's G-function.
        meijer = mpmath.meijerg([[third, *[1 - third] * 5], []], [[0, *[1 - third] * 5], []], mpmath.mpf(1) / 2)
        simplex = ["1+a+b+c+d+e+z*f"], "a b c d e f", [3], ["1/3"] * 6
        cube = [*(f"1 + {x}" for x in "abcde"), "1 + z*a*b*c*d*e"], "a b c d e", [1] * 5 + ["2/3"], ["1/3"] * 5
        return [
            row("Dirichlet's integral, 6 variables, 30 digits", simplex, dirichlet),
            row("A period of 6F5, 5 variables, 30 digits", cube, meijer.real / mpmath.gamma(2 * third)),
        ]


CASES = {
    "python": python,
    "c": c,
    "transport": transport,
    "doubles": transport_in_doubles,
    "trace": trace,
    "periods": periods,
    "digits": periods_with_digits,
}


def main() -> None:
    cases = chosen_cases(CASES).cases
    print_header("Job", "dmod, first", "dmod, warm", "Peer", "Peer, first", "Peer, warm", "Ratio of first calls")
    for name in cases:
        for label, ours, peer, theirs in isolated(CASES[name]):
            print_row(label, *ours, peer, *(theirs or (None, None)), theirs and theirs.first / ours.first)


if __name__ == "__main__":
    main()
