"""Workers that are lost, tasks that raise, and the kinds of process from which local workers start."""

import multiprocessing
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest
from distributed import Client, LocalCluster

import dmod
from dmod.runtime.workers import Shared, Workers, _pool
from tests.runtime.workers import tasks
from tests.runtime.workers.tasks import results

linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture(scope="module")
def client():
    settings = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=2, **settings) as cluster, Client(cluster) as client:
        yield client


def command(folder, body):
    """A user's script, with no guard for __main__."""
    (script := folder / "script.py").write_text(f"from tests.runtime.workers.tasks import *\n{body}")
    return [sys.executable, str(script)]


def last_line(folder, body, **environment):
    done = subprocess.run(command(folder, body), capture_output=True, text=True, env=os.environ | environment)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


def test_a_local_process_that_dies_is_replaced(tmp_path):
    (tmp_path / "b").touch()
    before = set(threading.enumerate())
    assert results(tasks.die_once, [tmp_path / name for name in "abcd"], workers=2) == list("abcd")
    assert not (tmp_path / "b").exists() and set(threading.enumerate()) <= before


def test_processes_that_always_die_are_given_up():
    with pytest.raises(dmod.DmodError, match="failed 3 times"):
        results(os._exit, [1], workers=2)


def fails_once(task, *rest, call=_pool._call, seen=set()):  # noqa: B006
    """Fail outside the task, as a worker does that lacks a module or is killed."""
    if task not in seen:
        seen.add(task)
        raise OSError("the worker failed")
    return call(task, *rest)


@pytest.mark.parametrize("bare", [True, False])
def test_a_task_that_fails_once_on_dask_is_run_again(client, bare, monkeypatch):
    monkeypatch.setattr(_pool, "_call", fails_once)
    held, submit = [], client.submit  # Dask remembers a failure for as long as its future lives.
    monkeypatch.setattr(client, "submit", lambda *a, **k: held.append(submit(*a, **k)) or held[-1])
    assert results(abs, [-1 - bare], executor=client if bare else client.get_executor()) == [1 + bare]
    assert len(held) == 2


@pytest.mark.parametrize("kind", [TypeError, OSError, tasks.Unpicklable])
@pytest.mark.parametrize("place", ["processes", "threads", "dask"])
def test_the_error_of_a_task_reaches_the_caller_at_once(place, kind, client, tmp_path):
    with ThreadPoolExecutor(2) as threads:
        executor = {"processes": None, "threads": threads, "dask": client}[place]
        with pytest.raises(dmod.DmodError if kind is tasks.Unpicklable else kind, match="from the task") as caught:
            results(tasks.log_and_raise, [(tmp_path / "log", kind)], workers=2, executor=executor)
    assert (tmp_path / "log").read_text() == "ran\n"
    assert "log_and_raise" in caught.value.__notes__[0]


@pytest.mark.parametrize(("place", "most"), [("processes", 1), ("dask", 1), ("executor", 6)])
def test_a_shared_value_is_not_sent_with_every_task(place, most):
    with ExitStack() as stack:
        executor = None
        if place == "dask":
            cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
            executor = stack.enter_context(Client(stack.enter_context(cluster), set_as_default=False))
        elif place == "executor":
            executor = stack.enter_context(ProcessPoolExecutor(2, multiprocessing.get_context("spawn")))
        stack.enter_context(dmod.options(workers=2, executor=executor))
        workers = stack.enter_context(closing(Workers()))
        assert dict(workers.run(abs, {0: (-1,)})) == {0: 1}  # The processes start before the value exists.
        shared = Shared.of(value := tasks.Counted())
        arguments = dict(enumerate([(shared,), (Shared(repr, shared),)] * 30))
        assert dict(workers.run(tasks.name_of_type, arguments)) == dict(enumerate(["Counted", "str"] * 30))
    assert 1 <= value.sent <= most


@pytest.mark.filterwarnings("error")
def test_a_large_task_reaches_dask_without_a_warning(client):
    assert results(len, [bytes(12_000_000), b"small"], executor=client) == [12_000_000, 5]


def test_the_time_limit_ends_busy_workers():
    with pytest.raises(dmod.TimeLimitError):
        results(time.sleep, [300] * 3, workers=2, time_limit=0.3)


@linux
@pytest.mark.parametrize(
    ("setting", "forks"),
    [
        ("import numpy, scipy.linalg", True),
        ("from dmod.runtime._progress import _bar_class; _bar_class()(total=1).close()", True),
        ("import threading; threading.Thread(target=time.sleep, args=[300], daemon=True).start()", False),
        ("import faulthandler; faulthandler.dump_traceback_later(300)", False),
        ("import jax", False),
    ],
    ids=["OpenBLAS", "after a progress bar", "a thread", "a thread that Python does not list", "JAX"],
)
def test_only_a_lone_thread_forks(setting, forks, tmp_path):
    assert last_line(tmp_path, f"{setting}\nprint(is_forked())", OPENBLAS_NUM_THREADS="2") == str(forks)


@linux
def test_the_users_signal_handler_never_fires_in_a_worker(tmp_path):
    body = f"""
import signal
signal.signal(signal.SIGTERM, lambda *_: open({str(tmp_path / "fired")!r}, "w").close())
print(is_forked(), results(signal.getsignal, [signal.SIGTERM], workers=2) == [signal.SIG_DFL])
time.sleep(0.2)
"""
    assert last_line(tmp_path, body) == "True True" and not (tmp_path / "fired").exists()


@linux
def test_inside_a_multiprocessing_pool(tmp_path):
    body = """
import multiprocessing
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply(absolute_values, [[-1, 2, -3]]))
"""
    assert last_line(tmp_path, body) == "[1, 2, 3]"


@linux
@pytest.mark.parametrize("setting", ["", "import faulthandler; faulthandler.dump_traceback_later(300)"])
def test_workers_end_when_their_parent_is_killed(setting, tmp_path):
    body = f"{setting}\nresults(announce_and_sleep, [1, 2], workers=2)"
    with subprocess.Popen(command(tmp_path, body), stderr=subprocess.PIPE) as parent:
        assert len({int(parent.stderr.readline()) for _ in range(2)} - {parent.pid}) == 2
        parent.kill()
        parent.communicate(timeout=100)  # The pipe closes once no worker holds it.
