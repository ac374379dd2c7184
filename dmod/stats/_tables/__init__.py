"""Two-way contingency tables with fixed margins, after Goto and Matsumoto."""

from dmod.stats._tables._mle import conditional_mle
from dmod.stats._tables._table import TwoWayTable

__all__ = ["TwoWayTable", "conditional_mle"]
