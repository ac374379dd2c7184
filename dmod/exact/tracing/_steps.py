"""The steps of a straight-line program, kept in arrays: eight bytes for each product.

Each step defines one *node*, numbered by its place: an input, the inverse of an earlier node, or a sum of products of
earlier nodes. The arrays are those of the standard library, so that NumPy need not be loaded.
"""

from __future__ import annotations

import copy
from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import Generic, TypeVar

from dmod.exact.tracing import _tuning as tuning
from dmod.exact.tracing._walks import copy_steps, find_last_uses
from dmod.runtime import check_time, require_memory

Node = int
Pairs = list[tuple[Node, Node]]
ZERO, ONE, MINUS_ONE = 0, 1, 2  # the first nodes of every Tracer

Input = TypeVar("Input")
Other = TypeVar("Other")


class Steps(Generic[Input]):
    """A list of steps that can only grow.

    Node i reads operands[starts[i] : starts[i + 1]]. With no operand it is inputs[i], with one it is an inverse, and
    otherwise it is the sum of the products of its operands, taken two by two.

    >>> steps = Steps()
    >>> x, y = steps.input("x"), steps.input("y")
    >>> steps.inverse(steps.dot([(x, x), (x, y)]))
    3
    >>> steps.starts.tolist(), steps.operands.tolist()
    ([0, 0, 0, 4, 5], [0, 0, 0, 1, 2])
    """

    def __init__(self, compiled: bool = False) -> None:
        """``compiled`` is for a job that loads the kernels anyway."""
        self._compiled = compiled
        self.starts, self.operands = array("q", [0]), array("i")
        self.inputs: dict[Node, Input] = {}

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def is_long(self) -> bool:
        """Whether a walk over the steps repays loading a kernel."""
        return self._compiled or len(self.operands) > tuning.COMPILED_OPERANDS

    def input(self, value: Input) -> Node:
        self.inputs[len(self)] = value
        return self._end_step()

    def inverse(self, node: Node) -> Node:
        self.operands.append(node)
        return self._end_step()

    def dot(self, pairs: Iterable[tuple[Node, Node]]) -> Node:
        """Add a sum of one or more products."""
        self.operands.extend(chain.from_iterable(pairs))
        return self._end_step()

    def _end_step(self) -> Node:
        self.starts.append(len(self.operands))
        return len(self.starts) - 2

    def with_inputs(self, change: Callable[[Input], Other]) -> Steps[Other]:
        """Return these steps with other inputs. The two share their arrays, so neither may grow any more."""
        other: Steps = copy.copy(self)
        other.inputs = {node: change(value) for node, value in self.inputs.items()}
        return other

    def include(self, other: Steps[Other], wanted: Sequence[Node], read: Callable[[Other], Node]) -> list[Node]:
        """Add the steps of another list that its wanted nodes need, and return the numbers of those nodes here.

        ``read`` gives the node that is to stand for one of the other's inputs, and may add steps for it.
        """
        last, reads = other.last_uses(wanted, self.is_long)
        new = zeros("i", len(other))
        for node, value in other.inputs.items():
            if last[node]:
                check_time()
                new[node] = read(value)
        first = len(self)
        self.starts += zeros("q", min(len(other), reads))
        self.operands += zeros("i", reads)
        walk = copy_steps.compiled_if(self.is_long or other.is_long)
        del self.starts[walk(other.starts, other.operands, last, new, first, self.starts, self.operands) + 1 :]
        return [new[node] for node in wanted]

    def last_uses(self, wanted: Sequence[Node], compiled: bool = False) -> tuple[array[int], int]:
        """Return the last step that reads each node on the way to the wanted ones, and the number of all reads.

        The wanted nodes are read after every step, and a node that is not needed gets 0.
        """
        last = zeros("i", count := len(self))
        for node in wanted:
            last[node] = count
        return last, find_last_uses.compiled_if(compiled or self.is_long)(self.starts, self.operands, last)


def zeros(typecode: str, count: int) -> array[int]:
    """Return an array of zeros, or raise LimitError if there is no memory for it."""
    zero = array(typecode, [0])
    require_memory(zero.itemsize * count, "the recorded elimination")
    return zero * count
