"""Each check objects when the mathematics is broken."""

import pytest

import dmod
from dmod import EulerIntegral, examples
from dmod.euler.integrand import Exponents
from dmod.euler.methods.algorithm1 import _summands
from dmod.euler.methods.algorithm2 import _steps
from dmod.euler.relations import Count, _modular, _rank
from dmod.euler.special import Resolved
from dmod.exact.modular import random_prime
from dmod.reduction import Scaled


def gauss():
    return EulerIntegral(["1+x", "1+z*x"], "x")


def fails(check):
    return pytest.raises(dmod.DmodError, match=f"failed its {check} check")


def wrap(monkeypatch, owner, name, change):
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: change(right(*arguments)))


@pytest.mark.parametrize("integral", [gauss, examples.appell_f1], ids=["one direction", "two directions"])
@pytest.mark.parametrize("method", ["linear", "groebner"])
def test_doubled_derivatives(monkeypatch, integral, method):
    wrap(monkeypatch, Exponents, "derivatives", lambda forms: [Scaled(2 * f.scale, f.combination) for f in forms])
    with fails("derivative"):
        integral().pfaffian(method=method)


def test_a_wrong_relation(monkeypatch):
    wrap(monkeypatch, Exponents, "_relation", lambda row: row | {min(row): row[min(row)] + 1})
    with fails("integration by parts"):
        gauss().reduce(["x"])


@pytest.mark.parametrize("gamma", [None, [-1, "g2", "g3"]], ids=["generic", "a limit"])
def test_integrability_is_tested_last(monkeypatch, gamma):
    wrap(monkeypatch, Resolved, "limit", lambda rows: [[2 * entry for entry in row] for row in rows])
    with fails("integrability"):
        EulerIntegral(["1+x", "1+z*x", "1+w*x"], "x", gamma).pfaffian(["1", "1/(1+x)**2", "1/(1+z*x)"])


def test_a_wrong_operator_of_algorithm_1(monkeypatch):
    wrap(monkeypatch, _summands, "_normalisation", lambda scale: scale * scale)
    with fails("modular"):
        gauss().pfaffian(method="groebner")


def test_a_wrong_scale_of_algorithm_2(monkeypatch):
    wrap(monkeypatch, _steps, "self_intersection", lambda number: 2 * number)
    with fails("modular"):
        gauss().intersection_matrix(method="secondary")


def test_no_input_foresees_the_primes(monkeypatch):
    drawn = []
    wrap(monkeypatch, _modular, "random_prime", lambda prime: drawn.append(prime) or prime)
    assert len(EulerIntegral(["1+x", "2+x"], "x").basis()) == 2
    for prime in [2837103350013079033, *drawn]:
        assert EulerIntegral(["1+x", f"{prime + 1}+x"], "x").rank() == 2
        assert len(EulerIntegral(["1+x", f"{prime + 1}+x"], "x").basis()) == 2


def test_a_second_prime_corrects_an_unlucky_rank(monkeypatch):
    unlucky = [2837103350013079033]
    monkeypatch.setattr(_modular, "random_prime", lambda draws: unlucky.pop() if unlucky else random_prime(draws))
    assert len(EulerIntegral(["1+x+y", "2837103350013079034+x+y"], "x y").basis()) == 2 and not unlucky


def test_a_rank_that_no_second_prime_confirms(monkeypatch):
    monkeypatch.setattr(_rank, "_is_confirmed", lambda *_: False)
    with fails("rank"):
        EulerIntegral(["(x - 1)**2 - (y - 1)**3"], "x y").basis()


def test_a_rank_that_the_strata_contradict(monkeypatch):
    wrap(monkeypatch, Count, "easy_rank", lambda rank: rank - 1)
    with fails("rank"):
        EulerIntegral(["(1+x)*(1+y)", "x-y"], "x y").basis()
