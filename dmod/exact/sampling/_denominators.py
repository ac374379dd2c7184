"""The second stage: the irreducible factors of the denominators.

The survey has each denominator as a polynomial on one line. A factor that is known is divided out of those, which
also gives its multiplicity in every output. Linear factors are found all at once, by following roots. The others are
reconstructed, each only once, from the outputs that have the least left to explain.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import prod

import numpy as np
from flint import fmpq, nmod_poly

from dmod.errors import UnluckyError
from dmod.exact.field import Factor, Field, Poles, RationalFunction
from dmod.exact.modular import rational_from_residue
from dmod.exact.sampling._arithmetic import Array
from dmod.exact.sampling._boxes import BlackBox, cleared
from dmod.exact.sampling._lines import Shape, denominators, fractions, line_points
from dmod.exact.sampling._polynomials import interpolate
from dmod.exact.sampling._sampler import Sampler
from dmod.exact.sampling._survey import Survey, key_of
from dmod.exact.sampling._tuning import VALUES_A_TASK
from dmod.runtime import check_time

Reconstruct = Callable[[Sampler, BlackBox], list[RationalFunction]]


def find_poles(sampler: Sampler, box: BlackBox, survey: Survey, reconstruct: Reconstruct) -> list[Poles]:
    """Return each output's denominator in factors.

    ``reconstruct`` is the whole method, which this stage calls on functions of one variable fewer.
    """
    rests = list(survey.denominators)
    poles: list[Poles] = [{} for _ in rests]
    simplest = {survey.kinds[i]: i for i in sorted(range(box.size), key=survey.degrees.__getitem__, reverse=True)}

    def divide_out(factor: Factor) -> None:
        check_time()
        image = survey.image(factor.polynomial)
        for kind, rest in enumerate(rests):
            while rest.degree() >= image.degree() > 0 and not (division := divmod(rest, image))[1]:
                rest = rests[kind] = division[0]
                poles[kind][factor] = poles[kind].get(factor, 0) + 1

    for factor in sampler.once(_linear_factors, box, survey) if len(rests) > 1 else ():
        divide_out(factor)
    while kinds := _next_kinds(rests, lambda kind: survey.degrees[simplest.get(kind, 0)]):
        shapes = [Shape(survey.degrees[simplest[kind]], rests[kind].degree()) for kind in kinds]
        degrees = [_square_free(rests[kind]).degree() for kind in kinds]
        rest_box = cleared(box.selected([simplest[kind] for kind in kinds]), sampler.field, [poles[k] for k in kinds])
        for factor in sampler.once(_other_factors, rest_box, shapes, degrees, reconstruct):
            divide_out(factor)
        if rests[kinds[0]].degree() == shapes[0].bottom:
            raise UnluckyError("a denominator's factors do not divide it")
    return [poles[kind] for kind in survey.kinds]


def _next_kinds(rests: list[nmod_poly], top_of: Callable[[int], int]) -> list[int]:
    """Choose the unexplained denominator of least degree, and others of a like degree that can share its samples.

    One that has a proper factor in common with another waits, as it may fall apart without any work.
    """
    simplest = {key_of(rests[kind]): kind for kind in sorted(range(len(rests)), key=top_of, reverse=True)}
    parts = {kind: _square_free(rests[kind]) for kind in simplest.values() if rests[kind].degree() > 0}
    distinct: dict[object, int] = {}
    for kind in sorted(parts, key=lambda kind: (parts[kind].degree(), top_of(kind))):
        distinct.setdefault(key_of(parts[kind]), kind)
    kinds = list(distinct.values())
    product = prod((parts[kind] for kind in kinds), start=rests[0])

    def can_join(part: nmod_poly) -> bool:
        if part.degree() > 1.5 * parts[kinds[0]].degree():
            return False
        is_coprime = not part.gcd(product // part).degree()
        return is_coprime or all(part.gcd(parts[other]).degree() in (0, part.degree()) for other in kinds)

    return kinds[:1] + [kind for kind in kinds[1:] if can_join(parts[kind])]


def _linear_factors(sampler: Sampler, box: BlackBox, survey: Survey) -> list[Factor]:
    """Return candidates for the linear factors.

    As a line is moved along an axis, the root of a linear factor moves linearly, at a rate that is proportional to the
    coefficient of that variable. Two moves along each axis tell which root went where.
    """
    field, prime = sampler.field, sampler.prime()
    base, direction = sampler.vector(), sampler.vector()
    near, far = sampler.residues(2)
    axes = np.eye(len(base), dtype=np.int64)
    bases = (base[:, None] + np.hstack([0 * axes[:, :1], near * axes, far * axes])) % prime
    groups = list(_covering_groups(survey))
    shapes, sizes = [survey.combined[group][0] for group in groups], [len(survey.groups[group]) for group in groups]
    chosen = box.selected([output for group in groups for output in survey.groups[group]])
    count = max(shape.points for shape in shapes)
    mixture = sampler.mixture(chosen, np.cumsum([0, *sizes[:-1]]).tolist())
    values = sampler.evaluate(mixture, line_points(bases, direction, count, prime), prime)
    roots: list[set[int]] = [set() for _ in bases.T]
    for row, shape in zip(values, shapes):
        for found, (_, bottom) in zip(roots, fractions(row.reshape(-1, count)[:, : shape.points], shape.bottom, prime)):
            found.update(int(root) for root, _ in bottom.roots())
    per_near = pow(near, -1, prime)
    factors: list[Factor] = []
    for root in sorted(roots[0]):
        slopes = []
        for nears, fars in zip(roots[1 : len(base) + 1], roots[len(base) + 1 :]):
            guesses = ((moved - root) * per_near % prime for moved in nears)
            slopes += [slope for slope in guesses if (root + far * slope) % prime in fars][:1]
        if len(slopes) < len(base) or not any(slopes):
            continue
        constant = -sum(s * (b + root * v) for s, b, v in zip(slopes, base.tolist(), direction.tolist()))
        scale = pow(next(filter(None, slopes)), -1, prime)
        numbers: list[fmpq] = [rational_from_residue(value * scale, prime) for value in (constant, *slopes)]
        if all(number is not None for number in numbers):
            form = sum((c * x for c, x in zip(numbers[1:], field.context.gens())), numbers[0])
            factors += field.factorise(form)[1]
    return list(dict.fromkeys(factors))


def _covering_groups(survey: Survey) -> Iterator[int]:
    """Yield groups of outputs whose denominators hold every factor between them."""
    covered = survey.denominators[0]
    for group in sorted(range(len(survey.groups)), key=lambda group: survey.combined[group][0].points):
        part = _square_free(survey.combined[group][1])
        if (new := part // part.gcd(covered)).degree() > 0:
            covered *= new
            yield group


def _other_factors(
    sampler: Sampler, box: BlackBox, shapes: list[Shape], degrees: list[int], reconstruct: Reconstruct
) -> list[Factor]:
    """Return the factors of the outputs' denominators that hold one chosen variable x.

    ``degrees`` are the total degrees of the square-free denominators. On a line along the axis of x, each of those is
    a monic polynomial in x. Its coefficients are rational functions of the other variables, and are reconstructed.
    """
    field, prime, base = sampler.field, sampler.prime(), sampler.vector()
    bottom = max(shape.bottom for shape in shapes)
    count = max(shape.top for shape in shapes) + 2 * bottom + 1  # Along an axis, the denominator alone may shrink.
    points = np.hstack([line_points(base[:, None], axis, count, prime) for axis in np.eye(len(base), dtype=np.int64)])
    found = fractions(sampler.evaluate(box, points, prime).reshape(-1, count), bottom, prime)
    along = np.array([_square_free(denominator).degree() for _, denominator in found]).reshape(box.size, len(base))
    axis = max(range(len(base)), key=lambda axis: (along[0, axis], along[:, axis].sum()))
    outputs = np.flatnonzero(along[:, axis] == along.max(axis=1)).tolist()
    sections = [Shape(top, denominator.degree()) for top, denominator in found[axis :: len(base)]]
    lengths = along[outputs, axis].tolist()
    inner = _Coefficients(box.selected(outputs), axis, int(base[axis]), [sections[i] for i in outputs], lengths)
    others = Field(field.names[:axis] + field.names[axis + 1 :])
    if lengths == [degrees[i] for i in outputs]:  # The leading coefficients are numbers, so the rest are polynomials.
        bounds = [length - power for length in lengths for power in range(length + 1)]
        coefficients = iter([others.polynomial(p) for p in interpolate(sampler.over(others), inner, bounds)])
    else:
        coefficients = iter(reconstruct(sampler.over(others), inner))
    x = field.generator(field.names[axis])
    factors: Poles = {}
    for length in lengths:
        product = field.sum([next(coefficients).to_field(field) * x**power for power in range(length + 1)])
        factors |= field.factorise(product.numerator)[1]
    return list(factors)


class _Coefficients(BlackBox):
    """The coefficients, in one variable, of the monic square-free part of each denominator of a box, lowest first.

    They are functions of the other variables. One evaluation takes a line along the axis, from ``start`` on.
    """

    def __init__(self, box: BlackBox, axis: int, start: int, shapes: Sequence[Shape], degrees: Sequence[int]) -> None:
        self._box, self._axis, self._start, self._shapes, self._degrees = box, axis, start, shapes, degrees
        self._count = max(shape.points for shape in shapes)
        self.size = sum(degrees) + len(degrees)
        self.cost = box.cost * self._count + self._count**2 * box.size

    def __call__(self, points: Array, prime: int) -> Array:
        bases = np.insert(points, self._axis, self._start, axis=0)
        batch = max(1, VALUES_A_TASK // (self._count * (self._box.size + len(bases))) // 4)
        return np.hstack([self._on_lines(bases[:, i : i + batch], prime) for i in range(0, bases.shape[1], batch)])

    def _on_lines(self, bases: Array, prime: int) -> Array:
        direction = np.eye(len(bases), dtype=np.int64)[self._axis]
        values = self._box(line_points(bases, direction, self._count, prime), prime)
        blocks = []
        for row, shape, degree in zip(values, self._shapes, self._degrees):
            check_time()
            found = denominators(row.reshape(-1, self._count)[:, : shape.points], shape.bottom, self._start, prime)
            if degree < shape.bottom:
                parts = [_square_free(nmod_poly(coefficients, prime)) for coefficients in found.tolist()]
                if any(part.degree() != degree for part in parts):
                    raise UnluckyError("a special line")
                found = np.array([list(map(int, part.coeffs())) for part in parts], dtype=np.int64)
            blocks.append(found.T)
        return np.vstack(blocks)


def _square_free(polynomial: nmod_poly) -> nmod_poly:
    return polynomial // polynomial.gcd(polynomial.derivative())
