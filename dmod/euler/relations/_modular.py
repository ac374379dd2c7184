"""The relations at one point modulo a prime."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from dmod.euler.relations._grading import Grading, Seed
from dmod.euler.relations._region import Region
from dmod.exact import RationalFunction
from dmod.exact.modular import Echelon, Row, SparseRows, random_prime
from dmod.polyhedra import dot
from dmod.reduction import Key, Learner, random_row
from dmod.runtime import random_source


class Residues(NamedTuple):
    """The coefficients z_j modulo a prime, and the exponents: none if they are to be generic."""

    prime: int
    z: Sequence[int]
    delta: Sequence[int]


def random_residues(
    coefficients: Sequence[RationalFunction], draw: object, delta: Sequence[RationalFunction] = ()
) -> Residues:
    """Take random values for the symbols. Each ``draw`` gives another prime and point.

    The prime is drawn from the coefficients too, so that it is special for no input that can be written.
    """
    draws = random_source(f"residues {draw}", f"{coefficients} {delta}")
    prime = random_prime(draws)
    point = [draws.randrange(prime) for _ in coefficients[0].field.names]
    z = [coefficient.modulo(point, prime) for coefficient in coefficients]
    return Residues(prime, z, [exponent.modulo(point, prime) for exponent in delta])


class ModularRelations:
    """A ``reduction.ModularSource``. Each row is scaled so that its leading coefficient is 1.

    Args:
        twisted: If False, delta + q is replaced by delta. The rows are then multiples of the equations for the critical
            points of the integrand's logarithm.
    """

    def __init__(self, grading: Grading, residues: Residues, twisted: bool) -> None:
        self.grading, self._twisted, cayley = grading, twisted, grading.cayley
        prime, z, delta = residues
        self.prime, self.z = prime, z
        self.draws = random_source("relations", f"{cayley.columns} {prime}")
        delta = delta or [1 if i in cayley.affine else self.draws.randrange(prime) for i in range(cayley.dimension)]
        self._rows = []
        for form, terms in grading.relations:
            scale = pow(terms[0][1] * z[terms[0][0]], -1, prime) if terms else 1
            steps = [grading.steps[j] for j, _ in terms]
            values = [multiple * z[j] * scale % prime for j, multiple in terms]
            self._rows.append((steps, values, form, scale, dot(form, delta) % prime))

    def row(self, seed: Seed) -> Row:
        key, i = seed
        steps, values, *_ = self._rows[i]
        row = dict(zip([key + step for step in steps], values))
        if value := self._diagonal(i, self.grading.point(key) if self._twisted else ()):
            row[key] = value
        return row

    def rows(self, seeds: Iterable[Seed], column: Callable[[Key], int]) -> SparseRows:
        """The rows of many seeds at once, with each key in the given column."""
        places: dict[Key, int] = {}
        residues, starts, columns = array("q"), array("q", [0]), array("i")
        place, last = places.setdefault, None
        for key, i in seeds:
            if key != last:
                last, point = key, self.grading.point(key)
            steps, values, *_ = self._rows[i]
            columns.extend([place(key + step, len(places)) for step in (*steps, 0)])
            residues.extend([*values, self._diagonal(i, point)])
            starts.append(len(columns))
        return SparseRows(list(map(column, places)), residues, starts, columns, array("i", range(len(columns))))

    def are_independent(self, seeds: Sequence[Seed]) -> bool:
        echelon = Echelon(self.prime)
        echelon.expect(len(seeds) ** 2 / 2)
        return None not in echelon.add_rows(self.rows(seeds, int))

    def _diagonal(self, i: int, q: Sequence[int]) -> int:
        _, _, form, scale, exponent = self._rows[i]
        return (exponent + dot(form, q)) * scale % self.prime

    def learner(self, region: Region | None = None) -> Learner[Seed]:
        """A learner that knows no relation yet, but fetches the region's leading ones as it needs them."""
        return Learner(self, self.draws, None if region is None else region.leading_seed)

    def random_row(self, keys: Iterable[Key]) -> Row:
        return random_row(keys, self.prime, self.draws)
