"""The copairing as a Bezoutian.

Take a twist exp(f), and two copies x and y of the variables. The copairing is the class of the diagonal x = y for the
twist exp(f(x) - f(y)). With D_i the divided difference in the i-th variable,

    f(x) - f(y) = sum of (x_i - y_i) * D_i f.

In the coordinates x_i - y_i and D_i f, integrating over the latter gives the delta function of the diagonal. So the
class is their Jacobian, the Bezoutian det(-D_i df/dx_j) dx dy. This argument assumes nothing about the coefficients.

A logarithm has no rational divided difference. So each h**-gamma is written as the integral of exp(s * h) * s**gamma
over a new variable s, which then stands for -gamma / h. The monomials in s and x are the forms e_u. On the dual side,
t takes the place of -s, and the monomials in t and y are the forms e_w.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby, permutations
from math import prod

from flint import fmpq_mpoly_ctx

from dmod.euler.integrand import Integrand
from dmod.euler.methods.copairing._tensor import Copairing
from dmod.euler.relations import Point
from dmod.exact import Field, RationalFunction, Substitution
from dmod.exact.linear import determinant_by_minors
from dmod.polyhedra import project, unit_vectors
from dmod.runtime import check_time


def full_bezoutian(integrand: Integrand) -> Copairing:
    """The Bezoutian of f = h_0 + sum(s_l * h_l), with a row for each s_l and each x_i.

    A twisted variable takes x d/dx for d/dx, and x/y - 1 for x - y. Its power (x/y)**c then needs no term of its own.
    """
    ring = _Ring(integrand)
    k, names, field = integrand.cayley.k, ring.names, ring.field
    f = field.dot([field.one, *ring.left[:k]], map(ring.of, [integrand.exponential, *integrand.polynomials]))
    right = [*(-t for t in ring.right[:k]), *ring.right[k:]]
    order, affine = _short_order(integrand.cayley.columns), integrand.cayley.affine
    walk = _Walk(field, [names[i] for i in order], [right[i] for i in order])
    rows = []
    for j in order:
        differences = walk.differences(f.derivative(names[j]) * (-1 if j in affine else -ring.left[j]))
        rows.append([entry if i in affine else entry * right[i] for i, entry in zip(order, differences)])
    return ring.copairing(determinant_by_minors(field, rows) / prod(ring.delta[:k], start=field.one))


def _short_order(columns: Sequence[Point]) -> list[int]:
    """An order of the variables in which a divided difference splits the monomials into few distinct parts.

    One variable is moved at a time, for as long as that lowers the product of the numbers of parts.
    """

    @cache
    def parts(variables: frozenset[int]) -> int:
        return len(set(project(columns, list(variables))))

    def size(order: list[int]) -> int:
        check_time()
        return prod(parts(frozenset(order[:i])) * parts(frozenset(order[i:])) for i in range(len(order)))

    def moves(order: list[int]) -> Iterator[list[int]]:
        yield order
        for i, j in permutations(range(len(order)), 2):
            rest = order[:i] + order[i + 1 :]
            yield [*rest[:j], order[i], *rest[j:]]

    order = list(range(len(columns[0])))
    while (best := min(moves(order), key=size)) is not order:
        order = best
    return order


def short_bezoutian(integrand: Integrand) -> Copairing:
    """The Bezoutian with the row and the column of each s_l eliminated. It has n rows, however many polynomials.

    A twist x**c counts as the polynomial x with gamma = -c. For a hyperplane arrangement, the Cauchy-Binet formula
    turns this determinant into a sum of squares of dlog forms.
    """
    ring, k = _Ring(integrand), integrand.cayley.k
    names, s, t, x, y = ring.names[k:], ring.left[:k], ring.right[:k], ring.left[k:], ring.right[k:]
    walk = _Walk(ring.field, names, y)
    polynomials = list(map(ring.of, integrand.polynomials))
    slopes = list(map(walk.differences, polynomials))
    rows = []
    for j, name in enumerate(names):
        row = walk.differences(-ring.of(integrand.exponential).derivative(name))
        for l, h in enumerate(polynomials):
            logarithmic = walk.start(h.derivative(name)) * t[l] / ring.delta[l]
            triples = zip(row, slopes[l], walk.differences(h.derivative(name)))
            row = [entry + s[l] * (slope * logarithmic - curvature) for entry, slope, curvature in triples]
        if k + j not in integrand.cayley.affine:
            row = [entry * x[j] * y[j] for entry in row]  # The measure of this variable is dx/x.
            row[j] += ring.delta[k + j]
        rows.append(row)
    # Each term has only a few of the gammas in its denominator, so their product is no good scale.
    field, scale, weights, terms = ring.copairing(determinant_by_minors(ring.field, rows))
    return Copairing(field, field.one, [weight * scale for weight in weights], terms)


class _Walk:
    """Divided differences, on the way from the values y to the variables of these names, one variable at a time."""

    def __init__(self, field: Field, names: Sequence[str], y: Sequence[RationalFunction]) -> None:
        self._stops = [Substitution(field, field, dict(zip(names[i:], y[i:]))) for i in range(len(names) + 1)]
        self._steps = [(field.generator(name) - value).inverse() for name, value in zip(names, y)]
        self.start = self._stops[0]

    def differences(self, function: RationalFunction) -> list[RationalFunction]:
        values = [stop(function) for stop in self._stops]
        return [(after - before) * step for before, after, step in zip(values, values[1:], self._steps)]


class _Ring:
    """The functions of (s, x), of (t, y), of the directions and of generic exponents.

    Attributes:
        names: Those of s and x, whose symbols are ``left``. The symbols of t and y are ``right``.
    """

    def __init__(self, integrand: Integrand) -> None:
        wide, k, d = integrand.wide, integrand.cayley.k, integrand.cayley.dimension
        s, right, delta = ([wide.fresh_name(f"{stem}{i + 1}") for i in range(d)] for stem in ("s", "y", "delta"))
        self.names = [*s[:k], *integrand.variables]
        self._key, self._generic = integrand.grading.key, Field([*integrand.directions, *delta], wide.symbols)
        self.field = Field([*self.names, *right, *self._generic.names], wide.symbols)
        self.left, self.right, self.delta = (list(map(self.field.generator, n)) for n in (self.names, right, delta))

    def of(self, polynomial: RationalFunction) -> RationalFunction:
        return polynomial.to_field(self.field)

    def copairing(self, determinant: RationalFunction) -> Copairing:
        """Collect the coefficient of each monomial in (s, x, t, y). The denominator is a monomial in these."""
        generic, d = self._generic, len(self.names)
        # Kronecker's substitution packs each monomial into three exponents: the two keys, and the rest as digits.
        base = 2 + int(max(determinant.numerator.degrees()[2 * d :]))
        places, keys = [base**i for i in range(len(generic.names))], list(map(self._key, unit_vectors(d)))
        context = fmpq_mpoly_ctx.get(("v", 3), "lex")
        images = [X**power for X, powers in zip(context.gens(), (keys, keys, places)) for power in powers]

        u0, w0, scale = 0, 0, self.field.one
        for factor, power in determinant.poles.items():
            if any(degrees := list(map(int, factor.polynomial.degrees()[: 2 * d]))):
                u0, w0 = u0 - power * self._key(degrees[:d]), w0 - power * self._key(degrees[d:])
            else:
                scale /= self.field.polynomial(factor.polynomial) ** power

        weights: list[RationalFunction] = []
        numbers: dict[str, int] = {}  # the place of each distinct weight
        terms = []
        packed = determinant.numerator.compose(*images, ctx=context)
        for (u, w), group in groupby(zip(packed.monoms(), packed.coeffs()), lambda term: term[0][:2]):
            check_time()
            rest = [(int(monomial[2]), coefficient) for monomial, coefficient in group]
            if (number := numbers.setdefault(str(rest), len(numbers))) == len(weights):
                weights.append(generic.polynomial({tuple(e // p % base for p in places): c for e, c in rest}))
            terms.append((u0 + int(u), w0 + int(w), number))
        return Copairing(generic, scale.to_field(generic), weights, terms)
