"""The diagonal blocks of a system: the groups of rows whose unknowns all depend on one another."""

from __future__ import annotations

from collections.abc import Sequence

from dmod.connection.epsilon._alphabet import Matrices
from dmod.connection.local import diagonal_blocks
from dmod.exact import RationalMatrix


def blocks_of(matrices: Matrices) -> list[list[int]]:
    """The diagonal blocks that all the matrices have, in the triangular order."""
    rows = zip(*(matrix._rows for matrix in matrices.values()))
    return diagonal_blocks([[any(entries) for entries in zip(*group)] for group in rows])


def restricted(matrices: Matrices, indices: Sequence[int]) -> Matrices:
    """The system of one diagonal block."""
    return {
        name: RationalMatrix._of(matrix._field, [[matrix._rows[i][j] for j in indices] for i in indices])
        for name, matrix in matrices.items()
    }
