"""Large values that many tasks use, such as a program. Each travels to a worker once; a task has only its name."""

from __future__ import annotations

import os
import pickle
import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar
from weakref import WeakValueDictionary

Value = TypeVar("Value")

_KEPT_VALUES = 32
_KEPT_SECONDS = 60.0  # The workers of a cluster outlive a computation, and are not told that it has ended.


class Missing(Exception):
    """This worker lacks the value whose name is the argument."""


class Shared(Generic[Value]):
    """The value of ``make(*arguments)``, which a worker computes for itself. The arguments may be shared too."""

    def __init__(self, make: Callable[..., Value] | None, *arguments: object, name: bytes | None = None) -> None:
        self._recipe, self._is_a_copy = make and (make, arguments), name is not None
        self.name = name or os.urandom(16)
        _BY_NAME[self.name] = self

    @staticmethod
    def of(value: Value, name: bytes | None = None) -> Shared[Value]:
        """Return a value that is to be sent as it is."""
        shared: Shared[Value] = Shared(None, name=name)
        vars(shared)["value"] = value
        return shared

    @cached_property
    def value(self) -> Value:
        assert self._recipe
        make, arguments = self._recipe
        return make(*(item.value if isinstance(item, Shared) else item for item in arguments))

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self.name, self._recipe)


# A thread of the caller, or a process that was forked from it, finds the caller's own objects here.
_BY_NAME: WeakValueDictionary[bytes, Shared[Any]] = WeakValueDictionary()


def parcel(name: bytes) -> bytes:
    """In the caller: return what ``unpack`` needs."""
    return pickle.dumps((_BY_NAME[name].value, name), pickle.HIGHEST_PROTOCOL)


def unpack(data: bytes) -> None:
    """In a worker: keep a value."""
    value, name = pickle.loads(data)
    _CACHE.keep(_BY_NAME.get(name) or Shared.of(value, name))


def _received(name: bytes, recipe: tuple[Callable[..., Any], tuple[object, ...]] | None) -> Shared[Any]:
    if (shared := _BY_NAME.get(name)) is None:
        if recipe is None:
            raise Missing(name)
        shared = Shared(recipe[0], *recipe[1], name=name)
    _CACHE.keep(shared)
    return shared


class _Cache:
    """Holds the copies that a worker has used last, until it has been idle for a while."""

    def __init__(self) -> None:
        self._copies: dict[bytes, Shared[Any]] = {}
        self._lock = threading.Lock()
        self._timer: threading.Timer | None = None
        self._was_used = False

    def keep(self, shared: Shared[Any]) -> None:
        if shared._is_a_copy:
            with self._lock:
                self._copies.pop(shared.name, None)
                self._copies[shared.name], self._was_used = shared, True
                if len(self._copies) > _KEPT_VALUES:
                    del self._copies[next(iter(self._copies))]
                if self._timer is None:
                    self._look_again_later()

    def _look_again_later(self) -> None:
        self._timer, self._was_used = threading.Timer(_KEPT_SECONDS, self._clear_if_idle), False
        self._timer.daemon = True
        self._timer.start()

    def _clear_if_idle(self) -> None:
        with self._lock:
            if self._was_used:
                self._look_again_later()
            else:
                self._copies, self._timer = {}, None


_CACHE = _Cache()
