"""Transport in floating point: automatic steps of Radau's method across each piece.

The length of a step is controlled by step doubling: a step is accepted when it agrees with two half steps, entry by
entry. Each step's own error is added to a second solution that is carried along, so this estimate grows as the true
error does. That is fast if the wanted solution is recessive, that is, if it shrinks beside the others.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, acb_poly, arb, fmpq
from numpy.typing import DTypeLike, NDArray

from dmod.errors import LimitError
from dmod.numeric._problem import Problem
from dmod.numeric._segment import Path, Piece, Segment
from dmod.numeric._tuning import STEPS_BEFORE_A_SECOND_LOOK
from dmod.numeric.doubles._radau import STAGES, extended, radau_step, tableau
from dmod.runtime import Progress, random_source, working_precision

MAX_STEPS = 200_000

_TOLERANCE = 1e-14
_NEGLIGIBLE_IN_A_COLUMN = 1e-40
_NEGLIGIBLE = 1e-290  # Below this, beside the largest entry, a number may underflow in a step.
_GAIN_OF_HALVING = 1e-3  # The half steps' error over the whole step's: 2^-19 in the limit, and more if it is stiff.
_MAX_GROWTH_IN_A_STEP = 8.0
_MAX_CANCELLATION = 1000
_LOG_OF_THE_RANGE = 700.0
_LOG_OF_A_TINY_SOLUTION = -640.0


class Estimate(NamedTuple):
    """The solutions as columns. For each: its error beside its largest entry, and whether it is surely near 0."""

    values: NDArray[np.inexact]
    errors: NDArray[np.float64]
    is_tiny: NDArray[np.bool_]


def in_doubles(problem: Problem, path: Path, precision: int, is_hopeless: Callable[[], bool]) -> list[Estimate]:
    """The solutions at each point of a path. Each piece of the system is expanded in balls of this precision first.

    Raises:
        Unsuitable: The matrix leaves the range of doubles; or the steps prove many, and ``is_hopeless`` then says so.
    """
    dtype = float if problem.is_real else complex
    with (
        working_precision(precision),
        np.errstate(all="ignore"),
        Progress("transport", path.piece_count, "piece") as progress,
    ):
        initial = problem.initial_balls(precision)
        solution = _Solution(initial, np.result_type(dtype, np.longdouble), progress, is_hopeless)
        estimates = [solution.estimate(dtype)]
        for segment, intervals in path.segments:
            for interval in intervals:
                solution.cross(segment, *interval)
            estimates.append(solution.estimate(dtype))
        return estimates[: len(problem.points)]


class Unsuitable(Exception):
    """Doubles cannot follow this system."""


class _Matrix:
    """P(u) on a piece, in long doubles."""

    def __init__(self, piece: Piece, dtype: DTypeLike) -> None:
        self._rank = piece.rank
        self._places = [entry.row * piece.rank + entry.column for entry in piece.entries]
        self._numerators = _coefficients([entry.numerator for entry in piece.entries], dtype)
        self._factors = _coefficients(piece.factors, dtype)
        self._denominators = list(dict.fromkeys(entry.poles for entry in piece.entries))
        index = {poles: k for k, poles in enumerate(self._denominators)}
        self._denominator_of = [index[entry.poles] for entry in piece.entries]

    def __call__(self, u: np.ndarray) -> np.ndarray:
        factors = _values(self._factors, u)
        denominators = np.ones((len(u), len(self._denominators)), factors.dtype)
        for j, poles in enumerate(self._denominators):
            for k, power in poles:
                denominators[:, j] *= factors[:, k] ** power
        values = np.zeros((len(u), self._rank**2), factors.dtype)
        values[:, self._places] = _values(self._numerators, u) / denominators[:, self._denominator_of]
        return values.reshape(len(u), self._rank, self._rank)

    def cancels(self) -> bool:
        """Whether some numerator is much smaller on the piece than its coefficients are."""
        largest = abs(_values(self._numerators, np.linspace(0, 1, 2 * len(self._numerators)))).max(axis=0)
        return bool((abs(self._numerators).sum(axis=0) > _MAX_CANCELLATION * largest + _NEGLIGIBLE).any())


def _coefficients(polynomials: list[acb_poly], dtype: DTypeLike) -> np.ndarray:
    """One column for each polynomial."""
    length = max([1, *(polynomial.length() for polynomial in polynomials)])
    flat = [polynomial[k] for k in range(length) for polynomial in polynomials]
    return _as_array(flat, dtype).reshape(length, len(polynomials))


def _as_array(balls: list[acb], dtype: DTypeLike) -> np.ndarray:
    """The midpoints of acb balls. One that holds 0 is rounding error, and counts as 0."""
    kept = [i for i, ball in enumerate(balls) if not ball.contains(0)]
    array = np.zeros(len(balls), dtype)
    array.real[kept] = extended([balls[i].real for i in kept])
    if array.dtype.kind == "c":
        array.imag[kept] = extended([balls[i].imag for i in kept])
    if not np.isfinite(array).all():
        raise Unsuitable
    return array


def _extreme_exponent(balls: list[acb]) -> int:
    """The binary exponent of the largest ball, or 0 if doubles hold it with room to spare."""
    mantissa, exponent = max(ball.abs_upper() for ball in balls).man_exp()
    exponent = int(exponent) + mantissa.bit_length()
    return exponent if abs(exponent) > 200 else 0


def _values(coefficients: np.ndarray, u: np.ndarray) -> np.ndarray:
    return np.vander(u, len(coefficients), increasing=True) @ coefficients


class _Solution:
    """The columns exp(logarithm + offsets) * scales * y, as they move along the path.

    The largest entry of y stays near 1, so the solutions may leave the range of doubles, or start outside it.
    """

    def __init__(self, initial: acb_mat, dtype: DTypeLike, progress: Progress, is_hopeless: Callable[[], bool]) -> None:
        columns = initial.transpose().tolist()
        shifts = [_extreme_exponent(column) for column in columns]
        shifted = [ball * arb(2) ** -shift for column, shift in zip(columns, shifts) for ball in column]
        y = _as_array(shifted, dtype).reshape(len(columns), -1).T.copy()
        largest = abs(y).max(axis=0)
        self._scales = np.where(largest > 0, largest, 1)
        self._offsets = np.array(shifts, np.longdouble) * np.log(np.longdouble(2))
        self._y = y / self._scales
        self._error = np.zeros_like(self._y)
        # An entry that is 0 by the system's structure has no error. Others may be lost to underflow.
        self._may_be_nonzero = np.array([[not ball.is_zero() for ball in row] for row in initial.tolist()])
        self._logarithm = np.longdouble(0)
        self._steps = 0
        self._progress, self._is_hopeless = progress, is_hopeless
        self._random = np.random.default_rng(random_source("transport").getrandbits(64))
        self._underflow = _NEGLIGIBLE * self._random.uniform(0.5, 1, y.shape)

    def estimate(self, dtype: DTypeLike) -> Estimate:
        logarithms = self._logarithm + self._offsets
        half = np.exp(logarithms / 2)
        sizes, errors = abs(self._y).max(axis=0), abs(self._error).max(axis=0)
        return Estimate(
            np.where(self._y == 0, 0, self._y * half * self._scales * half).astype(dtype),
            np.nan_to_num((errors / (sizes + _NEGLIGIBLE)).astype(float), nan=np.inf),
            np.log((sizes + errors) * self._scales) + logarithms < _LOG_OF_A_TINY_SOLUTION,
        )

    def _spread(self, piece: Piece) -> None:
        """Mark the entries that the marked ones feed on this piece."""
        if not self._may_be_nonzero.all():
            feeds = np.eye(piece.rank, dtype=bool)
            feeds[[entry.row for entry in piece.entries], [entry.column for entry in piece.entries]] = True
            while ((wider := feeds @ self._may_be_nonzero) != self._may_be_nonzero).any():
                self._may_be_nonzero = wider

    def cross(self, segment: Segment, start: fmpq, length: fmpq, share: float = 1.0) -> None:
        """Move across an interval of the segment, which counts for ``share`` of the progress."""
        self._spread(piece := segment.piece(start, length))
        matrix = _Matrix(piece, self._y.dtype)
        if matrix.cancels():
            half = length * fmpq(1, 2)
            self.cross(segment, start, half, share / 2)
            self.cross(segment, start + half, half, share / 2)
            return
        u, h, rate = np.longdouble(0), np.longdouble(1), np.longdouble(0)
        while u < 1:
            h = min(h, 1 - u)
            before = self._logarithm
            accepted, factor = self._try(matrix, u, h, rate)
            self._progress.advance(share * float(h) * accepted)
            if accepted:
                u += h
                # Far outside the range of doubles, the common exponential rate is split off, lest it bound the step.
                rate = (self._logarithm - before) / h if abs(self._logarithm) > _LOG_OF_THE_RANGE else 0 * rate
            h = (u + np.longdouble(float(h * factor))) - u  # so that u + h is exact
            self._steps += 1
            if self._steps == STEPS_BEFORE_A_SECOND_LOOK and self._is_hopeless():
                raise Unsuitable
            if self._steps > MAX_STEPS or (h <= 0 and u < 1):
                raise LimitError(
                    f"the solution changes too fast on this path to be followed in {MAX_STEPS} steps; "
                    "shorten the path, or remove the fast factor with gauge"
                )

    def _try(self, matrix: _Matrix, u: np.longdouble, h: np.longdouble, rate: np.longdouble) -> tuple[bool, float]:
        """Take the step if it is accurate. Return whether it was, and the factor for the next length."""
        nodes = tableau()[0]
        hP = h * (matrix(u + h * np.concatenate([nodes, nodes / 2, (1 + nodes) / 2])) - rate * np.eye(len(self._y)))
        if not abs(hP).max() < 1e150:
            raise Unsuitable
        whole, first, second = hP[:STAGES], hP[STAGES : 2 * STAGES] / 2, hP[2 * STAGES :] / 2
        # A long implicit step damps a growing component too, and would hide it from both estimates.
        growth = _abscissa(whole[[0, STAGES // 2, -1]])
        if growth > _MAX_GROWTH_IN_A_STEP:
            return False, 0.7 * _MAX_GROWTH_IN_A_STEP / growth
        rough, _, noise = radau_step(whole, self._y, self._error, self._random)
        y, error, rounding = radau_step(first, self._y, self._error, self._random)
        y, error, more = radau_step(second, y, error + rounding, self._random)
        sizes = np.maximum(abs(y), abs(self._y))
        allowed = _TOLERANCE * (sizes + _NEGLIGIBLE_IN_A_COLUMN * sizes.max(axis=0)) + _NEGLIGIBLE
        excess = float((abs(y - rough) / (allowed + 8 * (abs(noise) + abs(rounding) + abs(more)))).max())
        if not excess <= 1:
            return False, max(0.1, 0.8 * excess ** (-1 / STAGES)) if excess < np.inf else 0.1
        size = abs(y).max() or 1
        self._y, self._error = y / size, (error + more + _GAIN_OF_HALVING * (y - rough)) / size
        self._error += self._underflow * self._may_be_nonzero
        self._logarithm += np.log(size) + rate * h
        longest = 0.9 * _MAX_GROWTH_IN_A_STEP / max(growth, 1e-3)
        return True, min(4.0, longest, 0.9 * (excess + 1e-20) ** (-1 / (2 * STAGES)))


def _abscissa(matrices: np.ndarray) -> float:
    """The spectral abscissa, which is the largest real part of an eigenvalue; or 0 if it is surely small."""
    if abs(matrices).sum(axis=-1).max() < _MAX_GROWTH_IN_A_STEP / 2:
        return 0.0
    return float(np.linalg.eigvals(matrices.astype(complex if np.iscomplexobj(matrices) else float)).real.max())
