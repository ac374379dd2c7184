"""A basis of least degrees for a module of polynomial rows, by the method of Mulders and Storjohann (2003)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

from dmod.connection.local.fields import powers_of
from dmod.exact import Polynomial, RationalFunction, common_poles
from dmod.runtime import check_time

Row = dict[int, Polynomial]  # its entries that are not zero


def popov_form(
    rows: Sequence[Mapping[int, RationalFunction]], name: str, weights: Sequence[int]
) -> tuple[dict[int, dict[int, RationalFunction]], list[int]]:
    """The reduced basis of the span of rows of full rank over K[z], with a head in each column; and their weights.

    The term z**n in column j weighs n + weights[j]. The *head* of a row is its last term of the highest weight. While
    two heads lie in one column, one cancels the other. Rows are scaled to have coprime polynomial coefficients.
    """
    field = next(iter(rows[0].values())).field
    index, zero = field.index[name], field.zero.numerator

    def head(row: Row) -> tuple[int, int]:
        return max((int(entry.degrees()[index]) + weights[j], j) for j, entry in row.items())

    def primitive(entries: Iterable[tuple[int, Polynomial]]) -> Row:
        row = {j: entry for j, entry in entries if entry}
        parts = sorted((part for entry in row.values() for part in powers_of(entry, index) if part), key=len)
        content = reduce(lambda a, b: a if a.is_one() else a.gcd(b), parts, zero)
        if row:
            content *= reduce(lambda a, b: a.gcd(b), (c for part in parts for c in (part / content).coeffs()))
        return {j: entry / content for j, entry in row.items()}

    def cancelled(row: Row, other: Row, j: int) -> Row:
        """The row less the multiple of the other that removes its highest power in column j."""
        a, b = powers_of(other[j], index), powers_of(row[j], index)
        common = a[-1].gcd(b[-1])
        own, multiple = a[-1] / common, b[-1] / common * field.context.gen(index) ** (len(b) - len(a))
        check_time()
        return primitive((i, own * row.get(i, zero) - multiple * other.get(i, zero)) for i in row | other)

    def reducible(i: int) -> Row:
        return {j: f for j, f in basis[i].items() if j != i and f.degrees()[index] >= basis[j][j].degrees()[index]}

    basis: dict[int, Row] = {}
    for given in rows:
        scale = field.polynomial(field.expand(common_poles(given.values())))
        row = primitive((j, (entry * scale).numerator) for j, entry in given.items())
        while row and (j := head(row)[1]) in basis:
            basis[j], row = sorted((basis[j], row), key=head)
            row = cancelled(row, basis[j], j)
        if row:
            basis[head(row)[1]] = row
    for i in sorted(basis, key=lambda i: head(basis[i])):  # This makes the basis unique, and its coefficients short.
        while entries := reducible(i):
            basis[i] = cancelled(basis[i], basis[j := head(entries)[1]], j)
    changes = {i: {j: field.polynomial(entry) for j, entry in row.items()} for i, row in sorted(basis.items())}
    return changes, [head(basis[j])[0] for j in range(len(weights))]
