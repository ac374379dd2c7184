"""The polynomial G = U + F of Lee and Pomeransky, which determines every integral of a sector without numerators."""

from __future__ import annotations

from functools import reduce

from flint import fmpq, fmpz_mat

from dmod.exact import RationalFunction
from dmod.feynman.definition import Definition, Sector, lines_of, sector_of, symanzik
from dmod.runtime import check_time

Ordering = tuple[int, ...]  # the lines of a sector, in some order


class SectorPolynomials:
    """G for every sector under the top one. That of a subsector has the terms that lack the other lines' variables.

    Attributes:
        factors: For each line, the number by which D is multiplied to be like m**2 - q**2. This makes lines comparable
            that were written with different signs or factors, and gives each the prescription -i0.
    """

    def __init__(self, definition: Definition) -> None:
        self._loops, self._cuts = definition.loops, definition.cuts
        self.factors = {i: definition.signs[i] / _content(definition, i) for i in lines_of(definition.top)}
        first, second = symanzik(definition, self.factors)
        labels: dict[str, int] = {}  # Equal coefficients get equal numbers.
        self._terms = [
            (sector_of(exponents), exponents, labels.setdefault(str(coefficient), len(labels)))
            for exponents, coefficient in (first | second).items()
        ]
        self._supports_of_u = set(map(sector_of, first))

    def is_scaleless(self, sector: Sector) -> bool:
        """The criterion of Lee (2013): there are numbers k_i with sum(k_i x_i dG/dx_i) = G, or U is zero."""
        if all(support & ~sector for support in self._supports_of_u):
            return True
        # Term by term, the criterion is k.e = 1 for each exponent e. So the last column must depend on the others.
        rows = fmpz_mat([(*exponents, 1) for support, exponents, _ in self._terms if not support & ~sector])
        echelon, _, rank = (rows.transpose() * rows).rref()
        return any(echelon[rank - 1, j] for j in range(rows.ncols() - 1))

    def canonical_form(self, sector: Sector) -> tuple[tuple[int, ...], list[Ordering]]:
        """Return G in a form that does not depend on the order of the lines, and every order that gives it (Pak 2011).

        Lines are chosen one by one, so that the sorted terms are largest when only the chosen variables are seen. A
        term is one integer: the label of its coefficient, followed by its exponents as digits. Cut lines come first.
        """
        terms = [term for term in self._terms if not term[0] & ~sector]
        columns = {i: [exponents[i] for _, exponents, _ in terms] for i in lines_of(sector)}
        base = self._loops + 2
        best: list[tuple[Ordering, list[int]]] = [((), [label for *_, label in terms])]
        largest: tuple[int, list[int]] = (0, [])
        for _ in columns:
            earlier, best, largest = best, [], (0, [])
            for ordering, keys in earlier:
                check_time()
                for i in columns.keys() - ordering:
                    longer = [key * base + digit for key, digit in zip(keys, columns[i])]
                    score = self._cuts >> i & 1, sorted(longer)
                    if score > largest:
                        best, largest = [], score
                    if score == largest:
                        best.append(((*ordering, i), longer))
        return (len(columns), *largest[1]), sorted(ordering for ordering, _ in best)


def _content(definition: Definition, i: int) -> fmpq:
    """The positive gcd of the coefficients of a propagator's part of highest degree in the loop momenta."""
    D = definition.propagators[i]
    entries: list[RationalFunction] = [D.entry(a, b) for a, b in D.terms if b < definition.loops]
    entries = entries or list(D.terms.values())
    return reduce(fmpq.gcd, (c for entry in entries for c in entry.numerator.coeffs()), fmpq(0))
