"""Which sectors of a family are zero, and which are equal.

Both are read from the polynomial U + F of a sector (``_polynomial``). An equality extends to integrals with numerators
if a change of the loop momenta (``_momenta``) and of the external ones (``_isometries``) brings it about.
"""

from dmod.feynman.sectors._sectors import Sectors, Symmetry

__all__ = ["Sectors", "Symmetry"]
