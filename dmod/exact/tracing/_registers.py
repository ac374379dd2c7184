"""Steps arranged for a machine with registers, on which an inverse costs as much as a hundred products."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from dmod.exact.tracing import _tuning as tuning
from dmod.exact.tracing._steps import Node, Steps, zeros
from dmod.exact.tracing._walks import allocate_registers, merge_inverses, sort_by_level


class RegisterCode(NamedTuple):
    """Step i reads the registers operands[starts[i] : starts[i + 1]], as in ``Steps``, and writes targets[i].

    The inputs have the first of the ``size`` registers, in their order.
    """

    starts: array[int]
    targets: array[int]
    operands: array[int]
    outputs: array[int]
    size: int


def register_code(steps: Steps, wanted: Sequence[Node], inverses: int) -> RegisterCode:
    """Return the code of some nodes, given the number of inverses among the steps."""
    is_long, count = steps.is_long, len(steps)
    new, ends, order = zeros("i", count), zeros("i", 2 * inverses + 3), zeros("i", count)
    del ends[sort_by_level.compiled_if(is_long)(steps.starts, steps.operands, tuning.BLOCK, new, ends, order) :]
    merged: Steps = Steps(is_long)
    starts, operands = zeros("q", count + 2 * inverses + 1), zeros("i", len(steps.operands) + 5 * inverses)
    count = merge_inverses.compiled_if(is_long)(steps.starts, steps.operands, ends, order, new, starts, operands)
    del starts[count + 1 :], operands[starts[count] :]
    merged.starts, merged.operands = starts, operands

    targets, (last, _) = zeros("i", count), merged.last_uses([new[node] for node in wanted])
    for register, node in enumerate(steps.inputs):
        targets[new[node]] = register
    size = allocate_registers.compiled_if(is_long)(
        starts, operands, last, len(steps.inputs), targets, zeros("i", count)
    )
    return RegisterCode(starts, targets, operands, array("i", [targets[new[node]] for node in wanted]), size)
