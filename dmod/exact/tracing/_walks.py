"""Walks over the arrays of ``Steps``. They run in Python for short programs, and compiled for long ones."""

from __future__ import annotations

from array import array
from typing import Annotated

from dmod.runtime.kernels import Array, kernel

Indices = Annotated[array, Array("int32")]
Words = Annotated[array, Array("int64")]


@kernel()
def find_last_uses(starts: Words, operands: Indices, last: Indices) -> int:
    """For each node that the wanted ones need, write the last step that reads it. Return the number of such reads.

    ``last`` starts with the number of steps for the wanted nodes, and with 0 for the others.
    """
    reads = 0
    for node in range(len(last) - 1, -1, -1):
        if last[node]:
            reads += starts[node + 1] - starts[node]
            for operand in operands[starts[node] : starts[node + 1]]:
                if not last[operand]:
                    last[operand] = node
    return reads


@kernel()
def copy_steps(
    starts: Words, operands: Indices, last: Indices, new: Indices, first: int, new_starts: Words, new_operands: Indices
) -> int:
    """Copy the needed steps that are no inputs, as the nodes from ``first`` on. Return the node after the last.

    ``new`` has the new number of each input, and gains those of the other nodes.
    """
    end = new_starts[first]
    for node in range(len(last)):
        if last[node] and starts[node] < starts[node + 1]:
            for operand in operands[starts[node] : starts[node + 1]]:
                new_operands[end] = new[operand]
                end += 1
            new[node] = first
            first += 1
            new_starts[first] = end
    return first


@kernel()
def allocate_registers(
    starts: Words, operands: Indices, last: Indices, size: int, registers: Indices, renamed: Indices, free: Indices
) -> int:
    """Give each step a register, which is free again after its last use. Return the number of registers.

    The inputs have the first ``size`` registers for good. ``renamed`` gets the register of each operand.
    """
    count, fixed = 0, size
    for node in range(len(last)):
        if starts[node] == starts[node + 1]:
            continue
        if count:
            count -= 1
            registers[node] = free[count]
        else:
            registers[node] = size
            size += 1
        for place in range(starts[node], starts[node + 1]):
            operand = operands[place]
            renamed[place] = register = registers[operand]
            if last[operand] == node and register >= fixed:
                last[operand], free[count] = 0, register
                count += 1
    return size
