"""Local worker processes, each of which answers the requests that arrive on a pipe.

A worker is forked where that is safe, since it then starts at once, with the kernels loaded. A fork among threads can
deadlock on a lock that another thread held, so there the worker is a new Python that imports only dmod.
``multiprocessing`` cannot serve: its new Pythons run the user's script again, and its own workers may have no children.
"""

from __future__ import annotations

import ctypes
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, NoReturn

_Call = tuple[Callable[..., object], tuple[object, ...]]

_START = f"""import sys; sys.path[:] = sys.argv[2:]
import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)
from {__name__} import serve_standard_streams; serve_standard_streams(int(sys.argv[1]))"""


class LocalProcesses:
    """An executor. Each worker has a thread here, which feeds it while the caller works on earlier results."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count, "dmod worker")  # It starts no thread before the first task.
        self._workers: list[_Forked | _Spawned] = []
        self._idle: SimpleQueue[_Forked | _Spawned] = SimpleQueue()
        self._preludes: defaultdict[_Forked | _Spawned, list[_Call]] = defaultdict(list)
        kind = _Forked if can_fork() else _Spawned
        try:
            for _ in range(count):
                self._workers.append(kind())
                self._idle.put(self._workers[-1])
        except OSError as error:
            self.close()
            raise BrokenExecutor(f"cannot start a process: {error}") from None

    def submit(self, function: Callable[..., bytes], /, *arguments: object) -> Future[bytes]:
        return self._threads.submit(self._ask, (function, arguments))

    def run(self, function: Callable[..., None], /, *arguments: object) -> None:
        """Have every worker make this call before its next task, as a Dask client's method of this name does."""
        for worker in self._workers:
            self._preludes[worker].append((function, arguments))

    def _ask(self, request: _Call) -> bytes:
        worker = self._idle.get()
        try:
            while self._preludes[worker]:
                _exchange(worker, self._preludes[worker].pop(0))
            return _exchange(worker, request)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise BrokenExecutor("a local process ended abruptly") from None
        finally:
            self._idle.put(worker)

    def close(self) -> None:
        """End the workers, by a signal that no handler sees, and leave no thread behind."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.kill()
        self._threads.shutdown()
        for worker in self._workers:
            worker.replies.close()
            with suppress(OSError):  # A request may be half written.
                worker.requests.close()


def _exchange(worker: _Forked | _Spawned, call: _Call) -> Any:
    pickle.dump(call, worker.requests)
    worker.requests.flush()
    return pickle.load(worker.replies)


class _Spawned:
    def __init__(self) -> None:
        command = [sys.executable, "-c", _START, str(os.getpid()), *map(str, sys.path)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._process.stdin and self._process.stdout
        self.requests, self.replies = self._process.stdin, self._process.stdout

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()


class _Forked:
    def __init__(self) -> None:
        parent, (their_requests, self.requests), (self.replies, their_replies) = os.getpid(), _pipe(), _pipe()
        # Signals wait until the child has dropped the user's handlers.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        try:
            self._pid = os.fork()
            if self._pid == 0:
                gc.freeze()  # The parent's garbage is not the child's to finalise.
                signal.set_wakeup_fd(-1)
                for number in signal.valid_signals():
                    if callable(signal.getsignal(number)):
                        signal.signal(number, signal.SIG_DFL)
                signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent.
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)
                _serve(their_requests, their_replies, parent)
        finally:
            if os.getpid() != parent:
                os._exit(1)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            their_requests.close()
            their_replies.close()

    def kill(self) -> None:
        with suppress(ProcessLookupError, ChildProcessError):  # The user's program may reap children itself.
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)


def _pipe() -> tuple[IO[bytes], IO[bytes]]:
    import fcntl  # Windows has none.

    reader, writer = os.pipe()
    with suppress(OSError):  # Each refill waits for the GIL, so a larger buffer carries large results sooner.
        fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 1 << 20)
    return open(reader, "rb"), open(writer, "wb")


def can_fork() -> bool:
    """Whether this is Linux, and the process has one thread, apart from those that OpenBLAS itself ends at a fork."""
    if sys.platform != "linux" or threading.active_count() > 1 or "jax" in sys.modules:
        return False
    try:
        return len(os.listdir("/proc/self/task")) == 1 + _openblas_threads()
    except (OSError, ValueError):
        return False


def _openblas_threads() -> int:
    """Count the helper threads of each loaded OpenBLAS. NumPy and SciPy bring one each."""
    lines = os.fsdecode(Path("/proc/self/maps").read_bytes()).splitlines()
    paths = {line.split(maxsplit=5)[-1] for line in lines if "openblas" in os.path.basename(line)}
    libraries = [ctypes.CDLL(path, os.RTLD_NOLOAD) for path in paths]
    running = [library for library in libraries if ctypes.c_int.in_dll(library, "blas_server_avail")]
    return sum(ctypes.c_int.in_dll(library, "blas_num_threads").value - 1 for library in running)


def serve_standard_streams(parent: int) -> NoReturn:
    """Be a worker in a new Python. What a task prints goes to standard error, so that it cannot spoil a reply."""
    replies = open(os.dup(1), "wb")  # noqa: SIM115 (it lasts as long as the process)
    os.dup2(2, 1)
    _serve(sys.stdin.buffer, replies, parent)


def _serve(requests: IO[bytes], replies: IO[bytes], parent: int) -> NoReturn:
    def end_with_the_parent() -> None:
        while os.getppid() == parent or os.name == "nt":  # On Windows, the closed pipe has to tell.
            time.sleep(1)
        os._exit(1)

    try:
        threading.Thread(target=end_with_the_parent, daemon=True).start()
        while True:
            function, arguments = pickle.load(requests)
            pickle.dump(function(*arguments), replies)
            replies.flush()
    except (EOFError, BrokenPipeError):
        pass
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(1)
