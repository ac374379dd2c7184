"""Integrals that are products of Gamma functions, because their loops can be done one at a time.

The one-loop formulas are the standard ones, for the lines m**2 - q**2 and any powers.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, permutations
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from dmod.exact import ComplexNumber, RationalFunction, linear
from dmod.feynman.definition import Definition, Integral
from dmod.feynman.values.boundary._lines import Momentum, external_square, read_line
from dmod.feynman.values.numbers import Gammas, Point

_HALF = fmpq_poly([0, fmpq(1, 2)])  # d/2


class _Power(NamedTuple):
    """The factor (mass - momentum**2)**-power of an integrand."""

    momentum: Momentum
    mass: ComplexNumber
    power: fmpq_poly


def closed_formula(definition: Definition, integral: Integral, point: Point) -> Gammas | None:
    """The value of an integral whose sector is not zero, or None if no formula is known."""
    lines = {i: read_line(definition, i) for i, n in enumerate(integral) if n}
    if min(integral) < 0 or None in lines.values():
        return None
    integrand = _Integrand(definition, point)
    for i, line in lines.items():
        assert line is not None
        integrand.value.times_power(ComplexNumber(line.factor), fmpq_poly([-integral[i]]))
        integrand.multiply(_Power(line.momentum, point.number(line.mass), fmpq_poly([integral[i]])))
    return integrand.value if all(integrand.integrate_a_loop() for _ in range(definition.loops)) else None


class _Integrand:
    """A constant, which is ``value``, times powers of lines."""

    def __init__(self, definition: Definition, point: Point) -> None:
        self._definition, self._point = definition, point
        self._loops = list(range(definition.loops))  # those that are left
        self._powers: list[_Power] = []
        self.value = Gammas()

    def multiply(self, new: _Power) -> None:
        if (first := next(filter(None, new.momentum[: self._definition.loops]), None)) is None:
            self.value.times_power(self._invariant(new.momentum), -new.power)  # Only massless lines lose their loops.
            return
        new = self._divided(new, first)
        for k, old in enumerate(self._powers):
            if old[:2] == new[:2]:
                self._powers[k] = old._replace(power=old.power + new.power)
                return
        self._powers.append(new)

    def integrate_a_loop(self) -> bool:
        """Find a loop that runs through at most three lines and has a formula. Return whether there was one."""
        field = self._definition.field
        for count in (1, 2, 3):
            for chosen in combinations(range(len(self._powers)), count):
                others = [line for k, line in enumerate(self._powers) if k not in chosen]
                rows = [[line.momentum[a] for a in self._loops] for line in others]
                for vector in linear.kernel(field, rows, len(self._loops))[:1]:
                    if self._integrate([self._powers[k] for k in chosen], others, vector):
                        return True
        return False

    def _integrate(self, lines: list[_Power], others: list[_Power], vector: Sequence[RationalFunction]) -> bool:
        """Integrate along a vector in the space of loop momenta. The others do not depend on that direction."""
        field, pivot = self._definition.field, next(k for k, entry in enumerate(vector) if entry)
        slopes = [field.dot((line.momentum[a] for a in self._loops), vector) / vector[pivot] for line in lines]
        if not all(slopes):
            return False
        scaled = [_scaled(line, slope) for line, slope in zip(lines, slopes)]
        if (formula := next(filter(None, map(self._formula, permutations(scaled))), None)) is None:
            return False
        above, below, rest = formula
        for line, slope in zip(lines, slopes):
            self._divided(line, slope)
        self.value.times_gammas([*above, rest.power], below)
        self._powers = others
        del self._loops[pivot]
        if rest.mass:
            self.value.times_power(rest.mass, -rest.power)
        else:
            self.multiply(rest)
        return True

    def _formula(self, lines: Sequence[_Power]) -> tuple[list[fmpq_poly], list[fmpq_poly], _Power] | None:
        """The loop as Gamma functions above and below, times Gamma(power) and a line or a mass to that power."""
        a, b, c = [line.power for line in lines] + [fmpq_poly()] * (3 - len(lines))
        first, power = lines[0], a + b + c - _HALF
        if any(line.mass for line in lines[1:]):
            return None
        if first.mass:  # a tadpole, perhaps with a massless line of the same momentum
            if len(lines) == 3 or lines[-1].momentum != first.momentum:
                return None
            return [_HALF - b], [_HALF, a], first._replace(power=power)
        if len(lines) == 1 or not self._has_a_scale(through := _difference(first, lines[1])):
            return None
        if len(lines) == 3 and any(self._has_a_scale(_difference(line, lines[2])) for line in lines[:2]):
            return None
        # a massless bubble, or a triangle with two light-like legs
        return [_HALF - a - c, _HALF - b - c], [a, b, _HALF - power], _Power(through, first.mass, power)

    def _divided(self, line: _Power, divisor: RationalFunction) -> _Power:
        """The line with its momentum divided by a number. What this takes out goes to the value."""
        self.value.times_power(ComplexNumber(divisor.constant_value() ** 2), -line.power)
        return _scaled(line, divisor)

    def _has_a_scale(self, momentum: Momentum) -> bool:
        return any(momentum[: self._definition.loops]) or bool(self._invariant(momentum))

    def _invariant(self, momentum: Momentum) -> ComplexNumber:
        return self._point.number(-external_square(self._definition, momentum))


def _scaled(line: _Power, divisor: RationalFunction) -> _Power:
    scale = 1 / divisor.constant_value()
    return _Power(tuple(entry * scale for entry in line.momentum), line.mass * scale**2, line.power)


def _difference(left: _Power, right: _Power) -> Momentum:
    return tuple(x - y for x, y in zip(left.momentum, right.momentum))
