"""A matrix of logarithmic forms, by its constants, and what a constant gauge does to them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from dmod.connection.local import diagonal_blocks
from dmod.exact import Field, RationalFunction, linear

# Row i has, under (j, k), the constant in the entry (i, j) of the form with the number k in an Alphabet. None is zero.
Residues = list[dict[tuple[int, int], RationalFunction]]


def names_in(residues: Residues) -> set[str]:
    return {name for row in residues for value in row.values() for name in value.used_names()}


def blocks_of_residues(residues: Residues) -> list[list[int]]:
    """The diagonal blocks, in the triangular order."""
    columns = [{j for j, _ in row} for row in residues]
    return diagonal_blocks([[j in held for j in range(len(residues))] for held in columns])


def by_form(field: Field, residues: Residues) -> dict[int, linear.Matrix]:
    """The constant matrix of each form that occurs, in the order of the forms."""
    numbers = sorted({k for row in residues for _, k in row})
    return {k: [[row.get((j, k), field.zero) for j in range(len(residues))] for row in residues] for k in numbers}


def times(residues: Residues, factor: RationalFunction) -> Residues:
    return [{key: value * factor for key, value in row.items()} for row in residues]


def conjugated(field: Field, residues: Residues, gauge: linear.Rows) -> Residues:
    """The residues after a constant gauge."""
    inverse = linear.inverse(field, gauge)
    images: Mapping[int, linear.Matrix] = {
        k: linear.multiply(field, linear.multiply(field, gauge, matrix), inverse)
        for k, matrix in by_form(field, residues).items()
    }
    return [
        {(j, k): entry for k, matrix in images.items() for j, entry in enumerate(matrix[i]) if entry}
        for i in range(len(residues))
    ]


def scaled(
    residues: Residues, gauge: linear.Rows, scales: Sequence[RationalFunction]
) -> tuple[Residues, linear.Matrix]:
    """The residues and the gauge, once each entry of F is multiplied by its scale."""
    inverses = [scale.inverse() for scale in scales]
    rows = [
        {key: value * scale * inverses[key[0]] for key, value in row.items()} for row, scale in zip(residues, scales)
    ]
    return rows, [[entry and entry * scale for entry in row] for row, scale in zip(gauge, scales)]
