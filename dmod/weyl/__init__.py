"""Weyl algebras: operators, term orders, Gröbner bases and normal forms."""

from dmod.weyl._algebra import WeylAlgebra
from dmod.weyl._operator import Operator
from dmod.weyl._weight_order import weight_order

__all__ = ["Operator", "WeylAlgebra", "weight_order"]
