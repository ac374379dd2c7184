"""The constant gauge that makes residues M(eps) free of eps, if there is one (Lee 2015).

If some gauge does it, then M(eps) is conjugate to M(mu) for all but a few numbers mu. So the gauge C solves the linear
equations C M(eps) = M(mu) C, and exists if they have an invertible solution. That is decided modulo a prime.
"""

from __future__ import annotations

import itertools
import random
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from flint import nmod_mat

from dmod.connection.epsilon._normal_form import normal_form
from dmod.connection.epsilon._residues import Residues, by_form, conjugated, names_in
from dmod.connection.local import eigenvalues
from dmod.errors import SingularMatrixError, SingularPointError
from dmod.exact import Field, RationalFunction, Substitution, evaluate, linear
from dmod.exact.modular import Echelon
from dmod.exact.tracing import MINUS_ONE, ONE, Node, TracedRow, Tracer, trace_solution
from dmod.runtime import check_time


def without_epsilon(
    field: Field, residues: Residues, eps: str, source: random.Random, simplified: Callable[[Residues], Residues]
) -> tuple[Residues, linear.Matrix] | None:
    """Residues that are free of eps, and the constant gauge that leads to them from these; or None if there is none.

    ``simplified`` picks the result among the conjugates of M(mu). The sparser it is, the quicker the gauge is found.
    """
    for values in _special_values(names_in(residues), eps, source):
        substitute = Substitution(field, field, {name: field.constant(value) for name, value in values.items()})
        try:
            target = [{key: image for key, value in row.items() if (image := substitute(value))} for row in residues]
        except SingularPointError:
            continue
        if sum(map(len, target)) < sum(map(len, residues)):  # A constant vanishes, so the number is special.
            continue
        if gauge := _conjugating_gauge(field, residues, simple := simplified(target), source):
            if names_in(simple) and _length(target) < _length(simple):  # With parameters, sparse need not mean short.
                with suppress(SingularPointError, SingularMatrixError):
                    return target, linear.solve(field, substitute.rows(gauge), gauge)
            return simple, gauge
    return None


def _length(residues: Residues) -> int:
    """The length of the constants as text, in which long numbers count as well as many terms."""
    return sum(len(str(value)) for row in residues for value in row.values())


def _special_values(names: set[str], eps: str, source: random.Random) -> Iterator[dict[str, int]]:
    """The values mu to try for eps. Small ones give small constants; the last is random, so that it decides.

    The first try gives numbers to the other parameters too. It succeeds if a gauge can remove those as well.
    """
    if others := sorted(names - {eps}):
        yield {eps: 7} | {name: 11 + 6 * i * (i + 1) for i, name in enumerate(others)}
    yield from ({eps: value} for value in (-1, 7))
    yield {eps: source.getrandbits(40)}


def _conjugating_gauge(field: Field, old: Residues, new: Residues, source: random.Random) -> linear.Matrix | None:
    """An invertible C with C old = new C, or None. The unknown in the row a and the column b has the number a n + b."""
    size, tracer = len(old), Tracer(field, source)
    echelon, needed = Echelon(tracer.prime), []
    bound = set()
    for equation in sorted(_equations(tracer, old, new), key=len):
        check_time()
        if (pivot := echelon.add(None, {column: tracer.values[node] for column, node in equation.items()})) is not None:
            bound.add(pivot)
            needed.append(equation)
    unknowns = range(size * size)
    free = [column for column in unknowns if column not in bound]
    general = [echelon.normal_form({column: 1}) for column in unknowns]

    def rank(values: dict[int, int]) -> int:
        entries = [sum(weight * values[column] for column, weight in row.items()) for row in general]
        return int(nmod_mat(size, size, entries, tracer.prime).rank())

    values = {column: source.randrange(tracer.prime) for column in free}
    if rank(values) < size:
        return None
    for column in free:  # The determinant has a degree of at most n in each, so a small value will do.
        check_time()
        values[column] = next(value for value in itertools.count() if rank(values | {column: value}) == size)
    nodes = [tracer.input(field.constant(values[column])) for column in free]
    solved = trace_solution(tracer, needed, free, [{column: ONE} for column in unknowns])
    entries = evaluate(tracer.program([tracer.dot(zip(row, nodes)) for row in solved]))
    return [entries[a * size : (a + 1) * size] for a in range(size)]


def _equations(tracer: Tracer, old: Residues, new: Residues) -> list[TracedRow]:
    """The entries of C old - new C, for each form."""
    size = len(old)
    terms: dict[tuple[int, int, int], dict[int, list[tuple[Node, Node]]]] = {}
    for i in range(size):
        check_time()
        for (j, k), value in old[i].items():
            node = tracer.input(value)
            for a in range(size):
                terms.setdefault((a, j, k), {}).setdefault(a * size + i, []).append((ONE, node))
        for (j, k), value in new[i].items():
            node = tracer.input(value)
            for b in range(size):
                terms.setdefault((i, b, k), {}).setdefault(j * size + b, []).append((MINUS_ONE, node))
    return [{column: node for column, pairs in row.items() if (node := tracer.dot(pairs))} for row in terms.values()]


def in_standard_basis(field: Field, residues: Residues) -> Residues:
    """The residues in a basis in which they are sparse and small, whatever the basis in which they came.

    As in Parker's MeatAxe, the new basis is an eigenvector and its images under products of the matrices. An
    eigenvector of a simple eigenvalue is unique up to a factor, so the result then depends only on the conjugacy class.
    """
    size, matrices = len(residues), list(by_form(field, residues).values())
    seeds = _eigenvectors(field, matrices, size)
    seeds.sort(key=lambda seed: len(_spun(field, matrices, [seed])))  # Invariant subspaces make the result triangular.
    basis = _spun(field, matrices, [*seeds, *linear.identity(field, size)])
    return normal_form(field, conjugated(field, residues, basis))[0]


def _spun(field: Field, matrices: list[linear.Matrix], seeds: linear.Rows) -> linear.Matrix:
    """A basis of the least invariant space of rows that holds the seeds: each seed is followed by its new images."""
    space = linear.RowSpace[int]()
    basis: linear.Matrix = []
    for seed in seeds:
        waiting: deque[tuple[Sequence[RationalFunction], linear.Matrix | None]] = deque([(seed, None)])
        while waiting and len(basis) < len(seed):
            vector, matrix = waiting.popleft()
            image = [field.dot(vector, column) for column in zip(*matrix)] if matrix else list(vector)
            if space.add(dict(enumerate(image))) is None:
                basis.append(image)
                waiting += [(image, matrix) for matrix in matrices]
    return basis


def _eigenvectors(field: Field, matrices: list[linear.Matrix], size: int) -> list[list[RationalFunction]]:
    """Left eigenvectors of the matrices and of their sum; those of the smallest eigenspaces come first."""
    total = [[field.sum(matrix[i][j] for matrix in matrices) for j in range(size)] for i in range(size)]
    spaces = []
    for matrix in [*matrices, total]:
        for polynomial, _ in eigenvalues(field, matrix):
            if len(polynomial) == 2:
                shifted = [[matrix[j][i] + polynomial[0] * int(i == j) for j in range(size)] for i in range(size)]
                spaces.append(linear.kernel(field, shifted, size))
    return [vector for space in sorted(spaces, key=len) for vector in space]
