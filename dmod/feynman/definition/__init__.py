"""What a family of Feynman integrals is: its propagators and kinematics, read and checked, and what follows at once."""

from dmod.feynman.definition._definition import (
    CONSTANT,
    DIMENSION,
    Affine,
    Definition,
    Integral,
    Sector,
    Sum,
    corner,
    lines_of,
    sector_of,
)
from dmod.feynman.definition._input import read_definition
from dmod.feynman.definition._kinematics import Kinematics, conservation
from dmod.feynman.definition._operators import collected, derivatives, dimension_step, two_dimensions_lower
from dmod.feynman.definition._propagators import Propagator, completed_square, propagator_text
from dmod.feynman.definition._symanzik import coefficients, symanzik

__all__ = [
    "CONSTANT",
    "DIMENSION",
    "Affine",
    "Definition",
    "Integral",
    "Kinematics",
    "Propagator",
    "Sector",
    "Sum",
    "coefficients",
    "collected",
    "completed_square",
    "conservation",
    "corner",
    "derivatives",
    "dimension_step",
    "lines_of",
    "propagator_text",
    "read_definition",
    "sector_of",
    "symanzik",
    "two_dimensions_lower",
]
