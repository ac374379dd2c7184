"""Warnings about input that was rounded before it reached transport.

Every number counts as exact, so a result can have 30 proved digits of a problem that the user knew to 16 only. A
floating-point number with many digits, such as 0.7853981633974483, is taken to be rounded. One with few, such as 0.25
or 0.1, is taken to be meant.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence

import numpy as np
from flint import acb_mat, arb, fmpq, fmpz
from numpy.typing import NDArray

from dmod.errors import LimitError
from dmod.exact import ComplexNumber, is_sympy
from dmod.runtime import working_precision

DIGITS_OF_A_DOUBLE = 17
SMALLEST_DOUBLE = 2.0**-1022  # with all its digits

_BITS_OF_A_ROUNDED_DOUBLE = 42  # 13 digits
_BITS_OF_A_ROUNDED_SINGLE = 19  # 6 digits
_MAX_BITS_OF_A_DECIMAL = 4000
_SLACK_DIGITS = 1.2  # Input of about n digits may ask for n digits without a warning.


def as_doubles(matrix: acb_mat) -> NDArray[np.complex128]:
    """The midpoints. A real or imaginary part that cannot be told from 0 is 0."""
    parts = [[0.0 if x.contains(0) else float(x) for x in (z.real, z.imag)] for z in matrix.entries()]
    array = np.array(parts, float).reshape(-1, 2).view(complex).reshape(matrix.nrows(), matrix.ncols())
    if not np.isfinite(array).all():
        raise LimitError("an entry of the matrix is too large for a double; pass digits")
    return array


def warn(message: str, depth: int) -> None:
    """Give a RuntimeWarning at the user's call, which is ``depth`` calls above that of this function."""
    warnings.warn(message, RuntimeWarning, stacklevel=depth + 2)


def warn_if_rounded(digits: int, point_bits: float, initial_digits: float = math.inf) -> None:
    """Warn if more digits were asked for than rounded points, parameters or initial values support."""
    for what, known in [
        ("an initial value", initial_digits),
        ("a parameter or an end of the path", point_bits * math.log10(2)),
    ]:
        if known + _SLACK_DIGITS < digits:
            warn(
                f"{what} looks like a rounded floating-point number; the balls take it to be exact, but if it is not, "
                f"only about {known:.0f} of the {digits} digits are right; "
                "give it more digits, or as a ball or as text",
                depth=3,
            )
            return


def trusted_bits(given: object, value: ComplexNumber) -> float:
    """How many leading bits of an input can be relied on: infinitely many, unless it looks rounded."""
    dtype = getattr(given, "dtype", None)
    is_floating = (
        isinstance(given, float | complex)
        or getattr(dtype, "kind", "") in ("f", "c")
        or hasattr(given, "_mpf_")
        or hasattr(given, "_mpc_")
        or (is_sympy(given) and any(atom.is_Float for atom in given.atoms()))  # type: ignore[attr-defined]
    )
    if not is_floating or not value.is_exact:
        return math.inf
    bits = max(_significant_bits(value.real), _significant_bits(value.imag))
    is_single = str(dtype) in ("float32", "complex64")
    return bits if bits >= (_BITS_OF_A_ROUNDED_SINGLE if is_single else _BITS_OF_A_ROUNDED_DOUBLE) else math.inf


def _significant_bits(x: fmpq) -> float:
    """The length of x in binary or in decimal, whichever is shorter, without zeros at either end."""
    if not x:
        return 0
    p, q = abs(int(x.p)), int(x.q)
    binary = (p // (p & -p)).bit_length() if q & (q - 1) == 0 else math.inf
    if x.height_bits() > _MAX_BITS_OF_A_DECIMAL:
        return binary
    whole, rest = divmod(p * fmpz(10) ** q.bit_length(), q)
    return binary if rest else min(binary, len(str(whole).rstrip("0")) * math.log2(10))


def digits_left(
    initial: Sequence[Sequence[ComplexNumber]], bits: Sequence[Sequence[float]], end: acb_mat, transition: acb_mat
) -> float:
    """The digits of the worst solution at the end of a path that the rounding of its initial values leaves intact."""
    digits = math.inf
    with working_precision(53):
        for values, known, found in zip(zip(*initial), zip(*bits), end.transpose().tolist()):
            errors = {j: abs(z.ball(53)) * arb(2) ** -b for j, (z, b) in enumerate(zip(values, known)) if b < math.inf}
            if errors:
                sums = (sum((abs(row[j]) * e for j, e in errors.items()), arb(0)) for row in transition.tolist())
                error = max(total.mid() for total in sums)
                size = max(abs(entry).mid() for entry in found)
                digits = min(digits, float((size / error).log()) / math.log(10))
    return max(digits, 0)
