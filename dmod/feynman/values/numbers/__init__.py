"""Recipes for numbers that depend on the dimension d, and the kinematic point at which they are made."""

from dmod.feynman.values.numbers._point import Point, SpecialPoint
from dmod.feynman.values.numbers._recipes import Entry, Gammas, Recipe, Sample, Sums, Table, Term, ball

__all__ = ["Entry", "Gammas", "Point", "Recipe", "Sample", "SpecialPoint", "Sums", "Table", "Term", "ball"]
