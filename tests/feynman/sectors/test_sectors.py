from itertools import combinations

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

import dmod
from dmod import IntegralFamily, examples
from dmod.exact import Field
from dmod.feynman.definition import lines_of, read_definition
from dmod.feynman.sectors import Sectors
from dmod.feynman.sectors._isometries import Isometries, applied

BANANA = ["M - k^2", "M - l^2", "M - (k + l + p)^2"]


def sectors(*arguments, **options):
    return Sectors(read_definition(*arguments, **options))


def test_the_box_keeps_only_the_sectors_with_two_opposite_lines():
    found = examples.box_family()._sectors
    assert found.nonzero() == [s for s in range(16) if s & 5 == 5 or s & 10 == 10]
    assert [s for s in range(16) if not found.is_zero(s)] == found.nonzero()


def test_a_scale_comes_from_a_mass_a_leg_or_a_linear_propagator():
    assert sectors(["k^2", "(k+p)^2"], "k", "p", {"p^2": 0}).nonzero() == []
    assert sectors(["k^2 - M", "(k+p)^2"], "k", "p", {"p^2": "M"}).nonzero() == [1, 3]
    assert sectors(["k^2", "k*v"], "k", "v", {"v^2": 1}).nonzero() == []
    assert sectors(["k^2", "k*v + w"], "k", "v", {"v^2": 1}).nonzero() == [3]
    assert sectors(["k^2", "k*n + w"], "k", "n", {"n^2": 0}).nonzero() == []
    assert sectors(BANANA, "k l", "p", cuts=[0]).nonzero() == [3, 5, 7]


def test_symmetries_respect_masses_and_cuts():
    def group_order(found):
        orders = {(0, 1, 2)}
        for _ in range(3):
            orders |= {tuple(g.lines[i][0] for i in order) for order in orders for g in found.symmetries(7)}
        return len(orders)

    assert group_order(sectors(BANANA, "k l", "p")) == 6
    assert group_order(sectors(BANANA, "k l", "p", cuts=[1])) == 2
    assert group_order(sectors([*BANANA[:2], "-(k + l + p)^2"], "k l", "p")) == 2
    assert group_order(sectors(BANANA, "k l", "p", symmetries=False)) == 1


def test_lines_are_compared_whatever_their_signs_and_factors():
    F = IntegralFamily(["M - k^2", "4*(k + p)^2 - 4*M"], "k", "p")
    assert F.reduce([(0, 1), (0, 2)], [(1, 0), (1, 1)]) == F.reduce(
        [{(1, 0): "-1/4"}, {(2, 0): "1/16"}], [(1, 0), (1, 1)]
    )


def test_a_change_of_momenta_may_have_fractions():
    found = sectors(["(6*k + 3*l + 2*m)^2 - M", "(k + l)^2 - M", "(k + m)^2 - M"], "k l m")
    assert len(found.symmetries(7)) == 2 and all(g.images for g in found.symmetries(7))


def test_a_linear_propagator_keeps_its_prescription():
    """k -> -k takes k.v + w to -(k.v - w), whose i0 is on the other side."""

    def is_symmetric(second):
        return bool(sectors(["k^2", "l^2", "k*v + w", second], "k l", "v", {"v^2": 1}).symmetries(15))

    assert is_symmetric("w - l*v") and is_symmetric("2*l*v + 2*w") and not is_symmetric("l*v - w")


def test_a_subsector_has_symmetries_that_no_permutation_of_the_legs_gives():
    """The pentagon has no symmetry, but its bubbles and some of its triangles have."""
    found = examples.pentagon_family()._sectors
    symmetries = [g for sector in found.nonzero() for g in found.symmetries(sector)]
    assert not found.symmetries(31) and all(g.maps_numerators for g in symmetries)
    assert any(c.poles for g in symmetries for image in g.images for c in image.values())


def test_every_symmetry_of_the_double_box_leads_to_a_lesser_sector_or_to_itself():
    found = examples.double_box_family()._sectors
    for sector in found.nonzero():
        for g in found.symmetries(sector):
            assert sorted(j for j, _ in g.lines.values()) == lines_of(g.target)
            assert g.target < sector if found.representative(sector) != sector else g.target == sector
            assert g.images is None or all(g.images[i] == {j: c} for i, (j, c) in g.lines.items())


def test_a_map_that_is_no_symmetry_is_withheld():
    found = sectors(BANANA, "k l", "p")
    lines, momenta = found._maps.find([{0: 2, 1: 1, 2: 0}])
    found._maps.images(lines, momenta)
    with pytest.raises(dmod.DmodError, match="symmetry check"):
        found._maps.images(lines, [*momenta[:2], tuple(-x for x in momenta[2])])


VECTORS = st.tuples(*[st.integers(-2, 2).map(fmpq)] * 4)


@given(st.lists(VECTORS, min_size=1, max_size=3), st.permutations(range(4)))
def test_reflections_extend_an_isometry_of_a_subspace(vectors, order):
    """Four light-like legs with equal products, so that every permutation of them is an isometry."""
    field = Field()
    isometries = Isometries(field, [[field.constant(int(a != b)) for b in range(4)] for a in range(4)])
    pairs = [(v, tuple(v[i] for i in order)) for v in vectors]
    images = isometries.reflections(pairs)
    assert isometries.holds(images) and all(applied(images, u) == w for u, w in pairs)


def test_reflections_move_one_light_like_leg_to_a_parallel_one():
    field = Field()
    isometries = Isometries(field, [[field.zero, field.one], [field.one, field.zero]])
    p, q = isometries.identity
    images = isometries.reflections([(p, (fmpq(2), fmpq(0)))])
    assert images == [(2, 0), (0, fmpq(1, 2))]
    assert isometries.reflections([(p, p), (q, p)]) is None


@given(st.permutations(range(5)), st.sampled_from(list(combinations(range(5), 2))))
def test_the_classes_of_sectors_do_not_depend_on_the_order_of_the_lines(order, massive):
    momenta = ["k", "k + p", "l", "l + p", "k - l"]
    propagators = [f"({q})^2" + " - M" * (i in massive) for i, q in enumerate(momenta)]

    def classes(order):
        found, groups = sectors([propagators[i] for i in order], "k l", "p"), {}
        for sector in found.nonzero():
            groups.setdefault(found.representative(sector), set()).add(frozenset(order[i] for i in lines_of(sector)))
        return set(map(frozenset, groups.values()))

    assert classes(order) == classes(range(5))
