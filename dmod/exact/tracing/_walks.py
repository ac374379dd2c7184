"""Walks over the arrays of ``Steps``. They run in Python for short programs, and compiled for long ones."""

from __future__ import annotations

from dmod.exact.words import Indices, Modulus, Words, invert, multiply_add
from dmod.runtime.kernels import kernel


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
def sort_by_level(starts: Words, operands: Indices, block: int, levels: Indices, ends: Indices, order: Indices) -> int:
    """Write the nodes in an order that brings independent inverses together, and return the number of levels.

    A node's level is at least those of its operands. It is even for a sum, and odd and higher for an inverse. So that
    few values wait for their use, no node moves past more than ``block`` inverses. ``ends`` gets where each level ends.
    """
    floor = top = inverses = 0
    for node in range(len(levels)):
        level, is_inverse = floor, starts[node + 1] == starts[node] + 1
        for operand in operands[starts[node] : starts[node + 1]]:
            level = max(level, levels[operand])
        levels[node] = level = level + (level & 1) + is_inverse
        ends[level + 1] += 1
        top, inverses = max(top, level), inverses + is_inverse
        if inverses == block:
            floor, inverses = top, 0
    for level in range(top):
        ends[level + 1] += ends[level]
    for node in range(len(levels)):
        order[ends[levels[node]]] = node
        ends[levels[node]] += 1
    return top + 1


@kernel()
def merge_inverses(
    starts: Words, operands: Indices, ends: Indices, order: Indices, new: Indices, new_starts: Words, out: Indices
) -> int:
    """Copy the steps level by level, with one inverse for each level, and return their number.

    This is Montgomery's trick: 1/a = b/(ab) and 1/b = a/(ab). ``new`` gets the new number of each node.
    """
    count = end = 0
    for level in range(len(ends)):
        nodes = order[ends[level - 1] if level else 0 : ends[level]]
        if not level & 1:
            for node in nodes:
                for operand in operands[starts[node] : starts[node + 1]]:
                    out[end] = new[operand]
                    end += 1
                new[node], new_starts[count + 1], count = count, end, count + 1
        elif len(nodes):
            running = new[operands[starts[nodes[0]]]]
            for node in nodes[1:]:  # For now, each node stands for the product of the operands before its own.
                out[end], out[end + 1], new[node] = running, new[operands[starts[node]]], running
                new_starts[count + 1], running, count, end = end + 2, count, count + 1, end + 2
            out[end], new_starts[count + 1], running, count, end = running, end + 1, count, count + 1, end + 1
            for i in range(len(nodes) - 1, 0, -1):
                out[end], out[end + 1] = running, new[nodes[i]]
                out[end + 2], out[end + 3] = running, new[operands[starts[nodes[i]]]]
                new_starts[count + 1], new_starts[count + 2] = end + 2, end + 4
                new[nodes[i]], running, count, end = count, count + 1, count + 2, end + 4
            new[nodes[0]] = running
    return count


@kernel()
def allocate_registers(
    starts: Words, operands: Indices, last: Indices, size: int, registers: Indices, free: Indices
) -> int:
    """Give each step a register, which is free again after its last use. Return the number of registers.

    The inputs have the first ``size`` registers for good. Each operand is replaced by its register.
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
            operands[place] = register = registers[operand]
            if last[operand] == node and register >= fixed:
                last[operand], free[count] = 0, register
                count += 1
    return size


@kernel()
def run_steps(starts: Words, operands: Indices, values: Words, modulus: Modulus) -> bool:
    """Fill in the values of the nodes, given those of the inputs. False if a step inverts 0. Only compiled."""
    for node in range(len(values)):
        start, stop = starts[node], starts[node + 1]
        if stop == start + 1:
            if not values[operands[start]]:
                return False
            values[node] = invert(values[operands[start]], modulus)
        elif stop > start:
            total = 0
            for place in range(start, stop, 2):
                total = multiply_add(values[operands[place]], values[operands[place + 1]], total, modulus)
            values[node] = total
    return True
