"""A basis of dlog forms for an arrangement of hyperplanes.

If n of the hyperplanes f_j = 0 meet in one point, dlog f_1 ^ ... ^ dlog f_n is a *dlog form*. At generic exponents
those of the beta-nbc sets are a basis of the cohomology (Falk and Terao, Trans. AMS 349, 1997). Such a set is one in
which each hyperplane could be exchanged for an earlier one, and which holds no broken circuit.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import prod

from flint import nmod

from dmod.errors import InputError
from dmod.euler.integrand import Integrand
from dmod.exact import RationalFunction, abbreviated
from dmod.exact.linear import determinant
from dmod.exact.modular import Echelon, RandomPoint
from dmod.runtime import check_time

# Each hyperplane's coefficients of the variables, and then its constant term, by its number.
Arrangement = dict[int, list[nmod]]


def dlog_basis(integrand: Integrand) -> list[RationalFunction]:
    """The dlog forms of the beta-nbc sets, divided by the integral's measure."""
    wide, variables = integrand.wide, integrand.variables
    twisted = [wide.generator(x) for x in variables if x not in integrand.affine]
    # Any order gives a basis. With the planes of many variables first, its matrices have few poles in the exponents.
    planes = list(dict.fromkeys([*_linear_factors(integrand), *twisted]))
    planes.sort(key=lambda f: -len(f.used_names().intersection(variables)))
    normals = [[f.derivative(x) for x in variables] for f in planes]
    at = RandomPoint(wide, f"dlog {planes}")
    origin = [0] * len(variables) + at.point[len(variables) :]
    arrangement = {
        j: [nmod(entry.modulo(origin, at.prime), at.prime) for entry in (*normal, f)]
        for j, (f, normal) in enumerate(zip(planes, normals))
    }
    return [
        prod((*twisted, *(planes[j].inverse() for j in chosen)), start=determinant(wide, [normals[j] for j in chosen]))
        for chosen in sorted(_beta_nbc_sets(arrangement, len(variables), at.prime))
    ]


def _linear_factors(integrand: Integrand) -> Iterator[RationalFunction]:
    """The irreducible factors of the polynomials that hold a variable."""
    if integrand.exponential:
        raise InputError('basis="dlog" is for hyperplane arrangements, and this integral has an exponential')
    n = len(integrand.variables)
    for h in integrand.polynomials:
        for factor in h.field.factorise(h.numerator)[1]:
            f = h.field.polynomial(factor.polynomial)
            if (degree := max(sum(monomial[:n]) for monomial in f.numerator.monoms())) > 1:
                raise InputError(
                    f'basis="dlog" is for hyperplane arrangements, but {abbreviated(f)} has degree {degree} in the '
                    "integration variables"
                )
            if degree:
                yield f


def _beta_nbc_sets(planes: Arrangement, dimension: int, prime: int) -> Iterator[tuple[int, ...]]:
    """Ziegler's recursion: a set ends in a hyperplane, and begins with a set of the earlier ones restricted to it.

    Those earlier ones must already have a point where ``dimension`` of them meet.
    """
    check_time()
    if not dimension:
        yield ()
        return
    earlier: Arrangement = {}
    normals, rank = Echelon(prime), 0
    for j, plane in planes.items():
        if rank == dimension:
            yield from ((*start, j) for start in _beta_nbc_sets(_restricted(earlier, plane), dimension - 1, prime))
        else:
            rank += normals.add(j, {i: int(a) for i, a in enumerate(plane[:-1]) if a}) is not None
        earlier[j] = plane


def _restricted(planes: Arrangement, onto: Sequence[nmod]) -> Arrangement:
    """The hyperplanes that the planes cut out of another. Of several that cut out the same, the first is kept."""
    pivot = next(i for i, a in enumerate(onto) if a)
    first: dict[tuple[nmod, ...], int] = {}
    for j, plane in planes.items():
        ratio = plane[pivot] / onto[pivot]
        cut = [a - ratio * b for i, (a, b) in enumerate(zip(plane, onto)) if i != pivot]
        if scale := next(filter(None, cut[:-1]), None):
            first.setdefault(tuple(a / scale for a in cut), j)
    return {j: list(cut) for cut, j in first.items()}
