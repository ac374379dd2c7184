"""The order in which forms are eliminated, and the relations of integration by parts in that order.

Let z_j be the coefficient of column a_j, and delta = (gamma, c). The rescaled forms
e_q = prod((-1)**q'_l * rising(gamma_l, q'_l)) * omega_q obey, for every q in Z^d and each row i of A,

    d/dz_j e_q = e_(q + a_j),        sum_j A_ij z_j e_(q + a_j) + (delta_i + q_i) e_q = 0.

The second identity is all of integration by parts. The *degree* of q is the sum of q', the total order of its poles.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import gcd
from typing import NamedTuple

from dmod.euler.relations._cayley import Cayley, Point
from dmod.polyhedra import dot, independent_coordinates, scaled_inverse, unit_vectors
from dmod.reduction import Key

Seed = tuple[Key, int]  # the relation of this index, at the point of this key

_STEP_BITS = 18  # A key has room for the sum of 2**17 columns.


class Relation(NamedTuple):
    """The d identities at q, combined with the weights ``form``.

    That is sum(multiple * z_j * e_(q + a_j)) + (form . (delta + q)) * e_q, where multiple = form . a_j.
    """

    form: Point
    terms: list[tuple[int, int]]  # (j, multiple), the leading column first


class Grading:
    """Packs each point of Z^d into one int, its key. Keys add as points do, and compare first by degree.

    If the integrand is graded, every column has degree one, so that a relation ties one form to forms of the next
    degree. The regions and the rank step, which work degree by degree, rely on that. Otherwise the order means nothing.

    Attributes:
        steps: The key of each column.
    """

    def __init__(self, cayley: Cayley) -> None:
        self.cayley = cayley
        k, d = max(cayley.k, 1), cayley.dimension
        self._digit = 1 << _STEP_BITS + max(abs(entry) for column in cayley.columns for entry in column).bit_length()
        self._level = self._digit ** (d - 1)
        self._places = range(0, self._level.bit_length() - 1, self._digit.bit_length() - 1)
        self._bias = sum(self._digit >> 1 << place for place in self._places)  # It makes every digit positive.
        self._weights = [(i < k) * self._level + (self._digit ** (i - 1) if i else 0) for i in range(d)]
        self.steps = [self.key(column) for column in cayley.columns]

    def key(self, point: Sequence[int]) -> Key:
        return dot(self._weights, point)

    def point(self, key: Key) -> Point:
        key, mask, half = key + self._bias, self._digit - 1, self._digit >> 1
        digits = [(key >> place & mask) - half for place in self._places]
        return ((key >> self._places.stop) - sum(digits[: max(self.cayley.k - 1, 0)]), *digits)

    def degree(self, key: Key) -> int:
        return (key + self._level // 2) // self._level

    def complexity(self, key: Key) -> tuple[int, int, Point]:
        """An order in which forms with few and simple poles come first, and then those with a small numerator."""
        point, k = self.point(key), self.cayley.k
        return dot(point[:k], point[:k]), dot(point[k:], point[k:]), point

    def shallowness(self, key: Key) -> tuple[int, int, int, Point]:
        """An order in which a numerator comes first if it is square-free, and then if it has many variables."""
        point, k = self.point(key), self.cayley.k
        return dot(point[:k], point[:k]), sum(e * (e - 1) for e in point[k:]), -sum(point[k:]), point

    @cached_property
    def relations(self) -> list[Relation]:
        """The d identities in echelon form, so that each has a leading column of its own.

        They stay as they are unless the integrand is graded: that of an affine variable has seeds of its own.
        """
        columns = self.cayley.columns
        if not self.cayley.is_graded:
            units = enumerate(unit_vectors(self.cayley.dimension))
            return [Relation(unit, [(j, a[i]) for j, a in enumerate(columns) if a[i]]) for i, unit in units]
        order = sorted(range(len(columns)), key=self.steps.__getitem__, reverse=True)
        leads = [order[i] for i in independent_coordinates(list(zip(*(columns[j] for j in order))))]
        result = []
        for row in scaled_inverse([columns[j] for j in leads])[0]:
            content = gcd(*row)
            form = tuple(entry // content for entry in row)
            result.append(Relation(form, [(j, m) for j in order if (m := dot(form, columns[j]))]))
        return result

    @cached_property
    def leads(self) -> list[Key]:
        """For each relation, the step from its seed to its largest key."""
        return [self.steps[relation.terms[0][0]] for relation in self.relations]
