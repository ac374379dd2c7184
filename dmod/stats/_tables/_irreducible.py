"""The choice of a method for a table that no reduction simplifies.

Doubles are rounded from the exact values when those are quick, or quicker than the alternative. That is summation for
2 by 2 tables and quadrature for larger ones. If quadrature reports cancellation, the exact method takes over.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from typing import NoReturn

import numpy as np

from dmod.errors import LimitError
from dmod.stats._tables._exact import ExactMethod
from dmod.stats._tables._limits import MAX_BYTES, MAX_RANK, MAX_SECONDS, bounded, duration, holonomic_rank
from dmod.stats._tables._model import Constant, Model
from dmod.stats._tables._quadrature import Estimate, Quadrature
from dmod.stats._tables._saddle import Saddle, saddle_of
from dmod.stats._tables._two_by_two import TwoByTwo

_PATIENCE: ContextVar[float] = ContextVar("seconds worth spending on correctly rounded doubles", default=0.3)


@contextmanager
def quickest_method() -> Iterator[None]:
    """Within this block, doubles come from the exact values only if that is the quicker way."""
    token = _PATIENCE.set(0.0)
    try:
        yield
    finally:
        _PATIENCE.reset(token)


class Irreducible:
    """The law of a table with no more rows than columns, in which every cell of positive weight can be occupied."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._estimates: dict[int, Estimate | None] = {}

    @cached_property
    def _exact(self) -> ExactMethod:
        return ExactMethod(self._model)

    @cached_property
    def _saddle(self) -> Saddle:
        return saddle_of(self._model)

    @cached_property
    def _numeric(self) -> TwoByTwo | Quadrature:
        return TwoByTwo(self._model) if self._model.shape == (2, 2) else Quadrature(self._model, self._saddle)

    def _estimate(self, order: int, exact: bool) -> Estimate | None:
        """The numerical answers, or None if the exact method is to answer and is within the limits."""
        if not exact:
            if order not in self._estimates:
                numeric = self._prefers_numeric(order)
                self._estimates[order] = (self._estimates.get(2) or self._numeric.estimate(order)) if numeric else None
            if self._estimates[order] is not None:
                return self._estimates[order]
        if not self._exact.fits() or self._exact.seconds(order) > MAX_SECONDS:
            self._refuse(order, exact)
        return None

    def _prefers_numeric(self, order: int) -> bool:
        patience = _PATIENCE.get()
        if self._exact.fits() and self._exact.seconds(order, patience) <= patience:
            return False
        seconds = self._numeric.seconds(order)
        return seconds <= MAX_SECONDS and not (self._exact.fits() and self._exact.seconds(order, seconds) <= seconds)

    def _refuse(self, order: int, exact: bool) -> NoReturn:
        model, seconds, numeric = self._model, self._exact.seconds(order), self._numeric.seconds(order)
        if numeric > MAX_SECONDS:
            advice = "merge categories to make the table smaller"
            seconds = seconds if exact else min(seconds, numeric)
        elif exact:
            advice = "floats are within reach, so ask for those"
        else:
            advice = "weights this uneven need exact arithmetic; set the negligible ones to 0"
        raise LimitError(
            f"a {model.shape[0]} by {model.shape[1]} table of rank {bounded(holonomic_rank(model.shape)):.7g} and "
            f"total {model.total} has an estimated cost of {duration(seconds)}; the limits are rank {MAX_RANK}, "
            f"{duration(MAX_SECONDS)} and {MAX_BYTES / 1e9:g} GB; {advice}"
        )

    def constant(self, exact: bool) -> Constant:
        estimate = self._estimate(1, exact)
        return self._exact.constant() if estimate is None else estimate.constant

    def mean(self, exact: bool) -> np.ndarray:
        estimate = self._estimate(1, exact)
        return self._exact.mean(exact) if estimate is None else estimate.mean

    def covariance(self, exact: bool) -> np.ndarray:
        estimate = self._estimate(2, exact)
        if estimate is None or estimate.covariance is None:
            return self._exact.covariance(exact)
        return estimate.covariance

    def sample(self, count: int, generator: np.random.Generator) -> np.ndarray:
        from dmod.stats._tables._sampling import sample_tables  # It imports SciPy.

        return sample_tables(self._model, self._saddle, count, generator)
