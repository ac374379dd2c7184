"""Euler integrals: their cohomology, Pfaffian systems and intersection matrices."""

from dmod.euler._integral import EulerIntegral

__all__ = ["EulerIntegral"]
