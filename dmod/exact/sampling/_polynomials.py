"""The last stage: polynomials over Q from a black box, by interpolation modulo one prime after another.

The outputs are sorted by degree, and cut into *chunks*. For each prime there are three kinds of task: a block of the
grid's points is sampled, a few chunks are interpolated, and a chunk whose primes may suffice is lifted to Q. Once that
succeeds, the chunk takes no more primes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from flint import fmpq

from dmod.errors import UnluckyError
from dmod.exact.field import Polynomial
from dmod.exact.modular import rational_from_residue
from dmod.exact.sampling import _tuning as tuning
from dmod.exact.sampling._arithmetic import invert, multiply
from dmod.exact.sampling._boxes import BlackBox
from dmod.exact.sampling._building import Layout, Terms
from dmod.exact.sampling._bulk import dot
from dmod.exact.sampling._chunks import Chunk, interpolated
from dmod.exact.sampling._grid import Interpolator, monomials_at, points_of
from dmod.exact.sampling._kernels import WIDTH
from dmod.exact.sampling._sampler import Request, Sampler, too_large
from dmod.exact.sampling._scales import Scales
from dmod.exact.sampling._search import Samples, bands, find_grid
from dmod.exact.sampling._witness import Witness
from dmod.runtime import Progress
from dmod.runtime.workers import Shared

MAX_SAMPLED_TERMS = 30_000_000
MAX_PRIMES = 2_000


def interpolate(
    sampler: Sampler, box: BlackBox, degrees: Sequence[int], scales: Scales | None = None
) -> list[Polynomial]:
    """Return the outputs, which are polynomials of at most these total degrees; -1 stands for zero.

    With ``scales``, they are made homogeneous by the dropped variables.
    """
    scales = scales or Scales(sampler.field)
    results = [scales.field.context.constant(0)] * box.size
    if outputs := [i for i in sorted(range(box.size), key=degrees.__getitem__, reverse=True) if degrees[i] >= 0]:
        job = sampler.once(_Interpolation, box.selected(outputs), [degrees[i] for i in outputs], scales)
        for output, polynomial in zip(outputs, job.run(sampler)):
            results[output] = polynomial
    return results


class _Interpolation:
    """The state between two primes, from which a later turn goes on. The outputs come by descending degree."""

    def __init__(self, sampler: Sampler, box: BlackBox, degrees: list[int], scales: Scales) -> None:
        self._box, self._degrees, self._scales, self._source = box, degrees, scales, sampler.source
        self._witness = Witness(sampler, box)
        is_worth_comparing = box.size >= tuning.OUTPUTS_TO_COMPARE and degrees[0] >= tuning.DEGREE_TO_COMPARE
        self._multiples = _multiples(sampler, box, self._witness) if is_worth_comparing else {}
        outputs = [i for i in range(box.size) if i not in self._multiples]
        grid, self._first_samples = find_grid(sampler, box.selected(outputs), [degrees[i] for i in outputs])
        self._grid, self._sizes = Shared.of(grid), grid.sizes(degrees)
        self._witness.set_grid(self._grid)
        self._layout = Shared(Layout, self._grid, scales.embedding(), scales.dropped)
        self._waiting = list(_chunks(outputs, self._sizes))
        self._results: dict[int, Polynomial] = {}
        self._selections: dict[tuple[int, ...], BlackBox] = {}
        self._primes = self._terms = 0

    def run(self, sampler: Sampler) -> list[Polynomial]:
        sampler = sampler.drawing_from(self._source)
        with Progress("interpolating", unit="prime") as progress:
            while self._waiting:
                if self._primes == MAX_PRIMES:
                    raise too_large(f"its coefficients need more than {MAX_PRIMES} primes")
                if self._primes >= tuning.USUAL_PRIMES:
                    sampler.turn.check()
                if self._primes == tuning.USUAL_PRIMES:
                    self._require_fit(sampler)
                self._add_prime(sampler)
                if self._terms + sum(chunk.terms for chunk in self._waiting) > MAX_SAMPLED_TERMS:
                    raise too_large(f"it has more than {MAX_SAMPLED_TERMS} terms")
                self._lift(sampler)
                progress.advance()
        for i, (source, factor) in self._multiples.items():
            self._results[i] = self._results[source] if factor == 1 else self._results[source] * factor
        return [self._results[i] for i in range(self._box.size)]

    def _add_prime(self, sampler: Sampler) -> None:
        """Sample and interpolate the waiting chunks, as many at once as memory allows."""
        if self._first_samples:
            self._interpolate(sampler, self._waiting, self._first_samples)
        else:
            prime, nodes = sampler.prime(), sampler.nodes(self._degrees[0])
            points = points_of(self._grid.value.exponents[:, : self._waiting[0].size], nodes)
            earlier, self._selections = self._selections, {}
            for chunks in _runs(self._waiting, lambda _, values: values > tuning.VALUES_IN_MEMORY):
                requests = {}
                for start, stop, outputs in self._segments([i for chunk in chunks for i in chunk.outputs]):
                    box = self._selections[outputs] = earlier.get(outputs) or self._box.selected(outputs)
                    requests[start] = Request(box, points[:, start:stop], prime)
                found = zip(requests, sampler.sample(list(requests.values())))
                blocks = {start + first: values for start, part in found for first, values in part.items()}
                self._interpolate(sampler, chunks, Samples(prime, nodes, blocks))
        self._primes, self._first_samples = self._primes + 1, None

    def _segments(self, outputs: list[int]) -> Iterator[tuple[int, int, tuple[int, ...]]]:
        """Yield runs of the grid's points, each with the outputs that need it. A run must repay a tape of its own."""
        start, wanted, last = 0, len(outputs), self._sizes[outputs[0]]
        for band in bands([self._degrees[i] for i in outputs])[:0:-1]:
            size = self._sizes[outputs[band]]
            if min(size - start, last - size) > tuning.SEGMENT_POINTS:
                yield start, size, tuple(outputs[:wanted])
                start, wanted = size, band
        yield start, last, tuple(outputs[:wanted])

    def _interpolate(self, sampler: Sampler, chunks: list[Chunk], samples: Samples) -> None:
        bundles = list(_runs(chunks, lambda outputs, values: outputs >= WIDTH and values > tuning.VALUES_A_BUNDLE))
        interpolator, tasks, costs, row = Shared(Interpolator, self._grid, samples.nodes, samples.prime), {}, {}, 0
        for i, bundle in enumerate(bundles):
            rows, size = slice(row, row := row + sum(len(chunk.outputs) for chunk in bundle)), bundle[0].size
            blocks = {first: values[rows, : size - first] for first, values in samples.blocks.items() if first < size}
            tasks[i] = blocks, [chunk.sizes for chunk in bundle], interpolator, samples.prime
            costs[i] = tuning.INTERPOLATION_COST * sum(chunk.values for chunk in bundle)
        for i, images in sampler.run(interpolated, tasks, costs):
            for chunk, image in zip(bundles[i], images):
                chunk.add(*image, samples.prime)

    def _lift(self, sampler: Sampler) -> None:
        """Lift the chunks that may have enough primes. One polynomial is spot-checked for the way it was built."""
        ready = [chunk for chunk in self._waiting if chunk.is_worth_lifting()]
        bundles = list(_runs(ready, lambda _, values: values > tuning.VALUES_A_BUNDLE))
        tasks = {i: (bundle, self._witness, self._layout) for i, bundle in enumerate(bundles)}
        costs = {i: tuning.LIFTING_COST * sum(chunk.terms for chunk in bundle) for i, bundle in enumerate(bundles)}
        for i, outcomes in sampler.run(_lifted, tasks, costs):
            for chunk, outcome in zip(bundles[i], outcomes):
                if isinstance(outcome, Terms):
                    self._results.update(zip(chunk.outputs, outcome.polynomials(self._scales.field)))
                    self._terms += chunk.terms
                elif outcome is not None:
                    chunk.refuse(outcome)
        self._waiting = [chunk for chunk in self._waiting if chunk.outputs[0] not in self._results]
        done = [chunk.outputs[0] for chunk in ready if chunk.outputs[0] in self._results]
        if done and not self._witness.confirms_polynomial(done[-1], self._results[done[-1]], self._scales):
            raise UnluckyError("a polynomial does not have the coefficients that it was given")

    def _require_fit(self, sampler: Sampler) -> None:
        """Raise UnluckyError if the outputs are not polynomials on this grid, as then no number of primes would do."""
        grid, prime, nodes, point = self._grid.value, sampler.prime(), sampler.nodes(self._degrees[0]), sampler.vector()
        points = np.hstack([points_of(grid.exponents, nodes), point[:, None]])
        (values,) = sampler.evaluate(sampler.mixture(self._box), points, prime)
        work = np.repeat(values[:-1, None].astype(np.float64), WIDTH, axis=1)
        Interpolator(grid, nodes, prime).to_coefficients(work)
        if dot(work[:, 0].astype(np.int64), monomials_at(grid, point, prime), prime) != values[-1]:
            raise UnluckyError("a degree, a pole or a monomial was missed")


