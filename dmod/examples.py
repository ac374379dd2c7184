"""Named systems: the examples of a paper, the classical hypergeometric functions, and Feynman integrals.

"The paper" is S.-J. Matsubara-Heo and N. Takayama, Algorithms for Pfaffian systems and cohomology intersection numbers
of hypergeometric integrals (2020). Its beta is minus (gamma, c).

Every parameter is a symbol: use ``subs`` for values. For the classical functions, the integral of the form 1 over any
twisted cycle solves the function's own differential equations. Below, (a)_m is the rising factorial and |m| the sum.

>>> from dmod import examples
>>> examples.paper_quadric().pfaffian(examples.PAPER_QUADRIC_BASIS).rank
4
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

from dmod.errors import InputError
from dmod.euler import EulerIntegral
from dmod.exact import abbreviated, integer
from dmod.feynman import FeynmanGraph, IntegralFamily
from dmod.holonomic import Ideal
from dmod.weyl import WeylAlgebra

__all__ = [
    "PAPER_3F2_BASIS",
    "PAPER_GAUSS_BASIS",
    "PAPER_QUADRIC_BASIS",
    "appell_f1",
    "appell_f2",
    "appell_f3",
    "appell_f4",
    "box",
    "box_family",
    "bubble",
    "bubble_family",
    "double_box",
    "double_box_family",
    "gauss",
    "lauricella_fa",
    "lauricella_fb",
    "lauricella_fc",
    "lauricella_fd",
    "lauricella_ideal",
    "paper_3f2",
    "paper_gauss",
    "paper_quadric",
    "pentagon",
    "pentagon_family",
    "pfq",
    "pfq_ideal",
    "sunrise",
    "sunrise_family",
    "triangle",
    "triangle_family",
]

PAPER_GAUSS_BASIS = ("1/(z1 + z2*x1)", "1/(z1 + z2*x1) - 1/(z3 + z4*x1)")
PAPER_3F2_BASIS = ((1, 0, 0, 0, 0), (0, 0, 1, 0, 0), (0, 1, 0, 0, 0))
PAPER_QUADRIC_BASIS = ("1", "x2", "x2**2", "x1*x2")

_MAX_SIZE = 15


def __dir__() -> list[str]:
    return list(__all__)


def paper_gauss() -> EulerIntegral:
    """Return Examples 1 and 2 of the paper: z1 + z2 x1 and z3 + z4 x1. ``PAPER_GAUSS_BASIS`` gives (31) and (32).

    >>> paper_gauss().pfaffian(PAPER_GAUSS_BASIS)["z4"].subs({"z1": 1, "z2": 1, "z3": 1})[0, 1]
    -g2/(z4 - 1)
    """
    return EulerIntegral.from_matrix([[1, 1, 0, 0], [0, 0, 1, 1], [0, 1, 0, 1]], 2)


def paper_3f2() -> EulerIntegral:
    """Return Examples 3 and 4 of the paper, with z2 = -1 and z3 = ... = z6 = 1. ``PAPER_3F2_BASIS`` is (34).

    The paper's (35) and (38) belong to that basis with its third form multiplied by c1 / (c1 + 1).

    >>> paper_3f2().rank()
    3
    """
    return EulerIntegral(["z1*x1 - 1", "x2 + x1", "1 + x2"], "x1 x2")


def paper_quadric() -> EulerIntegral:
    """Return Example 5 of the paper, with z1 = z4 = z5 = 1. Its A is not normal. ``PAPER_QUADRIC_BASIS`` gives (46).

    >>> paper_quadric().gkz().is_normal()
    False
    """
    return EulerIntegral(["1 + z2*x1 + z3*x2 + x1**2 + x2**2"], "x1 x2")


def gauss() -> EulerIntegral:
    """Return x**b (1 + x)**(c - b - 1) (1 + z x)**-a dx/x, which from -1 to 0 gives a multiple of 2F1(a, b; c; z).

    >>> gauss().rank()
    2
    """
    return EulerIntegral(["1 + x", "1 + z*x"], "x", gamma=["b - c + 1", "a"], c=["b"])


def pfq(p: int = 3) -> EulerIntegral:
    """Return the integral for pFq(a1..ap; b1..bq; z) with q = p - 1, of rank p. For other q, see :func:`pfq_ideal`.

    The integrand is the product of x_i**a_i (1 + x_i)**(b_i - a_i - 1), times (1 - z prod(-x_i))**-ap.

    >>> pfq(4).rank()
    4
    """
    q = _size(p, "p", 2) - 1
    x = _numbered("x{i}", q)
    last = f"1 {'+' if q % 2 else '-'} z*{'*'.join(x)}"
    gamma = [*_numbered("a{i} - b{i} + 1", q), f"a{q + 1}"]
    return EulerIntegral([*_numbered("1 + x{i}", q), last], x, gamma=gamma, c=_numbered("a{i}", q))


def pfq_ideal(p: int, q: int) -> Ideal:
    """Return the equation of pFq, the sum of prod((a_i)_m) / prod((b_i)_m) z**m / m!, for any p and q.

    >>> pfq_ideal(1, 1).generators
    (z*dz**2 - z*dz + b1*dz - a1,)
    """
    p, q = _size(p, "p", 0), _size(q, "q", 0)
    algebra = WeylAlgebra("z", _numbered("a{i}", p) + _numbered("b{i}", q))
    lower = "*".join(["dz", *_numbered("(z*dz + b{i} - 1)", q)])
    upper = "*".join(["1", *_numbered("(z*dz + a{i})", p)])
    return Ideal(algebra, [f"{lower} - {upper}"])


def lauricella_fa(n: int = 3) -> EulerIntegral:
    """Return the integral for F_A, the sum of (a)_|m| prod((b_i)_m_i z_i**m_i / ((c_i)_m_i m_i!)), of rank 2**n.

    >>> lauricella_fa(3).rank()
    8
    """
    n = _size(n, "n", 1)
    polynomials = [*_numbered("1 + x{i}", n), "1 + " + _sum("z{i}*x{i}", n)]
    gamma = [*_numbered("b{i} - c{i} + 1", n), "a"]
    return EulerIntegral(polynomials, _numbered("x{i}", n), gamma=gamma, c=_numbered("b{i}", n))


def lauricella_fb(n: int = 3) -> EulerIntegral:
    """Return the integral for F_B, the sum of prod((a_i)_m_i (b_i)_m_i z_i**m_i / m_i!) / (c)_|m|, of rank 2**n.

    >>> lauricella_fb(3).rank()
    8
    """
    n = _size(n, "n", 1)
    polynomials = [*_numbered("1 + z{i}*x{i}", n), "1 + " + _sum("x{i}", n)]
    gamma = [*_numbered("a{i}", n), _sum("b{i}", n) + " - c + 1"]
    return EulerIntegral(polynomials, _numbered("x{i}", n), gamma=gamma, c=_numbered("b{i}", n))


def lauricella_fc(n: int = 3) -> EulerIntegral:
    """Return the integral for F_C, the sum of (a)_|m| (b)_|m| prod(z_i**m_i / ((c_i)_m_i m_i!)), of rank 2**n.

    >>> lauricella_fc(3).rank()
    8
    """
    n = _size(n, "n", 1)
    polynomials = ["1 + " + _sum("x{i}", n), "1 + " + _sum("z{i}/x{i}", n)]
    gamma = ["a + " + _sum("1 - c{i}", n), "b"]
    return EulerIntegral(polynomials, _numbered("x{i}", n), gamma=gamma, c=_numbered("1 - c{i}", n))


def lauricella_fd(n: int = 3) -> EulerIntegral:
    """Return the integral for F_D, the sum of (a)_|m| / (c)_|m| prod((b_i)_m_i z_i**m_i / m_i!), of rank n + 1.

    >>> lauricella_fd(3).rank()
    4
    """
    n = _size(n, "n", 1)
    return EulerIntegral(["1 + x", *_numbered("1 + z{i}*x", n)], "x", ["a - c + 1", *_numbered("b{i}", n)], ["a"])


def lauricella_ideal(kind: str, n: int = 3) -> Ideal:
    """Return the equations of Lauricella's function "A", "B", "C" or "D". With n = 2 these are Appell's F2, F3, F4, F1.

    >>> lauricella_ideal("C", 2).rank()
    4
    """
    if not isinstance(kind, str) or kind not in ("A", "B", "C", "D"):
        raise InputError(f'the kind must be "A", "B", "C" or "D", not {abbreviated(kind)!r}')
    n = _size(n, "n", 1)
    # A parameter has a rising factorial either of |m|, or of m_i with a parameter of its own for each i.
    separate = {"A": "bc", "B": "ab", "C": "c", "D": "b"}[kind]
    parameters = [name for p in "abc" for name in (_numbered(p + "{i}", n) if p in separate else [p])]
    a, b, c = (f"z{{i}}*dz{{i}} + {p}{{i}}" if p in separate else f"{_sum('z{i}*dz{i}', n)} + {p}" for p in "abc")
    generators = _numbered(f"dz{{i}}*({c} - 1) - ({a})*({b})", n)
    if kind == "D":
        pairs = combinations(range(1, n + 1), 2)
        generators += [f"(z{i} - z{j})*dz{i}*dz{j} - b{j}*dz{i} + b{i}*dz{j}" for i, j in pairs]
    return Ideal(WeylAlgebra(_numbered("z{i}", n), parameters), generators)


def appell_f1() -> EulerIntegral:
    """Return the integral for F1(a; b1, b2; c; z1, z2), which is ``lauricella_fd(2)``."""
    return lauricella_fd(2)


def appell_f2() -> EulerIntegral:
    """Return the integral for F2(a; b1, b2; c1, c2; z1, z2), which is ``lauricella_fa(2)``."""
    return lauricella_fa(2)


def appell_f3() -> EulerIntegral:
    """Return the integral for F3(a1, a2; b1, b2; c; z1, z2), which is ``lauricella_fb(2)``."""
    return lauricella_fb(2)


def appell_f4() -> EulerIntegral:
    """Return the integral for F4(a, b; c1, c2; z1, z2), which is ``lauricella_fc(2)``."""
    return lauricella_fc(2)


def bubble() -> EulerIntegral:
    """Return the one-loop self-energy with squared masses m1, m2 and p**2 = s, of rank 3.

    As in all the Feynman examples, the exponents are d/2 and n1, n2, ..., and negative invariants are Euclidean.

    >>> bubble().rank()
    3
    """
    return _banana(2).euler_integral()


def bubble_family() -> IntegralFamily:
    """Return :func:`bubble` at integer powers, with 3 masters. The propagators are the same, and in the same order.

    >>> bubble_family().masters()
    [(1, 0), (0, 1), (1, 1)]
    """
    return _banana(2).family()


def sunrise() -> EulerIntegral:
    """Return the two-loop self-energy with three edges of squared masses m1, m2, m3 and p**2 = s, of rank 7."""
    return _banana(3).euler_integral()


def sunrise_family() -> IntegralFamily:
    """Return :func:`sunrise` at integer powers, with two numerators and 7 masters; with equal masses it has 3."""
    return _banana(3).family()


def triangle() -> EulerIntegral:
    """Return the massless triangle whose legs have squares s1, s2, s3, of rank 4. Leg i faces edge i."""
    return _triangle().euler_integral()


def triangle_family() -> IntegralFamily:
    """Return :func:`triangle` at integer powers, with 4 masters."""
    return _triangle().family()


def box() -> EulerIntegral:
    """Return the massless box with light-like legs, s = (p1 + p2)**2 and t = (p2 + p3)**2, of rank 3."""
    return _polygon(4, ["s", "t"]).euler_integral()


def box_family() -> IntegralFamily:
    """Return :func:`box` at integer powers, with 3 masters."""
    return _polygon(4, ["s", "t"]).family()


def pentagon() -> EulerIntegral:
    """Return the massless pentagon with light-like legs and s_i = (p_i + p_(i+1))**2, of rank 11."""
    return _polygon(5, _numbered("s{i}", 5)).euler_integral()


def pentagon_family() -> IntegralFamily:
    """Return :func:`pentagon` at integer powers, with 11 masters."""
    return _polygon(5, _numbered("s{i}", 5)).family()


def double_box() -> EulerIntegral:
    """Return the massless planar double box with light-like legs and invariants s and t, of rank 12.

    Edge 1 joins legs 1 and 2, edge 4 joins legs 3 and 4, and edge 7 is the middle rung.
    """
    return _double_box().euler_integral()


def double_box_family() -> IntegralFamily:
    """Return :func:`double_box` at integer powers, with two numerators and 8 masters."""
    return _double_box().family()


def _banana(count: int) -> FeynmanGraph:
    edges = [(1, 2, {"mass_squared": mass}) for mass in _numbered("m{i}", count)]
    return FeynmanGraph(edges, {1: "p", 2: "-p"}, {"p**2": "s"})


def _triangle() -> FeynmanGraph:
    return _with_legs([(2, 3), (3, 1), (1, 2)], 3, {"p1**2": "s1", "p2**2": "s2", "p3**2": "s3"})


def _polygon(legs: int, invariants: Sequence[str]) -> FeynmanGraph:
    return _light_like([(i or legs, i + 1) for i in range(legs)], legs, invariants)


def _double_box() -> FeynmanGraph:
    return _light_like([(1, 2), (1, 5), (2, 6), (3, 4), (4, 5), (3, 6), (5, 6)], 4, ["s", "t"])


def _light_like(edges: Iterable[tuple[int, int]], legs: int, invariants: Sequence[str]) -> FeynmanGraph:
    adjacent = {f"(p{i} + p{i % legs + 1})**2": name for i, name in enumerate(invariants, 1)}
    return _with_legs(edges, legs, dict.fromkeys(_numbered("p{i}**2", legs), "0") | adjacent)


def _with_legs(edges: Iterable[tuple[int, int]], legs: int, kinematics: Mapping[str, str]) -> FeynmanGraph:
    return FeynmanGraph(edges, dict(enumerate(_numbered("p{i}", legs), 1)), kinematics)


def _numbered(pattern: str, count: int) -> list[str]:
    return [pattern.format(i=i) for i in range(1, count + 1)]


def _sum(pattern: str, count: int) -> str:
    return " + ".join(_numbered(pattern, count))


def _size(value: Any, name: str, least: int) -> int:
    size = integer(value, name)
    if not least <= size <= _MAX_SIZE:
        raise InputError(f"{name} must lie between {least} and {_MAX_SIZE}, not {abbreviated(size)}")
    return size
