"""Traced programs, replayed exactly, against FLINT's and SymPy's own solutions."""

import random

import pytest
import sympy
from flint import fmpq, fmpq_mat
from hypothesis import given
from hypothesis import strategies as st

import dmod
from dmod.errors import SingularMatrixError
from dmod.exact import Field
from dmod.exact.tracing import MINUS_ONE, ONE, Tracer, trace_solution

FIELD = Field(["x", "y"])
x, y = map(FIELD.generator, "xy")
ENTRIES = [0 * x, 0 * x, x**0, -(x**0), x, y, x + y, x * y - 2, 1 / (x + 1)]
POINT = fmpq(1009, 17), fmpq(-7919, 101)


def at_point(element):
    return element.numerator(*POINT) / FIELD.expand(element.poles)(*POINT)


def exactly(program):
    return program.replay(lambda value: value, lambda value: value.inverse(), program.field.dot)


def solved(rows, size, costly=()):
    """The program for the first ``size`` columns in terms of the others."""
    tracer = Tracer(FIELD, random.Random(0), costly)
    equations = [{j: tracer.input(entry) for j, entry in enumerate(row)} for row in rows]
    nodes = trace_solution(tracer, equations, range(size, len(rows[0])), [{j: ONE} for j in range(size)])
    return tracer.program([node for row in nodes for node in row])


@given(st.integers(1, 6), st.randoms(use_true_random=True), st.sampled_from([(), ("x",)]))
def test_solutions_against_dense_linear_algebra(size, source, costly):
    rows = [source.choices(ENTRIES, k=size + 2) for _ in range(size)]
    left, right = (
        fmpq_mat([list(map(at_point, row[part])) for row in rows]) for part in (slice(size), slice(size, None))
    )
    if not left.det():
        with pytest.raises(SingularMatrixError):
            solved(rows, size, costly)
        return
    program, expected = solved(rows, size, costly), (-left.solve(right)).entries()
    assert list(map(at_point, exactly(program))) == expected
    assert program.replay(at_point, lambda a: 1 / a, lambda a, b: sum(p * q for p, q in zip(a, b))) == expected


def test_rows_that_cancel_as_functions_are_singular():
    with pytest.raises(SingularMatrixError):
        solved([[x + y, x, y], [x * x - y * y, x * (x - y), x]], 2)


def test_an_arrow_matrix_is_solved_without_fill():
    """With its full row and column first, elimination in the given order would take about size**3 / 3 products."""
    size = 40
    rows = [[x + i * size + j if 0 in (i, j) or i == j else 0 * x for j in range(size)] + [y + i] for i in range(size)]
    assert solved(rows, size).products() < 10 * size


@pytest.mark.parametrize("costly", ["x", "y"])
def test_the_first_pivot_avoids_a_costly_name(costly):
    program = solved([[x + 1, y + 1, x**0], [y + 2, x + 2, x * y]], 2, [costly])
    pivots = []
    program.replay(lambda value: value, lambda value: pivots.append(value) or value.inverse(), FIELD.dot)
    assert costly not in pivots[0].used_names()


def test_equal_values_share_a_node_and_unused_steps_are_dropped():
    tracer = Tracer(FIELD, random.Random(0))
    a, b = tracer.input(x + y), tracer.input(x - y)
    square = tracer.product(a, b)
    tracer.inverse(square)
    assert tracer.input(x * x - y * y) == square and tracer.inverse(tracer.inverse(a)) == a
    assert not tracer.dot([(a, b), (MINUS_ONE, square)])
    program = tracer.program([square, a, square])
    assert len(program.steps) == 3 and exactly(program) == [x * x - y * y, x + y, x * x - y * y]
    assert exactly(program.pruned(program.outputs[1:2])) == [x + y]


def test_a_program_runs_in_sympy_and_with_other_inputs():
    program = solved([[x, y, x**0], [y, x, 0 * x]], 2)
    X, Y = sympy.symbols("x y")
    values = program.replay(lambda e: sympy.sympify(str(e)), lambda a: 1 / a, lambda a, b: sympy.Matrix(a).dot(b))
    assert list(map(sympy.cancel, values)) == [-X / (X**2 - Y**2), Y / (X**2 - Y**2)]
    doubled = program.with_inputs(FIELD, lambda e: 2 * e if e in (x, y) else e)
    assert exactly(doubled) == [value / 2 for value in exactly(program)]


def test_a_replay_keeps_only_what_it_will_read_and_obeys_the_time_limit():
    tracer = Tracer(FIELD, random.Random(0))
    node = tracer.input(x + 1)
    for _ in range(10):
        node = tracer.product(node, node)
    program, values = tracer.program([node]), []
    steps = program.stepping(values, lambda _: 2, None, lambda a, b: a[0] * b[0])
    assert list(steps) == [2**2**k for k in range(11)] and values == [None] * 10 + [2**1024]
    with pytest.raises(dmod.TimeLimitError), dmod.options(time_limit=0):
        exactly(program)
