"""Compiled loops for the stages that would otherwise make a Python object for each number. See also ``_kernels``."""

from __future__ import annotations

from typing import Annotated

import numpy as np

from dmod.exact.sampling._kernels import FloatMatrix, Floats, Indices, IntegerMatrix, Integers, _reduced, _times
from dmod.runtime.kernels import Array, kernel, wide_multiply_add

Flags = Annotated[np.ndarray, Array("uint8", 2)]
Tables = Annotated[np.ndarray, Array("float64", 3)]
_IndexMatrix = Annotated[np.ndarray, Array("int32", 2)]
Links = tuple[_IndexMatrix, _IndexMatrix, _IndexMatrix]  # a growing grid's exponents, and the points below and above


@kernel()
def recurrences(terms: IntegerMatrix, nodes: Integers, found: IntegerMatrix, work: FloatMatrix, modulus: int) -> None:
    """For each row u of terms, find the shortest linear recurrence of s_k = sum(u_t * nodes_t**k).

    This is Berlekamp and Massey's algorithm, without divisions. The row of ``found`` gets the recurrence's polynomial,
    up to a factor and from the highest power down, and then zeros. Its width less 1 bounds the degree.
    ``work`` has four rows more than there are nodes, twice as long as that width.
    """
    prime, reciprocal = float(modulus), 1.0 / modulus
    count, width = terms.shape[1], found.shape[1]
    moments, current, previous, spare = work[count], work[count + 1], work[count + 2], work[count + 3]
    for t in range(count):
        work[t, 0] = 1.0
    for k in range(1, 2 * width):
        for t in range(count):
            work[t, k] = _times(work[t, k - 1], float(nodes[t]), prime, reciprocal)
    for row in range(len(terms)):
        for k in range(2 * width):
            moments[k] = 0.0
        for t in range(count):
            powers, term = work[t], float(terms[row, t])
            for k in range(len(powers)):
                moments[k] = _reduced(moments[k] + _times(powers[k], term, prime, reciprocal), prime, reciprocal)
        for i in range(2 * width):
            current[i] = previous[i] = 0.0 if i else 1.0
        length, gap, last = 0, 1, 1.0
        for k in range(2 * width - 2):
            total = 0
            for i in range(length + 1):
                total += int(_times(current[i], moments[k - i], prime, reciprocal))
            defect = float(total % modulus)
            if defect != 0.0:
                longer = max(length, k + 1 - length)
                for i in range(longer + 1):
                    spare[i] = current[i]
                    current[i] = _times(current[i], last, prime, reciprocal)
                shifted = current[gap:]
                for i in range(longer + 1 - gap):
                    shifted[i] = _reduced(
                        shifted[i] - _times(previous[i], defect, prime, reciprocal), prime, reciprocal
                    )
                if longer > length:
                    for i in range(longer + 1):
                        previous[i] = spare[i]
                    length, gap, last = longer, 0, defect
            gap += 1
        for i in range(width):
            found[row, i] = int(current[i]) % modulus


@kernel()
def dot(left: Integers, right: Integers, modulus: int) -> int:
    """Return the sum of the products, modulo a prime that is above the numbers on the right."""
    prime, reciprocal, total = float(modulus), 1.0 / modulus, 0
    for j in range(len(left)):
        total += int(_times(float(left[j]), float(right[j]), prime, reciprocal))
        if not j & 4_095:
            total %= modulus
    return total % modulus


@kernel()
def scale(residues: Integers, factor: int, modulus: int, products: Integers, sums: Floats) -> None:
    """Write each residue times the factor to ``products``, and add that, divided by the modulus, to ``sums``."""
    prime, reciprocal = float(modulus), 1.0 / modulus
    for j in range(len(residues)):
        product = _times(float(residues[j]), float(factor), prime, reciprocal)
        product += prime if product < 0 else 0.0
        products[j] = int(product)
        sums[j] += product * reciprocal


