"""A-hypergeometric systems: toric ideals, Saito's b-functions, step-up operators and Gamma-series."""

from dmod.gkz._system import GKZ

__all__ = ["GKZ"]
