"""The self-intersection numbers of monomial forms, which come from the corners of the torus alone.

``_formula`` gives them. They fix the scale in Algorithm 2, and in ``_shifts`` they determine the whole matrix.
``_critical`` checks the formula against the critical points.
"""

from dmod.euler.methods.corners._formula import self_intersection
from dmod.euler.methods.corners._shifts import plan_by_shifts, suits_shifts

__all__ = ["plan_by_shifts", "self_intersection", "suits_shifts"]
