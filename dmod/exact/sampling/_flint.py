"""Making a polynomial of FLINT from two arrays, of its exponents and of its coefficients.

python-flint takes a polynomial's terms one by one, at over a microsecond each, which no worker can do for the caller.
FLINT can cut one long integer into integers (fmpz_poly_bit_unpack), but python-flint does not wrap that. So it is
called through ctypes, and an empty polynomial is given the result, as FLINT's manual lays out an fmpz_mpoly_struct.

The place of that structure in the Python object is searched for, and the result is tried against python-flint's own
constructor. If either fails, or the library's symbols are hidden, ``builder`` returns None and the caller goes term by
term.
"""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Callable
from ctypes import byref, c_long, c_void_p
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz_mpoly, fmpz_mpoly_ctx

from dmod.exact.sampling._arithmetic import Array

_WORD = 8  # bytes; an fmpz is one word, which holds a small integer or points to a large one
_LEAST_BITS = 8
_FUNCTIONS: dict[str, list[Any]] = {  # the types of the result and of the arguments
    "flint_calloc": [c_void_p, c_long, c_long],
    "fmpz_set_signed_ui_array": [None, c_void_p, c_void_p, c_long],
    "fmpz_poly_bit_unpack": [None, c_void_p, c_void_p, c_long],
    "fmpz_zero": [None, c_void_p],
}


class Packing(NamedTuple):
    """How FLINT keeps an exponent vector in lex order: in fields of ``bits``, with the last variable lowest."""

    variables: int
    bits: int

    @staticmethod
    def of(variables: int, largest: int) -> Packing:
        """Return the one with the fewest words, and with the widest fields for those. A field's top bit stays free."""
        words = -(-max(variables, 1) // (64 // max(largest.bit_length() + 1, _LEAST_BITS)))
        return Packing(variables, 64 // -(-max(variables, 1) // words))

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


class _Polynomial(ctypes.Structure):
    """FLINT's fmpz_mpoly_struct."""

    _fields_ = [("coeffs", c_void_p), ("exps", c_void_p), ("alloc", c_long), ("length", c_long), ("bits", c_long)]


@cache
def builder() -> Callable[[fmpz_mpoly_ctx, int, Array, Array], fmpz_mpoly] | None:
    """Return ``build(context, bits, exponents, words)``, or None.

    The arrays have a row for each term, in descending order: its packed exponents, and its coefficient as
    ``_bulk.pack`` leaves it, which must not be 0.
    """
    if sys.implementation.name != "cpython" or ctypes.sizeof(c_long) != _WORD:
        return None
    try:
        library = ctypes.PyDLL(sys.modules[fmpz_mpoly.__module__].__file__)
        for name, (result, *arguments) in _FUNCTIONS.items():
            getattr(library, name).restype, getattr(library, name).argtypes = result, arguments
    except (OSError, AttributeError, KeyError):
        return None
    context, packing = fmpz_mpoly_ctx.get(("v", 9), "lex"), Packing.of(9, 100)
    rows = np.arange(37 * 9).reshape(37, 9)[::-1]
    for offset in range(fmpz_mpoly.__basicsize__ - ctypes.sizeof(_Polynomial), 0, -_WORD):
        if all(_is_at(offset, context, packing, rows[-count:]) for count in (3, 37)):
            build, rows = partial(_build, library, offset), rows[-3:]
            built = build(context, packing.bits, rows @ packing.matrix(), np.array([[-5, -1], [6, 3], [9, 0]]))
            is_right = built == context.from_dict(dict(zip(map(tuple, rows.tolist()), (-5, 3 * 2**64 + 7, 9))))
            return build if is_right and not _structure(context.from_dict({}), offset).alloc else None
    return None


def _structure(polynomial: fmpz_mpoly, offset: int) -> _Polynomial:
    return _Polynomial.from_buffer_copy(ctypes.string_at(id(polynomial) + offset, ctypes.sizeof(_Polynomial)))


def _is_at(offset: int, context: fmpz_mpoly_ctx, packing: Packing, rows: Array) -> bool:
    """Tell whether a polynomial with these exponents has its structure at this offset, with what is expected in it."""
    sample = context.from_dict({tuple(row): i + 1 for i, row in enumerate(rows.tolist())})
    found, packed = _structure(sample, offset), (rows @ packing.matrix()).tobytes()
    is_like = (found.length, found.bits) == (len(rows), packing.bits) and found.length <= found.alloc < 2**12
    return is_like and ctypes.string_at(found.exps, len(packed)) == packed


def _build(
    library: ctypes.PyDLL, offset: int, context: fmpz_mpoly_ctx, bits: int, exponents: Array, words: Array
) -> fmpz_mpoly:
    polynomial, (count, width) = context.from_dict({}), words.shape
    if count:
        exponents, words = np.ascontiguousarray(exponents, np.int64), np.ascontiguousarray(words, np.int64)
        integer, vector = c_long(0), (c_long * 3)()  # an fmpz, and an fmpz_poly: pointer, allocated length, length
        library.fmpz_set_signed_ui_array(byref(integer), words.ctypes.data, words.size)
        library.fmpz_poly_bit_unpack(vector, byref(integer), 64 * width)
        library.fmpz_zero(byref(integer))
        if vector[2] != count:
            raise ValueError("there must be one non-zero coefficient for each term")
        packed = library.flint_calloc(vector[1] * exponents.shape[1], _WORD)
        ctypes.memmove(packed, exponents.ctypes.data, exponents.nbytes)
        filled = _Polynomial(vector[0], packed, vector[1], count, bits)  # The polynomial now owns both arrays.
        ctypes.memmove(id(polynomial) + offset, byref(filled), ctypes.sizeof(filled))
    return polynomial
