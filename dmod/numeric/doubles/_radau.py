"""One step of Radau IIA collocation for a linear system.

A step of length h from y finds the values Y_i at ten nodes c_i from Y_i = y + h sum_j A_ij P(c_j) Y_j. The last node is
the step's end. The method has order 19 and damps fast decaying components (it is L-stable), so it needs no switch for
stiffness. These stage equations are linear. They are solved in doubles, and improved by iterative refinement with
residuals in NumPy's long double, where the platform has one.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache

import numpy as np
from flint import arb, arb_mat, fmpq_poly

from dmod.numeric._tuning import LARGEST_RANK_TO_FACTOR, LARGEST_RANK_TO_INVERT
from dmod.runtime import working_precision

STAGES = 10
EPSILON = float(np.finfo(np.longdouble).eps)

_MAX_ITERATIONS = 40
_REFINEMENTS = 2
_MILD_STEP = 1000  # Far above this size of h P, an explicit inverse is less accurate than LU, and the steps shrink.


def extended(values: list[arb]) -> np.ndarray:
    """The midpoints of arb balls, as long doubles."""
    high = [float(value) for value in values]
    return np.array(high, np.longdouble) + [float(value - part) for value, part in zip(values, high)]


@cache
def tableau() -> tuple[np.ndarray, np.ndarray]:
    """The nodes c, and the matrix A that takes a polynomial's values at c to its integrals from 0 to c."""
    with working_precision(200):
        legendre = fmpq_poly.legendre_p(STAGES) - fmpq_poly.legendre_p(STAGES - 1)
        nodes = sorted((root.real.mid() + 1) / 2 for root, _ in legendre.complex_roots())
        powers = arb_mat([[c**k for k in range(STAGES)] for c in nodes])
        integrals = arb_mat([[c ** (k + 1) / arb(k + 1) for k in range(STAGES)] for c in nodes])
        return extended(nodes), extended((integrals * powers.inv()).entries()).reshape(STAGES, STAGES)


def radau_step(hP: np.ndarray, y: np.ndarray, error: np.ndarray, random: np.random.Generator) -> tuple[np.ndarray, ...]:
    """Advance the columns of y and of its ``error``, given the step times P at each node.

    The third result is a sample of this step's own rounding error.
    """
    A = tableau()[1]
    solve = _solver(hP)
    stages = np.broadcast_to(y, (STAGES, *y.shape))
    stages = solve(stages).astype(y.dtype)
    for _ in range(_REFINEMENTS):
        stages += solve(y - stages + _mixed(A, hP @ stages))
    sizes = abs(y) + _mixed(abs(A), abs(hP) @ abs(stages))
    rounding = solve(EPSILON * sizes * random.choice([-1, 1], sizes.shape))
    return stages[-1], solve(np.broadcast_to(error, stages.shape))[-1], rounding[-1]


def _mixed(A: np.ndarray, stages: np.ndarray) -> np.ndarray:
    """The sums of A_ij times stage j."""
    return (A @ stages.reshape(STAGES, -1)).reshape(stages.shape)


def _solver(hP: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """A function that solves Y_i - sum_j A_ij hP_j Y_j = b_i in doubles."""
    dtype = complex if np.iscomplexobj(hP) else float
    A, hP, rank = tableau()[1].astype(float), hP.astype(dtype), hP.shape[1]
    factors: list[np.ndarray] = []

    def matrix() -> np.ndarray:
        return np.eye(STAGES * rank) - np.einsum("ij,jab->iajb", A, hP).reshape(STAGES * rank, -1)

    def by_factoring(b: np.ndarray) -> np.ndarray:
        """The components are balanced first. If their scales differ widely, pivots by size lose the small ones."""
        from scipy.linalg import get_lapack_funcs

        gebal, getrf, getrs = get_lapack_funcs(("gebal", "getrf", "getrs"), dtype=dtype)
        if not factors:
            scales = np.tile(gebal(abs(hP).max(axis=0) + np.eye(rank), scale=True)[3], STAGES)[:, None]
            factors.extend([*getrf(matrix() / scales * scales.T, overwrite_a=True)[:2], scales])
        *lu, scales = factors
        return (getrs(*lu, b.astype(dtype).reshape(STAGES * rank, -1) / scales)[0] * scales).reshape(b.shape)

    def by_iterating(b: np.ndarray) -> np.ndarray:
        """The Neumann series converges unless the step is stiff, and is far cheaper for a large system."""
        total = term = b.astype(dtype)
        for _ in range(0 if factors else _MAX_ITERATIONS):
            term = _mixed(A, hP @ term)
            total = total + term
            if (abs(term).max(axis=(0, 1)) <= 1e-12 * abs(b).max(axis=(0, 1))).all():
                return total
        return by_factoring(b)

    if rank <= LARGEST_RANK_TO_INVERT and abs(hP).max() <= _MILD_STEP:
        with suppress(np.linalg.LinAlgError):
            inverse = np.linalg.inv(matrix())
            return lambda b: (inverse @ b.astype(dtype).reshape(STAGES * rank, -1)).reshape(b.shape)
    return by_factoring if rank <= LARGEST_RANK_TO_FACTOR else by_iterating
