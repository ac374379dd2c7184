"""Summing a series solution H(u) u**L at points of the unit disc: the one summation of this package.

Each term is cut to its midpoint, as radii would grow from term to term. What is cut off, and the terms that the sum
lacks, make up its *defect*, which ``_bounds`` turns into an error. The terms shrink, so later ones get fewer bits.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import add

from flint import acb, acb_mat, acb_poly, arb, arb_mat

from dmod.errors import LimitError
from dmod.numeric._tuning import BITS_HELD_OF_A_SERIES, TERMS_BETWEEN_TESTS
from dmod.numeric.balls._bounds import Bound
from dmod.numeric.balls._expansion import Expansion
from dmod.numeric.balls._matrices import magnitude, norm, radii
from dmod.numeric.balls._recurrences import Exponent
from dmod.numeric.balls._refinement import TooClose
from dmod.runtime import check_time, working_precision

MAX_TERMS_IN_BALLS = 100_000

_LEAST_PRECISION = 64


def solutions(
    expansion: Expansion, bound: Bound, exponent: Exponent, head: list[acb_mat], points: Sequence[acb], bits: int
) -> list[acb_mat]:
    """F at each point z of the disc, without the factor u**L, for the solutions whose first terms are ``head``.

    The balls are proved, and accurate to about ``bits`` bits of each column's first terms.
    """
    if not all(expansion.local(z).abs_upper() <= 1 for z in points):  # Wide balls can reach beyond the disc.
        raise TooClose
    at_center = arb_mat(expansion.rank, head[0].ncols())
    if expansion.residue is None and len(head) == expansion.derivatives == 1:  # Radii would grow in the recurrence.
        head, at_center = [head[0].mid()], radii(head[0])
    series = Series(expansion, exponent, head, points)
    series.extend_in_balls(bound.start)
    loss = math.ceil(1.5 * bound.growth)
    series.converge(bits + loss + magnitude(norm(bound.majorant.conditions)), loss)
    return series.values(bound.error(series.defect, at_center))


class Series:
    """A polynomial H as it gains terms, and its values at some points.

    Attributes:
        defect: A bound of the sum of |r_n| / n, as in ``_recurrences``. It is complete after ``converge``.
    """

    def __init__(self, expansion: Expansion, exponent: Exponent, head: list[acb_mat], points: Sequence[acb]) -> None:
        self._expansion, self._exponent = expansion, exponent
        self._height, self._width = head[0].nrows(), head[0].ncols()
        self._recurrence = expansion.recurrence(exponent, self._width)
        self._points = list(map(expansion.local, points))
        self._sums: list[acb_mat] = []
        self._precision = _LEAST_PRECISION  # of the sums
        self._count = self._summed = 0  # the number of terms, and of those that are in the sums
        self._entries: list[acb] = []  # of the terms that are not yet in the sums
        self._latest: list[acb] = []  # of the terms in the recurrence's window
        self.defect = arb_mat(expansion.rank, self._width)
        for term in head:
            self._append(term)
        sizes = self._sizes(self._entries)  # The solution log(u) starts with no term of its own.
        least = min((size for size in sizes if not size.is_zero()), default=arb(1))
        self._scales = [least if size.is_zero() else size for size in sizes]

    def extend_in_balls(self, count: int) -> None:
        """Enclose the true terms below this degree. They have no defect."""
        if count > MAX_TERMS_IN_BALLS:
            raise LimitError(f"the exponents at a singular point may differ by at most {MAX_TERMS_IN_BALLS // 2}")
        while self._count < count:
            check_time()
            self._append(self._recurrence.term(self._count))

    def converge(self, bits: int, guard: int, ceiling: float = math.inf) -> bool:
        """Add terms until those in the window are 2**-bits of the first ones. They may cancel by ``guard`` bits.

        Give up, and return False, if they become 2**ceiling times the first ones.
        """
        recurrence, order = self._recurrence, self._expansion.derivatives
        bits += (order - 1) * bits.bit_length()  # The derivatives weigh term n with n**k.
        guard += 24 + recurrence.length // 2 + (order - 1) * (recurrence.length + order).bit_length()
        self._latest, self._precision = self._entries, bits + guard
        while (needed := self._needed_bits(bits)) > 0:
            check_time()
            if needed - bits > ceiling:
                return False
            first, errors, known = self._count, acb_mat(self._height, self._width), len(self._entries)
            with working_precision(max(needed + guard, _LEAST_PRECISION)):
                for n in range(first, first + TERMS_BETWEEN_TESTS):
                    enclosure = recurrence.term(n)
                    self._append(enclosure.mid())
                    errors += enclosure  # Only its radii are used.
            self._add_defect(first, self._count - 1, errors)
            self._latest = self._latest + self._entries[known:]
            if len(self._entries) * (bits + 512) > BITS_HELD_OF_A_SERIES:
                self._add_to_sums()
        errors, zero = acb_mat(self._height, self._width), acb_mat(self._height, self._width)
        with working_precision(max(guard, _LEAST_PRECISION)):
            for n in range(self._count, self._count + recurrence.length):
                errors += recurrence.term(n) * acb(arb(0, 1))
                recurrence.push(n, zero)
        self._add_defect(self._count, self._count + recurrence.length - 1, errors)
        return True

    def values(self, error: arb_mat) -> list[acb_mat]:
        self._add_to_sums()
        expansion, blur = self._expansion, acb_mat(error) * acb(arb(0, 1), arb(0, 1))
        return [
            expansion.unscaled(expansion.values(sums, u, self._exponent) + blur)
            for sums, u in zip(self._sums, self._points)
        ]

    def norm(self) -> arb:
        """The sum of the moduli of all coefficients. It is infinite if some were too many to be kept."""
        return arb.pos_inf() if self._summed else norm(acb_poly(self._entries))

    def _append(self, term: acb_mat) -> None:
        self._entries += self._recurrence.push(self._count, term)
        self._count += 1

    def _add_defect(self, first: int, last: int, errors: acb_mat) -> None:
        with working_precision(53):
            self.defect += self._recurrence.defect(first, last, radii(errors))

    def _sizes(self, entries: list[acb]) -> list[arb]:
        """For each column, about the sum of the moduli of its entries in some terms."""
        rows = len(entries) // self._width
        with working_precision(30):
            return radii(acb_mat(1, rows, [acb(arb(0, 1))] * rows) * acb_mat(rows, self._width, entries)).entries()

    def _needed_bits(self, bits: int) -> int:
        """How many leading bits of the terms in the window still matter."""
        self._latest = self._latest[-self._recurrence.length * self._height * self._width :]
        with working_precision(30):
            sizes = zip(self._sizes(self._latest), self._scales)
            return max((bits + magnitude(size / scale) for size, scale in sizes if not size.is_zero()), default=0)

    def _add_to_sums(self) -> None:
        """Evaluate the new terms, and forget them. They are u**m p(u), with the derivative u**(m-1) (m p + u p')."""
        size, m = self._height * self._width, self._summed
        layers = [[acb_poly(self._entries[place::size]) for place in range(size)]]
        for k in range(self._expansion.derivatives - 1):
            layers.append([p * (m - k) + p.derivative().left_shift(1) if m else p.derivative() for p in layers[-1]])
        rows = []
        with working_precision(self._precision):
            for k, layer in enumerate(layers):
                for p in layer:
                    check_time()
                    values = map(p, self._points)
                    rows.append([y * u ** (m - k) for y, u in zip(values, self._points)] if m else list(values))
        parts = (acb_mat(self._expansion.rank, self._width, values) for values in zip(*rows))
        self._sums = list(map(add, self._sums, parts)) if m else list(parts)
        self._entries, self._summed = [], self._count
