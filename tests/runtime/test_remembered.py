"""What is learned is kept in the checkpoint."""

from fractions import Fraction

import pytest

import dmod
from dmod.runtime import remembered


def test_an_answer_is_learned_once_for_each_problem_and_purpose(tmp_path):
    answers = iter([None, [(2**99, "a")], {3}, 4])

    def ask(purpose, problem):
        return remembered(purpose, lambda: problem, lambda: next(answers))

    with dmod.options(checkpoint=tmp_path):
        assert [ask(*pair) for pair in ["ab", "ac", "db"] * 2] == [None, [(2**99, "a")], {3}] * 2
    assert ask("a", "b") == 4


def test_a_damaged_answer_is_learned_again(tmp_path):
    with dmod.options(checkpoint=tmp_path):
        remembered("", str, lambda: 1)
        (path,) = tmp_path.iterdir()
        path.write_bytes(path.read_bytes()[:-1])
        with pytest.warns(UserWarning, match="damaged"):
            assert remembered("", str, lambda: 2) == 2


def test_only_plain_data_are_kept(tmp_path):
    with dmod.options(checkpoint=tmp_path), pytest.raises(dmod.InputError, match="plain data"):
        remembered("", str, lambda: Fraction(1, 2))
    assert not list(tmp_path.iterdir())
