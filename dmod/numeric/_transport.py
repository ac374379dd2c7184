"""The function transport: the choice between doubles and balls, and the warnings about doubtful results."""

from __future__ import annotations

from functools import cache

import numpy as np
from flint import acb, acb_mat
from numpy.typing import NDArray

from dmod.connection import PfaffianSystem
from dmod.errors import InputError, LimitError
from dmod.exact import UserInput
from dmod.numeric._continuation import beyond_the_start, in_balls, stiffness_along
from dmod.numeric._problem import Problem, read_digits
from dmod.numeric._rounding import SMALLEST_DOUBLE, digits_left, warn, warn_if_rounded
from dmod.numeric._segment import cut_path
from dmod.numeric._tuning import POINTS_OF_A_DENSE_TRACE, WORK_FOR_A_POINT, WORK_TO_AVOID_A_WARNING, WORK_TO_GAIN_DIGITS
from dmod.numeric.balls import MAX_GROWTH
from dmod.numeric.doubles import Estimate, Unsuitable, in_doubles
from dmod.numeric.routes import Leg, legs
from dmod.weyl import Operator

_WANTED_ERROR = 1e-13
_TOLERATED_ERROR = 1e-10
_TOLERATED_DIGITS = 8  # that rounded initial values must leave of a result in doubles
_BITS_FOR_LONG_DOUBLES = 80


def transport(
    system: PfaffianSystem,
    path: UserInput,
    initial: UserInput,
    parameters: UserInput = None,
    digits: int | None = None,
    trace: bool = False,
) -> NDArray[np.inexact] | list[acb] | acb_mat | list[list[acb]] | list[acb_mat]:
    """Continue a solution of dF/dz = P F along a polygonal path, and return F at its last point.

    The path may start at a regular singular point, where ``initial`` is the value of a solution that is holomorphic
    there. It may end at one, where the result is the limit, and pass apparent ones at which the solution is finite.

    Args:
        system: A ``PfaffianSystem``.
        path: A list of points, each a mapping from the variables to real or complex numbers. With one variable, a
            point may be a bare number.
        initial: F at the first point, or a matrix whose columns are solutions. On a closed path the identity matrix
            gives the monodromy.
        parameters: The values of the parameters, unless the points hold them.
        digits: Compute in ball arithmetic, to this many digits.
        trace: Return F at every point of the path: as an array with one more axis in front, or with ``digits`` a list.

    Returns:
        A NumPy array, good to about 12 digits of each column's largest entry; that is estimated, not proved. With
        ``digits``, a list of ``flint.acb`` balls, or a ``flint.acb_mat`` for a matrix, that are proved to hold the true
        values. They have that many digits, unless balls among the inputs are too wide for it.

    Raises:
        SingularPointError: The path meets an irregular point or passes a branch point; or at a singular point, the
            initial value fixes no solution or more than one, or the solution has no finite limit.

    Warns:
        RuntimeWarning: The result has fewer digits than this says, as it is too small for doubles, too sensitive, or
            made from floats that look rounded.

    >>> import dmod
    >>> S = dmod.PfaffianSystem({"z": [["a/z"]]})
    >>> dmod.transport(S, [{"z": 1}, {"z": 2}], [1], {"a": "1/2"})
    array([1.41421356])
    >>> (value,) = dmod.transport(S, [1, 1j, -1], [1], {"a": "1/3"}, digits=40)
    >>> print(value.imag.str(40, radius=False))
    0.8660254037844386467637231707529361834714
    """
    if not isinstance(system, PfaffianSystem):
        advice = "transition_matrix" if isinstance(system, Operator) else "the method pfaffian"
        raise InputError(f"transport takes a PfaffianSystem, not {type(system).__name__}; see {advice}")
    problem = Problem.read(system, path, parameters).starting_with(initial)
    problem, digits = (problem.without_radii(), None) if digits is None else (problem, read_digits(digits))
    route = legs(problem)
    problem.warn_if_not_integrable()
    if digits is None:
        values = _in_doubles(problem, route, bool(trace))
        values = values[..., 0] if problem.is_vector else values
        return values if trace else values[-1]
    matrices = _with_digits(problem, route, digits, bool(trace))
    balls = [matrix.entries() for matrix in matrices] if problem.is_vector else matrices
    return balls if trace else balls[-1]


