"""The matrices of an integral's cohomology, by each of the methods."""

from dmod.euler.methods._cohomology import Cohomology, require_applicable

__all__ = ["Cohomology", "require_applicable"]
