"""Whether a point is irregular, regular singular or apparent.

The other symbols are generic, so random numbers stand in for them. A wrong verdict is overwhelmingly unlikely, and
impossible if there is no other symbol.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from flint import fmpq

from dmod.connection._fingerprint import fingerprint
from dmod.connection.local._place import Place
from dmod.connection.local.gauges._coupling import reduce_coupling
from dmod.connection.local.gauges._reduction import join, reduced_blocks, remove_pole
from dmod.exact import Field, Substitution, linear
from dmod.exact.modular import random_prime
from dmod.runtime import random_source

_BITS = 40


def is_regular(rows: linear.Rows, *where: Place) -> bool:
    """Whether a gauge leaves at most a simple pole, at each of these places. Only the diagonal blocks matter."""
    rows, where = _at_random(rows, [place for place in where if max(map(place.order, chain(*rows)), default=0) > 1])
    return all(part.order(place) <= 1 for place in where for part in reduced_blocks(rows, place)[2])


def is_apparent(rows: linear.Rows, place: Place) -> bool:
    """Whether a gauge leaves no pole, so that all solutions are meromorphic at the place."""
    return bool(apparent_places(rows, [place]))


def apparent_places(rows: linear.Rows, where: Sequence[Place]) -> list[Place]:
    """Those of some places that are ordinary or apparent."""
    rows, images = _at_random(rows, where)
    return [place for place, image in zip(where, images) if _is_apparent(rows, image)]


def _is_apparent(rows: linear.Rows, place: Place) -> bool:
    whole, blocks, parts = reduced_blocks(rows, place)
    if not all(part.order(place) <= 1 and remove_pole(part, place) for part in parts):
        return False
    join(whole, blocks, parts)
    whole.flatten(place)
    reduce_coupling(whole, blocks, [place])
    return not whole.order(place)  # A simple pole that is left has a nilpotent residue, and so a logarithm.


def _at_random(rows: linear.Rows, where: Sequence[Place]) -> tuple[linear.Rows, tuple[Place, ...]]:
    """The system and the places, with a quotient of two large primes for each other symbol: it is far from special."""
    if not where or len(where[0].field.names) == 1:
        return rows, tuple(where)
    field, name = where[0].field, where[0].name
    source, line = random_source("singular points", fingerprint(chain(*rows))), Field([name])
    values = {other: fmpq(random_prime(source, _BITS), random_prime(source, _BITS - 1)) for other in field.names}
    substitute = Substitution(field, line, {n: line.constant(value) for n, value in values.items() if n != name})

    def image(place: Place) -> Place:
        if place.factor is None:
            return Place(line, name, None)
        return Place(line, name, next(iter(line.factorise(substitute(place.uniformiser()).numerator)[1])))

    return [[substitute(entry) if entry else line.zero for entry in row] for row in rows], tuple(map(image, where))
