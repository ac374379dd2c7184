"""Epsilon forms of other projects' systems, of Feynman families, and of forms that a random gauge hides.

    python -m benchmarks.epsilon --systems FOLDER [CASE ...]

The folder holds NAME.VAR.m, the matrix of dF/dVAR in Mathematica's syntax, for the examples of Fuchsia, epsilon,
CANONICA and INITIAL. Without it only the other cases run. The published times are those of the examples' own projects,
on their machines. Reading the files, or deriving the system, is timed apart.
"""

from __future__ import annotations

import argparse
import random
import statistics
import time
from functools import partial
from pathlib import Path

import dmod
from benchmarks._harness import Timing, chosen_cases, isolated, measure, print_header, print_row

FORM, ROOT, NONE = "form", "form after a map", "none"
# The answer for each system, and the published time in seconds.
SYSTEMS: dict[str, tuple[str, float | None]] = {
    **dict.fromkeys(("henn_324", "eec", "lee_81", "lue_1", "git_409", "git_410"), (FORM, None)),
    **dict.fromkeys(("lee_1_y", "lee_2_y", "lee_3"), (FORM, None)),
    **dict.fromkeys(("henn_411", "lee_1", "lee_2"), (ROOT, None)),
    **dict.fromkeys(("henn_413", "kite"), (NONE, None)),
    "prausa": (FORM, 180),
    "dbox": (FORM, 2),
    "dbox_np": (FORM, 4),
    "k4": (FORM, 600),
    "triplebox": (FORM, 120),
    "drellyan": (FORM, 60),
    "vvt1": (FORM, 1200),
    "vvt2": (FORM, 900),
    "stt1": (FORM, 720),
    "ladder3": (FORM, 107),
    "tennis": (FORM, 1825),
}

_LEGS = {"p1^2": 0, "p2^2": 0, "p3^2": 0, "(p1+p2)^2": "s", "(p2+p3)^2": "t", "(p1+p2+p3)^2": 0}
_PLANAR = "k1, k1+p1, k1+p1+p2, k2, k2+p1+p2, k2+p1+p2+p3, k1-k2"
_THREE_LETTERS = {"s", "t", "s + t"}
# The momenta of the massless lines, the square of the fourth leg, and the known letters.
FAMILIES = {
    "box": ("k1, k1+p1, k1+p1+p2, k1+p1+p2+p3", 0, _THREE_LETTERS),
    "double-box": (_PLANAR, 0, _THREE_LETTERS),
    "crossed-box": ("k1, k1+p1, k1+p1+p2, k2, k2-p3, k1-k2, k1-k2+p1+p2+p3", 0, _THREE_LETTERS),
    "double-box-one-leg": (_PLANAR, "q", _THREE_LETTERS | {"q", "q - s", "q - t", "q - s - t"}),
    "triple-box": ("k1, k1+p1, k1+p1+p2, k2, k2+p1+p2, k3, k3+p1+p2, k3+p1+p2+p3, k1-k2, k2-k3", 0, _THREE_LETTERS),
}
HIDDEN = {f"hidden-{rank}": rank for rank in (4, 6, 8)}


def from_files(folder: Path, name: str) -> dmod.PfaffianSystem:
    paths = sorted(folder.glob(f"{name}.*.m"))
    return dmod.PfaffianSystem({path.suffixes[0][1:]: dmod.loads(path.read_text(), "mathematica") for path in paths})


def of_a_family(name: str) -> dmod.PfaffianSystem:
    momenta, leg, _ = FAMILIES[name]
    loops = [k for k in ("k1", "k2", "k3") if k in momenta]
    propagators = [f"-({momentum})^2" for momentum in momenta.split(", ")]
    family = dmod.IntegralFamily(propagators, loops, "p1 p2 p3", _LEGS | {"(p1+p2+p3)^2": leg})
    return family.subs({"d": "4 - 2*eps"}).pfaffian()


def hidden(rank: int) -> dmod.PfaffianSystem:
    """Dense random residues at 0 and 1, behind a dense gauge that is linear in x and eps."""
    draw = partial(random.Random(rank).randint, -3, 3)
    form = [[f"eps*({draw()}/x + {draw()}/(x - 1))" for _ in range(rank)] for _ in range(rank)]
    gauge = [[f"{draw()} + {draw()}*x + {draw()}*eps" for _ in range(rank)] for _ in range(rank)]
    return dmod.PfaffianSystem({"x": form}).gauge(gauge)


def run(name: str, folder: Path | None) -> tuple[int, int, float, Timing, int | None]:
    """The rank, the variables, the seconds for the input, the timing, and the largest integer in the constants."""
    start = time.process_time()
    if folder and name in SYSTEMS:
        system = from_files(folder, name)
    else:
        system = of_a_family(name) if name in FAMILIES else hidden(HIDDEN[name])
    input_seconds, answer, heights = time.process_time() - start, SYSTEMS.get(name, (FORM,))[0], []

    def work() -> tuple[dmod.PfaffianSystem, dmod.PfaffianSystem, dmod.RationalMatrix] | None:
        old = system.pullback(system.rationalizing_map("eps")) if answer == ROOT else system
        try:
            return old, *old.epsilon_form("eps")
        except dmod.NoEpsilonFormError:
            return None

    def check(result: tuple[dmod.PfaffianSystem, dmod.PfaffianSystem, dmod.RationalMatrix] | None) -> None:
        assert (result is None) == (answer == NONE), name
        if result is not None:
            old, form, g = result
            point = {str(symbol): 101 + 37 * i**2 for i, symbol in enumerate(old.variables + old.parameters)}
            at = g.subs(point)
            assert at.rank() == old.rank, name
            for z in old.variables:
                assert g.diff(z).subs(point) + at @ old[z].subs(point) == form[z].subs(point) @ at, name
            letters = form.dlog()
            assert name not in FAMILIES or set(map(str, letters)) == FAMILIES[name][2], name
            constants = [c for matrix in letters.values() for row in (matrix / "eps").tolist() for c in row]
            heights.append(max(max(abs(c.p), c.q) for c in constants))

    timing = measure(work, check)
    return system.rank, len(system.variables), input_seconds, timing, heights[0] if heights else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--systems", type=Path, metavar="FOLDER", help="the folder of matrix files")
    arguments = chosen_cases([*SYSTEMS, *FAMILIES, *HIDDEN], parser)
    titles = "Case, Rank, Variables, Answer, Input s, First s, Best s, CPU s, MB, Largest integer, Published s"
    print_header(*titles.split(", "))
    ratios = []
    for name in arguments.cases:
        if name in SYSTEMS and not (arguments.systems and any(arguments.systems.glob(f"{name}.*.m"))):
            continue
        answer, published = SYSTEMS.get(name, (FORM, None))
        rank, variables, input_seconds, timing, height = isolated(run, name, arguments.systems)
        print_row(name, rank, variables, answer, input_seconds, *timing, height, published)
        if published:
            ratios.append(published / timing.cpu)
    if ratios:
        print(f"\nGeometric mean of published / CPU, over {len(ratios)} cases: {statistics.geometric_mean(ratios):.0f}")


if __name__ == "__main__":
    main()
