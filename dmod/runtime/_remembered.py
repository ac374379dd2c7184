"""Keeps what a computation has learned in the checkpoint, so that a resumed run need not learn it again."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from dmod.runtime._options import settings

Data = TypeVar("Data")


def remembered(purpose: str, problem: Callable[[], str], learn: Callable[[], Data]) -> Data:
    """Return ``learn()``, from the checkpoint if the options name one and it has the answer.

    The text that ``problem`` returns must determine the answer, and is asked for only if there is a checkpoint. The
    answer is plain data: numbers, texts and bytes, in lists, tuples, sets and dictionaries, with no class of its own.
    Change ``purpose`` when its layout changes.
    """
    if (directory := settings().checkpoint) is None:
        return learn()
    from dmod.runtime.workers import Checkpoint

    checkpoint, task = Checkpoint(directory, problem(), "lessons"), f"{purpose} {settings().seed}".encode()
    if (saved := checkpoint.read_data(task)) is None:
        checkpoint.write_data(task, saved := [learn()])
    return saved[0]
