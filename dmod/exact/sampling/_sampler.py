"""One sampling run: its random choices, its workers, its checkpoint, and what it keeps from turn to turn."""

from __future__ import annotations

import copy
import io
import math
import random
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from dmod.exact.field import Field
from dmod.exact.modular import random_prime
from dmod.exact.sampling import _tuning as tuning
from dmod.exact.sampling._arithmetic import Array
from dmod.exact.sampling._boxes import BlackBox, Problem
from dmod.runtime import Progress, Turn, Withdrawal, random_source, settings
from dmod.runtime.workers import Checkpoint, Workers

Key = TypeVar("Key", bound=Hashable)
Result = TypeVar("Result")
Blocks = dict[int, Array]  # values[output, point] for runs of points, each under the number of its first point
Memory = dict[int, Any]  # for each stage, by its seed: a list that holds its result, or else the memory of its parts

_TASK_FORMAT = "format 3"  # It starts each task's name, so that results in another layout are never read.


def too_large(reason: str) -> Withdrawal:
    """Return the signal that the outputs are past the limits of sampling, however long it may take."""
    return Withdrawal(f"the symbolic result is too large: {reason}")


class Request(NamedTuple):
    """The values of a box that are wanted modulo one prime."""

    box: BlackBox
    points: Array
    prime: int


