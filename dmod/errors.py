"""The exceptions that dmod raises."""

__all__ = [
    "DmodError",
    "InputError",
    "LimitError",
    "NotABasisError",
    "NotHolonomicError",
    "NotIntegrableError",
    "ResonanceError",
    "SingularPointError",
    "TimeLimitError",
]


class DmodError(Exception):
    """The base of every error that dmod raises."""


class InputError(DmodError, ValueError):
    """The input is malformed, or does not meet the hypotheses of the method."""


class NotABasisError(InputError):
    """The given forms or operators are dependent, too few or too many."""


class ResonanceError(InputError):
    """The answer does not exist at these special exponents."""


class SingularPointError(InputError):
    """A value or a path lies on a pole."""


class NotHolonomicError(InputError):
    """The method needs a holonomic ideal, or one of finite rank."""


class NotIntegrableError(InputError):
    """The matrices of a Pfaffian system do not meet the integrability condition."""


class LimitError(InputError):
    """The input, or the work that it needs, is past a stated limit."""


class TimeLimitError(DmodError):
    """The computation ran past the ``time_limit`` of :func:`dmod.options`."""
