"""A line as a momentum and a mass, and the spans of such momenta."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from dmod.exact import RationalFunction, linear
from dmod.feynman.definition import Definition

Momentum = tuple[RationalFunction, ...]  # the coefficients of the loop momenta, then of the external ones


class Line(NamedTuple):
    """The propagator factor * (mass - momentum**2), so ``mass`` is a squared mass. The momentum starts with 1."""

    factor: fmpq
    momentum: Momentum
    mass: RationalFunction


def read_line(definition: Definition, place: int) -> Line | None:
    """The propagator at this place, or None unless its factor and its loop momenta have numbers as coefficients."""
    D, loops = definition.propagators[place], definition.loops
    if (square := D.as_square(loops, len(definition.momenta))) is None:
        return None
    c, momentum = square
    if not all(entry.is_constant() for entry in (c, *momentum[:loops])):
        return None
    return Line(-c.constant_value(), momentum, external_square(definition, momentum) - D.constant / c)


def external_square(definition: Definition, momentum: Momentum) -> RationalFunction:
    """The square of the part of a momentum that holds no loop momentum."""
    field, shift = definition.field, momentum[definition.loops :]
    return field.dot(shift, (field.dot(row, shift) for row in definition.gram))


def loop_matrix(momenta: Iterable[Momentum], loops: int) -> fmpq_mat:
    """The coefficients of the loop momenta, in a row for each momentum."""
    rows: linear.Rows = [momentum[:loops] for momentum in momenta]
    return fmpq_mat(len(rows), loops, [entry.constant_value() for row in rows for entry in row])
