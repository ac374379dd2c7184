import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from dmod import Ideal, InputError, PfaffianSystem, WeylAlgebra
from dmod.connection import _cyclic

z = sympy.Symbol("z")
matrices = st.lists(st.lists(st.integers(-1, 1), min_size=4, max_size=4), min_size=4, max_size=4).map(sympy.Matrix)


@given(matrices, matrices, st.integers(-4, 3))
def test_the_subsystem_has_the_equation_of_its_entry(R, g, component):
    S = PfaffianSystem({"z": R.lower_triangular() / z}).gauge(sympy.eye(4) + z * g.upper_triangular(1))
    T, P = S.subsystem(component), S.operator("z", component)
    assert T.operator("z") == P and T.rank == P.order()


def test_derivatives_in_all_variables_count(monkeypatch):
    # The solutions 1, x and y are dependent on every line.
    S = Ideal(WeylAlgebra("x y"), ["dx^2", "dx*dy", "dy^2"]).pfaffian()
    assert S.subsystem() == S and S.subsystem(1).rank == 1
    monkeypatch.setattr(_cyclic, "_entries_in_span", lambda *_: [])
    assert S.subsystem() == S


def test_a_combination_of_entries_and_its_basis():
    D = WeylAlgebra("x")
    S = Ideal(D, ["dx^3 - dx"]).pfaffian(["1", "1 + dx", "dx^2"]).subsystem(2)
    assert S.rank == 2 and S.basis[0] == D("dx^2") and Ideal(D, ["dx^2 - 1"]).pfaffian(["dx^2", S.basis[1]]) == S


def test_a_missing_component():
    with pytest.raises(InputError, match="no component 1"):
        PfaffianSystem({"z": [[1]]}).subsystem(1)
