"""The generators of the monodromy group.

``_tree`` orders the singular points and plans the ways to them, and ``_generators`` follows those ways.
"""

from dmod.numeric.loops._generators import Generators

__all__ = ["Generators"]
