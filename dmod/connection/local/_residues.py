"""Residues of rational functions."""

from __future__ import annotations

from math import factorial

from dmod.connection.local._place import place_of
from dmod.exact import RationalFunction, Substitution


def residues_at(values: list[RationalFunction], name: str, place: RationalFunction | None) -> list[RationalFunction]:
    """The residue of each value * d(name) at a place that is free of ``name``; None is infinity.

    At a pole of order m it is the (m - 1)-th derivative of value * (z - place)**m there, divided by (m - 1)!.
    """
    if not values:
        return []
    field = values[0].field
    z = field.generator(name)
    if place is None:
        reciprocal = Substitution(field, field, {name: 1 / z})
        jacobian = -(z**-2)
        values, place = [reciprocal(value) * jacobian for value in values], field.zero
    distance = z - place
    pole = place_of(distance, name)
    at_place = Substitution(field, field, {name: place})

    def residue(value: RationalFunction) -> RationalFunction:
        order = pole.order(value)
        if order < 1:
            return field.zero
        value = value * distance**order
        for _ in range(order - 1):
            value = value.derivative(name)
        return at_place(value) / factorial(order - 1)

    return [residue(value) for value in values]