def _lifted(chunks: list[Chunk], witness: Witness, layout: Shared[Layout]) -> list[Terms | bytes | None]:
    return [chunk.lifted(witness, layout) for chunk in chunks]


def _chunks(outputs: list[int], sizes: list[int]) -> Iterator[Chunk]:
    start = 0
    while start < len(outputs):
        count = min(max(tuning.POINTS_A_CHUNK // sizes[outputs[start]], 1), tuning.OUTPUTS_A_CHUNK)
        yield Chunk(own := outputs[start : start + count], [sizes[i] for i in own])
        start += count


def _runs(chunks: list[Chunk], is_full: Callable[[int, int], bool]) -> Iterator[list[Chunk]]:
    """Cut a list of chunks wherever the numbers of outputs and of values in a run make it full."""
    start = outputs = values = 0
    for stop, chunk in enumerate(chunks, 1):
        outputs, values = outputs + len(chunk.outputs), values + chunk.values
        if is_full(outputs, values) or stop == len(chunks):
            yield chunks[start:stop]
            start, outputs, values = stop, 0, 0


def _multiples(sampler: Sampler, box: BlackBox, witness: Witness) -> dict[int, tuple[int, fmpq]]:
    """Return the outputs that are small rational multiples of earlier ones, each with that one and the factor.

    Such outputs have the same ratio of their values at two points. The witness confirms each factor.
    """
    prime, points = sampler.prime(), np.column_stack([sampler.vector(), sampler.vector()])
    values, multiples = box(points, prime), {}
    earliest: dict[int, tuple[int, int]] = {}
    outputs = np.flatnonzero(values[:, 0]).tolist()
    inverses = invert(values[outputs, 0], prime)
    ratios, firsts = multiply(values[outputs, 1], inverses, prime).tolist(), values[:, 0].tolist()
    for i, ratio, inverse in zip(outputs, ratios, inverses.tolist()):
        source, scale = earliest.setdefault(ratio, (i, inverse))
        factor = rational_from_residue(firsts[i] * scale, prime) if source != i else None
        if factor is not None and witness.confirms_multiple(i, source, factor):
            multiples[i] = source, factor
    return multiples
