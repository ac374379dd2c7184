"""The boundary at which whatever users pass becomes names, numbers and rational functions."""

from dmod.exact.input._complex import ComplexNumber, complex_value, on_segment, real_and_imaginary
from dmod.exact.input._enclosure import root_expression
from dmod.exact.input._evaluate import Evaluator
from dmod.exact.input._lists import expression_list
from dmod.exact.input._scope import (
    Expression,
    Scope,
    UserInput,
    as_list,
    as_rows,
    choice,
    integer,
    is_sympy,
    rational_number,
    read_all,
    require_known,
)

__all__ = [
    "ComplexNumber",
    "Evaluator",
    "Expression",
    "Scope",
    "UserInput",
    "as_list",
    "as_rows",
    "choice",
    "complex_value",
    "expression_list",
    "integer",
    "is_sympy",
    "on_segment",
    "rational_number",
    "read_all",
    "real_and_imaginary",
    "require_known",
    "root_expression",
]
