"""Forms, read from exponent tuples or expressions into combinations of the monomial forms omega_q."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from dmod.connection import MonomialForm
from dmod.errors import InputError, LimitError, NotABasisError
from dmod.euler.integrand._integrand import Integrand
from dmod.euler.relations import Point
from dmod.exact import (
    Evaluator,
    Expression,
    Field,
    Rational,
    RationalFunction,
    Scope,
    Substitution,
    UserInput,
    abbreviated,
    as_list,
    expression_list,
    integer,
    require_known,
)
from dmod.polyhedra import add_multiple

MAX_FORM_EXPONENT = 1_000
MAX_FORM_TERMS = 5_000

# The coefficient of each omega_q. It lies in the integrand's field, unless the form holds a parameter that ``subs`` has
# fixed: those parameters then stay symbols, after the field's own names, until the exponents are chosen.
Terms = dict[Point, RationalFunction]


class Form(NamedTuple):
    """The coefficient of each omega_q, and the form as it was written."""

    terms: Terms
    written: MonomialForm | RationalFunction

    @property
    def given(self) -> Point | RationalFunction:
        """The exponent or the expression, which ``read_forms`` takes again."""
        return self.written.exponent if isinstance(self.written, MonomialForm) else self.written

    def __str__(self) -> str:
        return abbreviated(self.given)


def monomial_form(integrand: Integrand, exponent: Point) -> Form:
    return Form({exponent: integrand.field.one}, MonomialForm(exponent, integrand.polynomials, integrand.variables))


def read_exponent(integrand: Integrand, values: UserInput, what: str) -> Point:
    exponent = tuple(integer(value, f"each entry of {what}") for value in as_list(values, what))
    k, n = integrand.cayley.k, len(integrand.variables)
    if len(exponent) != k + n:
        raise InputError(
            f"{what} needs {k + n} entries, {k} for the polynomials and then {n} for the variables, "
            f"but {abbreviated(exponent)} has {len(exponent)}"
        )
    for i in integrand.cayley.affine:
        if exponent[i] < 0:
            raise InputError(f"{what} {exponent} gives a pole on the affine variable {integrand.variables[i - k]}")
    return _bounded(exponent)


def read_shift(integrand: Integrand, values: UserInput) -> Point:
    """Read a shift of (gamma, c). An affine variable has no exponent, so its entry is left out, or is 0."""
    entries, cayley = list(as_list(values, "the shift")), integrand.cayley
    if len(entries) == cayley.dimension - len(cayley.affine):
        for i in cayley.affine:
            entries.insert(i, 0)
    if cayley.affine and (len(entries) != cayley.dimension or any(entries[i] != 0 for i in cayley.affine)):
        raise InputError(
            f"the shift needs {cayley.dimension - len(cayley.affine)} entries, one for each exponent in gamma and c: "
            f"the affine variable {integrand.affine[0]} has no exponent"
        )
    return read_exponent(integrand, entries, "the shift")


def read_forms(integrand: Integrand, values: UserInput) -> list[Form]:
    """Read a list of exponent tuples and expressions."""
    forms = []
    for value in expression_list(values, "the forms"):
        if hasattr(value, "__iter__") and not isinstance(value, str):
            forms.append(monomial_form(integrand, read_exponent(integrand, value, "a form's exponent")))
        else:
            forms.append(_from_expression(integrand, Scope().expression(value)))
    return forms


def read_basis(integrand: Integrand, values: UserInput) -> list[Form]:
    """Read as many forms as the rank. Their independence is tested later."""
    forms = read_forms(integrand, values)
    if len(forms) != integrand.rank:
        raise NotABasisError(
            f"the rank is {integrand.rank}, so a basis has {integrand.rank} forms, not {len(forms)}; basis() gives one"
        )
    return forms


def holds_fixed_parameters(integrand: Integrand, forms: Iterable[Terms]) -> bool:
    return any(c.field is not integrand.field for terms in forms for c in terms.values())


def written_basis(
    integrand: Integrand, forms: Sequence[Form], keep_parameters: bool
) -> tuple[MonomialForm | RationalFunction, ...]:
    """The forms as a system shows them, in one field.

    In a limit, a parameter that ``subs`` has fixed must stay a symbol: (n - 1)/x is not the form 0 at n = 1.
    """
    written = [form.written for form in forms]
    if not integrand.polynomials and any(isinstance(w, RationalFunction) for w in written):
        written = [w.function().to_field(integrand.wide) if isinstance(w, MonomialForm) else w for w in written]
    field = next((w.field for w in written if isinstance(w, RationalFunction) and w.field is not integrand.wide), None)
    if field is None:
        return tuple(written)
    target = field if keep_parameters else integrand.wide
    fixed = {name: integrand.history.fixed[name].to_field(target) for name in field.names if name not in target.index}
    move = Substitution(field, target, fixed)
    return tuple(
        w._replace(polynomials=tuple(h.to_field(target) for h in w.polynomials))
        if isinstance(w, MonomialForm)
        else move(w.to_field(field))
        for w in written
    )


def shifted(integrand: Integrand, forms: Sequence[Form], shift: Point) -> list[Terms]:
    """The forms whose integrals at delta are those of the given forms at delta + shift.

    A parameter in a coefficient moves too, if just one exponent holds it, and that is linear in it alone.
    """
    history = integrand.history
    moves: dict[str, Rational] = {}
    for names, exponents in [
        (integrand.parameters, integrand.delta),
        *((history.parameters, e) for e in history.origins()),
    ]:
        for name in names:
            holders = [(exponent, step) for exponent, step in zip(exponents, shift) if name in exponent.used_names()]
            if len(holders) == 1 and holders[0][0].used_names() == {name}:
                exponent, step = holders[0]
                if (slope := exponent.derivative(name)).is_constant():
                    moves.setdefault(name, step / slope.constant_value())
    move = {
        field: Substitution(field, field, {n: field.generator(n) + by for n, by in moves.items() if n in field.index})
        for field in {c.field for form in forms for c in form.terms.values()}
    }
    return [{add_multiple(q, 1, shift): move[c.field](c) for q, c in form.terms.items()} for form in forms]


def _from_expression(integrand: Integrand, expression: Expression) -> Form:
    wide, history = integrand.wide, integrand.history
    require_known(sorted(expression.names - history.fixed.keys()), wide.names, "integral's symbols")
    source = wide.joined(Field(expression.names))
    if not expression.names.isdisjoint(history.parameters):
        wide = Field(wide.names + history.parameters, wide.symbols)
    gone = [name for name in source.names if name not in wide.index]
    given = Substitution(source, wide, {name: history.fixed[name].to_field(wide) for name in gone})
    # Summands are converted apart, since their common denominator would only raise the degree.
    trees = expression.tree[1] if expression.tree[0] == "sum" else [expression.tree]
    parts = [given(expression._replace(tree=tree).in_field(source)) for tree in trees]
    whole = given(expression.in_field(source)) if len(parts) > 1 else parts[0]
    with suppress(InputError):  # A pole of one summand may cancel against another's.
        return Form(_summed(integrand, parts), whole)
    return Form(_summed(integrand, [whole]), whole)


def _summed(integrand: Integrand, functions: Sequence[RationalFunction]) -> Terms:
    total: Terms = {}
    for function in functions:
        powers, numerator = _cleared(integrand, function)
        for exponent, coefficient in integrand.laurent_terms(numerator, MAX_FORM_TERMS).items():
            q = _bounded((*powers, *exponent))
            total[q] = total[q] + coefficient if q in total else coefficient
    return {q: coefficient for q, coefficient in total.items() if coefficient}


def _cleared(integrand: Integrand, function: RationalFunction) -> tuple[list[int], RationalFunction]:
    """Powers q' and the Laurent polynomial function * prod(h_l ** q'_l)."""
    powers, original = [0] * len(integrand.polynomials), function
    guarded, polynomials = Evaluator(function.field), [h.to_field(function.field) for h in integrand.polynomials]
    while poles := integrand.foreign_poles(function):
        holders = [l for l, h in enumerate(polynomials) if not h.numerator % poles[0].numerator]
        if not holders and str(poles[0]) in integrand.affine:
            raise InputError(f"the form {abbreviated(original)} has a pole on the affine variable {poles[0]}")
        if not holders:
            raise InputError(
                f"the form {abbreviated(original)} has a pole on {abbreviated(poles[0])}, "
                "but a form may have poles only on the polynomials and the integration variables"
            )
        powers[holders[0]] += 1
        function = guarded.multiply(function, polynomials[holders[0]])
    return powers, function


def _bounded(exponent: Point) -> Point:
    if max(map(abs, exponent)) > MAX_FORM_EXPONENT:
        raise LimitError(f"the entries of a form's exponent may be at most {MAX_FORM_EXPONENT} in size")
    return exponent
