"""From an exact system and a path to series: where the path meets singular points, and how it leaves and reaches them.

``_cutting`` cuts the path into legs, ``_line`` restricts the system to each, and ``_leg`` takes solutions across one.
``_singularity`` reads the exact local basis of ``connection.local``, and ``_neighbourhood`` sums it.
"""

from dmod.numeric.routes._cutting import legs
from dmod.numeric.routes._leg import Leg
from dmod.numeric.routes._line import Line, inverted
from dmod.numeric.routes._neighbourhood import Departure, Neighbourhood, Spot, departure, principal_argument
from dmod.numeric.routes._singularity import Pole, Singularity

__all__ = [
    "Departure",
    "Leg",
    "Line",
    "Neighbourhood",
    "Pole",
    "Singularity",
    "Spot",
    "departure",
    "inverted",
    "legs",
    "principal_argument",
]
