"""FLINT's one global precision, shared between threads."""

import _thread
import re
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from flint import arb, ctx

import dmod
from dmod.runtime import working_precision


@contextmanager
def held_by_another_thread():
    inside, done = threading.Event(), threading.Event()

    def hold():
        with working_precision(99):
            inside.set()
            done.wait(60)

    thread = threading.Thread(target=hold)
    thread.start()
    inside.wait()
    try:
        yield
    finally:
        done.set()
        thread.join()


def test_blocks_nest_and_restore_the_precision_after_an_error():
    before = ctx.prec
    with working_precision(300):
        with pytest.raises(KeyError), working_precision(20):
            raise KeyError
        assert ctx.prec == 300
    assert ctx.prec == before


def test_each_thread_computes_at_its_own_precision():
    def accuracy(bits):
        with working_precision(bits):
            time.sleep(0.001)
            return arb(2).sqrt().rel_accuracy_bits()

    before, wanted = ctx.prec, [30, 1000, 100, 400] * 10
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(accuracy, wanted)) == pytest.approx(wanted, abs=2)
    assert ctx.prec == before


def test_a_waiting_thread_obeys_the_time_limit():
    with held_by_another_thread():
        with pytest.raises(dmod.TimeLimitError), dmod.options(time_limit=0.01), working_precision(64):
            pass
        assert ctx.prec == 99


def test_a_waiting_thread_obeys_ctrl_c(request):
    former = signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job ignores the signal.
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, former))
    with held_by_another_thread(), pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main).start()
        with working_precision(64):
            pass


def test_no_other_module_touches_the_global_precision():
    sources = Path(dmod.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if re.search(r"\bctx\.", path.read_text("utf-8"))] == ["_precision.py"]
