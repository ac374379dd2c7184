"""Numerical values of Euler integrals over the positive orthant. It takes plain data, and knows nothing of cohomology.

``_contour`` adds the other orthants for affine variables. ``_zeros`` makes sure that no polynomial vanishes and that
the exponential decays, ``_continuation`` makes each integral converge by integration by parts, and ``_quadrature``
integrates it by sector decomposition.
"""

from dmod.euler.periods._orthant import Integral, periods, require_few_variables

__all__ = ["Integral", "periods", "require_few_variables"]
