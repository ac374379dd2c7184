"""The relations at a random point modulo a prime, with generic exponents."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from dmod.euler.relations._grading import Grading, Seed
from dmod.euler.relations._region import Region
from dmod.exact import RationalFunction
from dmod.exact.modular import Row, random_prime
from dmod.polyhedra import dot
from dmod.reduction import Key, Learner, random_row
from dmod.runtime import random_source


class ModularRelations:
    """A ``reduction.ModularSource``. Each row is scaled so that its leading coefficient is 1.

    Args:
        coefficients: The z_j. The prime is drawn from them, so that it is special for no input that can be written.
        twisted: If False, delta + q is replaced by delta. The rows are then multiples of the equations for the critical
            points of the integrand's logarithm.
        draw: Each number gives another prime and point.
    """

    def __init__(
        self, grading: Grading, coefficients: Sequence[RationalFunction], twisted: bool, draw: int = 0
    ) -> None:
        self.grading, self._twisted = grading, twisted
        self.draws = random_source(f"relations {twisted} {draw}", f"{grading.cayley.columns} {coefficients}")
        prime = self.prime = random_prime(self.draws)
        point = [self.draws.randrange(prime) for _ in coefficients[0].field.names]
        z = self.z = [coefficient.modulo(point, prime) for coefficient in coefficients]
        self._rows = []
        for form, terms in grading.relations:
            scale = pow(terms[0][1] * z[terms[0][0]], -1, prime) if terms else 1
            steps = [(grading.steps[j], multiple * z[j] * scale % prime) for j, multiple in terms]
            is_affine = any(form[i] for i in grading.cayley.affine)
            self._rows.append((steps, form, scale, 1 if is_affine else self.draws.randrange(prime)))

    def row(self, seed: Seed) -> Row:
        key, i = seed
        steps, form, scale, exponent = self._rows[i]
        row = {key + step: value for step, value in steps}
        if self._twisted:
            exponent = (exponent + dot(form, self.grading.point(key))) * scale % self.prime
        if exponent:
            row[key] = exponent
        return row

    def learner(self, region: Region | None = None) -> Learner[Seed]:
        """A learner that knows no relation yet, but fetches the region's leading ones as it needs them."""
        return Learner(self, self.draws, None if region is None else region.leading_seed)

    def random_row(self, keys: Iterable[Key]) -> Row:
        return random_row(keys, self.prime, self.draws)
