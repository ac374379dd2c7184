"""Whether a point lies on the principal A-determinant, the singular locus of a homogeneous system."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from flint import nmod

from dmod.exact._modular import random_prime, residue
from dmod.gkz._binomials import split
from dmod.polyhedra._vectors import Columns, Vector
from dmod.runtime._options import random_source
from dmod.weyl._buchberger import Buchberger
from dmod.weyl._orders import GREVLEX
from dmod.weyl._ring import Ring
from dmod.weyl._staircase import is_finite


def is_degenerate(columns: Columns, toric: Sequence[Vector], z: Sequence[Any]) -> bool:
    """Return whether the symbols of the toric and the Euler operators have a common zero besides 0, at rational z.

    The test runs modulo a random prime of 62 bits. So False is proved, and True is overwhelmingly likely.
    """
    size = len(columns)
    prime = random_prime(random_source("the principal A-determinant"))
    values = [nmod(residue(value, prime), prime) for value in z]
    variables = [tuple(int(i == j) for i in range(size)) for j in range(size)]
    euler = [{xi: value * a for xi, value, a in zip(variables, values, row) if value * a} for row in zip(*columns)]
    binomials = [{plus: nmod(1, prime), minus: nmod(-1, prime)} for plus, minus in map(split, toric)]
    run = Buchberger([*filter(None, euler), *binomials], Ring(size), GREVLEX, (1,) * size)
    run.complete(math.inf)
    return not is_finite(run.leads(), size)
