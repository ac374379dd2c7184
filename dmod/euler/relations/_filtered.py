"""The frame and the seeds of an integrand with an exponential or an affine variable.

Its columns have no common degree, and the exponent of an affine variable is not generic. So the relations themselves
are eliminated, shell by shell, and a *standard* form is one that no relation eliminates.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache

from dmod.errors import LimitError
from dmod.euler._tuning import GAP_WITHOUT_A_COUNT, OUTWARD_ROWS, SHELL_POINTS
from dmod.euler.relations._cayley import Point
from dmod.euler.relations._grading import Grading, Seed
from dmod.euler.relations._modular import ModularRelations, Residues, random_residues
from dmod.euler.relations._nearby import nearby_seeds
from dmod.euler.relations._rank import Frame, require_small
from dmod.euler.relations._shells import generators, shells
from dmod.exact import RationalFunction
from dmod.exact.modular import Row
from dmod.polyhedra import Lattice, unit_vectors, volume
from dmod.reduction import Key, Learner
from dmod.runtime import Progress, check_time

MAX_VOLUME = 20_000
_LOOKS = 8  # for a gap, in each unit of the gauge


def filtered_frame(grading: Grading, coefficients: Sequence[RationalFunction], count: Callable[[], int]) -> Frame:
    """Return the standard forms below the first *gap*, a range of gauges of width one in which there is none.

    If no relation has lost its leading terms, the polynomials are nondegenerate, and by Kouchnirenko's theorem these
    forms are a basis. Otherwise a later relation might tie them, so their number must be ``count()``, the Euler
    characteristic up to sign. With affine variables that can differ from the rank; a wider gap then decides.
    """
    cayley = grading.cayley
    if (lattice := Lattice(generators(cayley))).rank < cayley.dimension:
        return Frame([])
    # Every form of a gauge below one is standard, and the volume measures how many these are.
    if (size := volume(generators(cayley)) * lattice.index) > MAX_VOLUME:
        raise LimitError(
            f"the Newton polytope has the normalised volume {size}; with an exponential or an affine variable "
            f"the limit is {MAX_VOLUME}"
        )
    system, expected, is_degenerate = _Shells(grading, coefficients, []), cache(count), False
    standard: dict[int, Fraction] = {}  # the gauge of each standard form, by its number
    with Progress("rank", unit="relation") as progress:
        while True:
            start, earlier = len(system.keys), system.gauge
            seeds = system.grow()
            standard.update(dict.fromkeys(range(start, len(system.keys)), system.gauge))
            for seed in seeds:
                progress.advance()
                if (lead := system.learner.add(seed)) is not None:
                    del standard[lead]
                    is_degenerate |= lead < start
            if int(earlier * _LOOKS) == int(system.gauge * _LOOKS):
                continue
            basis = _below_a_gap(standard, system, 1)
            if basis is not None and is_degenerate and len(basis) != expected():
                basis = _below_a_gap(standard, system, GAP_WITHOUT_A_COUNT) if cayley.affine else None
            if basis is not None:
                require_small(len(basis))
                return Frame([system.keys[number] for number in basis], is_degenerate)


def _below_a_gap(standard: dict[int, Fraction], system: _Shells, width: int) -> list[int] | None:
    """The standard forms up to the first gap of this width, or None if there is no such gap yet.

    In n variables, no gap counts that ends below the gauge n: exp(x*y + y*z + z*x) has its basis at 0 and 3/2.
    """
    basis: list[int] = []
    end = max(system.first_gauge + width, Fraction(system.variables))
    for number, gauge in standard.items():
        if gauge > end:
            return basis
        basis.append(number)
        end = max(end, gauge + width)
    return basis if system.gauge >= end else None


class FilteredSeeds:
    """What has been learned about one integral. It serves as ``SeedFinder`` does."""

    def __init__(self, grading: Grading, coefficients: Sequence[RationalFunction], frame: Frame) -> None:
        self._grading, self._coefficients, self._frame = grading, coefficients, frame
        self._known: dict[frozenset[Key], list[Seed]] = {}

    def seeds_for(self, keys: Iterable[Key], special: Residues | None = None) -> list[Seed]:
        """Independent relations that imply all linear relations among these forms. Special exponents play no part."""
        wanted = frozenset(keys)
        if wanted not in self._known:
            self._known[wanted] = self._learn(sorted(wanted)) if wanted else []
        return self._known[wanted]

    def _learn(self, keys: list[Key]) -> list[Seed]:
        """Add shells until the forms reduce to the frame. Forms far outside the cone are first tried from nearby."""
        everything = {*keys, *self._frame.keys}
        system = _Shells(self._grading, self._coefficients, list(map(self._grading.point, everything)))
        seeds: list[Seed] = []
        while not everything <= system.numbers.keys():
            was_small = len(system.keys) <= SHELL_POINTS
            seeds += system.grow()
            if was_small and len(system.keys) > SHELL_POINTS:
                candidates = _outwards(self._grading, everything)
                if lesson := nearby_seeds(system.relations, None, candidates, keys, self._frame.keys, OUTWARD_ROWS):
                    return lesson.seeds
        numbers = [system.numbers[key] for key in keys]
        probes = [*({system.numbers[key]: 1} for key in self._frame.keys), system.relations.random_row(numbers)]
        while not system.learner.add_until_dependent(seeds, probes):
            seeds = system.grow()
        return system.learner.needed(numbers)


def _outwards(grading: Grading, keys: Collection[Key]) -> Iterator[Seed]:
    """The relations at all points, breadth first from the keys, by steps along the columns and the axes."""
    steps = {*grading.steps, *map(grading.key, unit_vectors(grading.cayley.dimension))}
    ring, seen, indices = set(keys), set(keys), range(grading.cayley.dimension)
    while True:
        seeds = [(key, i) for key in sorted(ring, key=grading.complexity) for i in indices if _exists(grading, key, i)]
        yield from seeds
        ring = {key + sign * step for key, _ in seeds for step in steps for sign in (1, -1)} - seen
        seen |= ring


def _exists(grading: Grading, key: Key, i: int) -> bool:
    """Whether relation i has no pole on an affine variable. The derivative by one may start from the exponent -1."""
    q = grading.point(key)
    return all(q[l] >= -(l == i) for l in grading.cayley.affine)


class _Shells:
    """A ``reduction.ModularSource`` of the relations within the shells so far. Its columns number the forms in order.

    Attributes:
        keys: The key of each number.
        numbers: The number of each key.
        gauge: That of the last shell.
    """

    def __init__(self, grading: Grading, coefficients: Sequence[RationalFunction], points: Collection[Point]) -> None:
        self.relations = ModularRelations(grading, random_residues(coefficients, "seeds"), twisted=True)
        self.prime = self.relations.prime
        self.learner = Learner(self, self.relations.draws)
        self.keys: list[Key] = []
        self.numbers: dict[Key, int] = {}
        self.first_gauge = self.gauge = Fraction()
        self.variables = grading.cayley.dimension - grading.cayley.k
        self._grading, self._shells = grading, shells(grading.cayley, points)

    def row(self, seed: Seed) -> Row:
        return {self.numbers[key]: value for key, value in self.relations.row(seed).items()}

    def grow(self) -> list[Seed]:
        """Take in the next shell, and return the relations that it completes."""
        check_time()
        grading, numbers = self._grading, self.numbers
        self.gauge, points = next(self._shells)
        if not self.keys:
            self.first_gauge = self.gauge
        shell = list(map(grading.key, points))
        numbers.update(zip(shell, range(len(self.keys), len(self.keys) + len(shell))))
        self.keys += shell
        seeds = []
        for i, (_, terms) in enumerate(grading.relations):
            steps = [grading.steps[j] for j, _ in terms]
            for key in {key - step for key in shell for step in (0, *steps)}:
                if all(key + step in numbers for step in steps) and (key in numbers or self._is_edge(key, i)):
                    seeds.append((key, i))
        return sorted(seeds)

    def _is_edge(self, key: Key, i: int) -> bool:
        """Whether this is the derivative by an affine variable of a form without it. The seed itself then drops out."""
        affine, q = self._grading.cayley.affine, self._grading.point(key)
        return i in affine and q[i] == -1 and all(q[l] >= 0 for l in affine if l != i)
