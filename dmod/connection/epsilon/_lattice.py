"""A basis in which some square matrices of rational numbers are small, by lattice reduction.

Suppose that in an unknown basis the matrices have small integer entries, and no common invariant subspace. Take any
vector, and its images under many products of the matrices. They span the lattice of the unknown basis, up to a factor
and a small index, and their coordinates in that basis are small. So the Hermite normal form of the images gives the
lattice, and the LLL algorithm picks the basis of it in which the images have the shortest coordinates.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from flint import fmpq_mat, fmpz

from dmod.connection.epsilon._tuning import IMAGES_FOR_EACH_ROW


def reduced_basis(matrices: Sequence[fmpq_mat]) -> fmpq_mat | None:
    """The rows of the new basis, or None if the images that were taken do not span the space."""
    size = matrices[0].nrows()
    images = [fmpq_mat([list(range(1, size + 1))])]
    for image in images:
        if len(images) >= IMAGES_FOR_EACH_ROW * size:
            break
        images += [image * matrix for matrix in matrices]
    rows = fmpq_mat([image.entries() for image in images]).numer_denom()[0]
    if rows.rank() < size:
        return None
    basis = fmpq_mat(rows.hnf().tolist()[:size])
    coordinates = (fmpq_mat(rows) * basis.inv()).numer_denom()[0]
    _, change = coordinates.transpose().lll(transform=True)
    basis = (fmpq_mat(change).inv().transpose() * basis).numer_denom()[0]
    return fmpq_mat(basis) / reduce(fmpz.gcd, basis.entries())
