"""Reads the arguments of a family, and names what is wrong with them."""

from __future__ import annotations

from collections.abc import Sequence

from dmod.errors import InputError, LimitError
from dmod.exact import (
    Field,
    RationalFunction,
    Scope,
    Substitution,
    UserInput,
    abbreviated,
    as_list,
    expression_list,
    integer,
    natural_order,
    read_all,
)
from dmod.exact.linear import RowSpace
from dmod.feynman.definition._definition import DIMENSION, Definition, Sector, sector_of
from dmod.feynman.definition._kinematics import Kinematics
from dmod.feynman.definition._propagators import (
    Pair,
    Propagator,
    candidate_numerators,
    propagator_text,
    split_propagator,
    square,
)

MAX_PROPAGATORS = 40
MAX_LINES = 20


def read_definition(
    propagators: UserInput,
    loop_momenta: UserInput,
    external_momenta: UserInput = (),
    kinematics: UserInput = None,
    top: UserInput = None,
    cuts: UserInput = (),
    symmetries: UserInput = True,
    dimension: UserInput = DIMENSION,
) -> Definition:
    """Return the family that the arguments of ``IntegralFamily`` describe."""
    scope = Scope()
    loop_names, external_names = (
        scope.names(loop_momenta, "loop momenta"),
        scope.names(external_momenta, "external momenta"),
    )
    momenta = _checked_momenta(loop_names, external_names)
    given = expression_list(propagators, "the propagators")
    if not given:
        raise InputError("a family needs at least one propagator")
    if symmetries not in (True, False):
        raise InputError(f"symmetries must be True or False, not {abbreviated(symmetries)!r}")
    space, written = read_all(given, scope.field(momenta))

    external = Field(external_names)
    invariants = Kinematics(external, kinematics, given)
    vectors = list(map(external.generator, external_names))
    gram = [[invariants.product(p, q) for q in vectors] for p in vectors]
    values = {name for row in gram for value in row for name in value.used_names()}
    if clash := natural_order(values & set(momenta)):
        raise InputError(f"{clash[0]} is a momentum, so it cannot occur in a value of the kinematics; rename it")

    directions = natural_order(values.union(*(value.used_names() for value in written)) - set(momenta))
    own, (d,) = read_all([dimension])
    number = {DIMENSION: d} if d.is_constant() else None
    if number:
        d = Field([DIMENSION]).generator(DIMENSION)
    parameters = natural_order(d.used_names())
    if clash := natural_order({DIMENSION, *parameters} & {*directions, *momenta}):
        raise InputError(
            f"{clash[0]} stands for the dimension, so it cannot be in a momentum, a mass or an invariant; rename it"
        )
    field = Field(directions + parameters, own.symbols | invariants.field.symbols | space.symbols)
    gram = [[value.to_field(field) for value in row] for row in gram]

    space = Field(momenta + directions, space.symbols | field.symbols)
    written = [value.to_field(space) for value in written]
    texts = [abbreviated(text) for text in given]
    listed = [split_propagator(D, momenta, gram, field, f"the propagator {text}") for D, text in zip(written, texts)]
    span = _independent(listed, [abbreviated(propagator_text(D, momenta)) for D in written])
    for numerator in _numerators(listed, span, len(loop_names), momenta, space):
        written.append(numerator)
        listed.append(split_propagator(numerator, momenta, gram, field, "a numerator"))
    lines = _read_top(top, len(given), len(listed))
    return Definition(
        field=field,
        directions=directions,
        dimension=d.to_field(field),
        limit=Substitution.read(field, number) if number else None,
        momenta=momenta,
        gram=gram,
        propagators=tuple(listed),
        written=tuple(written),
        top=lines,
        cuts=_read_cuts(cuts, lines, len(listed)),
        symmetries=bool(symmetries),
    )


