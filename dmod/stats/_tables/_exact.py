"""Exact constants and moments: by contiguity, deformed if a minor vanishes, or by expansion if that is cheaper."""

from __future__ import annotations

import math
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpz

from dmod.runtime._options import check_time
from dmod.stats._tables import _contiguity, _deformation, _expansion
from dmod.stats._tables._exterior import position
from dmod.stats._tables._limits import MAX_BYTES, MAX_RANK, MAX_SECONDS, bounded, holonomic_rank
from dmod.stats._tables._model import Cell, Constant, Model, ratios


class Residues(NamedTuple):
    """Coefficients of G = prod(L_j^c_j), with L_j = sum(p_ij t_i).

    Attributes:
        total: That of t^r in G.
        first: [i, j] is p_ij times that of t^r / t_i in G / L_j.
        second: [i, j, k, l] is that of t^r / (t_i t_k) in G / (L_j L_l), for i != k and j != l only.
    """

    total: Any
    first: np.ndarray
    second: np.ndarray | None


class ExactMethod:
    """Exact answers for positive margins. ``order`` is 1 for the constant and the mean, and 2 for covariances."""

    def __init__(self, model: Model) -> None:
        self._row_order = np.argsort([-r for r in model.rows], kind="stable").tolist()
        self._column_order = np.argsort([-c for c in model.columns], kind="stable").tolist()
        self._model, self._scale = _with_integer_weights(model.select(self._row_order, self._column_order))
        self._bits = _contiguity.bits_per_observation(self._model)
        self._residues: Residues | None = None

    def seconds(self, order: int, enough: float = MAX_SECONDS) -> float:
        """The estimated time. One above ``enough`` may be too low, since no minor is examined for it."""
        cells = math.prod(self._model.shape)
        products = cells**2 * (3e-7 + 2e-10 * (self._bits * self._model.total) ** 1.3) if order == 2 else 0
        return min(self._route_seconds(order, enough)) + products

    def fits(self) -> bool:
        """Whether some route is within the limits of rank and memory."""
        return self._contiguity_fits() or self._expansion_fits()

    def _entry_bytes(self) -> float:
        return 60 + self._bits * self._model.total / 8

    def _contiguity_fits(self) -> bool:
        shape = self._model.shape
        entries = bounded(math.comb(sum(shape), shape[0]))
        return holonomic_rank(shape) <= MAX_RANK and entries * (4 * self._entry_bytes() + 60 * shape[0]) <= MAX_BYTES

    def _expansion_fits(self) -> bool:
        return 3 * _expansion.expansion_terms(self._model) * self._entry_bytes() <= MAX_BYTES

    def _route_seconds(self, order: int, enough: float) -> tuple[float, float]:
        """The times of contiguity and of expansion; infinite for one that does not fit, if the other does."""
        by_contiguity = _contiguity.contiguity_seconds(self._model, self._bits)
        by_expansion = _expansion.expansion_seconds(self._model, self._bits, order)
        if not self.fits():
            return by_contiguity, by_expansion
        if not self._expansion_fits():
            by_expansion = math.inf
        if not self._contiguity_fits():
            return math.inf, by_expansion
        if by_contiguity < min(by_expansion, enough) and (cells := self._cells_to_move(order)):
            bits = max(self._bits, 8) + 2  # Moved weights are longer.
            by_contiguity = _contiguity.contiguity_seconds(self._model, bits)
            by_contiguity += _deformation.deformation_seconds(self._model, cells, bits)
        return by_contiguity, by_expansion

    @cached_property
    def _minors(self) -> np.ndarray:
        return _contiguity.arrangement_minors(self._model.weights)

    def _cells_to_move(self, order: int) -> list[Cell]:
        vanishing = _deformation.divisors(self._model.shape, order) & (self._minors == 0)
        return _deformation.cells_to_move(self._model, vanishing)

    def _solve(self, order: int) -> Residues:
        if self._residues is None or (order == 2 and self._residues.second is None):
            by_contiguity, by_expansion = self._route_seconds(order, math.inf)
            if by_expansion < by_contiguity:
                self._residues = Residues(*_expansion.expanded_coefficients(self._model, order))
            else:
                self._residues = self._by_contiguity(order)
        return self._residues

    def _by_contiguity(self, order: int) -> Residues:
        """Algorithm 7.8, and the entries of its vector that Corollary 7.2 uses."""
        model = self._model
        if cells := self._cells_to_move(order):
            w, v = _deformation.deformed_vectors(model, cells, _deformation.divisors(model.shape, order))
        else:
            w, v = _contiguity.gauss_manin_vector(model, self._minors), None
        # V_J is not negative, and the minor of a single cell is its weight, up to sign.
        first = abs(w[_exchanges(model.shape, 1)[1]]).reshape(model.shape)
        if order == 1:
            return Residues(w[-1], first, None)
        pairs, places = _exchanges(model.shape, 2)
        values = w[places] // self._minors[places] if v is None else v[places]
        i, k, j, l = pairs.T
        second = np.zeros(model.shape * 2, dtype=object)
        second[i, j, k, l] = second[k, l, i, j] = second[i, l, k, j] = second[k, j, i, l] = values
        return Residues(w[-1], first, second)

    def constant(self) -> Constant:
        total = Constant(powers=((fmpz(self._solve(1).total), 1),))
        return total.times(self._scale).times(Constant.over_factorials(self._model.columns))

    def mean(self, exact: bool) -> np.ndarray:
        total, first, _ = self._solve(1)
        return self._unsorted(ratios(first * np.array(self._model.columns), total, exact))

    def covariance(self, exact: bool) -> np.ndarray:
        total, first, second = self._solve(2)
        assert second is not None
        height, width = self._model.shape
        means = first * np.array(self._model.columns)
        factors = self._model.weights * np.array(self._model.columns)
        scaled = np.zeros_like(second)
        for i, k in combinations(range(height), 2):
            for j, l in combinations(range(width), 2):
                check_time()
                both = second[i, j, k, l] * total
                for a, b in (((i, j), (k, l)), ((i, l), (k, j))):
                    scaled[a + b] = scaled[b + a] = both * (factors[a] * factors[b]) - means[a] * means[b]
        # The margins are fixed, so sums along a row or a column vanish: that gives the cells which share one.
        rows, columns = np.arange(height), np.arange(width)
        scaled[:, columns, :, columns] = -scaled.sum(axis=3).transpose(1, 0, 2)
        scaled[rows, :, rows, :] = -scaled.sum(axis=2)
        return self._unsorted(ratios(scaled, total * total, exact))

    def _unsorted(self, array: np.ndarray) -> np.ndarray:
        places = [np.argsort(self._row_order), np.argsort(self._column_order)]
        return array[np.ix_(*places * (array.ndim // 2))]


def _exchanges(shape: tuple[int, int], count: int) -> tuple[np.ndarray, np.ndarray]:
    """The ways (rows..., columns...) to exchange ``count`` rows for columns, and the position of each such J."""
    height, width = shape
    ways = [(a, b) for a in combinations(range(height), count) for b in combinations(range(width), count)]
    members = [[*columns, *(width + i for i in range(height) if i not in rows)] for rows, columns in ways]
    return np.array([rows + columns for rows, columns in ways]), position(np.array(members))


def _with_integer_weights(model: Model) -> tuple[Model, Constant]:
    """Scale rows and columns to short integer weights; Z is the new model's times the returned constant."""

    def by_columns(model: Model) -> tuple[Model, Constant]:
        contents = [_content(column) for column in model.weights.T]
        scale = Constant(tuple(zip(contents, model.columns)))
        return model._replace(weights=model.weights / np.array(contents, dtype=object)), scale

    def both_ways(model: Model) -> tuple[Model, Constant]:
        once, first = by_columns(model)
        twice, second = by_columns(once.transposed())
        integers = np.array([[weight.p for weight in row] for row in twice.weights], dtype=object)
        return twice._replace(weights=integers), first.times(second)

    flipped, scale = both_ways(model)
    options = [(flipped.transposed(), scale), both_ways(model.transposed())]
    return min(options, key=lambda option: _contiguity.bits_per_observation(option[0]))


def _content(weights: np.ndarray) -> Any:
    return fmpq(math.gcd(*(int(w.numerator) for w in weights)), math.lcm(*(int(w.denominator) for w in weights)))
