"""Solves a family's differential equation in an auxiliary variable, and takes the limit in which that is 0.

``_infinity`` finds the solution from its boundary values, ``_path`` leads it towards 0 on the right side of the cuts,
and ``_limit`` reads off the integrals there. ``_series`` hands the sums to ``dmod.numeric``, and ``_flow`` joins these.
"""

from dmod.feynman.values.flow._flow import Flow, LastStep
from dmod.feynman.values.flow._infinity import Coefficient, Infinity
from dmod.feynman.values.flow._limit import Limit
from dmod.feynman.values.flow._path import Poles, allowed_angles

__all__ = ["Coefficient", "Flow", "Infinity", "LastStep", "Limit", "Poles", "allowed_angles"]
