"""Black boxes: vectors of rational functions that are known only through their values modulo primes."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache, reduce

import numpy as np

from dmod.exact.field import Factor, Field, Poles, RationalFunction
from dmod.exact.sampling._arithmetic import PRIME_BITS, Array, multiply, weighted_sums
from dmod.exact.sampling._tape import Tape
from dmod.exact.sampling._tuning import VALUE_COST, VALUES_IN_CACHE
from dmod.exact.tracing import Node, Program, Steps


class BlackBox(ABC):
    """Evaluates its outputs at any points modulo a prime.

    Attributes:
        size: The number of outputs.
        cost: The multiplications for one point.
    """

    size: int
    cost: float

    @abstractmethod
    def __call__(self, points: Array, prime: int) -> Array:
        """Return values[output, point] at points[variable, point]. UnluckyError rejects the points."""

    def selected(self, outputs: Sequence[int]) -> BlackBox:
        """Return the box of some of the outputs. A box that can skip the work for the others overrides this."""
        return _Selected(self, outputs)

    def times(self, other: ProgramBox) -> BlackBox:
        """Return the box of the products of two boxes' outputs, one by one."""
        return _Product(self, other)


class Problem(BlackBox):
    """A box whose outputs are to be reconstructed, as opposed to one that a stage derives from it.

    Attributes:
        groups: The first output of each run of outputs that nearly share a denominator, as the coefficients of one
            monic operator do. This only steers the speed.
        prime_bits: The size of the primes that the box takes.
        is_portable: Whether it pickles. Only then are workers and checkpoints used.
    """

    groups: Sequence[int] = (0,)
    prime_bits = PRIME_BITS
    is_portable = False

    @abstractmethod
    def fingerprint(self) -> str:
        """Return a text that determines the outputs. It names checkpoints, and seeds the primes and points."""


class ProgramBox(Problem):
    """The outputs of a Program.

    A box that is to be reconstructed should be ``compiled``, as that loads the kernels anyway. Otherwise a short call
    runs in NumPy, so that small problems never wait for them.
    """

    is_portable = True

    def __init__(self, program: Program, compiled: bool = False, groups: Sequence[int] = (0,)) -> None:
        self._tape = Tape.of(program, compiled)
        self.size, self.cost, self.groups = len(program.outputs), self._tape.cost, groups

    def __call__(self, points: Array, prime: int) -> Array:
        return self._tape(points, prime)

    def fingerprint(self) -> str:
        return self._tape.fingerprint()

    def selected(self, outputs: Sequence[int]) -> ProgramBox:
        return self._with(self._tape.selected(outputs), len(outputs))

    def times(self, other: ProgramBox) -> ProgramBox:
        return self._with(self._tape.times(other._tape), self.size)

    def _with(self, tape: Tape, size: int) -> ProgramBox:
        box = copy.copy(self)
        box._tape, box.size, box.cost, box.groups = tape, size, tape.cost, (0,)
        return box


class _Selected(BlackBox):
    def __init__(self, box: BlackBox, outputs: Sequence[int]) -> None:
        self._box, self._outputs = box, np.array(outputs)
        self.size, self.cost = len(outputs), box.cost

    def __call__(self, points: Array, prime: int) -> Array:
        return self._box(points, prime)[self._outputs]


class Mixture(BlackBox):
    """One linear combination for each run of a box's outputs. The runs begin at ``starts``."""

    def __init__(self, box: BlackBox, weights: Array, starts: Sequence[int]) -> None:
        self._box, self._weights, self._starts = box, weights, starts
        self.size, self.cost = len(starts), box.cost + VALUE_COST * box.size

    def __call__(self, points: Array, prime: int) -> Array:
        batch = 64 * max(1, VALUES_IN_CACHE // (64 * self._box.size))  # The kernel takes 64 points at once.
        blocks = (points[:, first : first + batch] for first in range(0, points.shape[1], batch))
        return np.hstack([self.mix(self._box(block, prime), prime) for block in blocks])

    def mix(self, values: Array, prime: int) -> Array:
        """Return the combinations of values that the inner box gave."""
        return weighted_sums(values, self._weights, self._starts, prime)


class _Product(BlackBox):
    def __init__(self, left: BlackBox, right: BlackBox) -> None:
        self._left, self._right = left, right
        self.size, self.cost = left.size, left.cost + right.cost

    def __call__(self, points: Array, prime: int) -> Array:
        return multiply(self._left(points, prime), self._right(points, prime), prime)

    def selected(self, outputs: Sequence[int]) -> BlackBox:
        return _Product(self._left.selected(outputs), self._right.selected(outputs))


def cleared(box: BlackBox, field: Field, poles: Sequence[Poles]) -> BlackBox:
    """Return the box of each output times its product of factors."""
    if not any(poles):
        return box
    steps: Steps[RationalFunction] = Steps()
    one = steps.input(field.one)

    @cache
    def value(factor: Factor) -> Node:
        return steps.input(field.polynomial(factor.polynomial))

    @cache
    def times(node: Node, factor: Factor) -> Node:
        return steps.dot([(node, value(factor))])

    products = {}
    for product in {id(product): product for product in poles}.values():  # Outputs share these dictionaries.
        factors = [factor for factor in sorted(product, key=lambda factor: factor.key) for _ in range(product[factor])]
        products[id(product)] = reduce(times, factors, one)
    return box.times(ProgramBox(Program(field, steps, [products[id(product)] for product in poles]), compiled=True))
