"""Each routine against brute force, on random small matrices of any rank, pointed or not."""

from itertools import combinations, product
from math import factorial, gcd

import pytest
from flint import fmpz_mat
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

from dmod import InputError, LimitError
from dmod.polyhedra import _semigroups
from dmod.polyhedra._cones import facets
from dmod.polyhedra._lattices import Lattice, kernel_basis
from dmod.polyhedra._semigroups import Semigroup, is_normal, parallelepiped
from dmod.polyhedra._standard_pairs import standard_pairs
from dmod.polyhedra._triangulations import regular_triangulation, simplex_volume, volume
from dmod.polyhedra._vectors import add_multiple, combine, dot, primitive, scaled_inverse


def matrices(rows, low=-2, high=3, most=7):
    return rows.flatmap(lambda d: st.lists(st.tuples(*[st.integers(low, high)] * d), min_size=d, max_size=most))


def spans(columns):
    return fmpz_mat(columns).rank() == len(columns[0])


ANY = matrices(st.integers(1, 4))
SPANNING = matrices(st.integers(2, 4)).filter(spans)
HOMOGENEOUS = matrices(st.integers(1, 3), 0, 3).map(lambda points: [(1, *p) for p in points]).filter(spans)


@settings(max_examples=150)
@given(SPANNING | HOMOGENEOUS)
def test_facets_are_the_supporting_hyperplanes_through_enough_columns(columns):
    expected = set()
    for subset in combinations(columns, len(columns[0]) - 1):
        kernel, nullity = fmpz_mat(list(subset)).nullspace()
        for sign in (1, -1) if nullity == 1 else ():
            normal = primitive([sign * int(row[0]) for row in kernel.tolist()])
            if all(dot(normal, column) >= 0 for column in columns):
                expected.add(normal)
    assert sorted(facets(columns)) == sorted(expected)


def test_facets_of_degenerate_cones():
    assert facets([(1, 2), (2, 4), (0, 0)]) == ((1, 0),)
    assert facets([(1, 0), (-1, 0), (5, 1)]) == ((0, 1),)
    assert facets([(1,), (-2,)]) == facets([(0, 0)]) == ()


@given(ANY)
def test_the_kernel_basis_generates_every_integer_relation(columns):
    basis = kernel_basis(columns)
    assert len(basis) == len(columns) - fmpz_mat(columns).rank()
    assert not any(any(combine(columns, u)) for u in basis)
    if basis:
        smith = fmpz_mat(list(basis)).snf()
        assert all(smith[i, i] == 1 for i in range(len(basis)))


@given(SPANNING, st.lists(st.integers(-9, 9), min_size=7, max_size=7))
def test_cosets_and_combinations(columns, r):
    lattice = Lattice(columns)
    minors = [simplex_volume(columns, s) for s in combinations(range(len(columns)), lattice.rank)]
    assert lattice.index == gcd(*minors) == len(set(lattice.cosets()))
    q = combine(columns, r)
    assert combine(columns, lattice.combination(q)) == q
    for coset in lattice.cosets()[1:4]:
        assert lattice.representative(add_multiple(q, 1, coset)) == coset
        assert lattice.combination(add_multiple(q, 1, coset)) is None
    assert all(sum(map(abs, lattice.combination(column))) <= 1 for column in columns)


@settings(max_examples=100)
@given(SPANNING | HOMOGENEOUS)
def test_the_volume_is_that_of_qhull(columns):
    d = len(columns[0])
    expected = ConvexHull([(0,) * d, *columns]).volume * factorial(d)
    assert volume(columns) * Lattice(columns).index == pytest.approx(expected)


@settings(max_examples=100)
@given(HOMOGENEOUS, st.lists(st.integers(-2, 2), min_size=7, max_size=7))
def test_ties_are_broken_as_by_a_small_change_of_the_weights(columns, weights):
    weights = weights[: len(columns)]
    large = 10**6
    moved = [w * large**9 - large ** (8 - j) for j, w in enumerate(weights)]
    expected = []
    for simplex in combinations(range(len(columns)), len(columns[0])):
        if simplex_volume(columns, simplex):
            rows, denominator = scaled_inverse([columns[j] for j in simplex])
            form = combine(rows, [moved[j] for j in simplex])
            if all(dot(form, column) <= denominator * w for column, w in zip(columns, moved)):
                expected.append(simplex)
    assert regular_triangulation(columns, weights) == tuple(expected)


@pytest.mark.parametrize("weights", [[1, -1, 1], [1, -2, 1]])
def test_weights_that_fold_a_line_are_refused(weights):
    with pytest.raises(InputError, match="positive weights"):
        regular_triangulation([(1, 0), (-1, 0), (0, 1)], weights)


@given(matrices(st.just(3), most=3).filter(spans))
def test_the_parallelepiped_holds_one_point_of_each_coset(columns):
    points = list(parallelepiped(columns))
    rows, denominator = scaled_inverse(columns)
    assert len(set(points)) == len(points) == simplex_volume(columns, range(3))
    assert all(0 <= dot(row, point) < denominator for row in rows for point in points)


@settings(max_examples=50)
@given(matrices(st.just(2), 0, 3, 5).map(lambda points: [(1, *p) for p in points]))
def test_membership_and_normality_by_listing_low_degrees(columns):
    assume(spans(columns))
    semigroup, lattice = Semigroup(columns), Lattice(columns)
    sums, holes = {(0, 0, 0)}, False
    for degree in (1, 2, 3):
        sums = {add_multiple(point, 1, column) for point in sums for column in columns}
        for q in product([degree], range(-1, 10), range(-1, 10)):
            assert (q in semigroup) == (q in sums)
            holes |= q not in sums and min(semigroup.heights(q)) >= 0 and lattice.coordinates(q) is not None
        for q in sums:
            assert tuple(map(sum, zip(*(columns[j] for j in semigroup.steps(q))))) == q
    assert is_normal(columns) == (not holes)


def test_semigroups_with_units():
    assert is_normal([(2,), (-3,)])
    assert is_normal([(1, 0), (-1, 0), (4, 1)])
    assert not is_normal([(2, 0), (-2, 0), (0, 1), (1, 1)])
    columns = [(2, 0), (-3, 0), (1, 1), (0, 0)]
    semigroup = Semigroup(columns)
    assert semigroup.units == [0, 1, 3]
    for j in semigroup.units:
        assert min(semigroup.inverse(j)) >= 0
        assert add_multiple(combine(columns, semigroup.inverse(j)), 1, columns[j]) == (0, 0)


def test_a_huge_search_is_refused(monkeypatch):
    monkeypatch.setattr(_semigroups, "MAX_POINTS", 100)
    with pytest.raises(LimitError, match="100 points"):
        is_normal([(1,), (10**30,)])


@given(matrices(st.just(3), 0, 3, 5))
def test_standard_pairs_cover_the_standard_monomials_without_nesting(generators):
    box = list(product(range(5), repeat=3))
    covers = [
        {m for m in box if all(m[i] == u[i] for i in range(3) if not free >> i & 1)}
        for u, free in standard_pairs(generators, 3)
    ]
    assert set().union(*covers) == {m for m in box if not any(all(map(int.__le__, g, m)) for g in generators)}
    assert not any(first <= second or second <= first for first, second in combinations(covers, 2))
