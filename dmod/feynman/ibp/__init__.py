"""Reduces the integrals of a family to master integrals, by Laporta's algorithm (Int. J. Mod. Phys. A 15, 2000).

This is a source of relations for ``dmod.reduction``. Its job is to find, modulo a prime, a small set of relations that
suffices. It never eliminates the whole system: each sector is solved alone, on its *maximal cut*, where the integrals
that lack one of its lines are dropped. A *seed* is an integral at which the identities are written down.

1. ``_keys`` orders the integrals, ``_identities`` derives the identities for any powers, and ``_point`` has the prime.
2. ``_relations`` gives the relations of a sector: identities at many seeds (``_rows``), and symmetries (``_images``).
3. ``_cut`` eliminates them on the maximal cut, and widens the ``_seeds`` until the integrals in question reduce.
4. ``_masters`` finds the masters of each cut, and ``_splitting`` exchanges those that make bad denominators.
5. ``_descent`` takes a combination of integrals down through the sectors, and notes the relations that it uses.
6. ``_hidden`` finds the relations that a higher sector gives among the masters of lower ones.
7. ``_reducer`` hands the relations over, and checks a user's basis.

This package imports NumPy, so it is imported lazily.
"""

from dmod.feynman.ibp._reducer import Reducer

__all__ = ["Reducer"]