class Sampler:
    """Draws primes and points, and runs tasks.

    The draws depend on the seed and on the problem, and on nothing else. So no input can be built from the primes that
    it will meet, and yet a resumed run asks for the very values that were saved, whatever its number of workers.
    """

    def __init__(
        self,
        field: Field,
        box: Problem,
        attempt: int = 0,
        turn: Turn | None = None,
        local: bool = False,
        memory: Memory | None = None,
    ) -> None:
        """A ``local`` run uses no worker and no checkpoint. ``memory`` is that of the earlier turns."""
        self.field, self.turn, self._memory = field, turn or Turn(), {} if memory is None else memory
        fingerprint, local = box.fingerprint(), local or not box.is_portable
        self.source = random_source(f"sampling {attempt} ", fingerprint)
        self._bits, self._primes, self._is_outermost = box.prime_bits, {0}, True
        self._checkpoint = None
        self._workers = Workers(local_only=local)
        self._least_cost = tuning.REMOTE_TASK_COST if self._workers.is_remote else tuning.LOCAL_TASK_COST
        if not local and (directory := settings().checkpoint) is not None:
            self._checkpoint = Checkpoint(directory, fingerprint)
            if self._checkpoint.holds_only_other_problems():
                warnings.warn(
                    f"the checkpoint {directory} holds samples of another problem; they are kept, and not used",
                    stacklevel=2,
                )

    def __enter__(self) -> Sampler:
        return self

    def __exit__(self, *exception: object) -> None:
        self._workers.close()

    def over(self, field: Field) -> Sampler:
        """Return this run, for an inner problem in other variables."""
        inner = copy.copy(self)
        inner.field, inner._is_outermost = field, False
        return inner

    def drawing_from(self, source: random.Random) -> Sampler:
        """Return this run, with other draws."""
        inner = copy.copy(self)
        inner.source = source
        return inner

    def once(self, stage: Callable[..., Result], *arguments: Any) -> Result:
        """Return ``stage(sampler, *arguments)``, which an earlier turn may have finished.

        Each turn runs the same code from the start, and skips the finished stages, at any depth. A stage has draws of
        its own, so that skipping it changes no later one.
        """
        seed = self.source.getrandbits(128)
        if isinstance(parts := self._memory.get(seed, {}), list):
            return parts[0]
        inner, memory = self.drawing_from(random.Random(seed)), self._memory if self.turn.seconds < math.inf else {}
        inner._memory = memory[seed] = parts
        memory[seed] = [stage(inner, *arguments)]
        return memory[seed][0]

    def prime(self) -> int:
        """Return a prime that was not drawn before."""
        while (prime := random_prime(self.source, self._bits)) in self._primes:
            pass
        self._primes.add(prime)
        return prime

    def residues(self, count: int) -> list[int]:
        """Return random numbers that are below every prime."""
        return [self.source.getrandbits(self._bits - 1) for _ in range(count)]

    def vector(self) -> Array:
        """Return a random point."""
        return np.array(self.residues(len(self.field.names)), dtype=np.int64)

    def nodes(self, degree: int) -> Array:
        """Return random nodes[variable, exponent] for a grid."""
        variables = len(self.field.names)
        return np.array(self.residues(variables * (degree + 1)), dtype=np.int64).reshape(variables, degree + 1)

    def mixture(self, box: BlackBox, starts: Sequence[int] = (0,)) -> BlackBox:
        """Return a random combination of the outputs, or one of each run. It has all their poles and monomials."""
        return box.mixed(np.array(self.residues(box.size), dtype=np.int64), starts)

    def evaluate(self, box: BlackBox, points: Array, prime: int, is_main: bool = False) -> Array:
        """Return the box's values at the points. The turn may end here. ``is_main`` is as for ``sample``."""

        def stage(sampler: Sampler) -> Array:
            sampler.turn.check()
            if not is_main and box.cost * points.shape[1] < tuning.LOCAL_TASK_COST:
                return box(points, prime)
            (blocks,) = sampler.sample([Request(box, points, prime)], is_main)
            return blocks[0] if len(blocks) == 1 else np.hstack([blocks[first] for first in sorted(blocks)])

        return self.once(stage)

    def sample(self, requests: Sequence[Request], is_main: bool = True) -> list[Blocks]:
        """Return the values for each request: from the checkpoint, or from tasks of one prime and a block of points.

        The values of the numerators are the main work, which goes to the user's executor however little it is.
        """
        seed = self.source.getrandbits(128)
        names = [f"{_TASK_FORMAT} {seed} {i} {r.box.size} {r.points.shape} {r.prime}" for i, r in enumerate(requests)]
        found = list(map(self._saved, names))
        gaps = [(i, *gap) for i, request in enumerate(requests) for gap in _gaps(found[i], request.points.shape[1])]
        total = sum(requests[i].box.cost * (stop - start) for i, start, stop in gaps)
        always_shared = is_main and self._is_outermost and self._workers.is_remote
        cost, tasks, costs = total / self._number_of_tasks(total, always_shared), {}, {}
        for i, start, stop in gaps:
            box, points, prime = requests[i]
            for first, end in _blocks(box, start, stop, cost):
                tasks[i, first], costs[i, first] = (box, points[:, first:end], prime), box.cost * (end - first)
        with Progress("sampling", total=len(tasks), unit="task") as progress:
            for (i, first), values in self.run(_evaluated, tasks, costs, always_shared):
                found[i][first] = values
                if self._checkpoint:
                    np.save(buffer := io.BytesIO(), values, allow_pickle=False)
                    self._checkpoint.write(names[i].encode(), buffer.getvalue(), f"-{first}-{first + values.shape[1]}")
                progress.advance()
        return found

    def _number_of_tasks(self, cost: float, always_shared: bool) -> int:
        width = self._workers.width
        if width == 1:
            return math.ceil(cost / tuning.LONGEST_TASK_COST) or 1
        each = min(int(cost / (width * self._least_cost)), tuning.TASKS_A_WORKER)
        each = max(each, int(cost / (width * tuning.LONGEST_TASK_COST)), always_shared)
        return width * each or int(cost / self._least_cost) or 1

    def run(
        self,
        function: Callable[..., Result],
        tasks: Mapping[Key, tuple[Any, ...]],
        costs: Mapping[Key, float],
        always_shared: bool = False,
    ) -> Iterator[tuple[Key, Result]]:
        """Yield (key, result) for each task. They go to the workers if that pays, the costliest first."""
        if always_shared or sum(costs.values()) > 2 * self._least_cost:
            return self._workers.run(function, {key: tasks[key] for key in sorted(tasks, key=lambda k: -costs[k])})
        return ((key, function(*arguments)) for key, arguments in tasks.items())

    def _saved(self, name: str) -> Blocks:
        """Return blocks from the checkpoint. Runs with other numbers of workers may have left some that overlap."""
        blocks, end = {}, 0
        parts = self._checkpoint.parts(name.encode()) if self._checkpoint else []
        for (first, stop), part in sorted(([int(end) for end in part.split("-")[1:]], part) for part in parts):
            if stop > end and self._checkpoint and (saved := self._checkpoint.read(name.encode(), part)) is not None:
                blocks[max(first, end)] = np.load(io.BytesIO(saved), allow_pickle=False)[:, max(end - first, 0) :]
                end = stop
        return blocks


def _gaps(blocks: Blocks, count: int) -> list[tuple[int, int]]:
    """Return the runs of points that lie in no block."""
    firsts = sorted(blocks)
    ends = [first + blocks[first].shape[1] for first in firsts]
    return [(start, stop) for start, stop in zip([0, *ends], [*firsts, count]) if start < stop]


def _blocks(box: BlackBox, start: int, stop: int, cost: float) -> Iterator[tuple[int, int]]:
    """Cut a run of points into blocks of about this cost."""
    count, units = stop - start, math.ceil((stop - start) / box.lanes)
    parts = min(max(round(box.cost * count / cost), math.ceil(box.size * count / tuning.VALUES_A_TASK), 1), units)
    return pairwise([*(start + units * i // parts * box.lanes for i in range(parts)), stop])


def _evaluated(box: BlackBox, points: Array, prime: int) -> Array:
    return box(points, prime)