def _with_digits(problem: Problem, route: list[Leg], digits: int, is_traced: bool) -> list[acb_mat]:
    matrices, transition = in_balls(problem, route, digits, is_traced)
    left = digits_left(problem.initial, problem.initial_bits, matrices[-1], transition)
    warn_if_rounded(digits, problem.point_bits, left)
    return matrices


def _in_doubles(problem: Problem, route: list[Leg], is_traced: bool) -> NDArray[np.inexact]:
    """F at the end of the path, or at all its points. Step in floating point if that suits, and else round balls."""
    estimates = _by_steps(problem, route, is_traced)
    if estimates is None:
        matrices, transition = in_balls(problem, route, None, is_traced)
        values = np.array([complex(ball) for matrix in matrices for ball in matrix.entries()], complex)
        values, has_vanished = values.reshape(len(matrices), problem.system.rank, problem.width), False
        values = values.real.copy() if problem.is_real else values
        if (left := digits_left(problem.initial, problem.initial_bits, matrices[-1], transition)) < _TOLERATED_DIGITS:
            warn(
                "the solution is so sensitive on this path that the rounding of its initial values may leave a "
                f"relative error of {10**-left:.0e}; give them more digits, or go the other way",
                depth=2,
            )
    else:
        values, errors, is_tiny = map(np.array, zip(*estimates))
        is_doubtful = errors > _TOLERATED_ERROR
        has_vanished = bool((is_doubtful & is_tiny).any())
        if len(errors := errors[is_doubtful & ~is_tiny]):
            warn(
                f"the solution is so sensitive on this path that its relative error may be {min(errors.max(), 1):.0e}; "
                "pass digits for a proved result",
                depth=2,
            )
    if not np.isfinite(values).all():
        raise LimitError("the solution is too large for a double; pass digits, or scale the initial values down")
    if values.size and not any(leg.target for leg in route):  # Only at a singular point can a solution become 0.
        is_nonzero = np.array([any(column) for column in zip(*problem.initial)])
        has_vanished |= bool((is_nonzero & (np.abs(values).max(axis=1) < SMALLEST_DOUBLE)).any())
    if has_vanished:
        warn(
            "a solution is too small for doubles, and has lost its digits; pass digits, or scale its initial values",
            depth=2,
        )
    return values


def _by_steps(problem: Problem, route: list[Leg], is_traced: bool) -> list[Estimate] | None:
    """The results of Radau's method, or None where series are needed or are better."""
    if not problem.system.rank * problem.width:
        return None
    if rest := beyond_the_start(problem, route):
        if (found := _by_steps(rest, legs(rest), is_traced)) and is_traced:
            initial = np.array([list(map(complex, row)) for row in problem.initial])
            found[0] = found[0]._replace(values=initial.real if problem.is_real else initial)
        return found
    if any(leg.source or leg.target or leg.is_inverted for leg in route):
        return None
    stiffness = cache(lambda: stiffness_along(problem, route))

    def work() -> float:
        """Taylor series take a time in proportion to this."""
        return stiffness().growth * max(1, problem.system.rank / 4) ** 3

    count = len(problem.points)
    if is_traced and count >= POINTS_OF_A_DENSE_TRACE and work() < WORK_FOR_A_POINT * count:
        return None
    path = cut_path(problem, _BITS_FOR_LONG_DOUBLES)
    try:
        estimates = in_doubles(
            problem,
            path,
            path.precision + _BITS_FOR_LONG_DOUBLES,
            lambda: stiffness().has_bad_basis and work() < WORK_TO_AVOID_A_WARNING,
        )[0 if is_traced else -1 :]
    except Unsuitable:
        if stiffness().growth > MAX_GROWTH:
            raise LimitError("the matrix is too large for doubles on this path; rescale the system") from None
        return None
    if (error := max(estimate.errors.max() for estimate in estimates)) <= _WANTED_ERROR:
        return estimates
    affordable = WORK_TO_GAIN_DIGITS if error <= _TOLERATED_ERROR else WORK_TO_AVOID_A_WARNING
    return None if work() < affordable else estimates  # On a stiff system, a small loss is put up with.
