"""The reduction with a second source: the massless one-loop bubble, whose integrals are products of Gamma functions."""

import random
from itertools import product

import pytest
import sympy

import dmod
from dmod.errors import SingularMatrixError
from dmod.exact import ComplexNumber, Field
from dmod.exact.modular import random_prime
from dmod.exact.tracing import Tracer
from dmod.reduction import Learner, Scaled, at_point, limit, plan_reduction, random_row
from dmod.runtime import forced

FIELD = Field(["s", "d"])
S, D = map(FIELD.generator, FIELD.names)


def key(a, b):
    return 100 * (a + b) + a


class Bubble:
    """G(a, b) is the integral of 1 / ((k**2)**a ((k + p)**2)**b), where p**2 = s. It is zero unless a, b > 0."""

    field, directions, text = FIELD, ("s",), "bubble"

    def __init__(self, d=D):
        self.d, self.draws = d, random.Random(0)
        self.prime = random_prime(self.draws)
        self.point = [self.draws.randrange(self.prime) for _ in FIELD.names]

    def exact(self, seed, d):
        a, b, is_mirrored = seed
        terms = {(a, b): d - 2 * a - b, (a - 1, b + 1): FIELD.constant(-b), (a, b + 1): S * b}
        return {key(*(q[::-1] if is_mirrored else q)): c for q, c in terms.items() if min(q) > 0}

    def row(self, seed):
        return {k: c.modulo(self.point, self.prime) for k, c in self.exact(seed, D).items()}

    def relations(self, keys):
        learner = Learner(self, self.draws)
        seeds = sorted(product(range(1, 9), range(1, 9), (False, True)), key=sum)
        assert learner.add_until_dependent(seeds, [{key(1, 1): 1}, random_row(keys, self.prime, self.draws)])
        self.used = learner.needed(sorted(keys))
        return [self.exact(seed, self.d) for seed in self.used]


def integral(a, b):
    return Scaled(FIELD.one, {key(a, b): FIELD.one})


def closed_form(a, b):
    """G(a, b) / G(1, 1), from the one-loop formula with Feynman parameters."""
    s, d = sympy.symbols("s d")
    rf, n = sympy.rf, a + b - 2
    top = rf(2 - d / 2, n) * rf(d / 2 - 1, 1 - a) * rf(d / 2 - 1, 1 - b)
    return top / (sympy.factorial(a - 1) * sympy.factorial(b - 1) * rf(d - 2, -n) * s**n)


@pytest.mark.parametrize("method", ["direct", "sampling"])
@pytest.mark.parametrize("pivots", ["degree", "length"])
def test_the_reduction_gives_the_gamma_functions(method, pivots):
    powers = [(2, 1), (1, 3), (3, 4)]
    with forced(pivots=pivots):
        rows = plan_reduction(Bubble(), [integral(*q) for q in powers], [integral(1, 1)]).symbolic(method)
    assert [sympy.cancel(row[0].to_sympy() - closed_form(*q)) for row, q in zip(rows, powers)] == [0, 0, 0]


def test_only_the_needed_relations_are_kept():
    source = Bubble()
    plan_reduction(source, [integral(1, 3)], [integral(1, 1)])
    assert len(source.used) == 2


@pytest.mark.parametrize("route", ["direct", "sampling"])
def test_values_at_points(route):
    plan = plan_reduction(Bubble(), [integral(1, 1)], [integral(2, 1)])

    def at(s, d):
        with forced(replay=route):
            return complex(at_point(plan, {"s": ComplexNumber.read(s, "s"), "d": ComplexNumber.read(d, "d")})[0][0])

    assert (at(2, 5), at(2j, 5)) == (-1, -1j)
    with pytest.raises(dmod.ResonanceError, match="d - 3"):
        at(2, 3)


def test_special_parameters_and_dependent_bases_are_signalled():
    with pytest.raises(SingularMatrixError):
        plan_reduction(Bubble(FIELD.constant(3)), [integral(1, 1)], [integral(2, 1)])
    with pytest.raises(SingularMatrixError):
        plan_reduction(Bubble(), [integral(1, 1)], [integral(2, 1), integral(1, 2)])


def test_limits_go_in_stages():
    assert limit([[S / (S + D)]], [["d"], ["s"]]) == [[1]]
    with pytest.raises(dmod.SingularPointError):
        limit([[S / (S + D)]], [["d", "s"]])


def test_a_wrong_trace_is_withheld(monkeypatch):
    monkeypatch.setattr(Tracer, "inverse", lambda self, node: node)
    plan = plan_reduction(Bubble(), [integral(2, 1)], [integral(1, 1)])
    for use in (plan.symbolic, lambda: plan.program):
        with pytest.raises(dmod.DmodError, match="modular check"):
            use()


def test_too_few_relations_are_noticed(monkeypatch):
    right = Learner.needed
    monkeypatch.setattr(Learner, "needed", lambda self, keys: right(self, keys)[1:])
    with pytest.raises(dmod.DmodError, match="completeness check"):
        plan_reduction(Bubble(), [integral(1, 3)], [integral(1, 1)])


def test_a_wrong_limit_is_withheld(monkeypatch):
    monkeypatch.setattr("dmod.reduction._limits.Substitution", lambda source, target, images: lambda entry: target.one)
    with pytest.raises(dmod.DmodError, match="limit check"):
        limit([[S + D + 2]], [["d"]])
