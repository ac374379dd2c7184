"""Records a computation as a program, while it runs at a random point modulo a prime."""

from __future__ import annotations

import random
from collections.abc import Collection, Iterable, Sequence

from dmod.exact.field import Field, RationalFunction
from dmod.exact.modular import random_prime
from dmod.exact.tracing._program import Program
from dmod.exact.tracing._steps import ZERO, Node, Steps

_EXPONENT_BITS = 32
_ADOPTED_DEGREE = 10  # a guess, as the kernel counts no degrees


class Tracer:
    """Records a computation while it runs at a random point modulo a prime.

    Values that are equal at the point are taken to be equal as functions, and share a node; so a zero leaves no step.
    By the Schwartz-Zippel lemma, this errs for one pair of values with a chance of about their degree / 2**61.

    So that an eliminator can choose pivots that keep the exact replay small, each node has a rough ``degree`` (0 for a
    monomial, which is cheap to divide by), and is marked ``costly`` if it depends on one of ``costly_names``.

    >>> from dmod.exact.tracing import MINUS_ONE, ONE
    >>> field = Field("x y".split())
    >>> tracer = Tracer(field, random.Random(0))
    >>> x, y = (tracer.input(field.generator(name)) for name in "xy")
    >>> tracer.dot([(x, y), (MINUS_ONE, tracer.product(y, x))]) == ZERO
    True
    >>> program = tracer.program([tracer.inverse(tracer.dot([(x, x), (y, ONE)]))])
    >>> program.replay(lambda value: value, RationalFunction.inverse, field.dot)
    [1/(x**2 + y)]
    """

    def __init__(self, field: Field, source: random.Random, costly_names: Collection[str] = ()) -> None:
        self.field = field
        self.prime = random_prime(source)
        self.point = [source.randrange(self.prime) for _ in field.names]
        self.steps: Steps[RationalFunction] = Steps()
        self.values: dict[Node, int] = {}
        self.degrees: dict[Node, int] = {}
        self.costly: dict[Node, bool] = {}
        self._monomials: dict[Node, int | None] = {}  # the packed exponents of a node that has a single term
        self._known: dict[int, Node] = {}
        self._costly_names = set(costly_names)
        for constant in (0, 1, -1):
            self._note(self.steps.input(field.constant(constant)), constant % self.prime, 0, False, 0)

    def _note(self, node: Node, value: int, degree: int, costly: bool, monomial: int | None) -> Node:
        self._known[value], self.values[node] = node, value
        self.degrees[node], self.costly[node], self._monomials[node] = degree, costly, monomial
        return node

    def adopt(self, node: Node, value: int) -> Node:
        """Take in a node that a kernel has added to ``steps``, so that later steps can use it."""
        return self._known[value] if value in self._known else self._note(node, value, _ADOPTED_DEGREE, False, None)

    def input(self, element: RationalFunction) -> Node:
        """The node of an element of the field."""
        value = element.modulo(self.point, self.prime)
        if value in self._known:
            return self._known[value]
        costly = not self._costly_names.isdisjoint(element.used_names())
        if len(element.numerator) == 1 and not element.poles and not costly:
            packed = sum(int(e) << _EXPONENT_BITS * i for i, e in enumerate(element.numerator.monomial(0)))
            return self._note(self.steps.input(element), value, 0, False, packed)
        degree = int(element.numerator.total_degree()) + sum(factor.key[0] for factor in element.poles)
        return self._note(self.steps.input(element), value, degree, costly, None)

    def inverse(self, node: Node) -> Node:
        """The node of a reciprocal. Asking for that of ZERO is a bug in the caller."""
        if node == ZERO:
            raise ZeroDivisionError("the traced computation divides by zero")
        value = pow(self.values[node], -1, self.prime)
        if value in self._known:
            return self._known[value]
        monomial = self._monomials[node]
        return self._note(
            self.steps.inverse(node), value, self.degrees[node], self.costly[node], monomial and -monomial
        )

    def product(self, left: Node, right: Node) -> Node:
        """The node of a product."""
        return self.dot([(left, right)])

    def dot(self, pairs: Iterable[tuple[Node, Node]]) -> Node:
        """The node of a sum of products. Equal values share a node."""
        values, value = self.values, 0
        pairs = [pair for pair in pairs if pair[0] and pair[1]]
        for a, b in pairs:
            value += values[a] * values[b]
        value %= self.prime
        if value in self._known:
            return self._known[value]
        degrees, costly, monomials = self.degrees, self.costly, self._monomials
        shapes, degree, is_costly = set(), 0, False
        for a, b in pairs:
            m, n, d, e = monomials[a], monomials[b], degrees[a], degrees[b]
            shapes.add(None if m is None or n is None else m + n)
            degree = max(degree, d + 1, e + 1) if d and e else max(degree, d + e)
            is_costly = is_costly or costly[a] or costly[b]
        if len(shapes) == 1 and None not in shapes:
            return self._note(self.steps.dot(pairs), value, 0, False, shapes.pop())
        return self._note(self.steps.dot(pairs), value, degree + (len(pairs) > 1), is_costly, None)

    def program(self, outputs: Sequence[Node]) -> Program:
        """The steps that these nodes need."""
        return Program(self.field, self.steps, []).pruned(outputs)
