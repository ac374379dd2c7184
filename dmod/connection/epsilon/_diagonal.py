"""The normalised Fuchsian form of one diagonal block, or the reason why it has none (Lee and Pomeransky 2017).

A system is *normalised* if its poles are simple and its exponents are multiples of eps. No two such exponents differ by
an integer, so near each point there is only one lattice of combinations of the unknowns in which this holds (Deligne
1970). These lattices make a vector bundle on the projective line. It has a basis, which is then the gauge, exactly if
the weights of its Birkhoff-Grothendieck splitting are 0. So there is nothing to search for, and a failure is a proof.
"""

from __future__ import annotations

from functools import reduce

from dmod.connection.epsilon._alphabet import Alphabet, Matrices
from dmod.connection.epsilon._exponents import local_exponents, remove_offsets
from dmod.connection.epsilon._obstructions import (
    Obstruction,
    moves_with,
    moving_singularity,
    require_simple_pole,
    wrong_exponents,
)
from dmod.connection.epsilon._residues import Residues, conjugated
from dmod.connection.local import Frame, places, powers_of
from dmod.exact import Field, RationalFunction, common_poles, linear


def normalised_block(alphabet: Alphabet, matrices: Matrices, eps: str) -> tuple[Residues, linear.Matrix]:
    """The residues of the normalised form, and the gauge.

    The first variable is done with the others as parameters. That leaves the gauge open by a factor that is free of
    this variable. So the next variable is done with a number for the first, and so on.
    """
    field, size = alphabet.field, len(next(iter(matrices.values()))._rows)
    residues: Residues = [{} for _ in range(size)]
    gauge = linear.identity(field, size)
    for stage, (name, matrix) in enumerate(matrices.items()):
        fixed = alphabet.fixing(alphabet.variables[:stage])
        frame = Frame(field, name, fixed.rows(matrix._rows))
        frame.transform({i: {j: c for j, c in enumerate(row) if c} for i, row in enumerate(fixed.rows(gauge))})
        frame = _normalised(Frame(field, name, frame.matrix), eps)
        gauge = linear.multiply(field, frame.gauge, gauge)
        if stage:
            residues = conjugated(field, residues, alphabet.fixing(alphabet.variables).rows(frame.gauge))
        for row, more in zip(residues, alphabet.residues(alphabet.on_line[name].rows(frame.matrix))):
            row.update(more)
    return residues, gauge


def _normalised(frame: Frame, eps: str) -> Frame:
    everywhere = places(frame.field, frame.name, frame.matrix)
    for place in everywhere:
        require_simple_pole(frame, place)
    for place in sorted(everywhere, key=lambda place: not moves_with(place, eps)):
        exponents = local_exponents(frame, place, eps)
        for each in exponents:
            if each.offset is None or each.offset.q != 1:
                raise wrong_exponents(each, place, eps)
        remove_offsets(frame, place, exponents)
        if moves_with(place, eps) and frame.order(place):
            raise moving_singularity(place, eps)
    if any(frame.weights):
        degrees = ", ".join(str(-weight) for weight in sorted(frame.weights))
        raise Obstruction(
            f"can be given simple poles and exponents that are multiples of {eps} at each of its singular points "
            f"({'; '.join(map(str, everywhere))}), but by no single gauge at all of them: the bundle that the local "
            f"gauges define has the degrees {degrees}, and not 0 (the criterion of Lee and Pomeransky). "
            "This is typical of elliptic integrals"
        )
    return frame


def without_content(field: Field, gauge: linear.Rows, variables: tuple[str, ...]) -> linear.Matrix:
    """The gauge times the constant that leaves no factor without a variable in a denominator, or in all numerators."""
    indices = [field.index[name] for name in variables]
    entries = [entry for row in gauge for entry in row if entry]
    poles = {f: e for f, e in common_poles(entries).items() if not any(f.polynomial.degrees()[i] for i in indices)}
    scale: RationalFunction = field.polynomial(field.expand(poles))
    parts = [(entry * scale).numerator for entry in entries]
    for index in indices:
        parts = [part for polynomial in parts for part in powers_of(polynomial, index) if part]
    content = reduce(lambda a, b: a.gcd(b), parts, field.zero.numerator)
    number = reduce(lambda a, b: a.gcd(b), (c for part in parts for c in (part / content).coeffs()))
    scale /= field.polynomial(content * number)
    return [[entry * scale for entry in row] for row in gauge]
