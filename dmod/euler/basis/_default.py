"""The default basis: the frame of the rank step, moved where special exponents ask for that.

The poles of a matrix in the exponents lie on hyperplanes that depend on the basis. Translating every form by the same
exponent moves those hyperplanes, and leaves the matrices as small as they were.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, cycle, islice

from dmod.errors import ResonanceError, SingularPointError
from dmod.euler._tuning import MANY_DIRECTIONS, RANDOM_SHIFTS, SHIFTS_FOR_THE_FORM_ONE
from dmod.euler.integrand import Exponents, Integrand, Terms, holds_fixed_parameters
from dmod.euler.relations import Point
from dmod.euler.special import Family, Job, Translates, has_limit, has_limit_along_lines, resolve
from dmod.exact import ComplexNumber
from dmod.polyhedra import add_multiple, dot
from dmod.reduction import Plan
from dmod.runtime import remembered


def default_basis(integrand: Integrand) -> list[Point]:
    """Return the frame, in each coset of the lattice of the columns. On the discriminant it may need more work."""
    if not integrand.rank:
        return []
    grading, keys = integrand.grading, integrand.frame.keys
    if integrand.is_on_discriminant and integrand.cayley.is_graded and len(keys) > 1:
        from dmod.euler.basis._exchange import without_mixed_poles

        keys = remembered("exchange", lambda: f"{integrand.polynomials} {keys}", lambda: without_mixed_poles(integrand))
    elif integrand.frame.inner and len(integrand.directions) >= MANY_DIRECTIONS:
        keys = _feasible_frame(integrand)
    basis = with_poles(integrand, [grading.point(key + grading.key(u)) for u in integrand.cosets for key in keys])
    if not integrand.is_on_discriminant or _has_pfaffian(integrand, basis):
        return basis
    generic = Translates(integrand, _pfaffian(integrand, basis))
    translates = _translates(integrand, basis, _shifts(integrand))
    if (moved := next((t for t in translates if generic.has_limit(add_multiple(t[0], -1, basis[0]))), None)) is None:
        return basis
    integrand.regular_bases.add(tuple(moved))
    # Users care most for the integral itself, so its form should stay the first.
    for other in chain([moved], islice(_nearby_translates(integrand, basis), SHIFTS_FOR_THE_FORM_ONE)):
        if _has_pfaffian(integrand, replaced := [basis[0], *other[1:]]):
            return replaced
        if (exchanged := _starting_with(integrand, basis[0], other)) and _has_pfaffian(integrand, exchanged):
            return exchanged
    return moved


def basis_for(integrand: Integrand, forms: Sequence[Terms], basis: list[Point]) -> list[Point] | None:
    """Return a translate of the basis that serves where the forms' coordinates are 0/0; None in any other case.

    At integer exponents the forms can span more dimensions than the rank, and then no basis serves them all. The sign
    of this is that their coordinates have a limit along each line, which depends on the line.
    """
    reopen = holds_fixed_parameters(integrand, forms)
    job = _reduction(integrand, forms, basis)
    if has_limit(integrand, job, reopen) or not has_limit_along_lines(integrand, job, reopen):
        return None
    exponents = sorted({q for terms in forms for q in terms}, key=lambda q: (dot(q, q), q))
    shifts = chain((add_multiple(q, -1, basis[0]) for q in exponents), _shifts(integrand))
    for moved in _translates(integrand, basis, islice(shifts, RANDOM_SHIFTS)):
        if has_limit(integrand, _reduction(integrand, forms, moved), reopen):
            return moved
    return None


def _feasible_frame(integrand: Integrand) -> list[int]:
    """The frame, or the one of inner forms if the frame's own system could never be written down."""
    from dmod.euler.basis._apparent import is_hopeless

    frames, generic = (integrand.frame.keys, list(integrand.frame.inner)), Family(integrand).generic
    plans = [_pfaffian(integrand, list(map(integrand.grading.point, keys)))(generic) for keys in frames]
    return frames[is_hopeless(plans[0].program, plans[1].program, len(integrand.directions))]


