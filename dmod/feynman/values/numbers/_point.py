"""Numbers for the masses and invariants."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from flint import fmpq

from dmod.errors import InputError, SingularPointError
from dmod.exact import ComplexNumber, Field, RationalFunction, Substitution, abbreviated, common_poles, complex_value
from dmod.feynman.definition import DIMENSION, Definition, read_definition


class SpecialPoint(ArithmeticError):
    """What was derived for general kinematics does not hold at this point."""


class Point:
    """Puts the values into rational functions, and leaves the dimension and the variable of a flow as symbols.

    Exact arithmetic is over Q, so the imaginary unit is one more symbol until the functions become numbers.

    Attributes:
        variable: The name of the variable of every flow. The family does not use it.
        unit: The name of the imaginary unit, or None at a real point.
        field: Holds those two and d.
        height: The bits in the longest numerator or denominator among the values.
    """

    def __init__(self, definition: Definition, values: Mapping[str, ComplexNumber]) -> None:
        taken, self._values = definition.written[0].field, dict(values)
        self.variable = taken.fresh_name("eta")
        self.unit = taken.fresh_name("i") if any(value.imag for value in values.values()) else None
        self.field = Field(filter(None, [self.variable, DIMENSION, self.unit]))
        self.height = max((x.height_bits() for z in values.values() for x in (z.real, z.imag)), default=0)
        self._substitutions: dict[Field, Substitution] = {}

    def substitution(self, source: Field) -> Substitution:
        """The map into the field of d, of the unit, and of those names of ``source`` that have no value."""
        if source not in self._substitutions:
            kept = [name for name in source.names if name not in self._values]
            target = Field(dict.fromkeys([*kept, *self.field.names[1:]]))
            unit = target.generator(self.unit) if self.unit else target.zero
            images = {name: unit * value.imag + value.real for name, value in self._values.items()}
            self._substitutions[source] = Substitution(source, target, images)
        return self._substitutions[source]

    def __call__(self, f: RationalFunction) -> RationalFunction:
        """The function at this point, as an element of ``field``."""
        return self.substitution(f.field)(f).to_field(self.field)

    def number(self, f: RationalFunction) -> ComplexNumber:
        """The value of a function of the kinematics alone."""
        if f.is_constant():
            return ComplexNumber(f.constant_value())
        unit = ComplexNumber(fmpq(0), fmpq(1))  # Of the names without a value, f can hold no other.
        return complex_value(f, dict.fromkeys(f.field.names, unit) | self._values)

    def is_general(self, definition: Definition) -> bool:
        """Whether the family still has a symbol that this point fixes."""
        return any(name in self._values for name in definition.directions)

    def specialised(self, definition: Definition) -> Definition:
        """The family with these values as its kinematics. It can have more zero sectors and fewer masters."""
        old = definition.arguments()
        change = self.substitution(old.propagators[0].field)
        new = old._replace(
            propagators=tuple(self._folded(change(D)) for D in old.propagators),
            kinematics={product: self._folded(self(value)) for product, value in old.kinematics.items()},
        )
        try:
            return read_definition(*new)
        except InputError as error:
            raise SingularPointError(f"the family degenerates at this point: {error}") from None

    def _folded(self, f: RationalFunction) -> RationalFunction:
        """The same value, with the square of the unit replaced by -1 in the numerator."""
        if self.unit is None:
            return f
        return f.field.fraction(f.numerator % (f.field.generator(self.unit) ** 2 + 1).numerator, f.poles)

    def require_finite(self, f: RationalFunction) -> None:
        """Raise SingularPointError if a factor of the denominator vanishes here."""
        for factor in f.poles:
            if not self._folded(self(pole := f.field.polynomial(factor.polynomial))):
                raise SingularPointError(f"the denominator's factor {abbreviated(pole)} vanishes at this point")

    def require_regular(self, functions: Iterable[RationalFunction]) -> None:
        """Raise SpecialPoint if giving the unit its value sends a pole in the variable to 0 or to infinity."""
        for factor in common_poles(functions) if self.unit else ():
            terms = factor.polynomial.to_dict()
            for end in (min(terms)[0], max(terms)[0]):
                if not self._folded(self.field.polynomial({e: c for e, c in terms.items() if e[0] == end})):
                    raise SpecialPoint(self.field.polynomial(factor.polynomial))
