"""Black boxes: vectors of rational functions that are known only through their values modulo primes."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache, reduce

import numpy as np

from dmod.exact.field import Factor, Field, Poles, RationalFunction
from dmod.exact.sampling._arithmetic import PRIME_BITS, Array, multiply, weighted_sums
from dmod.exact.sampling._kernels import WIDTH
from dmod.exact.sampling._scales import Scales
from dmod.exact.sampling._tape import Tape
from dmod.exact.sampling._tuning import LONG_PROGRAM, VALUE_COST, VALUES_IN_CACHE
from dmod.exact.tracing import Node, Program, Steps
from dmod.runtime.workers import Shared


class BlackBox(ABC):
    """Evaluates its outputs at any points modulo a prime.

    Attributes:
        size: The number of outputs.
        cost: The multiplications for one point.
        lanes: The number of points that take no longer than one.
    """

    size: int
    cost: float
    lanes = 1

    @abstractmethod
    def __call__(self, points: Array, prime: int) -> Array:
        """Return values[output, point] at points[variable, point]. UnluckyError rejects the points."""

    def selected(self, outputs: Sequence[int]) -> BlackBox:
        """Return the box of some of the outputs. A box that can skip the work for the others overrides this."""
        return _Selected(self, outputs)

    def times(self, other: ProgramBox) -> BlackBox:
        """Return the box of the products of two boxes' outputs, one by one."""
        return _Product(self, other)

    def mixed(self, weights: Array, starts: Sequence[int]) -> BlackBox:
        """Return the box of one linear combination for each run of the outputs. The runs begin at ``starts``."""
        return _Mixture(self, weights, starts)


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

    def without_scales(self, field: Field) -> tuple[Problem, Scales, Array]:
        """Return the problem without the variables that homogeneity can restore, and weights[output, scaling]."""
        return self, Scales(field), np.zeros((self.size, 0), dtype=np.int64)


class ProgramBox(Problem):
    """The outputs of a Program.

    A box that is to be reconstructed should be ``compiled``, as that loads the kernels anyway. Otherwise a short call
    runs in NumPy, so that small problems never wait for them.
    """

    is_portable, lanes = True, WIDTH

    def __init__(self, program: Program, compiled: bool = False, groups: Sequence[int] = (0,)) -> None:
        self._take(
            Shared.of(Tape.of(program, compiled or program.products() > LONG_PROGRAM)), len(program.outputs), groups
        )

    def _take(self, tape: Shared[Tape], size: int, groups: Sequence[int] = (0,)) -> ProgramBox:
        """A worker is sent the first tape once, and derives the others from it."""
        self._tape, self.size, self.cost, self.groups = tape, size, tape.value.cost, groups
        return self

    def __call__(self, points: Array, prime: int) -> Array:
        return self._tape.value(points, prime)

    def fingerprint(self) -> str:
        return self._tape.value.fingerprint()

    def selected(self, outputs: Sequence[int]) -> ProgramBox:
        if list(outputs) == list(range(self.size)):
            return self
        return copy.copy(self)._take(Shared(Tape.selected, self._tape, np.array(outputs, dtype=np.int32)), len(outputs))

    def times(self, other: ProgramBox) -> ProgramBox:
        return copy.copy(self)._take(Shared(Tape.times, self._tape, other._tape), self.size)

    def mixed(self, weights: Array, starts: Sequence[int]) -> ProgramBox:
        return copy.copy(self)._take(Shared(Tape.mixed, self._tape, weights, starts), len(starts))

    def without_scales(self, field: Field) -> tuple[Problem, Scales, Array]:
        tape, scales, weights = self._tape.value.without_scales(field)
        return copy.copy(self)._take(Shared.of(tape), self.size, self.groups), scales, weights


class _Selected(BlackBox):
    def __init__(self, box: BlackBox, outputs: Sequence[int]) -> None:
        self._box, self._outputs = box, np.array(outputs)
        self.size, self.cost = len(outputs), box.cost

    def __call__(self, points: Array, prime: int) -> Array:
        return self._box(points, prime)[self._outputs]


class _Mixture(BlackBox):
    def __init__(self, box: BlackBox, weights: Array, starts: Sequence[int]) -> None:
        self._box, self._weights, self._starts = box, weights, starts
        self.size, self.cost = len(starts), box.cost + VALUE_COST * box.size

    def __call__(self, points: Array, prime: int) -> Array:
        batch = 64 * max(1, VALUES_IN_CACHE // (64 * self._box.size))  # The kernel takes 64 points at once.
        blocks = (points[:, first : first + batch] for first in range(0, points.shape[1], batch))
        sums = (weighted_sums(self._box(block, prime), self._weights, self._starts, prime) for block in blocks)
        return np.hstack(list(sums))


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
