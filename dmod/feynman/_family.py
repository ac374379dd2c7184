"""The class IntegralFamily."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING, Any

from flint import nmod

from dmod.connection import IntegralSum, PfaffianSystem, require_integrable
from dmod.errors import InputError, ParameterPoleError, SingularPointError
from dmod.exact import (
    ComplexNumber,
    Field,
    MatricesByName,
    RationalFunction,
    RationalMatrix,
    Scope,
    Substitution,
    UserInput,
    complex_value,
    linear,
    natural_order,
    rational_to_sympy,
    require_known,
)
from dmod.exact.modular import RandomPoint, at_a_random_point
from dmod.feynman._arguments import Fixed, marks, read_point, read_sums
from dmod.feynman._scaling import require_mass_dimensions
from dmod.feynman.definition import (
    DIMENSION,
    Sum,
    completed_square,
    derivatives,
    lines_of,
    propagator_text,
    read_definition,
    sector_of,
    two_dimensions_lower,
)
from dmod.feynman.sectors import Sectors
from dmod.pickles import Pickled, pickled

if TYPE_CHECKING:
    from sympy import Expr, Symbol

    from dmod.feynman.ibp import Reducer


class IntegralFamily:
    """The Feynman integrals of ``prod(D_i ** -n_i)`` at integer powers, each named by its tuple ``(n1, ..., nN)``.

    The measure is d^dk / (i pi**(d/2)) for each loop, and the dimension is the symbol ``d``. A quadratic propagator has
    the prescription q**2 + i0, whatever its overall sign; a linear one is D + i0 as written.

    Args:
        propagators: The D_i, such as ``"m**2 - (k + p)**2"`` or ``"2*k*v - w"``, where a product of two momenta is
            their scalar product. If they are too few to express every scalar product, numerators are appended.
        loop_momenta: Their names.
        external_momenta: The names of the independent ones.
        kinematics: Values of scalar products, as in ``{"p1**2": 0, "(p1 + p2)**2": "s"}``: any set that determines
            them all. By default each product p*q is the symbol ``p_q``.
        top: 1 for each line and 0 for each numerator, whose power may not be positive. By default every propagator
            that is given is a line.
        cuts: The places of the cut lines, from 0. An integral that lacks one of them is zero.
        symmetries: Whether to identify integrals that are equal by a change of the loop momenta, or of the legs.

    Wherever an integral is taken, so is a mapping from integrals to coefficients, which may hold ``d`` and the
    directions. Relations are found modulo a prime, and each result is compared with a second elimination at another
    prime and point: a wrong one is overwhelmingly unlikely.

    >>> from dmod import IntegralFamily
    >>> F = IntegralFamily(["M - k**2", "M - (k + p)**2"], "k", "p", {"p**2": "s"})
    >>> F.masters()
    [(1, 0), (1, 1)]
    >>> print(F.reduce([(2, 1)]))
    [[(-d + 2)/(2*M*(4*M - s)), (-d + 3)/(4*M - s)]]
    """

    __slots__ = ("_cached_reducer", "_definition", "_fixed", "_sectors")

    def __init__(
        self,
        propagators: UserInput,
        loop_momenta: UserInput,
        external_momenta: UserInput = (),
        kinematics: UserInput = None,
        top: UserInput = None,
        cuts: UserInput = (),
        symmetries: bool = True,
    ) -> None:
        self._define([propagators, loop_momenta, external_momenta, kinematics, top, cuts, symmetries], {})

    def _define(self, arguments: Sequence[UserInput], fixed: Fixed) -> None:
        """A dimension that is a number stays the symbol d in the definition, and is put into each result."""
        dimension = fixed.get(DIMENSION)
        is_symbolic = dimension is not None and not dimension.is_constant()
        self._definition = read_definition(*arguments, dimension=dimension if is_symbolic else DIMENSION)
        self._fixed = dict(fixed)
        self._sectors = Sectors(self._definition)
        self._cached_reducer: Reducer | None = None

    @classmethod
    def _of(cls, arguments: Sequence[UserInput], fixed: Fixed) -> IntegralFamily:
        """The family of the constructor's arguments, which ``subs`` has reached by these values."""
        self = cls.__new__(cls)
        self._define(arguments, fixed)
        return self

    def _arguments(self) -> tuple[Any, ...]:
        """The arguments of the constructor, with the numerators, and with kinematics for each pair of momenta."""
        definition = self._definition
        space, loops = definition.written[0].field, definition.loops
        external = list(map(space.generator, definition.momenta[loops:]))
        pairs = combinations_with_replacement(range(len(external)), 2)
        kinematics = {external[a] * external[b]: definition.gram[a][b] for a, b in pairs}
        momenta = space.given(definition.momenta)
        return (
            definition.written,
            momenta[:loops],
            momenta[loops:],
            kinematics,
            self.top,
            self.cuts,
            definition.symmetries,
        )

    def __reduce__(self) -> Pickled:
        return pickled("IntegralFamily", self._arguments(), self._fixed)

    @property
    def propagators(self) -> tuple[Expr, ...]:
        """The D_i as SymPy expressions, with the numerators that were appended."""

        def expression(written: RationalFunction) -> Expr:
            if (parts := completed_square(written, self._definition.momenta)) is None:
                return written.to_sympy()
            factor, momentum, rest = (part.to_sympy() for part in parts)
            return factor * momentum**2 + rest

        return tuple(map(expression, self._definition.written))

    @property
    def top(self) -> tuple[int, ...]:
        """1 for each line and 0 for each numerator. It is also the simplest integral of the top sector."""
        return marks(self._definition.top, self._definition.size)

    @property
    def cuts(self) -> tuple[int, ...]:
        """The places of the cut lines."""
        return tuple(lines_of(self._definition.cuts))

    @property
    def directions(self) -> tuple[Symbol, ...]:
        """The Symbols in the masses and the invariants, sorted naturally."""
        return tuple(map(self._definition.field.symbol, self._definition.directions))

    def subs(self, mapping: UserInput) -> IntegralFamily:
        """The family with values or expressions for some directions or for the dimension, as in d = 4 - 2*eps.

        Special kinematics can have fewer masters. A number for the dimension gives the limit of the generic result.
        The coefficients of a combination of integrals may still hold the old symbols.
        """
        field = self._field
        require_known(Scope().mapping(mapping), field.names, "family's symbols")
        written, loops, external, kinematics, *rest = self._arguments()
        change = Substitution.read(field.joined(written[0].field), mapping)
        for name, image in change.images.items():
            if clash := image.used_names().intersection(self._definition.momenta):
                raise InputError(f"the value of {name} holds the momentum {min(clash)}; rename it")

        def changed(value: RationalFunction) -> RationalFunction:
            return change(value.to_field(change.source))

        fixed = change.images | {name: changed(value) for name, value in self._fixed.items() if name not in field.index}
        kinematics = {product: changed(value) for product, value in kinematics.items()}
        family = self._of([list(map(changed, written)), loops, external, kinematics, *rest], fixed)
        names = family._field.index.keys()  # A symbol may be in use again, or have dropped out.
        family._fixed = {
            name: value
            for name, value in fixed.items()
            if name == DIMENSION or (name not in names and value.used_names() <= names)
        }
        return family

    @property
    def _limit(self) -> Substitution | None:
        """Puts in the dimension, if that is a number."""
        dimension = self._fixed.get(DIMENSION)
        is_number = dimension is not None and dimension.is_constant()
        return Substitution.read(self._definition.field, {DIMENSION: dimension}) if is_number else None

    @property
    def _field(self) -> Field:
        """The field of the results."""
        return limit.target if (limit := self._limit) else self._definition.field

    @property
    def _reducer(self) -> Reducer:
        if self._cached_reducer is None:
            from dmod.feynman.ibp import Reducer  # It loads NumPy.

            self._cached_reducer = Reducer(self._definition, self._sectors)
        return self._cached_reducer

    def masters(self) -> list[tuple[int, ...]]:
        """A basis of the family's integrals, simplest sector first."""
        return list(self._reducer.masters())

    def _read(self, integrals: UserInput) -> list[Sum]:
        return read_sums(self._definition, self._fixed, integrals, "the integrals")

    def _read_basis(self, basis: UserInput) -> list[Sum] | None:
        return None if basis is None else read_sums(self._definition, self._fixed, basis, "the basis")

    def _or_masters(self, basis: list[Sum] | None) -> list[Sum]:
        return [{master: self._definition.field.one} for master in self.masters()] if basis is None else basis

    def _labels(self, integrals: UserInput) -> tuple[IntegralSum, ...]:
        """Integrals as a system's basis holds them."""
        sums = [
            dict(zip(terms, self._matrix([list(terms.values())], len(terms))._entries()))
            for terms in self._read(integrals)
        ]
        return tuple(IntegralSum({n: c for n, c in terms.items() if c}) for terms in sums)

    def _completed(self, preferred: UserInput) -> list[Sum]:
        """A basis with as many of these integrals as are independent, and then the simplest masters."""
        candidates = self._read(preferred) + self._or_masters(None)
        echelon, rank = self._reducer.plan(candidates).expected.transpose().rref()
        chosen = [candidates[next(j for j, entry in enumerate(row) if entry != 0)] for row in echelon.tolist()[:rank]]
        return sorted(chosen, key=lambda terms: max((sector_of(n).bit_count(), sector_of(n)) for n in terms))

    def _read_directions(self, directions: UserInput) -> tuple[str, ...]:
        names = self._definition.directions if directions is None else Scope().names(directions, "directions")
        require_known(names, self._definition.directions, "family's directions")
        return names

    def _matrix(self, rows: linear.Rows, width: int) -> RationalMatrix:
        """A result, at the family's dimension."""
        matrix, limit = RationalMatrix._of(self._definition.field, rows, width), self._limit
        try:
            return matrix._map(limit, limit.target) if limit else matrix
        except SingularPointError:
            d = self._fixed[DIMENSION]
            raise ParameterPoleError(f"the result has a pole at d = {d}; put d = {d} - 2*eps instead") from None

    def reduce(self, integrals: UserInput, basis: UserInput = None) -> RationalMatrix:
        """The matrix whose row i writes integral i in the basis, which is ``masters()`` by default.

        Raises:
            NotABasisError: The basis is dependent, or too short.

        >>> F = IntegralFamily(["M - k**2"], "k")
        >>> F.reduce([(3,), (0,), {(1,): "d", (2,): "2*M"}])
        RationalMatrix([['(d**2 - 6*d + 8)/(8*M**2)'], ['0'], ['2']])
        """
        targets, chosen = self._read(integrals), self._read_basis(basis)
        return self._matrix(self._reducer.reduce(targets, chosen, _names(chosen)), len(self._or_masters(chosen)))

    def reduce_at(self, point: UserInput, integrals: UserInput, basis: UserInput = None) -> RationalMatrix:
        """The exact matrix of ``reduce`` at a rational point, with no symbolic work; SymPy's at a complex one."""
        values = read_point(self._definition, self._fixed, point)
        targets, chosen = self._read(integrals), self._read_basis(basis)
        rows = self._reducer.reduce_at(values, targets, chosen, _names(chosen))
        return _numbers(rows, len(self._or_masters(chosen)), values)

    def pfaffian(self, basis: UserInput = None, directions: UserInput = None) -> PfaffianSystem:
        """The differential equations dF/dz = P F of a basis F. For ``masters()`` they are block triangular by sector.

        The system is checked to be integrable, and to have the right mass dimensions.

        Args:
            basis: As many independent integrals, or combinations of them, as there are masters.
            directions: The variables of the system; by default all. The others become parameters.

        >>> IntegralFamily(["-k**2", "-(k + p)**2"], "k", "p", {"p**2": "s"}).pfaffian()["s"]
        RationalMatrix([['(d - 4)/(2*s)']])
        """
        names, chosen = self._read_directions(directions), self._read_basis(basis)
        definition, sums = self._definition, self._or_masters(chosen)
        rows = self._reducer.reduce(self._derivatives(names, sums), chosen, _names(chosen))
        blocks, rank = _by_direction(rows, names), len(sums)
        at_a_random_point(definition.field, f"scaling {definition.text}", partial(self._check_scaling, sums, blocks))
        system = PfaffianSystem._of(
            Field(natural_order(self._field.names), self._field.symbols),
            {name: self._matrix(block, rank) for name, block in blocks.items()},
            rank,
            self._labels(sums),
        )
        require_integrable(system._field, system._matrices, definition.text)
        return system

    def _derivatives(self, directions: Sequence[str], basis: Sequence[Sum]) -> list[Sum]:
        return [target for name in directions for target in derivatives(self._definition, name, basis)]

    def _check_scaling(self, basis: Sequence[Sum], blocks: Mapping[str, linear.Rows], point: RandomPoint) -> None:
        def value(entry: RationalFunction) -> nmod:
            return nmod(entry.modulo(point.point, point.prime) if entry else 0, point.prime)

        numbers = {name: [list(map(value, row)) for row in block] for name, block in blocks.items()}
        require_mass_dimensions(self._definition, basis, numbers, value)

    def pfaffian_at(self, point: UserInput, basis: UserInput = None) -> MatricesByName:
        """The exact matrices of ``pfaffian`` at a rational point, by direction, with no symbolic work.

        The keys are names; a Symbol finds its matrix too. At a complex point the matrices are SymPy's.
        """
        values, chosen = read_point(self._definition, self._fixed, point), self._read_basis(basis)
        names, sums = self._definition.directions, self._or_masters(chosen)
        rows = self._reducer.reduce_at(values, self._derivatives(names, sums), chosen, _names(chosen))
        blocks = _by_direction(rows, names)
        require_mass_dimensions(self._definition, sums, blocks, partial(complex_value, point=values))
        return MatricesByName({name: _numbers(block, len(sums), values) for name, block in blocks.items()})

    def dimension_shift(self, basis: UserInput = None) -> RationalMatrix:
        """The matrix U with F(d + 2) = U F(d). The d in the coefficients of a basis moves too.

        >>> IntegralFamily(["M - k**2"], "k").dimension_shift()
        RationalMatrix([['-2*M/d']])
        """
        up, down = self._shift(2), self._shift(-2)
        sums = self._or_masters(self._read_basis(basis))
        lower = two_dimensions_lower(self._definition, [{n: down(c) for n, c in terms.items()} for terms in sums])
        if basis is not None:  # The relation in a dependent basis should be that of d dimensions.
            self._reducer.reduce([], sums, _names(sums))
        rows = self._reducer.reduce(sums, lower, _names(sums))
        return self._matrix([list(map(up, row)) for row in rows], len(sums))

    def _shift(self, step: int) -> Substitution:
        """The change of a symbol that adds this to the dimension."""
        field, dimension = self._definition.field, self._definition.dimension
        for name in natural_order(dimension.used_names()):
            if (slope := dimension.derivative(name)).is_constant():
                return Substitution(field, field, {name: field.generator(name) + step / slope})
        raise InputError(f"the dimension {dimension} is linear in none of its symbols, so it cannot be shifted")

    def _key(self) -> tuple[object, ...]:
        definition = self._definition
        dimension = self._fixed.get(DIMENSION, definition.dimension)
        gram = tuple(map(tuple, definition.gram))
        return (
            definition.written,
            definition.momenta,
            gram,
            definition.top,
            definition.cuts,
            definition.symmetries,
            dimension,
        )

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, IntegralFamily) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        definition = self._definition
        written, _, _, kinematics, top, cuts, symmetries = self._arguments()
        momenta, loops = definition.momenta, definition.loops
        parts = [repr([propagator_text(D, momenta) for D in written]), repr(" ".join(momenta[:loops]))]
        if kinematics:
            parts += [
                repr(" ".join(momenta[loops:])),
                repr({str(key): str(value) for key, value in kinematics.items()}),
            ]
        parts += (
            [f"top={top}"] * (not all(top)) + [f"cuts={cuts}"] * bool(cuts) + ["symmetries=False"] * (not symmetries)
        )
        dimension = f".subs({ ({DIMENSION: str(self._fixed[DIMENSION])}) })" if DIMENSION in self._fixed else ""
        return f"IntegralFamily({', '.join(parts)}){dimension}"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex_body()}$"

    def _latex_body(self) -> str:
        from sympy import latex

        definition = self._definition
        space, d = definition.written[0].field, latex(self._fixed.get(DIMENSION, definition.dimension).to_sympy())
        measure = (
            rf"\frac{{d^{{{d}}} {latex(space.symbol(k))}}}{{i \pi^{{({d})/2}}}}"
            for k in definition.momenta[: definition.loops]
        )
        powers = " ".join(f"D_{{{i + 1}}}^{{n_{{{i + 1}}}}}" for i in range(definition.size))
        roles = [
            r"\text{cut}" if i in self.cuts else "" if mark else r"\text{numerator}" for i, mark in enumerate(self.top)
        ]
        lines = [rf"I &= \int {' '.join(measure)} \frac{{1}}{{{powers}}}"]
        lines += [rf"D_{{{i + 1}}} &= {latex(D)} && {role}" for i, (D, role) in enumerate(zip(self.propagators, roles))]
        return r"\begin{aligned}" + r" \\ ".join(lines) + r"\end{aligned}"


def _names(basis: Sequence[Sum] | None) -> list[str]:
    """How messages call the entries of a basis."""
    return [str(IntegralSum(terms)) for terms in basis or ()]


def _by_direction(rows: Sequence[Any], directions: Sequence[str]) -> dict[str, Any]:
    rank = len(rows) // max(len(directions), 1)
    return {name: rows[i * rank : (i + 1) * rank] for i, name in enumerate(directions)}


def _numbers(rows: Sequence[Sequence[ComplexNumber]], width: int, point: Mapping[str, ComplexNumber]) -> Any:
    """A RationalMatrix at a real point, and SymPy's matrix at a complex one."""
    if not any(value.imag for value in point.values()):
        field = Field()
        return RationalMatrix._of(field, [[field.constant(entry.real) for entry in row] for row in rows], width)
    import sympy

    entries = [rational_to_sympy(z.real) + sympy.I * rational_to_sympy(z.imag) for row in rows for z in row]
    return sympy.ImmutableMatrix(len(rows), width, entries)
