"""A short cut for a dense diagonal block, on which the local steps swell although the result is small.

With numbers for eps and all other symbols the local steps are cheap. They give the constant matrices of the epsilon
form T, and the poles and the degree of the gauge. The gauge is then a rational solution of the linear equation
dg = T g - g S, which is sampled modulo primes. The short cut proves nothing if it fails, and its result is checked.
"""

from __future__ import annotations

import random
from itertools import chain, count

from flint import fmpq, fmpq_mat

from dmod.connection.epsilon._checks import is_gauge
from dmod.connection.epsilon._constants import with_small_constants
from dmod.connection.epsilon._factoring import in_standard_basis
from dmod.connection.epsilon._residues import Residues, by_form
from dmod.connection.local import Frame, Place, echelon, lower_pole, normalise, places
from dmod.errors import LimitError, SingularPointError
from dmod.exact import Factor, Field, RationalFunction, RationalMatrix, Substitution, common_poles, linear

_SMALL = fmpq(1, 1009)  # the value of eps: an exponent is taken to be the nearest integer plus a multiple of it


def sampled_form(
    field: Field, name: str, rows: linear.Rows, eps: str, source: random.Random
) -> tuple[linear.Matrix, linear.Matrix] | None:
    """The matrix of an epsilon form in one variable and the gauge, or None."""
    from dmod.connection.epsilon._sampling import sampled_gauge  # It loads NumPy.

    line = Field([name])
    values = {other: line.constant(source.getrandbits(10)) for other in field.names if other != name}
    special = Substitution(field, line, values | {eps: line.constant(_SMALL)})
    try:
        frame = Frame(line, name, special.rows(rows))
        originals = _originals(places(field, name, rows)[:-1], special)
        if originals is None or not _normalise(frame):
            return None
        form = _form(frame, originals, field, eps)
        poles = {originals[factor].factor: power for factor, power in common_poles(chain(*frame.gauge)).items()}
        cleared = line.polynomial(line.expand(common_poles(chain(*frame.gauge))))
        degree = max(int((entry * cleared).numerator.total_degree()) for entry in chain(*frame.gauge))
        gauge = sampled_gauge(field, name, rows, form, {f: power for f, power in poles.items() if f}, degree, source)
    except (SingularPointError, LimitError):
        return None
    if gauge is None:
        return None
    old, g, new = (RationalMatrix._of(field, matrix) for matrix in (rows, gauge, form))
    return (form, gauge) if is_gauge(field, {name: old}, g, {name: new}) else None


def _originals(finite: list[Place], special: Substitution) -> dict[Factor, Place] | None:
    """Each place, under its polynomial with the numbers put in. None if a polynomial splits, or two become equal."""
    found = {}
    for place in finite:
        for factor in special(place.uniformiser()).inverse().poles:
            if factor in found or factor.key[0] != place.degree:
                return None
            found[factor] = place
    return found


def _normalise(frame: Frame) -> bool:
    """Shift all exponents to near 0, and tell whether one gauge does so everywhere."""
    everywhere = places(frame.field, frame.name, frame.matrix)
    for place in sorted(everywhere, key=lambda place: -place.degree):
        if lower_pole(frame, place) > 1:
            return False
        normalise(frame, place, to_nearest=True)
        _shorten(frame)
    return not any(frame.weights)


def _shorten(frame: Frame) -> None:
    """Remove the long numbers that the steps leave in a constant factor of the gauge.

    A row may take up multiples of rows whose weight is no higher. So its value at a point is brought to echelon form.
    """
    poles, k = common_poles(chain(*frame.gauge)), frame.weights
    point = next(n for n in count(2) if all(factor.polynomial(n) for factor in poles))
    values = [[entry.value([point]) for entry in row] for row in frame.gauge]
    changes: dict[int, dict[int, RationalFunction]] = {}
    pivots: set[int] = set()
    for weight in sorted(set(k)):
        rows = [i for i in range(frame.size) if k[i] <= weight]
        reduced = echelon(fmpq_mat([[*values[i], *(int(i == j) for j in rows)] for i in rows]))
        for i, pivot in zip((i for i in rows if k[i] == weight), sorted(reduced.keys() - pivots)):
            changes[i] = {j: frame.field.constant(c) for j, c in zip(rows, reduced[pivot][frame.size :]) if c}
        pivots = set(reduced)
    if max(pivots) < frame.size:  # The gauge is invertible at the point.
        frame.transform(changes)


def _form(frame: Frame, originals: dict[Factor, Place], field: Field, eps: str) -> linear.Matrix:
    """The candidate for the epsilon form, in a simple basis.

    Its residues are those of the frame times eps / _SMALL, and its letters are the original ones, with their symbols.
    """
    size, z = frame.size, field.generator(frame.name)
    residues: Residues = [{} for _ in range(size)]
    forms: list[RationalFunction] = []  # with the residue z**power at one place
    for place in places(frame.field, frame.name, frame.matrix)[:-1]:
        for i, row in enumerate(frame.leading(place)):
            for j, residue in enumerate(row):
                for (power,), c in place.lift(residue).numerator.terms():
                    residues[i][j, len(forms) + power] = field.constant(c / _SMALL)
        assert place.factor is not None
        original = originals[place.factor]
        forms += [original.polar(original.value(z**power), 1) * field.generator(eps) for power in range(place.degree)]
    residues = with_small_constants(field, in_standard_basis(field, residues), linear.identity(field, size))[0]
    matrices = by_form(field, residues)
    used = [forms[k] for k in matrices]
    return [[field.dot(used, (matrix[i][j] for matrix in matrices.values())) for j in range(size)] for i in range(size)]
