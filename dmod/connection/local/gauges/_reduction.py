"""The least order of the pole at one place: whether the point is irregular, regular singular or apparent."""

from __future__ import annotations

from flint import fmpq

from dmod.connection.local._place import Place
from dmod.connection.local.fields import (
    describe_roots,
    diagonal_blocks,
    eigenvalues,
    kernel,
    polynomial_at,
    rational_value,
    submatrix,
)
from dmod.connection.local.gauges._coupling import reduce_coupling
from dmod.connection.local.gauges._frame import Frame, Step
from dmod.errors import LimitError, SingularPointError
from dmod.exact import abbreviated, linear

MAX_GAP = 2_000  # between two exponents that differ by an integer


def lower_pole(frame: Frame, place: Place, least: int = 1) -> int:
    """Lower the order of the pole as far as a gauge can, but not below ``least``, and return it.

    A lattice with a lower pole can hold only combinations that kill the leading matrix. So passing to those, again
    and again, reaches the largest such lattice if there is one. Gérard and Levelt (1973) showed that rank - 1 steps are
    then enough. This is the shearing of Moser (1960) and Barkatou (1995), with no choice left to make.
    """
    while (order := frame.order(place)) > least:
        trial = frame.copy()
        for _ in range(frame.size - 1):
            trial.raise_exponents(place, linear.transpose(trial.leading(place)))
            if trial.order(place) < order:
                break
        else:
            break
        frame.adopt(trial)
    return order


def remove_pole(frame: Frame, place: Place) -> bool:
    """Remove a simple pole if a gauge can. It can if the exponents are integers, and no logarithm arises.

    The exponents are moved to one value step by step. A logarithm shows as a Jordan block of the residue on the way.
    """
    trial, scalars = frame.copy(), place.scalars
    residue = trial.leading(place)
    exponents = []
    for factor, multiplicity in eigenvalues(scalars, residue):
        if len(factor) > 2 or (value := rational_value(-factor[0])) is None or value.q != 1:
            return False
        exponents += [int(value.p)] * multiplicity
    exponents.sort()
    require_small_gap(exponents[-1] - exponents[0], place)
    middle = exponents[len(exponents) // 2]
    while True:
        is_low = exponents[0] < middle
        extreme = exponents[0] if is_low else exponents[-1]
        shifted = polynomial_at(scalars, [scalars.constant(-extreme), scalars.one], residue)
        vectors = kernel(scalars, shifted if is_low else linear.transpose(shifted))
        if len(vectors) < exponents.count(extreme):
            return False
        if extreme == middle:
            break
        trial.take(trial.raising(place, vectors) if is_low else trial.lowering(place, vectors))
        exponents = [e + (1 if is_low else -1) * (e == extreme) for e in exponents]
        residue = trial.leading(place)
    trial.twist(place, -middle)
    frame.adopt(trial)
    return True


def require_small_gap(gap: int, place: Place) -> None:
    if gap > MAX_GAP:
        raise LimitError(
            f"two exponents at {place} differ by the integer {abbreviated(gap)}, and logarithms can be followed over a "
            f"difference of at most {MAX_GAP}; use smaller integer exponents"
        )


def block_frames(whole: Frame, blocks: list[list[int]], is_local: bool = False) -> list[Frame]:
    """A new frame for each diagonal block."""
    return [Frame(whole.field, whole.name, submatrix(whole.matrix, block, block), is_local) for block in blocks]


def join(whole: Frame, blocks: list[list[int]], parts: list[Frame]) -> None:
    """Apply the gauges of the diagonal blocks to the whole system."""
    step = Step({}, [0] * whole.size)
    for block, part in zip(blocks, parts):
        for i, row, weight in zip(block, part.gauge, part.weights):
            step.changes[i], step.weights[i] = {j: c for j, c in zip(block, row) if c}, weight
    whole.take(step)


def _reduced_blocks(rows: linear.Rows, place: Place) -> tuple[Frame, list[list[int]], list[Frame]]:
    """The frame of a system, its diagonal blocks, and a frame for each of them with the least pole, down to order 1."""
    whole, blocks = Frame(place.field, place.name, rows, is_local=True), diagonal_blocks(rows)
    parts = block_frames(whole, blocks, is_local=True)
    for part in parts:
        lower_pole(part, place)
    return whole, blocks, parts


def is_regular(rows: linear.Rows, place: Place) -> bool:
    """Whether a gauge leaves at most a simple pole. Only the diagonal blocks matter for that."""
    return all(part.order(place) <= 1 for part in _reduced_blocks(rows, place)[2])


def is_apparent(rows: linear.Rows, place: Place) -> bool:
    """Whether a gauge leaves no pole, so that all solutions are meromorphic at the place."""
    whole, blocks, parts = _reduced_blocks(rows, place)
    if not all(part.order(place) <= 1 and remove_pole(part, place) for part in parts):
        return False
    join(whole, blocks, parts)
    whole.flatten(place)
    reduce_coupling(whole, blocks, [place])
    return not whole.order(place)  # A simple pole that is left has a nilpotent residue, and so a logarithm.


def simple_pole(rows: linear.Rows, place: Place) -> Frame:
    """A frame with at most a simple pole at the place. Its gauge has no pole there, and is 1 if none is needed.

    Raises:
        SingularPointError: The point is irregular.
    """
    whole, blocks, parts = _reduced_blocks(rows, place)
    for part in parts:
        if part.order(place) > 1:
            raise _irregular(part, place)
    join(whole, blocks, parts)
    whole.flatten(place)
    powers: dict[int, int] = {}  # Multiplying a block by a power of t lowers the poles to the left of it.
    for block in blocks:
        needed = (power + place.order(whole.matrix[i][j]) - 1 for i in block for j, power in powers.items())
        powers |= dict.fromkeys(block, max([0, *needed]))
    whole.transform({i: {i: place.uniformiser(power)} for i, power in powers.items()})
    return whole


def _irregular(frame: Frame, place: Place) -> SingularPointError:
    order = frame.order(place)
    growth = [factor for factor, _ in eigenvalues(place.scalars, frame.leading(place)) if factor[0]]
    t = f"1/{place.name}" if place.factor is None else "the distance from it"
    exponents = (
        f"about c/t^{order - 1}, for c = "
        + describe_roots([[c * fmpq(1, 1 - order) ** (len(f) - 1 - n) for n, c in enumerate(f)] for f in growth])
        if growth
        else f"a fractional power of 1/t, between {order - 2} and {order - 1}"
    )
    return SingularPointError(
        f"{place} is an irregular singular point: no gauge lowers its pole below the order {order}, so the solutions "
        f"are no series in powers and logarithms. Some hold exponentials whose exponents are {exponents}; t is {t}"
    )
