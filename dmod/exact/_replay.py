"""The exact outputs of a Program, by direct arithmetic or by sampling.

Neither wins always: direct arithmetic suits sparse results in many symbols, and sampling suits results that are small
beside the intermediate values. As sizes cannot be foretold, "auto" lets the two take turns with growing allowances.
Small programs finish in the first direct turn, and never load NumPy or a kernel.
"""

from __future__ import annotations

import math
import operator
import sys
import time

from dmod.errors import LimitError
from dmod.exact._field import RationalFunction
from dmod.exact._program import Program, TooLargeError
from dmod.runtime._options import settings
from dmod.runtime._progress import Progress

MAX_DIRECT_TERMS = 2_000_000
_MAX_TERM_PRODUCTS = 100_000_000
_FIRST_SECONDS = 1.0
_SHARE_IF_SAMPLING_IS_LIKELY = 0.05
_LAST_SECONDS = 10.0  # for direct arithmetic, once sampling has refused
_GROWTH = 4
_PRODUCTS_FOR_KERNELS = 500
_FEW_SYMBOLS, _MANY_PRODUCTS = 5, 5_000


def evaluate(program: Program, method: str = "auto", seconds: float = math.inf) -> list[RationalFunction]:
    """The outputs, by "auto", "direct" or "sampling". Direct arithmetic raises LimitError after ``seconds``."""
    field = program.field
    if not field.names:
        numbers = program.replay(
            RationalFunction.constant_value, lambda x: 1 / x, lambda a, b: sum(map(operator.mul, a, b))
        )
        return [field.constant(number) for number in numbers]
    direct = _Direct(program)
    if method == "direct":
        if not direct.run(seconds):
            raise LimitError(
                f"an intermediate value has over {MAX_DIRECT_TERMS} terms, or direct arithmetic is too slow"
            )
        return direct.outputs()
    if method == "sampling":
        return _sampled(program, math.inf)
    turn, is_likely = _FIRST_SECONDS, _is_sampling_likely(program)
    while not direct.run(turn * (_SHARE_IF_SAMPLING_IS_LIKELY if is_likely else 1)):
        try:
            return _sampled(
                program, math.inf if direct.has_swelled or _is_distributed() else turn * (1 + 3 * is_likely)
            )
        except TooLargeError:
            if not direct.run(_LAST_SECONDS):
                raise
        except LimitError:
            turn *= _GROWTH
    return direct.outputs()


def _sampled(program: Program, seconds: float) -> list[RationalFunction]:
    from dmod.exact._sampling import reconstruct
    from dmod.exact._sampling._boxes import ProgramBox

    if program.products() > _PRODUCTS_FOR_KERNELS:
        import dmod.exact._sampling._kernels  # noqa: F401 (once they are loaded, every call uses them)
    return reconstruct(program.field, ProgramBox(program), seconds)


def _is_distributed() -> bool:
    current = settings()
    return current.executor is not None or current.checkpoint is not None or (current.workers or 1) > 1


def _is_sampling_likely(program: Program) -> bool:
    is_ready = "dmod.exact._sampling._kernels" in sys.modules
    is_deep = program.products() > (_MANY_PRODUCTS / 2 if is_ready else _MANY_PRODUCTS)
    return _is_distributed() or (is_deep and len(program.field.names) <= _FEW_SYMBOLS)


class _SwellError(Exception):
    """An intermediate value is too large for direct arithmetic."""


class _Direct:
    """A replay in the field itself, which can pause."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._values: list[RationalFunction] = []
        self._steps = program.stepping(self._values, lambda element: element, RationalFunction.inverse, self._dot)
        self.has_swelled = False

    def _dot(self, left: list[RationalFunction], right: list[RationalFunction]) -> RationalFunction:
        # FLINT cannot be interrupted, so a product that would take it seconds is not begun.
        if max(len(a.numerator) * len(b.numerator) for a, b in zip(left, right)) > _MAX_TERM_PRODUCTS:
            raise _SwellError
        value = left[0] * right[0] if len(left) == 1 else self._program.field.dot(left, right)
        if len(value.numerator) > MAX_DIRECT_TERMS:
            raise _SwellError
        return value

    def run(self, seconds: float) -> bool:
        """Go on for this much processor time. True once the outputs are there."""
        deadline = time.thread_time() + seconds
        if self.has_swelled:
            return False
        with Progress("eliminating", total=len(self._program.steps) - len(self._values)) as progress:
            try:
                for _ in self._steps:
                    progress.advance()
                    if time.thread_time() > deadline:
                        return False
            except _SwellError:
                self.has_swelled = True
        return not self.has_swelled

    def outputs(self) -> list[RationalFunction]:
        return [self._values[node] for node in self._program.outputs]
