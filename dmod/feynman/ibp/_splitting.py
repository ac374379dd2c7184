"""Chooses masters in which no denominator mixes the dimension with the kinematics.

A factor such as (3d - 10) s + (d - 4) m**2 is no singularity of any integral. It is the determinant of a change to a
better basis. So a master whose coefficient in some integral has such a pole is exchanged for that integral (Smirnov and
Smirnov, Nucl. Phys. B 960, 2020; Usovitsch, arXiv:2002.08173).

That is done on each maximal cut, modulo the prime, with the kinematics at their random point and only d as a variable.
A factor in d alone then shows by its root, which is a small fraction. Any other factor is called *mixed*.
"""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple

from flint import fmpz_mod_poly_ctx, nmod_poly

from dmod.feynman.ibp import _tuning
from dmod.feynman.ibp._cut import Cut
from dmod.reduction import Key, dense
from dmod.runtime import check_time

_MAX_NUMERATOR, _MAX_DENOMINATOR = 100, 10  # of a root that counts as a small fraction


class _Table(NamedTuple):
    """Some integrals in a basis: numerators[i][j] / denominator, as polynomials in d minus its value at the point."""

    basis: tuple[Key, ...]
    numerators: list[list[nmod_poly]]
    denominator: nmod_poly

    def exchanged(self, i: int, j: int, key: Key) -> _Table:
        """The table after integral i, which has this key, has replaced master j."""
        chosen, pivot = self.numerators[i], self.numerators[i][j]
        rows = [
            [row[j] * self.denominator if k == j else row[k] * pivot - row[j] * chosen[k] for k in range(len(row))]
            for row in self.numerators
        ]
        denominator = self.denominator * pivot
        common = reduce(nmod_poly.gcd, (entry for row in rows for entry in row), denominator)
        basis = (*self.basis[:j], key, *self.basis[j + 1 :])
        return _Table(basis, [[entry // common for entry in row] for row in rows], denominator // common)


def splitting_masters(cut: Cut) -> list[Key]:
    """Return a basis of the cut without mixed denominators, or the best that a search among simple integrals finds."""
    family = cut.relations.family
    reach = family.order.shell(cut.masters[-1]).excess + 1
    for excess in (reach, reach + 1):
        candidates = cut.integrals(excess)
        basis, is_split = _search(_table(cut, candidates), candidates, family.point.dimension)
        if is_split:
            break
    return sorted(basis)


def _search(table: _Table, candidates: list[Key], dimension: int) -> tuple[tuple[Key, ...], bool]:
    """Exchange masters, each time so that the mixed part of the determinant has the least degree.

    An exchange multiplies the determinant by the coefficient of the old master in the new one. A step may raise the
    degree, so that the search can leave a local minimum.
    """
    degree, best, seen = 0, (0, table.basis), {frozenset(table.basis)}
    for _ in range(_tuning.EXCHANGES_PER_MASTER * len(table.basis)):
        if not (mixed := _mixed_part(table.denominator, dimension)).degree():
            return table.basis, True
        moves = []
        for i, (key, row) in enumerate(zip(candidates, table.numerators)):
            check_time()
            for j, entry in enumerate(row):
                if entry % mixed and frozenset(table.basis) ^ {table.basis[j], key} not in seen:
                    moves.append((_mixed_part(entry, dimension).degree() - mixed.degree(), key, -table.basis[j], i, j))
        if not moves:
            break
        change, key, _, i, j = min(moves)
        table, degree = table.exchanged(i, j, key), degree + change
        seen.add(frozenset(table.basis))
        if degree < best[0]:
            best = degree, table.basis
    return best[1], False


def _mixed_part(polynomial: nmod_poly, dimension: int) -> nmod_poly:
    prime = polynomial.modulus()
    for root, power in polynomial.roots():
        multiples = ((int(root) + dimension) * q % prime for q in range(1, _MAX_DENOMINATOR + 1))
        if any(min(p, prime - p) <= _MAX_NUMERATOR for p in multiples):
            polynomial //= nmod_poly([-root, 1], prime) ** power
    return polynomial


def _table(cut: Cut, candidates: list[Key]) -> _Table:
    """Reduce the candidates with d as a variable, by the echelon form that was made at one value of d.

    A relation is linear in d. So if d grows by t, the reduction of an integral leaves t times a combination of seeds.
    With these combinations as the rows of W, and the reductions at t = 0 as those of N, the answer is N / (1 - t W).
    """
    point = cut.relations.family.point
    cut.reduce(point.random_row(candidates))
    keys, known, slopes = list(candidates), set(candidates), []
    for key in keys:
        slopes.append(slope := cut.slope({key: 1}))
        keys += slope.keys() - known
        known.update(slope)
    prime = point.prime
    step = dense(slopes, prime, keys)
    series = [dense([cut.echelon.normal_form({key: 1}) for key in keys], prime, cut.masters)]

    # One random combination of the wanted entries has their common denominator.
    left = dense([point.random_row(candidates)], prime, keys)
    right = dense([point.random_row(cut.masters)], prime, cut.masters).transpose()
    probe: list[int] = []
    ring, recurrence = fmpz_mod_poly_ctx(prime), [1]
    while len(probe) < 2 * len(recurrence):
        check_time()
        probe.append(int((left * series[-1] * right)[0, 0]))
        series.append(step * series[-1])
        recurrence = list(map(int, ring.minpoly(probe).coeffs()))
    denominator = nmod_poly(recurrence[::-1], prime)
    terms = series[: len(recurrence)]
    numerators = [
        [
            nmod_poly([term[i, j] for term in terms], prime).mul_low(denominator, len(terms))
            for j in range(len(cut.masters))
        ]
        for i in range(len(candidates))
    ]
    return _Table(tuple(cut.masters), numerators, denominator)