def _checked_momenta(loop: tuple[str, ...], external: tuple[str, ...]) -> tuple[str, ...]:
    if not loop:
        raise InputError("a family needs at least one loop momentum")
    if both := [name for name in loop if name in external]:
        raise InputError(f"{both[0]} is both a loop momentum and an external one")
    if (size := _needed(len(loop), len(loop + external))) > MAX_PROPAGATORS:
        raise LimitError(
            f"a family may have {MAX_PROPAGATORS} propagators and numerators, and these momenta need {size}"
        )
    return loop + external


def _independent(given: Sequence[Propagator], texts: Sequence[str]) -> RowSpace[Pair]:
    """Return the span of the propagators, which must be independent."""
    span: RowSpace[Pair] = RowSpace()
    for i, propagator in enumerate(given):
        if (weights := span.add(propagator.terms)) is not None:
            one = propagator.constant.field.one
            raise _dependence({j: one * weight for j, weight in weights.items()}, i, given, texts)
    return span


def _numerators(
    given: Sequence[Propagator], span: RowSpace[Pair], loops: int, momenta: Sequence[str], space: Field
) -> list[RationalFunction]:
    """Squares that complete the span. They have the sign of the first square among the propagators."""
    field, size = given[0].constant.field, len(momenta)
    sign = -next((D.sign(loops) for D in given if D.as_square(loops, size)), -1)
    numerators = []
    for momentum in candidate_numerators(given, loops, size, field):
        if len(span) < _needed(loops, size) and span.add(square(field.one, momentum, loops)) is None:
            total = space.dot((entry.to_field(space) for entry in momentum), map(space.generator, momenta))
            numerators.append(total * total * sign)
    return numerators


def _needed(loops: int, momenta: int) -> int:
    """The number of scalar products that hold a loop momentum."""
    return loops * momenta - loops * (loops - 1) // 2


def _dependence(
    weights: dict[int, RationalFunction], last: int, given: Sequence[Propagator], texts: Sequence[str]
) -> InputError:
    field = given[last].constant.field
    names = {j: field.fresh_name(f"D{j + 1}") for j in sorted([*weights, last])}
    wider = Field((*names.values(), *field.names))
    constant = given[last].constant - field.dot(weights.values(), (given[j].constant for j in weights))
    right = wider.sum(weight.to_field(wider) * wider.generator(names[j]) for j, weight in weights.items())
    return InputError(
        f"the propagators are linearly dependent: {names[last]} = {right + constant.to_field(wider)}, where "
        f"{', '.join(f'{name} = {texts[j]}' for j, name in names.items())}. "
        "Drop one of them, or split the integrals by partial fractions into several families"
    )


def _read_top(top: UserInput, given: int, size: int) -> Sector:
    marks = [1] * given if top is None else [integer(mark, "each entry of top") for mark in as_list(top, "top")]
    if len(marks) not in (given, size):
        raise InputError(f"top needs an entry for each of the {given} propagators, and it has {len(marks)}")
    if any(mark not in (0, 1) for mark in marks):
        raise InputError(f"top has 1 for a line and 0 for a numerator, so it cannot be {abbreviated(marks)}")
    if any(marks[given:]):
        raise InputError(f"top marks a line after the {given} propagators that were given; add it to them")
    if sum(marks) > MAX_LINES:
        raise LimitError(f"a family may have {MAX_LINES} lines, not {sum(marks)}")
    return sector_of(marks)


def _read_cuts(cuts: UserInput, top: Sector, size: int) -> Sector:
    places = [] if cuts is None else [integer(place, "each cut") for place in as_list(cuts, "cuts")]
    for place in places:
        if not 0 <= place < size:
            raise InputError(f"cuts lists places from 0 to {size - 1}, so it cannot hold {abbreviated(place)}")
        if not top >> place & 1:
            raise InputError(
                f"cuts holds {place}, which is a numerator; only a line can be cut, and places count from 0"
            )
        if places.count(place) > 1:
            raise InputError(f"cuts holds {place} twice; list the places of the cut lines, counting from 0")
    return sum(1 << place for place in places)
