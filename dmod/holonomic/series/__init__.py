"""Exponents and canonical series with logarithms at the origin (SST, chapter 2).

For a generic weight, each element of a Gröbner basis is x**u p(theta) plus terms of higher weight, where theta_i is
x_i dx_i. The polynomials p generate the *indicial ideal*, whose roots are the *exponents* (``_exponents``). Each
solution of the indicial ideal extends to one series, term by term (``_recurrence``).
"""

from dmod.holonomic.series._canonical import CanonicalSeries, Start
from dmod.holonomic.series._origin import exponents, series

__all__ = ["CanonicalSeries", "Start", "exponents", "series"]
