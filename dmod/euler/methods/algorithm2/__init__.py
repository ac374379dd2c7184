"""Algorithm 2 of Matsubara-Heo and Takayama (2020): the intersection matrix as a rational solution, normalised."""

from dmod.euler.methods.algorithm2._secondary import secondary_equation
from dmod.euler.methods.algorithm2._steps import Algorithm2

__all__ = ["Algorithm2", "secondary_equation"]
