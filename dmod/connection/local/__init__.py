"""An ordinary system near one point: the one recurrence for its series solutions, local exponents and residues.

The folder ``fields`` has the arithmetic at algebraic points, ``gauges`` lowers poles, and ``series`` is Frobenius's
method.
"""

from dmod.connection.local._equation import Equation
from dmod.connection.local._exponents import integer_exponents
from dmod.connection.local._place import Place, places
from dmod.connection.local._points import Point, is_infinite, read_point
from dmod.connection.local._recurrence import Recurrence, SymbolicRecurrence
from dmod.connection.local._residues import residues_at
from dmod.connection.local._scalars import RATIONALS, Scalars, echelon
from dmod.connection.local.fields import (
    Algebraic,
    describe_roots,
    diagonal_blocks,
    eigenvalues,
    kernel,
    numeric_value,
    polynomial_at,
    powers_of,
    rational_value,
)
from dmod.connection.local.gauges import (
    Frame,
    coupling_gauge,
    fuchsian,
    is_apparent,
    is_regular,
    lower_pole,
    reduce_coupling,
    remove_pole,
)
from dmod.connection.local.series import Family, LocalBasis, Solution, expression, read_order, series_matrix

__all__ = [
    "Algebraic",
    "Equation",
    "Family",
    "Frame",
    "LocalBasis",
    "Place",
    "Point",
    "RATIONALS",
    "Recurrence",
    "Scalars",
    "Solution",
    "SymbolicRecurrence",
    "coupling_gauge",
    "describe_roots",
    "diagonal_blocks",
    "echelon",
    "eigenvalues",
    "expression",
    "fuchsian",
    "integer_exponents",
    "is_apparent",
    "is_infinite",
    "is_regular",
    "kernel",
    "lower_pole",
    "numeric_value",
    "places",
    "polynomial_at",
    "powers_of",
    "rational_value",
    "read_order",
    "read_point",
    "reduce_coupling",
    "remove_pole",
    "residues_at",
    "series_matrix",
]
