"""The reasons why a system has no epsilon form, in the user's terms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from flint import fmpq

from dmod.connection.epsilon._alphabet import Matrices
from dmod.connection.epsilon._blocks import blocks_of, restricted
from dmod.connection.epsilon._exponents import described, offset
from dmod.connection.local import Frame, Place, lower_pole, places
from dmod.errors import NoEpsilonFormError
from dmod.exact import Field, RationalFunction


class Obstruction(Exception):
    """Why a block has no epsilon form, as the rest of a sentence that starts with the block."""


@contextmanager
def in_block(indices: Sequence[int]) -> Iterator[None]:
    """Turn an Obstruction into the public error, which names the block."""
    try:
        yield
    except Obstruction as reason:
        rows = f"row {indices[0]}" if len(indices) == 1 else f"rows {', '.join(map(str, indices))}"
        raise NoEpsilonFormError(f"no epsilon form exists: the block of {rows} (counted from 0) {reason}") from None


def require_simple_pole(frame: Frame, place: Place) -> None:
    """Change the frame so that its pole at the place is simple, or raise an Obstruction if no gauge does that."""
    if (order := lower_pole(frame, place)) > 1:
        raise Obstruction(
            f"has an irregular singular point at {place}, where no gauge gives a pole of order below {order}"
        )


def require_regular(field: Field, matrices: Matrices) -> None:
    """Refuse a system that has an irregular singular point."""
    for indices in blocks_of(matrices):
        for name, matrix in restricted(matrices, indices).items():
            for place in places(field, name, matrix._rows):
                with in_block(indices):
                    require_simple_pole(Frame(field, name, matrix._rows, is_local=True), place)


def require_offset(polynomial: Sequence[RationalFunction], place: Place, eps: str, is_integer: bool) -> fmpq:
    """The number by which the exponents that are the roots of a polynomial differ from multiples of eps.

    It is an Obstruction if there is no such number, or if ``is_integer`` is set and the number is a fraction.
    """
    number = offset(polynomial, eps)
    if number is not None and (number.q == 1 or not is_integer):
        return number
    reason = (
        f"has {described(polynomial)} at {place}. A gauge changes exponents only by integers, and those of an epsilon "
        f"form are multiples of {eps}"
    )
    if number is not None:
        kind = "half-integer" if number.q == 2 else "fractional"
        reason += f". A change of variable may remove {kind} exponents: see rationalizing_map"
    raise Obstruction(reason)


def moves_with(place: Place, eps: str) -> bool:
    """Whether the position of the place depends on eps."""
    return place.factor is not None and place.factor.polynomial.degrees()[place.field.index[eps]] > 0


def moving_singularity(place: Place, eps: str) -> Obstruction:
    return Obstruction(
        f"is singular at {place} in every gauge, and the singular points of an epsilon form do not depend on {eps}"
    )
