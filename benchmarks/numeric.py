"""Generated code against SymPy's cse with lambdify, and transport against mpmath's odefun."""

from __future__ import annotations

import ctypes
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import mpmath
import numpy as np
import sympy

import dmod
from benchmarks._harness import chosen_cases, isolated, measure, print_header, print_row

Row = tuple[str, float, str, float | None]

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
    ours = measure(lambda: dmod.lambdify(system), lambda function: check(function(*point)))
    entries = [entry for z in system.variables for entry in system[z].to_sympy()]
    start = time.process_time()
    peer = sympy.lambdify(system.variables + system.parameters, entries, "numpy", cse=True)
    rows: list[Row] = [("fc3: generate and load NumPy", ours.cpu, "SymPy", time.process_time() - start)]
    function = dmod.lambdify(system)
    arrays = [np.full(POINTS, value) for value in point]
    for label, arguments in [
        ("fc3: one point", point),
        (f"fc3: {POINTS} points, fixed parameters", arrays[:3] + point[3:]),
        (f"fc3: {POINTS} points, all arrays", arrays),
    ]:
        mine = measure(lambda a=arguments: function(*a), lambda values: check(values.reshape(-1, len(entries))[0]))
        theirs = measure(lambda a=arguments: peer(*a), lambda values: check([np.ravel(v)[0] for v in values]))
        rows.append((label, mine.cpu, "SymPy", theirs.cpu))
    return rows


def c() -> list[Row]:
    system, check = fc3()
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(folder, "fc3.c"), Path(folder, "fc3.so")
        generation = measure(lambda: dmod.generate(system, "c"), source.write_text)
        subprocess.run(["gcc", "-O2", "-shared", "-fPIC", source, "-o", library], check=True)
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        function = ctypes.CDLL(str(library)).pfaffian
    args, out = (ctypes.c_double * 8)(*map(float, FC3_POINT)), (ctypes.c_double * (3 * 8 * 8))()
    calls = measure(lambda: [function(args, out) for _ in range(POINTS)], lambda _: check(list(out)))
    return [
        ("fc3: generate C", generation.cpu, "", None),
        ("fc3: gcc -O2", usage.ru_utime + usage.ru_stime, "", None),
        (f"fc3: {POINTS} calls of the C function", calls.cpu, "", None),
    ]


def transport() -> list[Row]:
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

    return [
        (
            "Gauss: 100 digits",
            measure(lambda: ours(100), check(100)).cpu,
            "mpmath",
            measure(lambda: peer(100), check(98)).cpu,
        ),
        (
            "Gauss: doubles",
            measure(lambda: ours(None), check(14)).cpu,
            "mpmath",
            measure(lambda: peer(15), check(13)).cpu,
        ),
    ]


CASES = {"python": python, "c": c, "transport": transport}


def main() -> None:
    cases = chosen_cases(CASES).cases
    print_header("Job", "dmod, CPU s", "Peer", "Peer, CPU s", "Ratio")
    for name in cases:
        for label, seconds, peer, peer_seconds in isolated(CASES[name]):
            print_row(label, seconds, peer, peer_seconds, peer_seconds and peer_seconds / seconds)


if __name__ == "__main__":
    main()
