import numpy as np
import pytest
import sympy
from flint import acb, acb_mat, arb, ctx
from hypothesis import given, settings
from hypothesis import strategies as st

import dmod
from dmod import PfaffianSystem, monodromy, transition_matrix
from dmod.numeric.loops import _generators

W = dmod.WeylAlgebra("z")
LEGENDRE = W("z*(1 - z)*dz^2 + (1 - 2*z)*dz - 1/4")

pytestmark = pytest.mark.filterwarnings("error")


def lasso(base, point, size=0.125):
    """The loop of the manual's rule as a polygon. A corner slightly to the left takes it past points on its ray."""
    direction = (point - base) / abs(point - base)
    square = [point - size * direction * 1j**k for k in range(5)]
    way = [base, point - size * direction * (1 - 0.01j)]
    return [complex(round(z.real, 6), round(z.imag, 6)) for z in map(complex, way + square + way[::-1])]


def fuchsian(residues):
    """The system with these residues, by their poles' polynomials."""
    return PfaffianSystem(
        {"z": [[" + ".join(f"({A[i][j]})/({pole})" for pole, A in residues.items()) for j in (0, 1)] for i in (0, 1)]}
    )


def test_legendre():
    """In the basis of periods, the group is Gamma(2). The local basis at 0 starts with log z and 1."""
    (zero, M0), (one, M1), (infinity, M2) = monodromy(LEGENDRE, 0, digits=50)
    assert (zero, one, infinity) == (0, 1, sympy.oo)
    with ctx.workdps(70):
        periods = acb_mat([[0, 1 / acb(0, arb.pi())], [1, -acb(16).log() / acb(0, arb.pi())]])
        for M, expected in [(M0, [[1, 2], [0, 1]]), (M1, [[1, 0], [-2, 1]]), (M2, [[-3, -2], [2, 1]])]:
            assert (periods.inv() * M * periods).contains(acb_mat(expected))


@pytest.mark.parametrize("base", [-2, 0.5, 0.5 + 2j, 5])
def test_the_loops_are_those_of_the_manual(base):
    """Several singular points lie on one ray, and one of them is apparent."""
    residues = {
        "z": [["1/3", 1], [0, 0]],
        "z-1": [[0, 0], [1, "1/5"]],
        "z-3": [[0, "1/2"], [0, 0]],
        "z^2-4*z+5": [[0, 1], [1, 0]],
    }
    system = fuchsian(residues).gauge([[1, 0], [0, "z-2"]])
    loops = monodromy(system, base)
    points = [complex(point) for point, _ in loops[:-1]]
    assert points == sorted([0, 1, 2, 3, 2 + 1j, 2 - 1j], key=lambda z: (np.angle(complex(z - base)), abs(z - base)))
    for point, (_, M) in zip(points, loops):
        np.testing.assert_allclose(M, dmod.transport(system, lasso(base, point), np.eye(2)), atol=1e-9 * abs(M).max())


def test_a_singular_base():
    system = fuchsian({"z": [["1/3", 1], [0, 0]], "z-1": [[0, 0], [1, "1/5"]], "z+1": [[0, "1/2"], [1, 0]]})
    loops = monodromy(system, 0)
    assert [point for point, _ in loops] == [0, 1, -1, sympy.oo]
    for point, M in loops[1:3]:
        np.testing.assert_allclose(M, transition_matrix(system, [0, *lasso(int(point) / 4, int(point)), 0]), rtol=1e-12)
    np.testing.assert_allclose(loops[3][1] @ loops[2][1] @ loops[1][1] @ loops[0][1], np.eye(2), atol=1e-8)


def test_irregular_points_and_operators():
    L = W("z^3*(z - 2)*dz^3 + z*dz + 1")
    loops = monodromy(L, -1)
    for point, M in loops[:2]:
        np.testing.assert_allclose(M, transition_matrix(L, lasso(-1, int(point), 0.5)), atol=1e-11 * abs(M).max())
    ((point, M),) = monodromy(W("dz^2 - z"), 0)
    assert point == sympy.oo and (np.eye(2) == M).all()
    assert [point for point, _ in monodromy(W("z*dz^2 + 2*dz"), 1)] == [0]  # 1 and 1/z: infinity is ordinary.


def test_singular_points_that_depend_on_parameters():
    S = PfaffianSystem({"z": [["b/(z - a) + z/(2*(z^2 - a))"]]})
    loops = monodromy(S, 0, {"a": 2j, "b": 1j})
    assert [complex(point) for point, _ in loops[:3]] == pytest.approx([-1 - 1j, 1 + 1j, 2j])
    assert loops[2][0] == 2 * sympy.I
    assert [M[0, 0] for _, M in loops] == pytest.approx([1j, 1j, np.exp(-2 * np.pi), -np.exp(2 * np.pi)])
    resonant = PfaffianSystem({"z": [[0, 1], [0, "a^2/z"]]})  # Only the value of a shows the logarithm.
    np.testing.assert_allclose(monodromy(resonant, 1, {"a": 1j})[0][1], [[1, 2j * np.pi], [0, 1]], atol=1e-14)


small = st.fractions(-1, 1, max_denominator=3)
matrices = st.lists(st.lists(small, min_size=2, max_size=2), min_size=2, max_size=2)


@settings(max_examples=8)
@given(matrices, matrices, matrices, st.sampled_from(["z^2+1", "z^2-3", "z+2"]), st.integers(5, 30))
def test_precisions_homotopic_paths_and_the_product_of_all_loops(A, B, C, pole, digits):
    system = fuchsian({"z": A, "z-1": B, pole: C})
    with ctx.workdps(150):
        direct = transition_matrix(system, [0, 1], digits=digits)
        assert direct.overlaps(transition_matrix(system, [0, 1], digits=2 * digits))
        assert direct.overlaps(transition_matrix(system, [0, 0.25, 0.5 + 0.5j, 0.5 - 0.25j, 0.75, 1], digits=digits))
        base, total = 0.5 + 0.25j, acb_mat([[1, 0], [0, 1]])
        for point, M in monodromy(system, base, digits=digits):
            if point == sympy.oo:  # It must be the loop that goes round all the others clockwise.
                start = base - 4 - 0.001j
                assert M.overlaps(
                    transition_matrix(system, [base, start, -4 + 4j, 4 + 4j, 4 - 4j, -4 - 4j, start, base], digits=9)
                )
            total = M * total
        assert total.contains(acb_mat([[1, 0], [0, 1]]))


def test_the_product_check_can_fail(monkeypatch):
    system = fuchsian({"z": [["1/3", 1], [0, 0]], "z-1": [[0, 0], [1, "1/5"]], "z-2": [["-1/3", -1], [-1, "-1/5"]]})
    assert len(monodromy(system, 1j)) == 3
    monkeypatch.setattr(_generators, "loop_order", lambda offsets, order=_generators.loop_order: order(offsets)[::-1])
    with pytest.raises(dmod.DmodError, match="product of all loops"):
        monodromy(system, 1j)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((PfaffianSystem({"x": [[1]], "y": [[1]]}), {"x": 0, "y": 0}), "one variable"),
        ((LEGENDRE, "oo"), "base must be finite"),
        ((W("z^2*dz - 1"), 0), "irregular"),
        ((PfaffianSystem({"z": [["1/(z-a) + 1/(z^2+1)"]]}), 0, {"a": 1j}), "cannot be told apart"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(dmod.InputError, match=message):
        monodromy(*arguments)
