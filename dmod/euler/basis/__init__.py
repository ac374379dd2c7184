"""The choice of a basis, and the explanation of why some forms are none."""

from dmod.euler.basis._arrangement import dlog_exponents, is_large_arrangement
from dmod.euler.basis._default import basis_for, default_basis
from dmod.euler.basis._dependence import dependence

__all__ = ["basis_for", "default_basis", "dependence", "dlog_exponents", "is_large_arrangement"]
