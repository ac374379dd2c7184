"""Tasks for workers to run. A new Python imports this module, so it is kept light."""

import os
import time
from contextlib import closing

import dmod
from dmod.runtime.workers import Workers

MARKS = []  # A forked worker inherits what its parent put here.


def results(function, arguments, **options):
    with dmod.options(**options), closing(Workers()) as workers:
        found = dict(workers.run(function, {i: (argument,) for i, argument in enumerate(arguments)}))
    return [found[i] for i in range(len(arguments))]


def marks(_):
    print("A task may print.", flush=True)
    return MARKS


def is_forked():
    MARKS[:] = ["parent"]
    return all(results(marks, range(4), workers=2))


def absolute_values(numbers):
    return results(abs, numbers, workers=2)


def die_once(marker):
    try:
        marker.unlink()
    except FileNotFoundError:
        return marker.name
    os._exit(1)


def log_and_raise(job):
    log, kind = job
    with log.open("a") as file:
        file.write("ran\n")
    raise kind("from the task")


def announce_and_sleep(_):
    os.write(2, b"%d\n" % os.getpid())
    time.sleep(300)


class Unpicklable(Exception):
    def __init__(self, message):
        super().__init__(message, lambda: None)


class Counted:
    """A value that counts how often it is sent."""

    def __init__(self):
        self.sent = 0

    def __getstate__(self):
        self.sent += 1
        return {}


def name_of_type(shared):
    return type(shared.value).__name__
