"""Epsilon forms, dlog forms and expansions in eps.

Start reading at ``_form``, which calls these stages in order:

1. ``_diagonal`` gives each diagonal block (``_blocks``) simple poles and exponents (``_exponents``) that are multiples
   of eps. ``_dense`` and ``_sampling`` are a short cut for large blocks.
2. ``_coupling`` gives simple poles to the blocks below the diagonal.
3. ``_normal_form`` and ``_factoring`` find the constant gauge that factors eps out.
4. ``_constants``, ``_lattice`` and ``_content`` make the numbers small, and ``_checks`` tests the result.

A stage that proves that there is no form raises one of the ``_obstructions``. A system with simple poles is held as its
constant matrices (``_residues``) in a basis of logarithmic forms (``_alphabet``). *Constant* means free of the
variables: a constant may hold eps and other parameters.

``_rationalizing``, ``_dlog`` and ``_expansion`` each serve one further method of a system.
"""

from dmod.connection.epsilon._dlog import dlog_form
from dmod.connection.epsilon._expansion import expanded
from dmod.connection.epsilon._form import epsilon_form
from dmod.connection.epsilon._rationalizing import rationalizing_map

__all__ = ["dlog_form", "epsilon_form", "expanded", "rationalizing_map"]
