"""The system of the Taylor coefficients, in a parameter, of a system's solutions."""

from __future__ import annotations

from functools import cache

from dmod.connection.epsilon._alphabet import Matrices
from dmod.errors import InputError, LimitError
from dmod.exact import Field, Polynomial, RationalFunction, RationalMatrix, abbreviated
from dmod.runtime import Progress

MAX_RANK = 5_000


def expanded(field: Field, matrices: Matrices, eps: str, order: int) -> tuple[Field, Matrices]:
    """The field and the matrices of the stacked column (F_0, ..., F_order), for F = sum of eps**k F_k.

    With P = sum of eps**k P_k, the derivative of F_i is the sum of P_(i - j) F_j.
    """
    if order < 0:
        raise InputError(f"the order must be 0 or more, not {abbreviated(order)}")
    target = Field([name for name in field.names if name != eps], field.symbols)

    @cache
    def series(entry: RationalFunction) -> list[RationalFunction]:
        return [term.to_field(target) for term in _taylor_coefficients(entry, eps, order)]

    result = {}
    for name, matrix in matrices.items():
        size = matrix.shape[0]
        if size * (order + 1) > MAX_RANK:
            raise LimitError(f"the expanded system may have rank {MAX_RANK} at most; ask for a lower order")
        rows = [[target.zero] * (size * (order + 1)) for _ in range(size * (order + 1))]
        for i, row in enumerate(matrix._rows):
            for j, entry in enumerate(row):
                if any(factor.polynomial == field.generator(eps).numerator for factor in entry.poles):
                    raise InputError(
                        f"the entry ({i}, {j}) of the matrix of {name} has a pole at {eps} = 0, so there is no system "
                        f"for Taylor coefficients; rescale F by powers of {eps} with gauge, or use epsilon_form first"
                    )
                for k, term in enumerate(series(entry) if entry else ()):
                    for later in range(k, order + 1) if term else ():
                        rows[later * size + i][(later - k) * size + j] = term
        result[name] = RationalMatrix._of(target, rows)
    return target, result


def _taylor_coefficients(entry: RationalFunction, eps: str, order: int) -> list[RationalFunction]:
    """The coefficients of eps**0, ..., eps**order, by the division of power series."""
    field = entry.field
    index = field.index[eps]
    moving = {factor: power for factor, power in entry.poles.items() if factor.polynomial.degrees()[index] > 0}
    fixed = {factor: power for factor, power in entry.poles.items() if factor not in moving}
    top = [field.fraction(term, fixed) for term in _coefficients(entry.numerator, index, order)]
    if not moving:
        return top
    first, *bottom = map(field.polynomial, _coefficients(field.expand(moving), index, order))
    scale = first.inverse()
    terms: list[RationalFunction] = []
    with Progress("expanding", order + 1, "order") as progress:
        for k in range(order + 1):
            terms.append(((top[k] if k < len(top) else field.zero) - field.dot(bottom, reversed(terms))) * scale)
            progress.advance()
    return terms


def _coefficients(polynomial: Polynomial, index: int, order: int) -> list[Polynomial]:
    """The coefficients of the powers of one symbol, up to this order or the degree."""
    symbol = polynomial.context().gen(index)
    terms: list[Polynomial] = []
    while polynomial and len(terms) <= order:
        polynomial, term = divmod(polynomial, symbol)
        terms.append(term)
    return terms
