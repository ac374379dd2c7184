"""The intersection matrix from the copairing, its inverse, for which there is a closed formula.

``_tensor`` says what a copairing is, ``_bezoutian`` finds it, and ``_centring`` moves its forms near the basis.
``_plan`` reduces them and inverts, and ``_checks`` tests it all.
"""

from dmod.euler.methods.copairing._plan import find_copairing, plan_intersection, suits_the_short_bezoutian

__all__ = ["find_copairing", "plan_intersection", "suits_the_short_bezoutian"]
