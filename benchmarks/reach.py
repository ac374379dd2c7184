"""Euler integrals from the literature that are large in some way: in rank, in volume or in their symbols.

Each is built from its graph or its formula inside the timed call. A Pfaffian system is compared at a point with a fresh
integral's ``pfaffian_at``, which replays by another route. The two ranks alone are those that dmod has found.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from benchmarks._harness import Timing, chosen_cases, isolated, measure, print_header, print_row

PLANAR = [(1, 2), (1, 5), (2, 6), (3, 4), (4, 5), (3, 6), (5, 6)]
CROSSED = [(1, 2), (1, 5), (2, 6), (5, 3), (3, 6), (5, 4), (4, 6)]
TRIPLE = [(1, 2), (1, 5), (2, 6), (5, 6), (5, 7), (6, 8), (7, 8), (7, 4), (8, 3), (3, 4)]
LADDER = [(1, 3), (1, 4), (3, 4), (3, 5), (4, 6), (5, 6), (5, 2), (6, 2)]


def feynman(edges: list[tuple[int, int]], legs: int, kinematics: dict[str, Any]) -> Any:
    """Unit powers in 4 - 2 eps dimensions. The legs are light-like, unless the kinematics say otherwise."""
    import dmod

    momenta, light_like = {i: f"p{i}" for i in range(1, legs + 1)}, {f"p{i}**2": 0 for i in range(1, legs + 1)}
    return dmod.FeynmanGraph(edges, momenta, light_like | kinematics).euler_integral("4 - 2*eps", [1] * len(edges))


def four_legs(edges: list[tuple[int, int]], last: object = 0) -> Any:
    return feynman(edges, 4, {"(p1 + p2)**2": "s", "(p2 + p3)**2": "t", "p4**2": last})


def hexagon() -> Any:
    pairs = {f"(p{i} + p{i % 6 + 1})**2": f"s{i}" for i in range(1, 7)}
    triples = {f"(p{i} + p{i + 1} + p{i + 2})**2": f"t{i}" for i in range(1, 4)}
    return feynman([(i, i % 6 + 1) for i in range(1, 7)], 6, pairs | triples)


def ladder() -> Any:
    import dmod

    return dmod.FeynmanGraph(LADDER, {1: "p", 2: "-p"}, {"p**2": "s"}).euler_integral()


def chain(n: int) -> Any:
    """The cosmological chain of n sites: one plane for each run of sites."""
    import dmod

    planes = [
        " + ".join([*(f"x{l} + X{l}" for l in range(i, j + 1)), *(f"Y{l}" for l in (i - 1, j) if 0 < l < n)])
        for i in range(1, n + 1)
        for j in range(i, n + 1)
    ]
    return dmod.EulerIntegral(planes, [f"x{i}" for i in range(1, n + 1)], [1] * len(planes), ["1 + eps"] * n)


def pfq(p: int) -> Any:
    from dmod import examples

    upper = {f"a{i}": f"1/{i + 1} + {i}*eps" for i in range(1, p + 1)}
    return examples.pfq(p).subs(upper | {f"b{i}": f"1/{2 * i + 11} - {i + 2}*eps" for i in range(1, p)})


def lattice(n: int) -> Any:
    """The theory phi**4 on a ring of n sites."""
    import dmod

    fields = [f"u{i}" for i in range(n)]
    action = " + ".join(f"z*{u}*{v} - {u}**2 - {u}**4" for u, v in zip(fields, [*fields[1:], fields[0]]))
    return dmod.EulerIntegral([], fields, exponential=action, affine=fields)


class Case(NamedTuple):
    make: Callable[[], Any]
    job: str  # "rank", "pfaffian" or "at"
    rank: int
    basis: str | None = None


CASES = {
    "planar-double-box": Case(lambda: four_legs(PLANAR), "pfaffian", 12),
    "crossed-double-box": Case(lambda: four_legs(CROSSED), "pfaffian", 16),
    "double-box-off-shell": Case(lambda: four_legs(PLANAR, "m"), "pfaffian", 19),
    "hexagon": Case(hexagon, "pfaffian", 33),
    "chain-3": Case(lambda: chain(3), "pfaffian", 25),
    "chain-3-dlog": Case(lambda: chain(3), "pfaffian", 25, "dlog"),
    "chain-4": Case(lambda: chain(4), "at", 213),
    "chain-4-dlog": Case(lambda: chain(4), "at", 213, "dlog"),
    "10f9": Case(lambda: pfq(10), "pfaffian", 10),
    "ladder": Case(ladder, "rank", 10),
    "triple-box": Case(lambda: four_legs(TRIPLE), "rank", 54),
    "lattice-4": Case(lambda: lattice(4), "pfaffian", 81),
}


def point_of(integral: Any) -> dict[str, str]:
    return {str(s): f"{3 * i * i + 2}/{i + 7}" for i, s in enumerate(integral.directions + integral.parameters)}


def run(name: str) -> Timing:
    make, job, rank, basis = CASES[name]
    point = point_of(make())

    def work() -> Any:
        integral = make()
        if job == "rank":
            return integral.rank()
        return integral.pfaffian(basis) if job == "pfaffian" else (integral.rank(), integral.pfaffian_at(point, basis))

    def check(result: Any) -> None:
        if job == "rank":
            assert result == rank
        elif job == "pfaffian":
            expected = make().pfaffian_at(point, result.basis)
            assert result.rank == rank and all(result[z].subs(point) == matrix for z, matrix in expected.items())
        else:
            assert result[0] == rank
            check_scaling(result[1], point)

    return measure(work, check)


def check_scaling(matrices: Any, point: dict[str, str]) -> None:
    """The planes are homogeneous in x and the directions together, so sum(z * P_z) is diagonal."""
    first, *others = (matrix * point[z] for z, matrix in matrices.items())
    rows = sum(others, first).tolist()
    assert all(bool(entry) == (i == j) for i, row in enumerate(rows) for j, entry in enumerate(row))


def main() -> None:
    wanted = chosen_cases(CASES).cases
    print_header("Integral", "Job", "Rank", "Basis", "First call", "Warm", "CPU", "Peak MB")
    for name in wanted:
        _, job, rank, basis = CASES[name]
        print_row(name, job, rank, None if job == "rank" else basis or "default", *isolated(run, name))


if __name__ == "__main__":
    main()
