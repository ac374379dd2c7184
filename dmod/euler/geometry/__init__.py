"""What the zeros of the polynomials determine, whatever the exponents: the discriminant, and a basis of dlog forms."""

from dmod.euler.geometry._discriminant import discriminant
from dmod.euler.geometry._dlog import dlog_basis

__all__ = ["discriminant", "dlog_basis"]
