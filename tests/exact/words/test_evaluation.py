"""The compiled evaluation of polynomials, against FLINT's exact values and derivatives."""

import random
import sys

import pytest
from flint import fmpq, fmpq_mpoly_ctx
from hypothesis import given
from hypothesis import strategies as st

from dmod.errors import UnluckyError
from dmod.exact.modular import random_prime, residue
from dmod.exact.words import ModularEvaluator, _evaluation, _tuning

PRIME = random_prime(random.Random(0))


@pytest.fixture(scope="module", params=["compiled", "flint", "hidden"])
def route(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_tuning, "FEW_TERMS", 0)
        patch.setattr(_tuning, "WORTH_LOADING_KERNELS", 10**9 if request.param == "flint" else 0)
        if request.param == "hidden":
            patch.setattr(_evaluation, "bulk_access", lambda: None)
        yield request.param


@given(st.integers(1, 20), st.sampled_from([1, 5, 200, 300]), st.randoms(use_true_random=True))
def test_values_and_derivatives(route, variables, degree, source):
    numbers = [1, -2, fmpq(5, 7), 2**62, -(3**90), fmpq(1, 2**70), PRIME]
    monomials = [tuple(source.choice([0, 1, degree]) for _ in range(variables)) for _ in range(source.randrange(30))]
    f = fmpq_mpoly_ctx.get(("v", variables), "lex").from_dict({e: source.choice(numbers) for e in monomials})
    point, direction = ([source.randrange(1, 1000) for _ in range(variables)] for _ in range(2))
    slope = sum(w * f.derivative(i)(*point) for i, w in enumerate(direction))
    evaluator = ModularEvaluator(point, PRIME)
    assert evaluator.along(f, direction) == (evaluator.value(f), residue(slope, PRIME))
    assert evaluator.value(f) == residue(f(*point), PRIME)


def test_the_kernel_serves_and_an_unlucky_prime_is_signalled(route):
    x, y = fmpq_mpoly_ctx.get(("v", 2), "lex").gens()
    evaluator = ModularEvaluator([2, 3], PRIME)
    if sys.platform == "linux":
        assert evaluator._compiled(x * y + 1, [1, 0]) == ((7, 3) if route == "compiled" else None)
    with pytest.raises(UnluckyError):
        evaluator.value((x + y) / PRIME)
    assert ModularEvaluator([0, 3], PRIME).along(x * y + y, [1, 1]) == (3, 4)
