"""The masters: against the literature, a plain Laporta reduction, and counts of critical points."""

import subprocess
import sys
from itertools import product

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import dmod
from dmod import IntegralFamily
from dmod.exact.modular import Echelon, RandomPoint
from dmod.feynman.definition import CONSTANT, sector_of
from dmod.feynman.ibp import _hidden, _masters, _tuning
from tests.feynman.ibp.cases import CASES, check_relations, family_of

QUICK = ["box", "pentagon", "sunrise", "sunrise-masses", "massless-kite", "double-box", "crossed-box", "banana"]
# Light-like legs tie masters of lower sectors together: at seeds with no numerator, and only at seeds with one.
HIDDEN = {
    "at the corner": (["M - k^2", "M - (k + p)^2"], "k", "p", {"p^2": 0}),
    "with a numerator": (
        ["-l^2", "-(k + p)^2", "-(k - l)^2", "M - k^2", "M - (k - l + p + q)^2", "-(l + q)^2"],
        *("k l", "p q", {"p^2": 0, "q^2": 0, "p*q": 0}),
    ),
}
# Its least integrals have a denominator that mixes d with the kinematics.
MIXED = CASES["double-box-top-loop"] | {"top": [0, 1, 1, 1, 0, 1, 1, 0, 0]}


@pytest.mark.parametrize("name", QUICK)
@pytest.mark.parametrize("symmetries", [True, False])
def test_reference_counts_and_relations(name, symmetries):
    F = family_of(CASES[name], symmetries=symmetries)
    assert len(F.masters()) == CASES[name]["masters" if symmetries else "masters_without_symmetries"]
    check_relations(CASES[name], F)


def test_a_count_with_twenty_hidden_relations():
    case = CASES["double-box-top-loop"]
    F = family_of(case, symmetries=False)
    assert len(F.masters()) == case["masters_without_symmetries"]
    check_relations(case | {"relations": case["relations"][:1]}, F)


def plain_count(F):
    """Laporta's algorithm on all sectors at once, with seeds of one dot and two numerators, and no Lorentz identity."""
    definition, size = F._definition, len(F.top)
    at = RandomPoint(definition.field, "plain")
    d, echelon = at.point[definition.field.index["d"]], Echelon(at.prime)

    def key(n):
        dots, rank = sum(a - 1 for a in n if a > 0), -sum(a for a in n if a < 0)
        digits = sector_of(n).bit_count(), sector_of(n), dots + rank, dots, *(a + 8 for a in n)
        return sum(digit << 10 * place for place, digit in enumerate(reversed(digits)))

    def is_seed(n):
        return not F._sectors.is_zero(sector_of(n)) and n.count(2) <= 1 and sum(a for a in n if a < 0) >= -2

    seeds = sorted(filter(is_seed, product(*(range(-2, 1 + 2 * mark) for mark in F.top))), key=key)
    pairs = list(product(range(definition.loops), range(len(definition.momenta))))
    terms = {pair: [] for pair in pairs}
    for pair, j in product(pairs, range(size)):
        terms[pair] += [(j, i, c.modulo(at.point, at.prime)) for i, c in definition.variation(j, *pair).items()]
    pivots = set()
    for n, (a, b) in product(seeds, pairs):
        row = {key(n): d * (a == b)}
        for j, i, c in terms[a, b]:
            m = [power + (place == j) - (place == i != CONSTANT) for place, power in enumerate(n)]
            if n[j] and not F._sectors.is_zero(sector_of(m)):
                row[key(m)] = row.get(key(m), 0) - n[j] * c
        pivots.add(echelon.add(None, {column: c % at.prime for column, c in row.items() if c % at.prime}))
    return sum(key(n) not in pivots for n in seeds if 2 not in n and sum(a for a in n if a < 0) >= -2)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from([0, "M"]), min_size=4, max_size=4),
    st.permutations(["k", "l", "k - l", "k + p", "l + p"]),
    st.sampled_from(["s", "M", "4*M"]),
    st.sets(st.integers(0, 3), max_size=1),
)
def test_the_count_of_a_plain_reduction(masses, momenta, square, cuts):
    propagators = [f"{mass} - ({q})^2" for mass, q in zip(masses, momenta)]
    F = IntegralFamily(propagators, "k l", "p", {"p^2": square}, cuts=sorted(cuts), symmetries=False)
    assert len(F.masters()) == plain_count(F)


