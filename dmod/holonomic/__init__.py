"""Left ideals of the Weyl algebra, and the algorithms of holonomic systems.

``Ideal`` reads its arguments and hands a ``Presentation`` to the algorithms, whose stages are ``b_functions``,
``functors`` and ``series``. They cite SST: Saito, Sturmfels and Takayama, Gröbner Deformations of Hypergeometric
Differential Equations (2000).
"""

from dmod.holonomic._ideal import Ideal
from dmod.holonomic._powers import annihilator, bernstein_sato
from dmod.holonomic._quotient import Quotient
from dmod.holonomic.series import CanonicalSeries, Start

__all__ = ["CanonicalSeries", "Ideal", "Quotient", "Start", "annihilator", "bernstein_sato"]
