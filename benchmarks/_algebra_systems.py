"""The fastest commands of Singular and Macaulay2 for Gröbner bases and Bernstein-Sato polynomials, timed."""

from __future__ import annotations

import math
import re
import resource
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

_STARTUP_SECONDS = 4


class Answer(NamedTuple):
    """The command, the CPU seconds of that command alone, and a value by which to check it, if there is one."""

    command: str
    seconds: float
    value: str


def best_peer(case: dict[str, Any], limit: float) -> Answer | None:
    """Run each command, for no longer than the best one so far took. None if none ends within the limit."""
    best = None
    for program, command, script in _bernstein_sato_scripts(case) if "f" in case else _groebner_scripts(case):
        if shutil.which(program) and (found := _run(program, script, limit)) and found[0] <= limit:
            best = Answer(f"{program} {command}", *found)
            limit = best.seconds
    return best


def point(case: dict[str, Any]) -> dict[str, int]:
    """The values at which Singular evaluates the sum of its basis, with the derivatives as commuting symbols."""
    return {name: 2 + i for i, name in enumerate(_names(case))}


def _names(case: dict[str, Any]) -> list[str]:
    return case["variables"] + ["d" + name for name in case["variables"]]


def _groebner_scripts(case: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    from dmod import WeylAlgebra

    algebra = WeylAlgebra(case["variables"], case["parameters"])
    # The data lists commuting products with each derivative on the right, as these systems need them.
    generators = ", ".join(str(algebra(text)).replace("**", "^") for text in case["generators"])
    names, parameters = ", ".join(_names(case)), case["parameters"]
    yield "Singular", "slimgb", f"""
        LIB "nctools.lib"; ring C = ({", ".join(["0", *parameters])}), ({names}), dp; def D = Weyl(); setring D;
        ideal J = {generators}; option(redSB); option(redTail);
        int start = timer; ideal G = slimgb(J); int used = timer - start;
        G = simplify(G, 3); setring C; short = 0; ideal G = imap(D, G);
        map at = C, {", ".join(map(str, point(case).values()))}; G = at(G);
        poly total; for (int i = 1; i <= ncols(G); i++) {{ total = total + G[i]; }}
        "= " + string(used) + " " + string(total);"""  # fmt: skip
    field = f"frac(QQ[{', '.join(parameters)}])" if parameters else "QQ"
    pairs = ", ".join(f"{name} => d{name}" for name in case["variables"])
    yield "M2", "gb", _timed(f"D = {field}[{names}, WeylAlgebra => {{{pairs}}}]; J = ideal({generators})", "gens gb J")


def _bernstein_sato_scripts(case: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    f, variables = case["f"].replace("**", "^"), ", ".join(case["variables"])
    for command in ("bfctAnn", "bfct"):
        yield "Singular", command, f"""
            LIB "bfun.lib"; ring C = 0, ({variables}), dp; poly f = {f};
            int start = timer; list L = {command}(f); "= " + string(timer - start) + " ";"""  # fmt: skip
    setup = f'needsPackage "Dmodules"; R = QQ[{variables}]; f = {f}'
    yield "M2", "globalBFunction", _timed(setup, "globalBFunction f")
    yield "M2", "globalBFunction, IntRing", _timed(setup, "globalBFunction(f, Strategy => IntRing)")


def _timed(setup: str, work: str) -> str:
    return f'{setup};\nstarted = cpuTime(); {work}; print("= " | toString round(1000 * (cpuTime() - started)) | " ");'


def _run(program: str, script: str, limit: float) -> tuple[float, str] | None:
    """Return the seconds and the value on the script's line "= milliseconds value", or None after the limit."""
    allowed = math.ceil(limit) + (_STARTUP_SECONDS if program == "M2" else 1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "script")
        path.write_text(script + ("\nquit;\n" if program == "Singular" else "\n"))
        options = ["-q", "--no-rc", "--ticks-per-sec=1000"] if program == "Singular" else ["--script"]
        done = subprocess.run(
            [program, *options, str(path)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (allowed, allowed)),
        )
    if done.returncode < 0 or done.returncode > 128:
        return None
    found = re.search(r"(?m)^= (\d+) (.*)", done.stdout)
    if found is None:
        raise RuntimeError(f"{program} failed:\n{done.stdout[-1000:]}{done.stderr[-1000:]}")
    return int(found[1]) / 1000, found[2]
