"""Constant factors of a gauge. They do not change the system to which it leads, so they are chosen to keep it short."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce

from flint import fmpq

from dmod.connection.epsilon._residues import Residues
from dmod.connection.local import diagonal_blocks, powers_of
from dmod.exact import Field, Polynomial, RationalFunction, common_poles, linear


def without_content(field: Field, gauge: linear.Rows, variables: tuple[str, ...]) -> linear.Matrix:
    """The gauge times the constant that leaves no factor without a variable in a denominator, or in all numerators."""
    indices = [field.index[name] for name in variables]
    entries = [entry for row in gauge for entry in row if entry]
    poles = {f: e for f, e in common_poles(entries).items() if not any(f.polynomial.degrees()[i] for i in indices)}
    scale: RationalFunction = field.polynomial(field.expand(poles))
    parts = [(entry * scale).numerator for entry in entries]
    for index in indices:
        parts = [part for polynomial in parts for part in powers_of(polynomial, index) if part]
    content = reduce(lambda a, b: a.gcd(b), parts, field.zero.numerator)
    scale /= field.polynomial(content * _common_number(part / content for part in parts))
    return [[entry * scale for entry in row] for row in gauge]


def without_common_numbers(residues: Residues, gauge: linear.Rows) -> linear.Matrix:
    """The gauge to these residues, with each direct summand scaled so that its first row has coprime coefficients."""
    coupled = [[False] * len(residues) for _ in residues]
    for i, row in enumerate(residues):
        for j, _ in row:
            coupled[i][j] = coupled[j][i] = True
    numbers: dict[int, fmpq] = {}
    for summand in diagonal_blocks(coupled):
        numbers |= dict.fromkeys(summand, _common_number(entry.numerator for entry in gauge[summand[0]]))
    return [[entry / numbers[i] for entry in row] for i, row in enumerate(gauge)]


def _common_number(polynomials: Iterable[Polynomial]) -> fmpq:
    """The greatest common divisor of all the coefficients."""
    return reduce(fmpq.gcd, (c for polynomial in polynomials for c in polynomial.coeffs()), fmpq(0))
