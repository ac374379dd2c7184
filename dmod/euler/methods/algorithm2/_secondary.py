"""The secondary equation, which the intersection matrix solves."""

from __future__ import annotations

from dmod.connection import PfaffianSystem
from dmod.errors import InputError, ResonanceError
from dmod.exact import RationalFunction, RationalMatrix, linear
from dmod.runtime import check_time


def secondary_equation(system: PfaffianSystem, dual_system: PfaffianSystem) -> PfaffianSystem:
    """The system dI = P I + I (P^v)^T for the entries of I, row by row."""
    field = system._field
    entries = [(i, j) for i in range(system.rank) for j in range(dual_system.rank)]
    matrices = {}
    for name, matrix in system._matrices.items():
        P, dual = matrix._rows, dual_system._matrices[name]._in(field)._rows
        rows: linear.Matrix = []
        for i, j in entries:
            check_time()
            row = [P[i][k] if l == j else dual[j][l] if k == i else field.zero for k, l in entries]
            row[len(rows)] = P[i][i] + dual[j][j]
            rows.append(row)
        matrices[name] = RationalMatrix._of(field, rows)
    return PfaffianSystem._of(field, matrices, len(entries))


def rational_solutions(equation: PfaffianSystem) -> linear.Matrix:
    """A basis of a secondary equation's rational solutions, as rows."""
    if not (solutions := equation.rational_solutions()):
        raise ResonanceError("the secondary equation has no rational solution, so these exponents are resonant")
    return [list(solution._entries()) for solution in solutions]


def only_rational_solution(equation: PfaffianSystem) -> list[RationalFunction]:
    """The entries of a secondary equation's rational solution, which must be unique up to a factor."""
    solutions = rational_solutions(equation)
    if len(solutions) > 1:
        raise InputError(
            f"the secondary equation has {len(solutions)} independent rational solutions, so it does not determine the "
            "intersection matrix: in these directions and at these exponents the Pfaffian system has endomorphisms "
            'other than scalars, as when it is a direct sum; let more coefficients vary, or use method="copairing"'
        )
    return solutions[0]
