"""Checks of a copairing, modulo a prime.

The secondary equation, or else contiguity, fixes an intersection matrix up to a factor. The critical points fix that.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import prod

from flint import nmod, nmod_mat

from dmod.errors import require
from dmod.euler.integrand import Exponents, Integrand
from dmod.euler.methods.copairing._tensor import Copairing, Reduced, Side
from dmod.exact import RationalFunction
from dmod.exact.modular import RandomPoint
from dmod.reduction import Key, LinearSystem, Plan, Scaled, plan_reduction
from dmod.runtime import random_source

Dual = tuple[int, int]  # a dual number modulo a prime: a value and its derivative


def check_critical_point(integrand: Integrand, copairing: Copairing) -> None:
    """At a critical point of the integrand's logarithm f, the copairing of large exponents must be det(-Hessian of f).

    For large exponents, two forms pair to the sum of their product over that determinant, at all critical points
    (Mizera 2017). This holds on the discriminant too. Its inverse has the determinants on its diagonal.

    The critical points for all exponents form one irreducible variety, so a random one serves for all: draw x and
    gamma, and solve for c. An affine variable has no c. It gets a linear term in f, which changes neither side.
    """
    problem = f"critical point {integrand.polynomials} {integrand.exponential}"
    at, draws = RandomPoint(integrand.wide, problem), random_source("gamma", problem)
    prime, variables, k = at.prime, integrand.variables, integrand.cayley.k

    def value(function: RationalFunction, *names: str) -> nmod:
        for name in names:
            function = function.derivative(name)
        return nmod(function.modulo(at.point, prime), prime)

    x = [nmod(entry, prime) for entry in at.point[: len(variables)]]
    gamma = [nmod(draws.randrange(1, prime), prime) for _ in range(k)]
    s = [-g / value(h) for g, h in zip(gamma, integrand.polynomials)]  # the form e_q is s**q' * x**q''
    terms = list(zip(s, gamma, integrand.polynomials))
    measure = [1 if name in integrand.affine else entry for name, entry in zip(variables, x)]
    c = [
        -entry * (value(integrand.exponential, name) + sum(s_l * value(h, name) for s_l, _, h in terms))
        for name, entry in zip(variables, x)
    ]
    hessian = nmod_mat(len(x), len(x), prime)
    for i, a in enumerate(variables):
        for j, b in enumerate(variables):
            entry = value(integrand.exponential, a, b)
            entry += sum(s_l * (value(h, a, b) + s_l / g * value(h, a) * value(h, b)) for s_l, g, h in terms)
            hessian[i, j] = measure[i] * measure[j] * entry - (c[i] if i == j and a not in integrand.affine else 0)

    @cache
    def form(key: Key, sign: int) -> nmod:
        bases = [*(sign * s_l for s_l in s), *x]
        return prod((base**power for base, power in zip(bases, integrand.grading.point(key))), start=nmod(1, prime))

    point = [*at.point[len(x) :][: len(integrand.directions)], *map(int, gamma + c)]
    weights = [weight.modulo(point, prime) for weight in copairing.weights]
    total = sum(weights[i] * form(u, 1) * form(w, -1) for u, w, i in copairing.terms)
    require(total * copairing.scale.modulo(point, prime) == (-hessian).det(), "critical points")


def check_contiguity(copairing: Copairing, sides: Sequence[Side], point: RandomPoint, G: nmod_mat) -> None:
    """Raising c_n is the same as multiplying the forms by x_n and the dual ones by 1/x_n, and must not change G.

    If x_n is affine, it has no c_n. Then multiplying the forms by x_n must be the same as multiplying the dual ones.
    """
    exponents = sides[0][0]
    integrand, delta = exponents.integrand, exponents.delta
    step = integrand.grading.key([0] * (len(delta) - 1) + [1])

    if integrand.variables[-1] in integrand.affine:
        copairing = copairing.at(exponents)
        left, right = (Reduced(copairing.moved(*shifts), sides, point) for shifts in ((step, 0), (0, step)))
        require(left.at_point() == right.at_point(), "contiguity")
        return
    # The bases move too, so that the relations among the copairing's forms need not be learned again.
    others = [(at, [_times(form, shift) for form in basis]) for (at, basis), shift in zip(sides, (step, -step))]
    U, V = (
        LinearSystem(at, basis, [form.combination for form in other], point).at_point()
        for (at, basis), (_, other) in zip(sides, others)
    )
    raised = copairing.at(Exponents(integrand, exponents.field, [*delta[:-1], delta[-1] + 1]))
    require(U.transpose() * Reduced(raised.moved(step, -step), others, point).at_point() * V == G, "contiguity")


def _times(form: Scaled, shift: Key) -> Scaled:
    return Scaled(form.scale, {key + shift: coefficient for key, coefficient in form.combination.items()})


def check_secondary_equation(plan: Plan, sides: Sequence[Side]) -> None:
    """dI = P I + I (P^v)^T along a random direction at the check point, with dI from a replay in dual numbers."""
    source = random_source("secondary equation")
    velocity = {name: source.getrandbits(60) for name in sides[0][0].directions}
    system, dual_system = (
        plan_reduction(at, at.derivatives(forms, velocity), forms, plan.point).expected for at, forms in sides
    )
    slopes = nmod_mat(plan.rows(_replay_derivative(plan, velocity, plan.point)), plan.point.prime)
    require(slopes == system * plan.expected + plan.expected * dual_system.transpose(), "secondary equation")


def _replay_derivative(plan: Plan, velocity: dict[str, int], point: RandomPoint) -> list[int]:
    prime = point.prime

    def read(element: RationalFunction) -> Dual:
        names = element.used_names().intersection(velocity)
        slope = sum(element.derivative(name).modulo(point.point, prime) * velocity[name] for name in names)
        return element.modulo(point.point, prime), slope % prime

    def invert(pair: Dual) -> Dual:
        inverse = pow(pair[0], -1, prime)
        return inverse, -pair[1] * inverse * inverse % prime

    def combine(left: list[Dual], right: list[Dual]) -> Dual:
        pairs = list(zip(left, right))
        return sum(a[0] * b[0] for a, b in pairs) % prime, sum(a[0] * b[1] + a[1] * b[0] for a, b in pairs) % prime

    return [slope for _, slope in plan.program.replay(read, invert, combine)]
