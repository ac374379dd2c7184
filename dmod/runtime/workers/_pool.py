"""Runs independent tasks here, on local processes or on the user's executor, and repeats those whose worker is lost."""

from __future__ import annotations

import os
import pickle
import traceback
from collections import deque
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from dmod.errors import DmodError
from dmod.runtime._options import Settings, check_time, replace_settings, settings
from dmod.runtime.workers._shared import Missing, parcel, unpack

if TYPE_CHECKING:  # These take long to import, and a run without workers needs none of them.
    from concurrent.futures import Executor, Future

    from dmod.runtime.workers._processes import LocalProcesses

Result = TypeVar("Result")
Key = TypeVar("Key", bound=Hashable)
Arguments = tuple[object, ...]

_POLL_SECONDS = 0.2
_ATTEMPTS = 3
_LARGE_BYTES = 1 << 20
_WIDTH_OF_AN_EXECUTOR = 16  # for one that does not tell its size; the option workers can
_TASKS_IN_FLIGHT = 2  # for each worker, so that its next one is there when it ends


class Workers:
    """The workers that the options name. Local processes start at the first task, and last until ``close``.

    Attributes:
        width: How many tasks can run at once.
        is_remote: Whether they are the user's executor, to which a task takes far longer than to a local process.
    """

    def __init__(self, local_only: bool = False) -> None:
        current = Settings() if local_only else settings()
        # A Dask Client's own futures are of another kind than an Executor's.
        self._client: Any = current.executor if hasattr(current.executor, "get_executor") else None
        self._executor = self._client.get_executor(pure=False) if self._client is not None else current.executor
        self._processes: LocalProcesses | None = None
        self._broadcasts: list[bytes] = []  # the names of the shared values that went to every worker
        self.is_remote = self._executor is not None
        self.width = current.workers or (self._threads_of_executor() if self.is_remote else 1)

    def _threads_of_executor(self) -> int:
        known = sum(self._client.nthreads().values()) if self._client is not None else 0
        return known or getattr(self._executor, "_max_workers", None) or _WIDTH_OF_AN_EXECUTOR

    def close(self) -> None:
        """End the local processes. The user's executor is left running."""
        processes, self._processes, self._broadcasts = self._processes, None, []
        if processes is not None:
            processes.close()

    def run(self, function: Callable[..., Result], tasks: Mapping[Key, Arguments]) -> Iterator[tuple[Key, Result]]:
        """Yield (key, function(*arguments)) as the tasks finish. They start in their order.

        An error that a task raises is raised here at once. A task whose worker is lost is run again.
        """
        if not self.is_remote and self.width == 1:
            yield from ((key, function(*arguments)) for key, arguments in tasks.items())
            return
        from concurrent.futures import BrokenExecutor

        waiting = dict(tasks)
        for _ in range(_ATTEMPTS):
            try:
                lost = yield from self._attempt(function, waiting)
            except BrokenExecutor as broken:
                lost = repr(broken)
            if not waiting:
                return
            self.close()
        raise DmodError(
            f"the workers failed {_ATTEMPTS} times ({lost}); check that they have this dmod and enough memory"
        )

    def _attempt(
        self, function: Callable[..., Result], waiting: dict[Key, Arguments]
    ) -> Generator[tuple[Key, Result], None, str]:
        """Try each task once, and drop those that finish from ``waiting``. Return what became of a lost one."""
        from concurrent.futures import FIRST_COMPLETED, wait

        queue, lost = deque(_Request(key, ()) for key in waiting), ""
        futures: dict[Future[bytes], tuple[_Request[Key], int]] = {}
        try:
            while queue or futures:
                check_time()
                while queue and len(futures) < _TASKS_IN_FLIGHT * self.width:
                    request = queue.popleft()
                    task = pickle.dumps((function, waiting[request.key]), pickle.HIGHEST_PROTOCOL)
                    task, *parcels = map(self._handed_over, (task, *map(parcel, request.enclosed)))
                    future = self._ready().submit(_call, task, os.urandom(16), *parcels)
                    futures[future] = request, len(self._broadcasts)
                for future in wait(futures, _POLL_SECONDS, FIRST_COMPLETED).done:
                    request, broadcasts = futures.pop(future)
                    if future.cancelled() or future.exception() is not None:
                        lost = "cancelled" if future.cancelled() else repr(future.exception())
                        continue
                    result, error = pickle.loads(future.result())
                    if isinstance(error, Missing):
                        queue.appendleft(self._supplied(request, error.args[0], broadcasts))
                    elif error is not None:
                        raise error
                    else:
                        del waiting[request.key]
                        yield request.key, result
        finally:
            for future in futures:
                future.cancel()
        return lost

    def _handed_over(self, data: bytes) -> Any:
        """Return an argument for a task. Dask wants large data to be sent ahead, and warns if they are not."""
        if self._client is not None and len(data) > _LARGE_BYTES:
            with suppress(OSError):
                return self._client.scatter([data], hash=False)[0]
        return data

    def _supplied(self, request: _Request[Key], name: bytes, broadcasts: int) -> _Request[Key]:
        """Return a request to repeat, whose worker lacked a shared value after this many broadcasts.

        The value goes to all workers at once where that is possible. Otherwise, or for a new worker, the task takes it.
        """
        everyone = self._client if self.is_remote else self._processes
        if everyone is not None and name not in self._broadcasts:
            self._broadcasts.append(name)
            with suppress(OSError):  # If a worker is lost just now, tasks will bring the value to the others.
                everyone.run(unpack, parcel(name))
        if name in self._broadcasts[broadcasts:]:
            return request
        return _Request(request.key, (*request.enclosed, name))

    def _ready(self) -> Executor | LocalProcesses:
        if self._executor is not None:
            return self._executor
        if self._processes is None:
            from dmod.runtime.workers._processes import LocalProcesses

            self._processes = LocalProcesses(self.width)
        return self._processes


class _Request(NamedTuple, Generic[Key]):
    """A task, and the names of the shared values that travel with it."""

    key: Key
    enclosed: tuple[bytes, ...]


def _call(task: bytes, nonce: bytes, *parcels: bytes) -> bytes:
    """Return the pickle of (result, None) or (None, the task's error). So a future fails only if its worker does.

    Tasks travel as bytes, since some executors look inside the tuples and lists that they are given. The random
    ``nonce`` makes each call differ: Dask answers a call that it has seen with the old outcome, even a failure.
    """
    try:
        for data in parcels:
            unpack(data)
        function, arguments = pickle.loads(task)
    except Missing as missing:
        return pickle.dumps((None, missing))
    try:
        with replace_settings(Settings(progress=False)):
            return pickle.dumps((function(*arguments), None), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        return pickle.dumps((None, _portable(error)))


def _portable(error: Exception) -> Exception:
    """Return a copy of the error with its traceback as a note, or a DmodError if pickling cannot carry it."""
    try:
        copy: Exception = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = DmodError(f"a task raised {error!r}")
    copy.add_note("In the worker:\n" + "".join(traceback.format_tb(error.__traceback__)).rstrip())
    return copy
