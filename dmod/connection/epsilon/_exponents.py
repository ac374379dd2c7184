"""The local exponents of a system with a simple pole, as numbers plus multiples of eps, and the shift of the numbers.

The exponents are the eigenvalues of the residue. A gauge changes them only by integers, and those of an epsilon form
are multiples of eps.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from flint import fmpq

from dmod.connection.local import Frame, Place, eigenvalues, kernel, polynomial_at
from dmod.errors import LimitError, SingularPointError
from dmod.exact import Field, RationalFunction, Substitution, abbreviated, linear

MAX_OFFSET = 1_000


class Exponents(NamedTuple):
    """Conjugate exponents: ``offset`` plus the roots of a monic irreducible polynomial, which is given constant first.

    If they are a number plus multiples of eps, that number is the offset. Otherwise the offset is None.
    """

    offset: fmpq | None
    polynomial: tuple[RationalFunction, ...]

    def describe(self) -> str:
        """For a message: "the exponent 1/2 - eps"."""
        if len(self.polynomial) == 2:
            return f"the exponent {abbreviated((self.offset or 0) - self.polynomial[0])}"
        field = self.polynomial[0].field
        wide = Field([name := field.fresh_name("r"), *field.names])
        r = wide.generator(name) - (self.offset or 0)
        equation = wide.sum(c.to_field(wide) * r**power for power, c in enumerate(self.polynomial))
        return f"the exponents {name} with {abbreviated(equation, 200)} = 0"


def local_exponents(frame: Frame, place: Place, eps: str) -> Counter[Exponents]:
    """The exponents at a place where the pole is simple, with their multiplicities."""
    found: Counter[Exponents] = Counter()
    for factor, multiplicity in eigenvalues(place.scalars, frame.leading(place)):
        found[_split([place.lift(c) for c in factor], eps)] += multiplicity
    return found


def _split(polynomial: list[RationalFunction], eps: str) -> Exponents:
    """Take the offset out of the roots. If they have one, it is their mean at eps = 0."""
    field, degree = polynomial[0].field, len(polynomial) - 1
    try:
        mean = Substitution(field, field, {eps: field.zero})(polynomial[-2]) / -degree
    except SingularPointError:
        mean = None
    if mean is not None and mean.is_constant():
        found = without_offset(polynomial, mean.constant_value())
        scaled = (c * field.generator(eps) ** (i - degree) for i, c in enumerate(found.polynomial))
        if not any(eps in c.used_names() for c in scaled):
            return found
    return Exponents(None, tuple(polynomial))


def without_offset(polynomial: list[RationalFunction], offset: fmpq) -> Exponents:
    """The roots of a polynomial, given their offset. This is Horner's rule for a Taylor shift."""
    shifted, degree = list(polynomial), len(polynomial) - 1
    for start in range(degree):
        for i in reversed(range(start, degree)):
            shifted[i] += shifted[i + 1] * offset
    return Exponents(offset, tuple(shifted))


def remove_offsets(frame: Frame, place: Place, exponents: Counter[Exponents]) -> None:
    """Make integer offsets 0. They are moved to their median one unit at a time, and from there all together."""
    counts = Counter({(int(each.offset or 0), each.polynomial): count for each, count in exponents.items()})
    offsets = sorted(offset for offset, polynomial in counts.elements() for _ in polynomial[1:])
    if (largest := max(-offsets[0], offsets[-1])) > MAX_OFFSET:
        raise LimitError(
            f"an exponent at {place} would have to be shifted by {abbreviated(largest)}, and the most is {MAX_OFFSET}; "
            "use smaller integer exponents"
        )
    middle = offsets[len(offsets) // 2]
    for step in (1, -1):
        while moving := [key for key in counts if (middle - key[0]) * step > 0]:
            residue = frame.leading(place) if step > 0 else linear.transpose(frame.leading(place))
            spaces = [_eigenvectors(place, residue, *key) for key in moving]
            (frame.raise_exponents if step > 0 else frame.lower_exponents)(place, sum(spaces, []))
            for (offset, polynomial), space in zip(moving, spaces):
                counts[offset, polynomial] -= len(space) // (len(polynomial) - 1)
                counts[offset + step, polynomial] += len(space) // (len(polynomial) - 1)
            counts = +counts
    frame.twist(place, -middle)


def _eigenvectors(
    place: Place, residue: linear.Rows, offset: int, polynomial: tuple[RationalFunction, ...]
) -> linear.Matrix:
    """A basis of the columns that belong to these conjugate exponents."""
    coefficients = [place.value(c) if place.factor else -place.coefficient(c, 2) for c in polynomial]
    shifted = [[*row[:i], row[i] - offset, *row[i + 1 :]] for i, row in enumerate(residue)]
    return kernel(place.scalars, polynomial_at(place.scalars, coefficients, shifted))
