"""Records a computation as a straight-line program, which can be replayed in any arithmetic.

A ``_tracer`` writes ``_steps``, which with their outputs make a ``_program``. ``_walks`` has the loops over long ones,
and ``_registers`` arranges them for sampling. ``_elimination`` traces the solution of a small linear system, and
``_large`` that of a large one; its kernels are ``_pivoting``, on the data of ``_lines``.
"""

from dmod.exact.modular import SparseRows
from dmod.exact.tracing._elimination import TracedRow, trace_solution
from dmod.exact.tracing._large import trace_large_solution
from dmod.exact.tracing._program import Program
from dmod.exact.tracing._registers import RegisterCode, register_code
from dmod.exact.tracing._steps import MINUS_ONE, ONE, Node, Pairs, Steps
from dmod.exact.tracing._tracer import Tracer

__all__ = [
    "MINUS_ONE",
    "Node",
    "ONE",
    "Pairs",
    "Program",
    "RegisterCode",
    "SparseRows",
    "Steps",
    "TracedRow",
    "Tracer",
    "register_code",
    "trace_large_solution",
    "trace_solution",
]