@kernel()
def pack(digits: IntegerMatrix, chosen: Indices, ends: Integers, weights: IntegerMatrix, words: IntegerMatrix) -> None:
    """Write n_0 + n_1 B + n_2 B**2 + .. in two's complement, for each run between ``ends``. B is a row of words.

    n_j is the sum over i of digits[i, chosen[j]] * weights[i], and each weight is a row of words too, modulo B.
    The digits are below 2**50, so the products for one word add up within 128 bits.
    """
    width = words.shape[1]
    for run in range(len(ends) - 1):
        borrow = 0
        for j in range(ends[run], ends[run + 1]):
            column, carry = chosen[j], 0
            for w in range(width):
                high, low = wide_multiply_add(borrow, 1, 0, carry)
                for i in range(len(digits)):
                    high, low = wide_multiply_add(digits[i, column], weights[i, w], high, low)
                carry, words[j, w] = high, low
            borrow = words[j, width - 1] >> 63


@kernel()
def gather(work: FloatMatrix, prime: int, flags: Flags, residues: IntegerMatrix, counts: Integers) -> None:
    """For each of the first columns of ``work``, flag its non-zero entries, and list and count their residues."""
    for point in range(len(work)):
        for i in range(len(counts)):
            value = int(work[point, i])
            flags[i, point], residues[i, counts[i]] = value != 0, value + (value >> 63 & prime)
            counts[i] += value != 0


@kernel()
def weigh(starts: Integers, operands: Indices, weights: IntegerMatrix, excess: Integers) -> None:
    """Fill weights[node, scaling] from those of the inputs. Stop at a sum of unlike terms, and write how unlike."""
    for node in range(len(weights)):
        start, stop = starts[node], starts[node + 1]
        for k in range(len(excess) if stop > start else 0):
            first = weights[operands[start], k]
            weights[node, k] = -first if stop == start + 1 else first + weights[operands[start + 1], k]
        for at in range(start + 2, stop, 2):
            differs = False
            for k in range(len(excess)):
                excess[k] = weights[operands[at], k] + weights[operands[at + 1], k] - weights[node, k]
                differs |= excess[k] != 0
            if differs:
                return


@kernel()
def list_successors(links: Links, first: int, size: int) -> int:
    """Count the exponents whose predecessors all lie in the last level of a grid, from ``first`` to ``size``.

    They are written after it, as far as there is room. Each comes from raising the last variable that it holds.
    """
    exponents, below, above = links
    variables, new = exponents.shape[1], size
    for point in range(first, size):
        for axis in range(variables - 1, -1, -1):
            is_whole = True
            for i in range(axis):
                is_whole &= below[point, i] < 0 or above[below[point, i], axis] >= 0
            for i in range(variables if is_whole and new < len(exponents) else 0):
                exponents[new, i], above[new, i] = exponents[point, i] + (i == axis), -1
                below[new, i] = point if i == axis else -1 if below[point, i] < 0 else above[below[point, i], axis]
            new += is_whole
            if exponents[point, axis]:
                break
    return new - size


@kernel()
def take_differences(
    links: Links, stages: FloatMatrix, values: Integers, first: int, tables: Tables, modulus: int
) -> None:
    """Replace the values at the points from ``first`` on by their divided differences, and record the stages."""
    exponents, below, _ = links
    prime, reciprocal = float(modulus), 1.0 / modulus
    for point in range(first, first + len(values)):
        value = float(values[point - first])
        for i in range(len(tables)):
            top, other, stages[point, i] = exponents[point, i], below[point, i], value
            value = _times(value, tables[i, top, top], prime, reciprocal)
            for lower in range(top - 1, -1, -1):
                term = _times(stages[other, i], tables[i, top, lower], prime, reciprocal)
                value, other = _reduced(value + term, prime, reciprocal), below[other, i]
        values[point - first] = int(value)


@kernel()
def keep_successors(links: Links, stages: FloatMatrix, coefficients: Integers, size: int) -> int:
    """Add the listed exponents to the grid, if their coefficients are not zero. Return its new size."""
    exponents, below, above = links
    first = size
    for point in range(first, first + len(coefficients)):
        if coefficients[point - first]:
            for i in range(exponents.shape[1]):
                exponents[size, i], below[size, i], stages[size, i] = (
                    exponents[point, i],
                    below[point, i],
                    stages[point, i],
                )
                if below[size, i] >= 0:
                    above[below[size, i], i] = size
            size += 1
    return size
