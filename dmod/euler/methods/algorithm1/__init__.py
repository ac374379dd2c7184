"""Algorithm 1 of Matsubara-Heo and Takayama (2020): forms as normal forms modulo the GKZ ideal.

With beta = -delta, the integral of omega_0 solves the GKZ system H_A(beta), and the cohomology is the quotient by that
ideal. Nothing here shares a relation or an elimination with the linear route, so each method checks the other.

An exponential only adds columns to A. Affine variables have integer exponents, and their forms span a subspace.
"""

from dmod.euler.methods.algorithm1._steps import algorithm_1, obstacle_to_algorithm_1

__all__ = ["algorithm_1", "obstacle_to_algorithm_1"]