@pytest.mark.parametrize(
    "edges", [[(1, 2), (1, 2), (1, 2)], [(1, 2), (1, 3), (3, 2), (3, 2)], [(1, 2), (1, 2), (1, 2), (1, 2)]]
)
def test_the_count_of_critical_points(edges):
    """With distinct masses, the rank of the Euler integral at generic powers counts the masters of all sectors."""
    G = dmod.FeynmanGraph([(*edge, i + 2) for i, edge in enumerate(edges)], {1: "p", 2: "-p"}, {"p^2": "s"})
    assert len(G.family().masters()) == G.euler_integral().rank()


@pytest.mark.parametrize(("name", "count"), [("at the corner", 1), ("with a numerator", 3)])
def test_higher_sectors_relate_lower_masters(name, count, monkeypatch):
    assert len(IntegralFamily(*HIDDEN[name], symmetries=False).masters()) == count
    monkeypatch.setattr(_tuning, "SEARCHED_RANK", 0)  # The quicker test finds the others.
    assert len(IntegralFamily(*HIDDEN[name], symmetries=False).masters()) == count
    monkeypatch.setattr(_hidden.HiddenRelations, "_search", lambda self, relations: None)
    monkeypatch.setattr(_hidden.HiddenRelations, "_shows_one_line_down", lambda self, shell: False)
    assert len(IntegralFamily(*HIDDEN[name], symmetries=False).masters()) > count


def test_a_hidden_relation_takes_part_in_reductions():
    F = IntegralFamily(*HIDDEN["at the corner"], symmetries=False)
    assert F.reduce([(0, 1), (1, 1)], [(1, 0)]) == dmod.RationalMatrix([[1], ["(2 - d)/(2*M)"]])


def test_wider_seeds_change_nothing(monkeypatch):
    masters = family_of(MIXED).masters()
    monkeypatch.setattr(_tuning, "LEAST_EXCESS", 5)
    monkeypatch.setattr(_tuning, "SEARCHED_RANK", 3)
    assert family_of(MIXED).masters() == masters


def test_too_many_masters_are_noticed(monkeypatch):
    def with_the_corner(relations):
        return right(relations)._replace(masters=[relations.family.order.corner(relations.sector)])

    right = _masters._survey
    monkeypatch.setattr(_masters, "_survey", with_the_corner)
    with pytest.raises(dmod.DmodError, match="independence of the masters"):
        family_of(CASES["box"]).masters()


def test_too_few_masters_are_noticed(monkeypatch):
    right = _masters._irreducible
    monkeypatch.setattr(_masters, "_irreducible", lambda cut: right(cut)[:1])
    with pytest.raises(dmod.LimitError, match="do not reduce"):
        family_of(CASES["sunrise-masses"]).masters()


def mixed_factors(F):
    dotted = [tuple(mark + (i == j) for j, mark in enumerate(F.top)) for i, line in enumerate(F.top) if line]
    denominators = {sympy.denom(entry) for entry in F.reduce(dotted).to_sympy()}
    symbols = [factor.free_symbols for product in denominators for factor in sympy.Mul.make_args(product)]
    return [names for names in symbols if sympy.Symbol("d") in names and len(names) > 1]


def test_denominators_split_into_the_dimension_and_the_kinematics(monkeypatch):
    assert not mixed_factors(family_of(MIXED))
    monkeypatch.setattr(_masters, "splitting_masters", lambda cut: cut.masters)
    assert mixed_factors(family_of(MIXED))


def test_the_masters_depend_on_neither_the_seed_nor_the_name_of_the_dimension():
    masters = family_of(MIXED).masters()
    with dmod.options(seed=7):
        assert family_of(MIXED).subs({"d": "4 - 2*eps"}).masters() == masters


def test_a_checkpoint_keeps_the_masters(tmp_path, monkeypatch):
    with dmod.options(checkpoint=tmp_path):
        system = family_of(CASES["sunrise"]).pfaffian()
        monkeypatch.setattr(_masters, "_survey", None)
        assert family_of(CASES["sunrise"]).pfaffian() == system


def test_small_families_load_no_kernel():
    script = (
        "import sys; from dmod import examples; examples.box_family().pfaffian(); examples.sunrise_family().pfaffian();"
        "print({'llvmlite', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
