"""The compiled elimination and the compiled walks over programs, against FLINT's dense linear algebra."""

import random

import pytest
from flint import fmpq, fmpq_mat
from hypothesis import given
from hypothesis import strategies as st

import dmod
from dmod.errors import SingularMatrixError, UnluckyError, ZeroPivotError
from dmod.exact import Field, Substitution, evaluate
from dmod.exact.modular import SparseRows, residue
from dmod.exact.tracing import Tracer, _tuning, trace_large_solution
from dmod.runtime import forced

FIELD, NUMBERS = Field(["x", "y"]), Field([])
x, y = map(FIELD.generator, "xy")
ENTRIES = [x**0, -(x**0), x, y, x + y, x * y - 2, 1 / (x + 1)]
POINT = {"x": fmpq(1009, 17), "y": fmpq(-7919, 101)}
PRIME = 2**61 - 1


def solved(rows, size, width):
    """The program for the first ``size`` columns in terms of the others. The equations come in two parts."""
    tracer = Tracer(FIELD, random.Random(0))
    parts = rows[: size // 2], rows[size // 2 :], [{j: x**0} for j in range(size)]
    *equations, targets = (SparseRows.of(part).converted(tracer.input) for part in parts)
    nodes = trace_large_solution(tracer, equations, range(size), range(size, width), targets)
    return tracer.program([node for row in nodes for node in row])


def at(program, point):
    images = {name: NUMBERS.constant(value) for name, value in point.items()}
    return program.with_inputs(NUMBERS, Substitution(FIELD, NUMBERS, images))


def dense(rows, columns):
    return fmpq_mat([[row[j].value(list(POINT.values())) if j in row else 0 for j in columns] for row in rows])


def random_rows(source, size, width, terms):
    return [{j: source.choice(ENTRIES) for j in {i, *source.choices(range(width), k=terms)}} for i in range(size)]


@given(st.integers(1, 30), st.integers(1, 6), st.randoms(use_true_random=True), st.sampled_from(["direct", "sampling"]))
def test_solutions_against_dense_linear_algebra(size, terms, source, route):
    rows = random_rows(source, size, size + 3, terms)
    left, right = dense(rows, range(size)), dense(rows, range(size, size + 3))
    if not left.det():
        with pytest.raises(SingularMatrixError):
            solved(rows, size, size + 3)
        return
    with forced(replay=route):
        values = evaluate(at(solved(rows, size, size + 3), POINT))
    assert [value.constant_value() for value in values] == (-left.solve(right)).entries()


def test_pauses_and_compiled_walks_change_nothing(monkeypatch):
    rows = random_rows(random.Random(1), 150, 153, 4)
    program = solved(rows, 150, 153)
    expected = [
        residue(value, PRIME) for value in (-dense(rows, range(150)).solve(dense(rows, range(150, 153)))).entries()
    ]
    point = [residue(value, PRIME) for value in POINT.values()]
    for operands in (0, 10**9):
        monkeypatch.setattr(_tuning, "VISITS_BETWEEN_PAUSES", 100)
        monkeypatch.setattr(_tuning, "COMPILED_OPERANDS", operands)
        again = solved(rows, 150, 153)
        assert again.steps.operands == program.steps.operands and again.modulo(point, PRIME) == expected


def test_a_vanishing_pivot_is_signalled(monkeypatch):
    monkeypatch.setattr(_tuning, "COMPILED_OPERANDS", 0)
    program = solved([{0: x + y, 1: x}], 1, 2)
    with pytest.raises(UnluckyError):
        program.modulo([2, PRIME - 2], PRIME)
    with pytest.raises(ZeroPivotError), forced(replay="sampling"):
        evaluate(at(program, {"x": 2, "y": -2}))


def test_an_arrow_matrix_is_solved_without_fill():
    size = 200
    rows = [{j: x + i * size + j for j in (range(size) if i == 0 else (0, i))} | {size: y + i} for i in range(size)]
    assert solved(rows, size, size + 1).products() < 20 * size


def test_the_time_limit_leaves_the_tracer_whole():
    tracer = Tracer(FIELD, random.Random(0))
    rows = SparseRows.of(random_rows(random.Random(1), 50, 53, 4)).converted(tracer.input)
    with pytest.raises(dmod.TimeLimitError), dmod.options(time_limit=0):
        trace_large_solution(tracer, [rows], range(50), range(50, 53), rows)
    assert evaluate(tracer.program([tracer.product(tracer.input(x), tracer.input(x + y))])) == [x * (x + y)]
