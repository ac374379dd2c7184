"""Feynman graphs, and families of Feynman integrals at integer powers.

A family is read in ``definition``. ``sectors`` finds which of its sectors are zero or equal, and ``ibp`` reduces its
integrals to masters by integration by parts. ``values`` turns them into numbers.
"""

from dmod.feynman._family import IntegralFamily
from dmod.feynman._graph import FeynmanGraph

__all__ = ["FeynmanGraph", "IntegralFamily"]
