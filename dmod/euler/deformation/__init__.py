"""Periods to any number of digits, in any number of variables: from Gamma functions, by transport.

Each coefficient z_j of the integrand is multiplied by a power t**w_j. At t = 1 this is the given integral. As t goes to
0, it falls apart into one Gamma-series for each simplex of the regular triangulation with the weights w (Gelfand,
Zelevinsky and Kapranov 1989; for the positive orthant, Matsubara-Heo 2020). Their first terms fix a solution of the
Pfaffian system in t, which is then carried to t = 1 in ball arithmetic.

``_weights`` chooses w, ``_gamma_series`` expands at t = 0, ``_family`` finds the system, and ``_periods`` joins them.
"""

from dmod.euler.deformation._periods import periods_in_balls

__all__ = ["periods_in_balls"]
