"""Epsilon forms, dlog forms and expansions in eps.

``_form`` tells the story: the diagonal blocks (``_diagonal``, with a short cut in ``_dense`` and ``_sampling``), the
blocks below them (``_coupling``), and then a constant gauge that factors eps out (``_normal_form``, ``_factoring``) and
keeps the numbers small (``_constants``, ``_lattice``). Throughout, a system with simple poles is held as its constants
(``_residues``) in a basis of logarithmic forms (``_alphabet``).
"""

from dmod.connection.epsilon._dlog import dlog_form
from dmod.connection.epsilon._expansion import expanded
from dmod.connection.epsilon._form import epsilon_form
from dmod.connection.epsilon._rationalizing import rationalizing_map

__all__ = ["dlog_form", "epsilon_form", "expanded", "rationalizing_map"]
