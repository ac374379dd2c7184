"""Simultaneous substitution of rational functions for names."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from flint import fmpq_mpoly_ctx

from dmod.errors import SingularPointError
from dmod.exact.field import Factor, Field, Polynomial, RationalFunction, composition, natural_order, require_power
from dmod.exact.input import Scope, UserInput
from dmod.exact.text import abbreviated, polynomial_text
from dmod.runtime import check_time, require_memory


class Substitution:
    """The map from ``source`` to ``target`` that sends each name to its image, and any other name to itself."""

    def __init__(self, source: Field, target: Field, images: Mapping[str, RationalFunction]) -> None:
        self.source, self.target = source, target
        self.images = {name: image for name, image in images.items() if name in source.index}
        self._numbers = {source.index[n]: f.constant_value() for n, f in self.images.items() if f.is_constant()}
        self._values = [self.images[name] if name in images else target.generator(name) for name in source.names]
        # FLINT holds each power of a number whole, so a long number in a high power can exhaust the memory.
        self._bits = max(
            (f.numerator.leading_coefficient().height_bits() for f in self.images.values() if f), default=0
        )
        self._inverses: dict[Factor, RationalFunction] = {}

    @classmethod
    def read(cls, source: Field, mapping: UserInput, declared: Iterable[str] = ()) -> Substitution:
        """The substitution that a user's mapping means. Names that ``source`` does not hold are skipped.

        ``declared`` lists new symbols that the user has named as such, which may be called even oo or inf.
        """
        scope = Scope(source, Field(declared))
        held = {name: value for name, value in Scope().mapping(mapping).items() if name in source.index}
        given = {name: scope.expression(value) for name, value in scope.mapping(held).items()}
        kept = [name for name in source.names if name not in given]
        target = scope.field(natural_order([*kept, *(name for value in given.values() for name in value.names)]))
        return cls(source, target, {name: value.in_field(target) for name, value in given.items()})

    def __call__(self, value: RationalFunction) -> RationalFunction:
        """The image of an element of ``source``. A denominator that vanishes raises SingularPointError."""
        check_time()
        if not value.numerator or (not self.images and self.source is self.target):
            return value if self.source is self.target else self.target.zero
        result = self._polynomial(value.numerator)
        for factor, power in value.sorted_poles():
            if factor not in self._inverses:
                image = self._polynomial(factor.polynomial)
                if not image:
                    raise self._pole(factor)
                self._inverses[factor] = image.inverse()
            result = result * self._inverses[factor] ** power
        return result

    def rows(self, rows: Iterable[Iterable[RationalFunction]]) -> list[list[RationalFunction]]:
        """The image of a matrix that is a list of rows."""
        return [[self(entry) for entry in row] for row in rows]

    def _pole(self, factor: Factor) -> SingularPointError:
        pole = self.source.polynomial(factor.polynomial)
        where = ", ".join(f"{n} = {abbreviated(f, 40)}" for n, f in self.images.items() if n in pole.used_names())
        text = abbreviated(polynomial_text(factor.polynomial, self.source.names), 200)
        error = SingularPointError(f"the denominator's factor {text} vanishes at {where}; choose values off this pole")
        error._pole = pole  # type: ignore[attr-defined]
        return error

    def _polynomial(self, polynomial: Polynomial) -> RationalFunction:
        if self._bits > 1000:
            require_memory(self._bits * int(polynomial.total_degree()), "a power of a number in this substitution")
        if self._numbers:
            polynomial = polynomial.subs(self._numbers)
        if len(self._numbers) == len(self.images) or polynomial.is_constant():
            return self.source.polynomial(polynomial).to_field(self.target)
        degrees = [int(degree) for degree in polynomial.degrees()]
        for value, degree in zip(self._values, degrees):
            if degree > 1 and len(value.numerator) > 1:
                require_power(value.numerator, degree)
        arguments = [value.numerator for value in self._values]
        fractions = [i for i, value in enumerate(self._values) if value.poles and degrees[i]]
        poles: dict[Factor, int] = {}
        if fractions:  # For x = n/d, p(x) of degree k is P(n, d) / d**k, where P is homogeneous.
            wider = fmpq_mpoly_ctx.get(("v", len(degrees) + len(fractions)), "lex")
            polynomial = wider.from_dict(
                {(*e, *(degrees[i] - e[i] for i in fractions)): coefficient for e, coefficient in polynomial.terms()}
            )
            for i in fractions:
                arguments.append(self._values[i].denominator)
                for factor, power in self._values[i].poles.items():
                    poles[factor] = poles.get(factor, 0) + power * degrees[i]
        return self.target.fraction(composition(polynomial, arguments, self.target.context), poles)


def vanishing_factor(error: SingularPointError) -> RationalFunction:
    """The factor that made a Substitution raise this error."""
    return error._pole  # type: ignore[attr-defined]
