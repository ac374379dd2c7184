"""Solving a collocation step on a wide lattice, by Gauss-Seidel sweeps over its levels.

The stiffness is all on the diagonal. So each state solves its own small system over the nodes exactly, with its
neighbours held fixed. Within a level these systems differ by a multiple of the identity, and share one Schur form.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.linalg.lapack import dgees

from dmod.runtime._options import check_time
from dmod.stats._wishart import _kernels
from dmod.stats._wishart._collocation import DERIVATIVE, STAGES, Equations
from dmod.stats._wishart._lattice import Lattice
from dmod.stats._wishart._threads import PARALLEL_RANK, Spread, threads

_TOLERANCE = 2e-13
_ROUNDING = 4e-15


class SweepSolver:
    """Solves a step in O(m 2^m) operations a sweep."""

    def __init__(self, lattice: Lattice, energy: np.ndarray, bottom: int) -> None:
        self._starts = lattice.starts
        self._more = (*lattice.more, lattice.vacant)
        self._fewer = (*lattice.fewer, lattice.filled)
        self._share = lattice.share
        self._energy = energy
        self._bottom = bottom

    def solve(self, step: Equations) -> np.ndarray | None:
        """Return v at the nodes, a row a state, or None if the step is too long."""
        v = np.repeat(step.initial[:, None], STAGES, axis=1)
        sums = np.zeros_like(v)
        _kernels.add_holes(0, int(self._starts[len(step.decay) - 1]), self._more, v, sums)
        states = self._energy, self._share, step.initial
        levels = step.x[None], step.decay, step.up, step.down, *_schur_forms(step)
        changes = np.zeros(len(step.decay))
        history = [math.inf] * 3
        with threads() as spread:
            for _ in range(1000 + 2 * len(self._starts) ** 2):
                check_time()
                if len(v) < PARALLEL_RANK:
                    _kernels.sweep(
                        self._starts, self._bottom, self._more, self._fewer, states, levels, v, sums, changes
                    )
                else:
                    self._threaded_sweep(spread, states, levels, v, sums, changes)
                change = float((np.sqrt(changes / STAGES) * step.importance).max())
                if not change < 1e6:
                    return None
                # Changes that shrink by this ratio add up to change * ratio / (1 - ratio).
                ratio = max((change / history[-3]) ** (1 / 3), 0.5)
                if change <= _ROUNDING or change * ratio <= _TOLERANCE * (1 - ratio):
                    return v
                history.append(change)
        return None

    def _threaded_sweep(
        self, spread: Spread, states: Any, levels: Any, v: np.ndarray, sums: np.ndarray, changes: np.ndarray
    ) -> None:
        """Do what ``_kernels.sweep`` does, with each level shared among threads."""
        starts = self._starts.tolist()
        for h in range(len(changes) - 1, self._bottom - 1, -1):
            if h > 0:
                spread(_kernels.mix, starts[h - 1], starts[h], h, levels[3], v, sums)
            changes[h] = sum(spread(_kernels.relax, starts[h], starts[h + 1], h, self._fewer, states, levels, v, sums))
            if h > 0:
                spread(_kernels.add_holes, starts[h - 1], starts[h], self._more, v, sums)


def _schur_forms(step: Equations) -> np.ndarray:
    """Return, by level, A, T and B with (d/dt + decay + energy * x)^-1 = B^T (T + energy)^-1 A."""
    forms = np.empty((3, len(step.decay), STAGES, STAGES))
    for h, decay in enumerate(step.decay):
        matrix = (DERIVATIVE[1:, 1:] / step.length + np.diag(decay)) / step.x[:, None]
        triangle, _, _, _, basis, _, _ = dgees(lambda real, imaginary: None, matrix)
        forms[:, h] = basis.T / step.x, triangle, basis.T
    return forms
