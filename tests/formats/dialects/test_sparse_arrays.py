"""Mathematica's SparseArray and rules, in the ways that they are typed and saved."""

import pytest

import dmod

MATRIX = dmod.RationalMatrix([["a/x", 0, 0], [0, 0, 0], [2, 0, "b"]])


@pytest.mark.parametrize(
    "text",
    [
        "SparseArray[{{1, 1} -> a/x, {3, 3} -> b, {3, 1} -> 2, {1, 1} -> 7}, {3, 3}]",
        "SparseArray[Automatic, {3, 3}, 0, {1, {{0, 1, 1, 3}, {{1}, {3}, {1}}}, {a/x, b, 2}}]",
        "2 SparseArray[{{1, 1} -> a/(2 x), {3, 3} -> b/2, {3, 1} -> 1}, {3, 3}, 0]",
    ],
)
def test_a_sparse_array_is_a_matrix_wherever_it_stands(text):
    assert dmod.loads(text, "mathematica") == MATRIX
    assert dmod.loads(f"{{{text}, {text}}}", "mathematica") == [MATRIX, MATRIX]
    for rule in ("x -> #", "{Rule[x, #]}", "Association[x -> #]", r"{x \[Rule] #}"):
        assert dmod.loads(rule.replace("#", text), "mathematica") == dmod.PfaffianSystem({"x": MATRIX})


@pytest.mark.parametrize(
    "arguments",
    ["{{1, 1} -> a}", "{{i_, i_} -> 1}, {2, 2}", "{1 -> a}, {2}", "Automatic, {1, 1}, 0, {1, {{0, 2}, {{1}}}, {a}}"],
)
def test_another_sparse_array_is_refused(arguments):
    with pytest.raises(dmod.InputError, match="apply Normal"):
        dmod.loads(f"SparseArray[{arguments}]", "mathematica")
