"""The normalised Fuchsian form of one diagonal block, or the reason why it has none (Lee and Pomeransky 2017).

A system is *normalised* if its poles are simple and its exponents are multiples of eps. No two such exponents differ by
an integer, so near each point there is only one lattice of combinations of the unknowns in which this holds (Deligne
1970). These lattices make a vector bundle on the projective line. It has a basis, which is then the gauge, exactly if
the weights of its Birkhoff-Grothendieck splitting are 0. So there is nothing to search for, and a failure is a proof.
"""

from __future__ import annotations

from dmod.connection.epsilon import _tuning as tuning
from dmod.connection.epsilon._alphabet import Alphabet, Matrices
from dmod.connection.epsilon._content import without_content
from dmod.connection.epsilon._dense import sampled_form
from dmod.connection.epsilon._obstructions import (
    Obstruction,
    moves_with,
    moving_singularity,
    require_offset,
    require_simple_pole,
)
from dmod.connection.epsilon._residues import Residues, conjugated
from dmod.connection.local import Frame, Step, eigenvalues, normalise, places
from dmod.errors import LimitError
from dmod.exact import Field, abbreviated, linear

MAX_OFFSET = 1_000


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
        form, step = _normalised(alphabet, name, frame.matrix, eps)
        gauge = linear.multiply(field, step, gauge)
        if stage:
            residues = conjugated(field, residues, alphabet.fixing(alphabet.variables).rows(step))
        for row, more in zip(residues, alphabet.residues(alphabet.on_line[name].rows(form))):
            row.update(more)
    return residues, gauge


def _normalised(alphabet: Alphabet, name: str, rows: linear.Rows, eps: str) -> tuple[linear.Matrix, linear.Matrix]:
    """The normalised matrix of one variable and the gauge: by local steps, or by sampling where those swell."""
    field = alphabet.field
    if len(rows) > 1:
        try:
            return _by_local_steps(_WatchedFrame(field, name, rows, eps), eps)
        except _Swelling:
            if found := sampled_form(field, name, rows, eps, alphabet.source):
                return found[0], without_content(field, found[1], (name,))
    return _by_local_steps(Frame(field, name, rows), eps)


class _Swelling(Exception):
    """The local steps have become costly, so sampling is worth a try."""


class _WatchedFrame(Frame):
    """A frame that stops before a step that would be costly. It counts terms, so that each run takes the same route."""

    def __init__(self, field: Field, name: str, rows: linear.Rows, eps: str) -> None:
        super().__init__(field, name, rows)
        others = {symbol for row in rows for entry in row for symbol in entry.used_names()} - {name, eps}
        self._most_terms = tuning.MOST_TERMS * tuning.GROWTH_FOR_EACH_SYMBOL ** len(others)
        moving = [place for place in places(field, name, rows) if moves_with(place, eps)]
        if any(place.degree >= tuning.DEGREE_TO_SAMPLE for place in moving):
            raise _Swelling

    def take(self, step: Step) -> None:
        if sum(entry.size() for row in self.matrix for entry in row) > self._most_terms:
            raise _Swelling
        super().take(step)


def _by_local_steps(frame: Frame, eps: str) -> tuple[linear.Matrix, linear.Matrix]:
    """Normalise one place after another. Those that depend on eps go first, as they swell the most."""
    everywhere = places(frame.field, frame.name, frame.matrix)
    for place in sorted(everywhere, key=lambda place: not moves_with(place, eps)):
        require_simple_pole(frame, place)
        factors = eigenvalues(place.scalars, frame.leading(place))
        for factor, _ in factors:
            number = require_offset([place.lift(c) for c in factor], place, eps, is_integer=True)
            if abs(number) > MAX_OFFSET:
                raise LimitError(
                    f"an exponent at {place} would have to be shifted by {abbreviated(number)}, and the most is "
                    f"{MAX_OFFSET}; use smaller integer exponents"
                )
        normalise(frame, place, factors)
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
    return frame.matrix, frame.gauge
