"""The values of a family's integrals, by the auxiliary mass flow (Liu, Ma and Wang 2017; Liu and Ma 2022).

An auxiliary mass eta is added to the squared mass of one line. At eta = infinity the integrals fall apart into simpler
ones, and their differential equation in eta carries them from there to eta = 0.

``_planner`` does the exact work, once for each point and with the dimension d as a symbol. It asks ``_families`` for
reductions, ``boundary`` for expansions at infinity and for closed formulas, and ``flow`` for solutions of the equation.
The result is a *recipe* (``numbers``), which gives the integrals at any value of d. ``_probe`` finds their leading
poles, and ``_laurent`` their series, from the values at several d. ``_evaluation`` joins these steps.

This package imports NumPy, so it is imported lazily.
"""

from dmod.feynman.values._evaluation import Evaluator

__all__ = ["Evaluator"]
