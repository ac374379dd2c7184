"""Coefficients of prod(L_j^c_j) by direct expansion, for tables of many cells and few observations.

A polynomial is an array indexed by its powers of t_1, t_2, ..., cut off at the row sums; the power of t_0 follows from
the degree. Nothing is divided, so any weights will do.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from dmod.runtime._options import check_time
from dmod.runtime._progress import Progress
from dmod.stats._tables._contiguity import operation_seconds
from dmod.stats._tables._limits import bounded
from dmod.stats._tables._model import Model


def expanded_coefficients(model: Model, order: int) -> tuple[Any, np.ndarray, np.ndarray | None]:
    """Return the residues that ``_exact.Residues`` describes, for integer weights."""
    height, width = model.shape
    forms = [[int(weight) for weight in column] for column in model.weights.T]
    common = np.zeros([r + 1 for r in model.rows[1:]], dtype=object)
    common.flat[0] = 1
    with Progress("expansion", total=model.total - width, unit="observation") as progress:
        for form, count in zip(forms, model.columns):
            for _ in range(count - 1):
                common = _times(common, form)
                progress.advance()

    first = np.empty(model.shape, dtype=object)
    for j, product in _all_but_one(common, forms, range(width)):
        first[:, j] = [model.weights[i, j] * _coefficient(product, i) for i in range(height)]
    if order < 2:
        return first[:, 0].sum(), first, None

    second = np.zeros(model.shape * 2, dtype=object)
    for j in range(width - 1):
        for l, product in _all_but_one(common, forms, range(j + 1, width)):
            for i, k in permutations(range(height), 2):
                second[i, j, k, l] = second[k, l, i, j] = _coefficient(product, i, k)
        common = _times(_corner(common, width - j), forms[j])
    return first[:, 0].sum(), first, second


def _times(polynomial: np.ndarray, form: list[int]) -> np.ndarray:
    product = polynomial * form[0]
    for axis, weight in enumerate(form[1:]):
        check_time()
        if weight:
            product.swapaxes(0, axis)[1:] += polynomial.swapaxes(0, axis)[:-1] * weight
    return product


def _corner(polynomial: np.ndarray, factors: int) -> np.ndarray:
    """The terms that can reach the row sums through this many more factors."""
    return polynomial[(slice(-factors - 2, None),) * polynomial.ndim]


def _all_but_one(
    polynomial: np.ndarray, forms: list[list[int]], columns: Sequence[int]
) -> Iterator[tuple[int, np.ndarray]]:
    """For each of the columns, the polynomial times the forms of all the others."""
    if len(columns) == 1:
        yield columns[0], polynomial
        return
    halves = columns[: len(columns) // 2], columns[len(columns) // 2 :]
    for kept, used in (halves, halves[::-1]):
        product = _corner(polynomial, len(columns))
        for j in used:
            product = _times(product, forms[j])
        yield from _all_but_one(product, forms, kept)


def _coefficient(polynomial: np.ndarray, *rows: int) -> int:
    """The coefficient at the row sums, less one in each of these rows."""
    return polynomial[tuple(-2 if axis + 1 in rows else -1 for axis in range(polynomial.ndim))]


def expansion_terms(model: Model) -> float:
    return bounded(math.prod(r + 1 for r in model.rows[1:]))


def expansion_seconds(model: Model, bits: float, order: int) -> float:
    """The estimated time of ``expanded_coefficients``, when each observation adds ``bits`` bits."""
    height, width = model.shape
    term = operation_seconds(bits * model.total, 2 * bits) / 2
    corner = bounded(math.prod(min(r + 1, width + 2) for r in model.rows[1:]))
    last_factors = width * math.log2(width) * (1 + width / 3 if order == 2 else 1)
    return height * (model.total * (expansion_terms(model) * term + 4e-6) + last_factors * (corner * term + 4e-6))
