"""The constant gauges: the normal form of triangular residues, and the search for small numbers."""

import random

from hypothesis import given, settings
from hypothesis import strategies as st

from dmod.connection.epsilon._constants import with_small_constants
from dmod.connection.epsilon._normal_form import normal_form
from dmod.connection.epsilon._residues import conjugated
from dmod.exact import Field, linear

FIELD = Field(["eps"])


def residues_with(size, entry):
    """Residues of two forms, with entry(i, j) in each place."""
    rows = [{(j, k): FIELD.constant(entry(i, j)) for j in range(size) for k in range(2)} for i in range(size)]
    return [{key: value for key, value in row.items() if value} for row in rows]


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(2, 6))
def test_the_normal_form_is_conjugate_by_its_gauge(seed, size):
    """Entries of 0 and 1 make many diagonal blocks equal, so that the finished rows have symmetries."""
    source, eps = random.Random(seed), FIELD.generator("eps")
    residues = residues_with(size, lambda i, j: source.choice([0, 0, 1]) * (j <= i))
    gauge = [[(eps * source.randint(0, 2) + 1) * (j <= i) for j in range(size)] for i in range(size)]
    hidden = conjugated(FIELD, residues, gauge)
    result, found = normal_form(FIELD, hidden)
    assert conjugated(FIELD, hidden, found) == result


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.integers(2, 5))
def test_long_numbers_are_removed_from_a_dense_block(seed, size):
    source = random.Random(seed)
    residues = residues_with(size, lambda i, j: source.choice([-3, -2, -1, 1, 2, 3]))
    gauge = [[FIELD.constant(source.getrandbits(40)) for _ in range(size)] for _ in range(size)]
    hidden = conjugated(FIELD, residues, gauge)
    result, found = with_small_constants(FIELD, hidden, linear.identity(FIELD, size))
    assert conjugated(FIELD, hidden, found) == result
    assert max(value.constant_value().height_bits() for row in result for value in row.values()) < 10
