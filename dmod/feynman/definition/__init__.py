"""What a family of Feynman integrals is: its propagators and kinematics, read and checked, and what follows at once."""

from dmod.feynman.definition._definition import CONSTANT, Affine, Definition, Integral, Sector, lines_of, sector_of
from dmod.feynman.definition._input import DIMENSION, read_definition
from dmod.feynman.definition._kinematics import Kinematics, conservation
from dmod.feynman.definition._propagators import Propagator
from dmod.feynman.definition._symanzik import symanzik

__all__ = [
    "CONSTANT",
    "DIMENSION",
    "Affine",
    "Definition",
    "Integral",
    "Kinematics",
    "Propagator",
    "Sector",
    "conservation",
    "lines_of",
    "read_definition",
    "sector_of",
    "symanzik",
]
