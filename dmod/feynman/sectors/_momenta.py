"""The change of momenta that takes the lines of one sector to those of another, and what it does to numerators."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import lcm

from flint import fmpq, fmpq_mat

from dmod.errors import require
from dmod.exact import RationalFunction, Scalar
from dmod.exact.linear import RowSpace
from dmod.feynman.definition import CONSTANT, Affine, Definition
from dmod.feynman.sectors._isometries import Isometries, Map, Pairs, applied, simplified

Lines = Mapping[int, int]  # the line to which each line goes


class MomentumMaps:
    """Finds and applies maps q_a -> sum of M[a][b] q_b, which take external momenta to external ones.

    Args:
        factors: Make each line like m**2 - q**2. A map must take factors[i] * D_i to factors[j] * D_j.
    """

    def __init__(self, definition: Definition, factors: Mapping[int, fmpq]) -> None:
        self._definition, self._factors = definition, factors
        self._loops, self._size = loops, size = definition.loops, len(definition.momenta)
        self._isometries = Isometries(definition.field, definition.gram)
        self._forms: dict[int, fmpq_mat] = {}  # Q with factor * D = q Q q + a constant, where Q holds only numbers
        self._momenta: dict[int, list[fmpq]] = {}  # of the squares, with coprime integers for the loop momenta
        for i, factor in factors.items():
            D = definition.propagators[i]
            if all(value.is_constant() for value in D.terms.values()):
                entries = [D.entry(a, b).constant_value() * factor for a in range(size) for b in range(size)]
                self._forms[i] = fmpq_mat(size, size, entries)
                if (square := D.as_square(loops, size)) is not None:
                    momentum = [entry.constant_value() for entry in square[1]]
                    scale = lcm(*(int(entry.q) for entry in momentum[:loops]))
                    self._momenta[i] = [entry * scale for entry in momentum]
        self._products = {
            (a, b): [(key, simplified(value)) for key, value in definition.product(a, b).items()]
            for a in range(size)
            for b in range(size)
        }

    def find(self, choices: Sequence[Lines]) -> tuple[Lines, Map] | None:
        """Return one of these permutations that a map brings about, with the simplest such map."""
        candidates = []
        for lines in choices:
            for source, target, pairs in self._candidates(lines):
                if (external := self._isometries.trivial(pairs)) is not None:
                    return lines, self._assembled(source, target, external)
                candidates.append((lines, source, target, pairs))
        for extend in (self._isometries.permutation, self._isometries.reflections):
            for lines, source, target, pairs in candidates:
                if (external := extend(pairs)) is not None:
                    return lines, self._assembled(source, target, external)
        return None

    def images(self, lines: Lines, M: Map) -> list[Affine]:
        """Return the image of each propagator, once the map is seen to keep the measure and to permute the lines."""
        field, loops, factors = self._definition.field, self._loops, self._factors
        rows = [[(b, entry) for b, entry in enumerate(row) if entry] for row in M]
        images = []
        for D in self._definition.propagators:
            products: dict[tuple[int, int], Scalar] = defaultdict(int)
            for (a, b), value in D.terms.items():
                weight = simplified(value)
                for (c, x), (e, y) in product(rows[a], rows[b]):
                    products[min(c, e), max(c, e)] += weight * x * y
            image: dict[int, Scalar] = defaultdict(int, {CONSTANT: simplified(D.constant)})
            for pair, weight in products.items():
                for key, entry in self._products[pair] if weight else ():
                    image[key] += weight * entry
            images.append(
                {key: v if isinstance(v, RationalFunction) else field.constant(v) for key, v in image.items() if v}
            )
        require(
            all(images[i] == {j: factors[j] / factors[i]} for i, j in lines.items())
            and abs(fmpq_mat([row[:loops] for row in M[:loops]]).det()) == 1
            and self._isometries.holds([row[loops:] for row in M[loops:]]),
            "symmetry",
        )
        return images

    def _candidates(self, lines: Lines) -> Iterator[tuple[fmpq_mat, Map, Pairs]]:
        """Take the momenta of some lines as the loop momenta, and those of their images likewise.

        Then the map can only change their signs. For each choice of signs that suits the other lines, yield the old
        momenta in terms of the new on one side, the reverse on the other, and what the external momenta must do.
        """
        loops, span = self._loops, RowSpace[int]()
        if not {*lines, *lines.values()} <= self._forms.keys():
            return
        squares = [i for i, j in lines.items() if i in self._momenta and j in self._momenta]
        chosen = [i for i in squares if span.add(dict(enumerate(self._momenta[i][:loops]))) is None]
        if len(chosen) < loops:
            return
        external = [[fmpq(a == b) for b in range(self._size)] for a in range(loops, self._size)]
        source = fmpq_mat([self._momenta[i] for i in chosen] + external).inv()
        target = fmpq_mat([self._momenta[lines[i]] for i in chosen] + external)
        inverse = target.inv()
        rows = []  # for each other line and new loop momentum: its products with all momenta, on both sides
        for i in lines.keys() - chosen:
            here = (source.transpose() * self._forms[i] * source).tolist()
            there = (inverse.transpose() * self._forms[lines[i]] * inverse).tolist()
            rows += [(a, here[a], there[a]) for a in range(loops) if any(here[a]) or any(there[a])]
        for signs in product((1, -1), repeat=loops):
            if all(u[b] * (signs[a] * signs[b]) == w[b] for a, u, w in rows for b in range(loops)):
                pairs = [(tuple(x * signs[a] for x in u[loops:]), tuple(w[loops:])) for a, u, w in rows]
                signed = [tuple(x * sign for x in row) for row, sign in zip(target.tolist(), signs)]
                yield source, signed, [(u, w) for u, w in pairs if any(u) or any(w)]

    def _assembled(self, source: fmpq_mat, target: Map, external: Map) -> Map:
        new = [*target, *((fmpq(0),) * self._loops + image for image in external)]
        return [applied(new, row) for row in source.tolist()]
