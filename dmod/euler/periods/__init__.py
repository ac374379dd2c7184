"""Numerical values of Euler integrals over the positive orthant. It takes plain data, and knows nothing of cohomology.

``_contour`` adds the other orthants for affine variables. ``_zeros`` makes sure that no polynomial vanishes and that
the exponential decays, ``_continuation`` makes each integral converge by integration by parts, and ``_quadrature``
integrates it by sector decomposition.
"""

from dmod.euler.periods._continuation import NumericIntegrand
from dmod.euler.periods._contour import Integral, LabelledForm, Orthant, Piece, contour
from dmod.euler.periods._values import MAX_QUADRATURE_VARIABLES, by_quadrature

__all__ = [
    "MAX_QUADRATURE_VARIABLES",
    "Integral",
    "LabelledForm",
    "NumericIntegrand",
    "Orthant",
    "Piece",
    "by_quadrature",
    "contour",
]
