"""The intersection matrix from the copairing, its inverse, for which there are closed formulas.

``_tensor`` says what a copairing is. ``_bezoutian`` finds one for any integrand, and ``_simplices`` one with simpler
forms for a short polynomial in many variables. ``_plan`` reduces the forms and inverts, and ``_checks`` tests it all.
"""

from dmod.euler.methods.copairing._plan import find_copairing, plan_intersection

__all__ = ["find_copairing", "plan_intersection"]
