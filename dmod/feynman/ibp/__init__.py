"""Reduces the integrals of a family to master integrals, by Laporta's algorithm (Int. J. Mod. Phys. A 15, 2000).

This is a source of relations for ``dmod.reduction``. Its job is to find, modulo a prime, a small set of relations that
suffices. It never eliminates the whole system: each sector is solved alone, on its *maximal cut*, where the integrals
that lack one of its lines are dropped.

1. ``_keys`` orders the integrals, and ``_identities`` derives the identities that hold for any powers.
2. ``_rows`` writes the identities down at many seeds at once, and ``_images`` writes the symmetries down.
3. ``_cut`` eliminates them on one maximal cut. It finds that sector's masters, and widens its seeds when it must.
4. ``_descent`` takes a combination of integrals down through the sectors, and keeps the relations that it used.
5. ``_splitting`` exchanges masters until no denominator mixes the dimension with the kinematics.
6. ``_reducer`` hands the relations over, and checks a user's basis.

This package imports NumPy, so it is imported lazily.
"""

from dmod.feynman.ibp._reducer import Reducer

__all__ = ["Reducer"]
