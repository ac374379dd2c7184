"""The functions transition_matrix and monodromy."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from math import factorial
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from flint import acb, acb_mat, arb
from numpy.typing import NDArray

from dmod.connection import PfaffianSystem
from dmod.errors import InputError
from dmod.exact import UserInput
from dmod.numeric._problem import Problem, is_infinity, read_digits
from dmod.numeric._rounding import DIGITS_OF_A_DOUBLE, SMALLEST_DOUBLE, as_doubles, warn, warn_if_rounded
from dmod.numeric._tuning import GUARD_BITS_FOR_A_DERIVATIVE, GUARD_BITS_FOR_LOOPS
from dmod.numeric.balls import Accuracy, Solutions, diagonal, refined
from dmod.numeric.loops import Generators
from dmod.numeric.routes import legs
from dmod.weyl import Operator

if TYPE_CHECKING:
    import sympy

Matrix: TypeAlias = NDArray[np.inexact] | acb_mat


def transition_matrix(
    system: PfaffianSystem | Operator, path: UserInput, parameters: UserInput = None, digits: int | None = None
) -> Matrix:
    """The matrix that takes a solution's coordinates in the local basis at the first point to those at the last.

    Either end may be a regular singular point, also an algebraic one or "oo". For a system, the local basis is the
    identity at an ordinary point, and ``system.series`` at a singular one. For an operator, each of its solutions has
    the coefficient 1 at its own (z - a)**rho log(z - a)**k / k!, and 0 at those of the others. They are sorted by
    rising real part of rho, then falling k, then rising imaginary part. Powers and logarithms are principal on the
    segment that touches a.

    Args:
        system: A ``PfaffianSystem``, or an ``Operator`` in one variable.
        path: A list of points, as for ``transport``. It may pass through apparent singularities.
        parameters: The values of the parameters, unless the points hold them.
        digits: Return balls that are proved to hold the true entries, and have this many digits.

    Returns:
        A NumPy array; or with ``digits``, a ``flint.acb_mat``.

    Raises:
        SingularPointError: An end is irregular, or the path meets a singular point at which solutions branch.

    The solutions of Legendre's equation at 0 start with log z and 1, and the second is 2 K(z) / pi:

    >>> import dmod
    >>> L = dmod.WeylAlgebra("z")("z*(1 - z)*dz^2 + (1 - 2*z)*dz - 1/4")
    >>> T = dmod.transition_matrix(L, [0, "1/2"], digits=30)
    >>> print(T[0, 1].real.str(30, radius=False))
    1.18034059901609622604533794056
    """
    problem, digits = _read(system, path, parameters, digits)
    route = legs(problem, visits=False)
    route[0].require_a_branch(0)
    route[-1].require_a_branch(-1)
    problem.warn_if_not_integrable()

    def work(accuracy: Accuracy) -> list[acb_mat]:
        solutions = Solutions(_taylor_basis(problem, 1 if route[0].source is None else 0), accuracy)
        for leg, following in zip(route, [*route[1:], route[-1]]):
            leg.cross(solutions)
            leg.convert(solutions, following)
        matrix = _taylor_basis(problem, -1 if route[-1].target is None else 0) * solutions.matrix
        return [acb_mat(matrix.real) if problem.is_real and not (route[0].source or route[-1].target) else matrix]

    return _results(problem, work, digits, problem.is_real)[0]


def monodromy(
    system: PfaffianSystem | Operator, base: UserInput, parameters: UserInput = None, digits: int | None = None
) -> list[tuple[sympy.Expr | acb, Matrix]]:
    """For each singular point of an equation in one variable, the matrix of a loop round it, in the basis at ``base``.

    Each loop follows the ray from the base, keeps any other singular point on that ray to its right, goes round its
    own point counterclockwise, and returns the same way. The loops are sorted by the ray's argument in (-pi, pi], and
    then by distance. A base that is singular comes first, and infinity comes last if it is singular. The product
    M_last ... M_1 is then the identity.

    Args:
        system: A ``PfaffianSystem`` or an ``Operator``, in one variable.
        base: An ordinary or regular singular point. The basis is that of ``transition_matrix``.
        parameters: The values of the parameters.
        digits: Return balls that are proved to hold the true entries, and have this many digits.

    Returns:
        A list of pairs (point, matrix). A point is a SymPy number, and a matrix a complex NumPy array; or with
        ``digits``, a ``flint.acb_mat``.

    >>> import dmod
    >>> L = dmod.WeylAlgebra("z")("z*(1 - z)*dz^2 + (1 - 2*z)*dz - 1/4")
    >>> [(point, round(M.trace().real)) for point, M in dmod.monodromy(L, base=0)]
    [(0, 2), (1, 2), (oo, -2)]
    """
    if isinstance(system, PfaffianSystem) and len(system._variable_names) != 1:
        raise InputError("monodromy needs a system in one variable; fix the others with subs, or use pullback")
    if any(map(is_infinity, base.values() if isinstance(base, Mapping) else [base])):
        raise InputError("the base must be finite; for a base at infinity, put 1/w for the variable")
    problem, digits = _read(system, [base], parameters, digits)
    generators = Generators(problem)

    def work(accuracy: Accuracy) -> list[acb_mat]:
        if generators.base or not problem.is_scalar:
            return generators.matrices(accuracy)
        return [_taylor_basis(problem, -1) * M * _taylor_basis(problem, 1) for M in generators.matrices(accuracy)]

    matrices = _results(problem, work, digits, False, GUARD_BITS_FOR_LOOPS)
    return list(zip(generators.points(), matrices, strict=True))


def _read(system: UserInput, path: UserInput, parameters: UserInput, digits: UserInput) -> tuple[Problem, int | None]:
    problem = Problem.read(system, path, parameters)
    return (problem.without_radii(), None) if digits is None else (problem, read_digits(digits))


def _taylor_basis(problem: Problem, power: int) -> acb_mat:
    """A power of the matrix that takes an operator's Taylor coefficients to derivatives. For a system, the identity."""
    return diagonal([arb(factorial(k)) ** (power * problem.is_scalar) for k in range(problem.system.rank)])


def _results(
    problem: Problem, work: Callable[[Accuracy], list[acb_mat]], digits: int | None, may_be_real: bool, guard: int = 0
) -> list[Matrix]:
    guard += GUARD_BITS_FOR_A_DERIVATIVE * problem.system.rank * problem.is_scalar
    matrices = refined(work, digits or DIGITS_OF_A_DOUBLE, problem.numbers(), guard)
    if digits is not None:
        warn_if_rounded(digits, problem.point_bits)
        return matrices
    arrays = [as_doubles(matrix) for matrix in matrices]
    if any((np.abs(array) < SMALLEST_DOUBLE).all(axis=0).any() for array in arrays):  # No true column is 0.
        warn("a column of the matrix is too small for doubles, and has lost its digits; pass digits", depth=2)
    return [array.real.copy() if may_be_real and not array.imag.any() else array for array in arrays]
