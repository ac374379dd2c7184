"""Small helpers for FLINT's matrices and polynomials of balls."""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb, acb_mat, acb_poly, arb, arb_mat

from dmod.numeric.balls._refinement import TooFewBits


def identity(size: int) -> acb_mat:
    return acb_mat(size, size) + 1


def diagonal(entries: Sequence[acb | arb | int]) -> acb_mat:
    matrix = acb_mat(len(entries), len(entries))
    for i, entry in enumerate(entries):
        matrix[i, i] = entry
    return matrix


def inverse(matrix: acb_mat) -> acb_mat:
    """The inverse of a matrix that is known to have one. Its balls are infinite if the matrix's are too wide."""
    return matrix.solve(identity(matrix.nrows()), nonstop=True, algorithm="lu")  # FLINT's default needs even scales.


def moduli(matrix: acb_mat | arb_mat) -> arb_mat:
    """Exact upper bounds of the entries' moduli."""
    return arb_mat(matrix.nrows(), matrix.ncols(), [entry.abs_upper() for entry in matrix.entries()])


def radii(matrix: acb_mat) -> arb_mat:
    """The real radius plus the imaginary one. For a sum of balls, that bounds the sum of their radii."""
    return arb_mat(matrix.nrows(), matrix.ncols(), [z.real.rad() + z.imag.rad() for z in matrix.entries()])


def norm(value: acb_poly | acb_mat | arb_mat) -> arb:
    """An upper bound of the sum of the moduli of the coefficients, or of the entries."""
    numbers = value.coeffs() if isinstance(value, acb_poly) else value.entries()
    return sum((number.abs_upper() for number in numbers), arb(0)).upper()


def magnitude(x: arb) -> int:
    """About the binary logarithm of a positive number, rounded up."""
    if not x.is_finite():
        raise TooFewBits
    mantissa, exponent = x.upper().man_exp()
    return int(exponent) + mantissa.bit_length()
