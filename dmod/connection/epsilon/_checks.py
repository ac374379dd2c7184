"""The two tests that a result must pass: that the gauge leads to it, and that it is an epsilon form."""

from __future__ import annotations

from dmod.connection._fingerprint import fingerprint
from dmod.connection.epsilon._alphabet import Matrices
from dmod.connection.local import places
from dmod.exact import Field, RationalMatrix
from dmod.exact.modular import RandomPoint, at_a_random_point


def is_epsilon_form(field: Field, matrices: Matrices, eps: str) -> bool:
    """Whether the matrices are eps times ones without eps, and have simple poles."""
    scale = field.generator(eps).inverse()
    for name, matrix in matrices.items():
        entries = list(filter(None, matrix._entries()))
        if any(eps in (entry * scale).used_names() for entry in entries):
            return False
        if any(place.order(entry) > 1 for place in places(field, name, [entries]) for entry in entries):
            return False
    return True


def is_gauge(field: Field, old: Matrices, gauge: RationalMatrix, new: Matrices) -> bool:
    """Whether g is invertible and dg + g old = new g, at a random point modulo a prime."""

    def holds_at(point: RandomPoint) -> bool:
        g = point.value(gauge)
        return g.det() != 0 and all(
            point.derivative(gauge, name) + g * point.value(old[name]) == point.value(new[name]) * g for name in old
        )

    return at_a_random_point(field, f"gauge {fingerprint(gauge._entries())}", holds_at)