def with_poles(integrand: Integrand, basis: list[Point]) -> list[Point]:
    """Where gamma_l is an integer <= 0, a form can lose its pole on h_l. Raise all the poles until none does."""
    lift = [0] * integrand.cayley.dimension
    for l, gamma in enumerate(integrand.delta[: integrand.cayley.k]):
        if gamma.is_constant() and (value := gamma.constant_value()).q == 1:
            lift[l] = 1 - int(value.p) if -max(q[l] for q in basis) < value <= 0 else 0
    return _moved(basis, lift)


def _moved(basis: list[Point], shift: Sequence[int]) -> list[Point]:
    return [add_multiple(q, 1, shift) for q in basis]


def _translates(integrand: Integrand, basis: list[Point], shifts: Iterable[Sequence[int]]) -> Iterator[list[Point]]:
    """The basis stays one under these shifts, but for their entries at the affine variables, which are dropped."""
    for shift in shifts:
        yield _moved(basis, [0 if i in integrand.cayley.affine else step for i, step in enumerate(shift)])


def _shifts(integrand: Integrand) -> Iterator[Sequence[int]]:
    """Multiplication by each variable, and then by random forms of growing size."""
    k, dimension = integrand.cayley.k, integrand.cayley.dimension
    for i in range(k, dimension):
        yield [int(i == j) for j in range(dimension)]
    draws = random.Random(0)  # The basis must not depend on the seed.
    for trial in range(RANDOM_SHIFTS):
        yield [draws.randrange(2 + trial // 2) for _ in range(dimension)]


def _nearby_translates(integrand: Integrand, basis: list[Point]) -> Iterator[list[Point]]:
    """The translates by a division by one variable, and by a column, which leads deeper into the cone."""
    cayley = integrand.cayley
    divisions = [tuple(-(i == j) for j in range(cayley.dimension)) for i in range(cayley.k, cayley.dimension)]
    columns = sorted(cayley.columns, key=lambda column: dot(column, column))
    return _translates(integrand, basis, chain.from_iterable(zip(columns, cycle(divisions))))


def _starting_with(integrand: Integrand, first: Point, basis: list[Point]) -> list[Point] | None:
    """Exchange a form of the basis for ``first``, if one has a coordinate that is neither zero nor infinite.

    The change of basis is then invertible at the exponents, so it keeps a Pfaffian system that has a limit.
    """
    job = _reduction(integrand, [{first: integrand.field.one}], basis)
    if not has_limit(integrand, job):
        return None
    draws, resolved = random.Random(0), resolve(integrand, job, is_regular=True)
    point = {name: ComplexNumber.read(draws.getrandbits(30), name) for name in integrand.field.names}
    try:
        (row,) = resolved.at(point)
    except (ResonanceError, SingularPointError):
        return None
    leaving = max((q for q, coordinate in zip(basis, row) if coordinate), key=lambda q: dot(q, q), default=None)
    return None if leaving is None else [first, *(q for q in basis if q != leaving)]


def _reduction(integrand: Integrand, forms: Sequence[Terms], basis: list[Point]) -> Job:
    def job(exponents: Exponents) -> Plan:
        frame = [exponents.scaled({q: integrand.field.one}) for q in basis]
        return exponents.plan(list(map(exponents.scaled, forms)), frame)

    return job


def _pfaffian(integrand: Integrand, basis: list[Point]) -> Job:
    def job(exponents: Exponents) -> Plan:
        forms = [exponents.scaled({q: integrand.field.one}) for q in basis]
        return exponents.plan(exponents.partials(forms, integrand.directions), forms)

    return job


def _has_pfaffian(integrand: Integrand, basis: list[Point]) -> bool:
    if has_limit(integrand, _pfaffian(integrand, basis)):
        integrand.regular_bases.add(tuple(basis))
    return tuple(basis) in integrand.regular_bases
