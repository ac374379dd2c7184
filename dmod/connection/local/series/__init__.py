"""Frobenius's method: a basis of series solutions with logarithms at a regular singular point."""

from dmod.connection.local.series._basis import LocalBasis
from dmod.connection.local.series._expressions import (
    expression,
    order_of_starts,
    read_order,
    root_expressions,
    series_matrix,
)
from dmod.connection.local.series._family import Family, Solution

__all__ = [
    "Family",
    "LocalBasis",
    "Solution",
    "expression",
    "order_of_starts",
    "read_order",
    "root_expressions",
    "series_matrix",
]
