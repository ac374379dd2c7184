"""Forms as plain functions of x, at a random point modulo a prime.

An elimination and its check start from the same relations and the same derivatives, so neither would see a mistake in
those. Here they are found again from the definition, by differentiating u = exp(h_0) * prod(h_l ** -gamma_l) * x**c.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from dmod.euler.integrand._integrand import Integrand
from dmod.euler.relations import Point
from dmod.exact import Field, RationalFunction
from dmod.exact.modular import random_prime
from dmod.reduction import Key, Scaled
from dmod.runtime import random_source


class Definition:
    """Values for the integration variables, and for the names of a field that starts with the integrand's own."""

    def __init__(self, integrand: Integrand, field: Field, delta: Sequence[RationalFunction], problem: str) -> None:
        draws = random_source("definition", problem)
        self._integrand, self._prime = integrand, random_prime(draws)
        self._x = [draws.randrange(1, self._prime) for _ in integrand.variables]
        self._point = [draws.randrange(self._prime) for _ in field.names]
        self._wide_point = self._x + self._point[: len(integrand.field.names)]
        self._delta = list(map(self._residue, delta))
        self._inverses = [pow(h.modulo(self._wide_point, self._prime), -1, self._prime) for h in integrand.polynomials]
        self._forms: dict[Key, int] = {}
        self._slopes: dict[str, tuple[int, list[int]]] = {}

    def value(self, form: Scaled) -> int:
        total = sum(self._residue(c) * self._rescaled_form(key) for key, c in form.combination.items())
        return total * self._residue(form.scale) % self._prime

    def derivative(self, form: Scaled, name: str) -> int:
        """The value of d(u * form) / u, for the derivative d by a direction."""
        total = 0
        for key, c in form.combination.items():
            drift = self._logarithmic_derivative(self._integrand.grading.point(key), name)
            total += (self._residue(c.derivative(name)) + self._residue(c) * drift) * self._rescaled_form(key)
        return total * self._residue(form.scale) % self._prime

    def exact_form(self, q: Point, weights: Point) -> int:
        """The value of sum(weights[k + i] * x_i d/dx_i (u * e_q)) / u, whose integral is zero."""
        k, total = self._integrand.cayley.k, 0
        for i, (name, x) in enumerate(zip(self._integrand.variables, self._x), k):
            total += weights[i] * (x * self._logarithmic_derivative(q, name) + self._delta[i] + q[i])
        return total * self._rescaled_form(self._integrand.grading.key(q)) % self._prime

    def _residue(self, element: RationalFunction) -> int:
        return element.modulo(self._point, self._prime) if element else 0

    def _logarithmic_derivative(self, q: Point, name: str) -> int:
        """That of exp(h_0) * prod(h_l ** -(gamma_l + q_l))."""
        if name not in self._slopes:
            functions = self._integrand.exponential, *self._integrand.polynomials
            first, *others = (h.derivative(name).modulo(self._wide_point, self._prime) for h in functions)
            self._slopes[name] = first, [slope * inverse for slope, inverse in zip(others, self._inverses)]
        first, others = self._slopes[name]
        return first - sum((gamma + power) * slope for gamma, power, slope in zip(self._delta, q, others))

    def _rescaled_form(self, key: Key) -> int:
        """The value of e_q."""
        if key not in self._forms:
            prime, q = self._prime, self._integrand.grading.point(key)
            value = prod(pow(base, power, prime) for base, power in zip(self._inverses + self._x, q) if power)
            for gamma, power in zip(self._delta, q[: len(self._inverses)]):
                for i in range(min(power, 0), max(power, 0)):
                    value = value * pow(-gamma - i, 1 if power > 0 else -1, prime) % prime
            self._forms[key] = value % prime
        return self._forms[key]
