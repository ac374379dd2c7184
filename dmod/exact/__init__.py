"""Exact arithmetic on FLINT: rational functions, matrices, the parser, elimination and reconstruction."""

from dmod.exact._matrix import RationalMatrix

__all__ = ["RationalMatrix"]
