"""Euler integrals: their cohomology, Pfaffian systems, intersection matrices and periods.

Each folder uses only those before it:

    relations   the relations of integration by parts, the rank, and which relations a reduction needs
    integrand   what the user gave: polynomials, exponents and forms, as a source for ``dmod.reduction``
    special     special exponents, where an answer is the limit of the generic one
    basis       the default basis, and why some forms are no basis
    methods     the linear route, Algorithms 1 and 2 of Matsubara-Heo and Takayama (2020), and the copairing
    geometry    the discriminant, and the dlog forms of a hyperplane arrangement
    periods     numerical values over the positive orthant, by quadrature
    deformation the same to any number of digits, by Gamma-series and transport
"""

from dmod.euler._integral import EulerIntegral

__all__ = ["EulerIntegral"]
