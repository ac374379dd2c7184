"""The families of tests/data/families.json, and the checks that tests and benchmarks share.

``masters`` is the count in the literature. ``masters_without_symmetries`` and the ``relations`` come from a plain
Laporta reduction in a separate program. Each relation writes an integral as a sum of others at ``point``, modulo PRIME.
"""

import json
from fractions import Fraction
from pathlib import Path

import dmod

PRIME = 2**61 - 1
ARGUMENTS = ("propagators", "loop_momenta", "external_momenta", "kinematics", "top")


def read_cases(path):
    return {case["name"]: case for case in json.loads(Path(path).read_text())}


CASES = read_cases(Path(__file__).parents[2] / "data" / "families.json")


def family_of(case, **options):
    return dmod.IntegralFamily(*(case[key] for key in ARGUMENTS), **options)


def fractions(matrix):
    return [[Fraction(str(entry)) for entry in row] for row in matrix.tolist()]


def check_relations(case, family):
    for relation in case["relations"]:
        integrals, weights = zip((relation["integral"], -1), *relation["terms"])
        for column in zip(*fractions(family.reduce_at(case["point"], list(map(tuple, integrals))))):
            assert sum(w * x.numerator * pow(x.denominator, -1, PRIME) for w, x in zip(weights, column)) % PRIME == 0


def check_scaling(case, masters, point, matrices):
    """Euler's relation. Every direction of these families is a square of a mass, as every propagator is."""
    point = {name: Fraction(value) for name, value in point.items()}
    rows = {name: fractions(matrix) for name, matrix in matrices.items()}
    for i, master in enumerate(masters):
        degree = len(case["loop_momenta"]) * point["d"] / 2 - sum(master)
        for j in range(len(masters)):
            assert sum(point[name] * rows[name][i][j] for name in rows) == degree * (i == j)
