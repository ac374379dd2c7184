"""Bases of dlog forms: their number, their shape, and the epsilon form that they give."""

from itertools import combinations

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import dmod
from dmod import EulerIntegral

CHAIN = ["x1 + X1 + Y", "x2 + X2 + Y", "x1 + x2 + X1 + X2"]
STRING = ["1 - x", "1 - y", "x - y", "z - x", "z - y"]


def test_each_form_is_a_wedge_of_dlogs():
    E = EulerIntegral(STRING, "x y")
    planes = [*E.polynomials, *E.variables]
    logarithms = [sympy.Matrix([sympy.log(f) for f in pair]) for pair in combinations(planes, 2)]
    wedges = [pair.jacobian(E.variables).det() * sympy.prod(E.variables) for pair in logarithms]
    basis = E.pfaffian("dlog").basis
    assert len(basis) == 6
    assert all(any(sympy.cancel(form / wedge) in (1, -1) for wedge in wedges if wedge) for form in basis)


def test_exponents_proportional_to_eps_give_an_epsilon_form():
    S = EulerIntegral(CHAIN, "x1 x2", ["eps", "2*eps", "5*eps"], ["7*eps", "11*eps"]).pfaffian("dlog")
    eps = sympy.Symbol("eps")
    for name in ("X1", "X2", "Y"):
        assert not (S[name].to_sympy() / eps).applyfunc(sympy.cancel).has(eps)


def test_it_is_taken_wherever_a_basis_is():
    E = EulerIntegral(["1 + x", "1 + z*x"], "x")
    forms, point = list(E.pfaffian("dlog").basis), {"z": "1/3", "g1": "1/2", "g2": "2/3", "c1": "1/5"}
    assert E.reduce(forms, "dlog") == dmod.RationalMatrix([[1, 0], [0, 1]])
    assert E.contiguity((1, 0, 0), "dlog") == E.contiguity((1, 0, 0), forms)
    assert E.pfaffian_at(point, "dlog") == E.pfaffian_at(point, forms)
    assert E.secondary_equation("dlog", "dlog") == E.secondary_equation(forms)
    assert (E.periods(point, "dlog") == E.periods(point, forms)).all()
    pairing = E.intersection_matrix("dlog", "dlog").to_sympy()
    assert not pairing.has(sympy.Symbol("z"))


def test_products_repeats_and_affine_variables():
    assert EulerIntegral(["(1 + x)*(z + x)/x", "2 + 2*x", "z"], "x").pfaffian("dlog").rank == 2
    assert EulerIntegral(STRING[:3], "x y", affine="x y").rank() == 0
    assert EulerIntegral(STRING, "x y", affine="y").pfaffian("dlog").rank == 4


@given(st.lists(st.tuples(*[st.integers(-1, 1)] * 4).filter(lambda row: any(row[:3])), min_size=2, max_size=5))
def test_the_sets_of_any_arrangement_are_a_basis(rows):
    E = EulerIntegral([f"{a}*x + {b}*y + {c}*w + {d}" for a, b, c, d in rows], "x y w")
    point = {name: f"1/{101 + 2 * i}" for i, name in enumerate(E.parameters)}
    assert E.reduce_at(point, ["1"], "dlog").shape == (1, E.rank())


def test_other_integrals_are_refused():
    with pytest.raises(dmod.InputError, match=r"x\*y \+ 1 has degree 2"):
        EulerIntegral(["1 + x*y", "1 + x"], "x y").pfaffian("dlog")
    with pytest.raises(dmod.InputError, match="has an exponential"):
        EulerIntegral(["1 + x"], "x", exponential="z*x").pfaffian("dlog")
