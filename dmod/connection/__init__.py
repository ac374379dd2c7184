"""Pfaffian systems: gauge, residues, scalar operators and rational solutions."""

from dmod.connection._system import PfaffianSystem

__all__ = ["PfaffianSystem"]
