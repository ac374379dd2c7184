"""The fields of a local computation, and linear algebra in them.

The base field K is Q, or the rational functions of the other symbols. A singular point may be algebraic over K, and an
exponent over the field of the point. Each of the two steps adjoins one root of an irreducible polynomial.
"""

from dmod.connection.local.fields._extension import Algebraic, Extension, describe_roots, embedded, numeric_value
from dmod.connection.local.fields._factors import irreducible_factors
from dmod.connection.local.fields._matrices import (
    Matrix,
    diagonal_blocks,
    eigenvalues,
    inverse,
    kernel,
    multiply,
    polynomial_at,
    submatrix,
)
from dmod.connection.local.fields._polynomials import (
    QQ,
    Domain,
    Element,
    integer_part,
    polynomial,
    powers_of,
    rational_value,
)

__all__ = [
    "Algebraic",
    "Domain",
    "Element",
    "Extension",
    "Matrix",
    "QQ",
    "describe_roots",
    "diagonal_blocks",
    "eigenvalues",
    "embedded",
    "integer_part",
    "inverse",
    "irreducible_factors",
    "kernel",
    "multiply",
    "numeric_value",
    "polynomial",
    "polynomial_at",
    "powers_of",
    "rational_value",
    "submatrix",
]
