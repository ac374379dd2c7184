"""The reference integrals, shared by the tests and the benchmarks."""

import json
from pathlib import Path

from dmod import EulerIntegral

CASES = {
    case["name"]: case
    for case in json.loads((Path(__file__).parents[1] / "data/euler_cases.json").read_text())["cases"]
}
SMALL = [name for name, case in CASES.items() if not case["large"]]
PRIME = 2**61 - 1


def integral_of(name):
    case = CASES[name]
    return EulerIntegral(case["polynomials"], case["variables"], case["gamma"], case["c"])


def digest(matrix):
    total = 0
    for row in matrix.tolist():
        for entry in row:
            total = (total * 1000003 + entry.p * pow(entry.q, -1, PRIME)) % PRIME
    return total


def check_pfaffian(name, system):
    case = CASES[name]
    assert {str(z): digest(system[z].subs(case["point"])) for z in system} == case["pfaffian"]


def check_intersection(name, matrix):
    assert digest(matrix.subs(CASES[name]["point"])) == CASES[name]["intersection"]
