"""All the terms of a FLINT polynomial at once, in and out.

python-flint takes and gives terms one by one, at over a microsecond each. For a result with millions of terms that is
most of the time, and no worker can do it for the caller. So a few public functions of FLINT are called through ctypes,
on the structures that its manual describes. This is the only module that does so.

The places of those structures in the Python objects are searched for, and both ways are tried out against python-flint
itself. If anything differs, or the library's symbols are hidden, ``bulk_access`` returns None and callers go term by
term.

Exponents are *packed*: each has a field of ``bits``, as many to a word as fit whole, with the last variable lowest.
"""

from __future__ import annotations

import ctypes
import sys
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import byref, c_char_p, c_long, c_void_p
from functools import cache
from typing import Any

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly, fmpz_mpoly_ctx

_WORD = 8  # bytes; an fmpz is one word, which holds a small integer or points to a large one
_FUNCTIONS: dict[str, list[Any]] = {  # the types of the result and of the arguments
    "flint_calloc": [c_void_p, c_long, c_long],
    "fmpz_set_signed_ui_array": [None, c_void_p, c_char_p, c_long],
    "fmpz_zero": [None, c_void_p],
    "fmpz_poly_bit_unpack": [None, c_void_p, c_void_p, c_long],
    "fmpz_poly_get_nmod_poly": [None, c_void_p, c_void_p],
    "nmod_poly_init": [None, c_void_p, c_long],
    "nmod_poly_clear": [None, c_void_p],
}
# Two monomials in nine variables, and how they are packed.
_SAMPLE = (9, 8, 7, 6, 5, 4, 3, 2, 1), (0, 0, 0, 0, 0, 0, 0, 0, 300)
_SAMPLE_BITS, _SAMPLE_WORDS = 12, array("q", [0x005004003002001, 0x009008007006, 300, 0]).tobytes()


class _Polynomial(ctypes.Structure):
    """FLINT's fmpz_mpoly_struct. An fmpq_mpoly holds its primitive part as one."""

    _fields_ = [("coeffs", c_void_p), ("exps", c_void_p), ("alloc", c_long), ("length", c_long), ("bits", c_long)]


class BulkAccess:
    """Reads an fmpq_mpoly, and writes an fmpz_mpoly. Both must be in lex order."""

    def __init__(self, library: ctypes.PyDLL, integer_offset: int, rational_offset: int) -> None:
        self._library, self._integer_offset, self._rational_offset = library, integer_offset, rational_offset

    def polynomial(self, context: fmpz_mpoly_ctx, count: int, bits: int, exponents: bytes, words: bytes) -> fmpz_mpoly:
        """Return the polynomial with ``count`` terms, in descending order, whose packed exponents are given.

        ``words`` is the sum of n_j B**j in two's complement, for the coefficients n_j, none of which may be 0.
        """
        library, polynomial = self._library, context.from_dict({})
        if count:
            integer, vector = c_long(0), (c_long * 3)()  # an fmpz, and an fmpz_poly: pointer, allocated length, length
            library.fmpz_set_signed_ui_array(byref(integer), words, len(words) // _WORD)
            library.fmpz_poly_bit_unpack(vector, byref(integer), 8 * len(words) // count)
            library.fmpz_zero(byref(integer))
            if vector[2] != count:
                raise ValueError("there must be one non-zero coefficient for each term")
            ctypes.memmove(
                packed := library.flint_calloc(vector[1], len(exponents) // count), exponents, len(exponents)
            )
            filled = _Polynomial(vector[0], packed, vector[1], count, bits)  # The polynomial now owns both arrays.
            ctypes.memmove(id(polynomial) + self._integer_offset, byref(filled), ctypes.sizeof(filled))
        return polynomial

    @contextmanager
    def terms(self, polynomial: fmpq_mpoly, prime: int) -> Iterator[tuple[int, int, int, int]]:
        """Give the address of the coefficients' residues, their number, the address of the exponents, and their bits.

        They are those of the primitive part, whose terms past that number are zero modulo the prime.
        """
        library, found = self._library, _Polynomial.from_address(id(polynomial) + self._rational_offset)
        residues = (c_long * 6)()  # an nmod_poly: pointer, allocated length, length, and three words for the prime
        library.nmod_poly_init(residues, prime)
        try:
            library.fmpz_poly_get_nmod_poly(residues, (c_long * 3)(found.coeffs or 0, found.length, found.length))
            yield residues[0], residues[2], found.exps or 0, found.bits
        finally:
            library.nmod_poly_clear(residues)


@cache
def bulk_access() -> BulkAccess | None:
    """Return the access, or None where it does not work."""
    if sys.implementation.name != "cpython" or ctypes.sizeof(c_long) != _WORD or sys.byteorder != "little":
        return None
    try:
        library = ctypes.PyDLL(sys.modules[fmpz_mpoly.__module__].__file__)
        for name, (result, *arguments) in _FUNCTIONS.items():
            getattr(library, name).restype, getattr(library, name).argtypes = result, arguments
    except (OSError, AttributeError, KeyError):
        return None
    integers, terms = fmpz_mpoly_ctx.get(("v", 9), "lex"), dict(zip(_SAMPLE, (5, -(2**64) - 7)))
    sample, rational = integers.from_dict(terms), fmpq_mpoly_ctx.get(("v", 9), "lex").from_dict(terms) / 3
    if not (offset := _offset(sample)) or not (rational_offset := _offset(rational)):
        return None
    if _Polynomial.from_address(id(empty := integers.from_dict({})) + offset).alloc or len(empty):
        return None
    access, words = BulkAccess(library, offset, rational_offset), array("q", [5, 0, -7, -2]).tobytes()
    with access.terms(rational, 101) as (address, count, _, _):
        residues = (c_long * count).from_address(address)[:]
    is_right = access.polynomial(integers, 2, _SAMPLE_BITS, _SAMPLE_WORDS, words) == sample
    return access if is_right and residues == [c % 101 for c in terms.values()] else None


def _offset(sample: fmpz_mpoly | fmpq_mpoly) -> int | None:
    """Return where an object with the sample's monomials has its structure."""
    for offset in range(type(sample).__basicsize__ - ctypes.sizeof(_Polynomial), 0, -_WORD):
        found = _Polynomial.from_address(id(sample) + offset)
        if (found.length, found.bits) == (2, _SAMPLE_BITS) and 2 <= found.alloc < 2**12 < (found.exps or 0):
            return offset if ctypes.string_at(found.exps, len(_SAMPLE_WORDS)) == _SAMPLE_WORDS else None
    return None
