"""The integrability (flatness) condition d_x P_y - d_y P_x = [P_x, P_y], tested at a random point modulo a prime.

The curvature is bilinear in two directions, so one random pair of directions stands for all pairs of variables, and one
random vector for the whole matrix (Freivalds's test). The test then costs two evaluations of each entry. A failure is
proved. By the Schwartz-Zippel lemma, one is missed with a chance of about (the degree of the curvature) / 2**61.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from itertools import combinations

from dmod.connection._fingerprint import fingerprint
from dmod.errors import require
from dmod.exact import Field, RationalMatrix
from dmod.exact.modular import RandomPoint, at_a_random_point
from dmod.runtime import random_source

Matrices = Mapping[str, RationalMatrix]  # by variable; they are constant in one that their field lacks


def require_integrable(field: Field, matrices: Matrices, problem: str) -> None:
    """Withhold a system that dmod has derived, unless it is integrable. The prime is drawn from the ``problem``."""
    require(_is_flat(field, matrices, problem), "integrability")


def is_integrable(field: Field, matrices: Matrices) -> bool:
    """The test for a user's matrices. The prime is drawn from their text, so that none can be written to suit it."""
    return len(matrices) < 2 or _is_flat(field, matrices, _text(matrices))


def incompatible_pair(field: Field, matrices: Matrices) -> tuple[str, str] | None:
    """Two variables for which the condition fails, or None."""
    if is_integrable(field, matrices):
        return None
    problem = _text(matrices)
    return next(
        (x, y) for x, y in combinations(matrices, 2) if not _is_flat(field, {z: matrices[z] for z in (x, y)}, problem)
    )


def _text(matrices: Matrices) -> str:
    return fingerprint(entry for matrix in matrices.values() for entry in matrix._entries())


def _is_flat(field: Field, matrices: Matrices, problem: str) -> bool:
    return len(matrices) < 2 or at_a_random_point(field, f"integrability {problem}", partial(_is_flat_at, matrices))


def _is_flat_at(matrices: Matrices, point: RandomPoint) -> bool:
    """Whether (d_a P_b - d_b P_a) v = (P_a P_b - P_b P_a) v, where P_a is the sum of a_x P_x."""
    p, draws = point.prime, random_source("curvature", str(point.prime))
    a, b = ({name: draws.randrange(p) for name in matrices} for _ in range(2))
    vector = [draws.randrange(p) for _ in next(iter(matrices.values()))._rows]
    curl, terms = [0] * len(vector), []
    for y, matrix in matrices.items():
        direction = tuple((a[x] * b[y] - b[x] * a[y]) % p if x in matrices else 0 for x in point.field.names)
        for i, row in enumerate(matrix._rows):
            for j in [j for j, entry in enumerate(row) if entry.numerator]:
                value, slope = point.along(row[j].to_field(point.field), direction)
                curl[i] += slope * vector[j]
                terms.append((y, i, j, value))

    def times(direction: dict[str, int], column: list[int]) -> list[int]:
        result = [0] * len(column)
        for y, i, j, value in terms:
            result[i] += direction[y] * value * column[j]
        return [x % p for x in result]

    return not any((c - ab + ba) % p for c, ab, ba in zip(curl, times(a, times(b, vector)), times(b, times(a, vector))))
