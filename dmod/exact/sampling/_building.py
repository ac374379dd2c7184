"""FLINT's polynomials from lifted coefficients. A worker lays the terms out, and the caller only copies them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpz_mpoly_ctx

from dmod.exact.field import Field, Polynomial
from dmod.exact.sampling._arithmetic import Array
from dmod.exact.sampling._bulk import pack
from dmod.exact.sampling._grid import Grid
from dmod.exact.sampling._lifting import Lifted
from dmod.exact.words import bulk_access

_LEAST_BITS = 8


class Packing(NamedTuple):
    """How FLINT keeps an exponent vector in lex order: in fields of ``bits``, with the last variable lowest."""

    variables: int
    bits: int

    @staticmethod
    def of(variables: int, largest: int) -> Packing:
        """Return the one with the fewest words, and with the widest fields for those. A field's top bit stays free."""
        words = ceil(max(variables, 1) / (64 // max(largest.bit_length() + 1, _LEAST_BITS)))
        return Packing(variables, 64 // ceil(max(variables, 1) / words))

    def _places(self) -> tuple[Array, Array]:
        words, fields = np.divmod(np.arange(self.variables)[::-1], 64 // self.bits)
        return words, fields * self.bits

    def matrix(self) -> Array:
        """Return the matrix that takes rows of exponents to rows of words."""
        words, shifts = self._places()
        return (words[:, None] == np.arange(words.max(initial=0) + 1)).astype(np.int64) << shifts[:, None]

    def unpacked(self, rows: Array) -> Array:
        words, shifts = self._places()
        return rows[:, words] >> shifts & (1 << self.bits - 1) - 1


class Terms(NamedTuple):
    """Some polynomials over one denominator. Each has the rows from one of the ``ends`` up to the next."""

    ends: list[int]
    exponents: Array  # in words, by the ``packing``
    numerators: Array  # in words, as ``_bulk.pack`` leaves them
    denominator: int
    packing: Packing

    def polynomials(self, field: Field) -> list[Polynomial]:
        integers, flint = fmpz_mpoly_ctx.get(("v", len(field.names)), "lex"), bulk_access()
        polynomials, scale = [], fmpq(1, self.denominator)
        for start, stop in pairwise(self.ends):
            exponents, words = self.exponents[start:stop], self.numerators[start:stop]
            if flint and field.names:
                top = flint.polynomial(integers, stop - start, self.packing.bits, exponents.tobytes(), words.tobytes())
            else:
                top = integers.from_dict(
                    dict(zip(map(tuple, self.packing.unpacked(exponents).tolist()), _integers(words)))
                )
            polynomials.append(polynomial := fmpq_mpoly(top, field.context))
            polynomial.imul(scale)
        return polynomials


def _integers(words: Array) -> Iterator[int]:
    borrow = False
    for row in words.astype("<i8"):
        number = int.from_bytes(row.tobytes(), "little", signed=True)
        yield number + borrow
        borrow = number < 0


class Layout:
    """The monomials of a grid as FLINT keeps them, once the dropped variables are back (see ``Scales.embedding``)."""

    def __init__(self, grid: Grid, embedding: Array, dropped: list[int]) -> None:
        exponents = embedding @ grid.exponents
        self._order = np.lexsort(-exponents[::-1]) if len(exponents) else np.arange(grid.size)  # descending, by lex
        self._packing = Packing.of(len(exponents), int(np.ptp(exponents, axis=1).max(initial=0)))
        matrix = self._packing.matrix()
        self._packed, self._dropped, self._shifts = exponents.T @ matrix, exponents[dropped].T, matrix[dropped]

    def terms(self, count: int, size: int, keys: Array, lifted: Lifted) -> Terms:
        """Lay out ``count`` polynomials, in which number j is the coefficient with keys[j] = row * size + point.

        Each gets the least powers of the dropped variables that make it homogeneous.
        """
        order, places = self._order[self._order < size], np.full((count, size), -1, dtype=np.int32)
        places.ravel()[keys] = np.arange(len(keys))
        places = places[:, order]
        chosen = places[places >= 0]
        rows, points = np.divmod(keys[chosen], size)
        ends, exponents = np.searchsorted(rows, np.arange(count + 1)), self._packed[points]
        if len(self._shifts) and len(keys):
            lowest = np.minimum.reduceat(self._dropped[points], ends[:-1][np.diff(ends) > 0])
            exponents -= np.repeat(lowest @ self._shifts, np.diff(ends)[np.diff(ends) > 0], axis=0)
        weights = lifted.weights_in_words()
        pack(lifted.digits, chosen, ends, weights, words := np.empty((len(keys), weights.shape[1]), dtype=np.int64))
        return Terms(ends.tolist(), exponents, words, lifted.denominator, self._packing)
