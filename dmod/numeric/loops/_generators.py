"""The monodromy matrices of a system in one variable, from the local bases at its singular points."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

from flint import acb, acb_mat, arb

from dmod.connection.local import Place, expression
from dmod.errors import InputError, LimitError, SingularPointError, require
from dmod.exact import ComplexNumber
from dmod.exact.input import root_expression
from dmod.numeric._problem import Problem
from dmod.numeric.balls import Accuracy, Corner, Solutions, height_bits, identity, inverse
from dmod.numeric.loops._circle import Circle
from dmod.numeric.loops._tree import loop_order, parent, turned_argument
from dmod.numeric.routes import Line, Neighbourhood, Pole, Singularity, inverted, legs, principal_argument
from dmod.runtime import Progress, working_precision

if TYPE_CHECKING:
    import sympy

_BITS_OF_THE_PLAN = 256  # beyond those of the input. Directions that agree so far count as equal.


class _Loop(NamedTuple):
    matrix: acb_mat
    inverse: acb_mat


class _Way(NamedTuple):
    """The basis of the base on its way to the singular point ``target``, and the corners that are left."""

    target: int
    basis: acb_mat
    inverse: acb_mat
    rest: list[Corner]


class Generators:
    """The singular points of a problem whose path is one point, the base; and the plan of the ways to them.

    Attributes:
        base: The base if it is singular. Its loop then comes first.
        others: The other finite singular points, in the order of their loops.
    """

    def __init__(self, problem: Problem) -> None:
        (point,) = problem.points
        self._start, self.base = point[0], legs(problem)[0].source
        self._line = line = (
            self.base.line if self.base else Line.through(problem.system, point, point, problem.is_scalar)
        )
        far = Line.through(inverted(problem.system, problem.is_scalar), point, point)
        self.has_infinity = any(factor.polynomial == far.field.context.gen(0) for factor in far.poles)
        self._bits = _BITS_OF_THE_PLAN + height_bits(point)
        with working_precision(self._bits):
            others = self._singular_points(line)
            offsets = [other.ball(self._bits) - (self.base or self._start).ball(self._bits) for other in others]
            order = loop_order(offsets)
            self.others, offsets = [others[k] for k in order], [offsets[k] for k in order]
            is_apparent = [other.pole.is_apparent for other in self.others]
            self._children: dict[int | None, list[int]] = defaultdict(list)
            visited = [k for k in range(len(order)) if not is_apparent[k]]
            self._has_basis = {k for k in visited if self._is_known(self.others[k])}
            for k in visited:
                self._children[j := parent(offsets, is_apparent, k)].append(k)
                if j is not None and j not in visited:
                    visited.append(j)

    def _singular_points(self, line: Line) -> list[Singularity]:
        found = [self.base] if self.base else []
        for factor in line.poles:
            pole = self.base.pole if self.base and self.base.pole.factor is factor else Pole(line, factor)
            if (roots := line.roots(factor, self._bits)) is None:
                place = Place(line.field, line.name, factor)
                raise _merged(f"two poles, each {place},")
            for root in roots:
                if twins := [other for other in found if other.ball(self._bits).overlaps(root)]:
                    if twins[0].pole is not pole:
                        raise _merged(f"two poles near {ComplexNumber.read(root, 'a point')}")
                else:
                    found.append(Singularity(pole, root, "at a singular point"))
        return found[bool(self.base) :]

    def _is_known(self, singularity: Singularity) -> bool:
        """Whether the point has a local basis."""
        try:
            singularity.pole.basis.families  # noqa: B018 (it raises)
            if self._line.constants:
                singularity.groups(self._bits)
        except (SingularPointError, LimitError):
            return False
        return True

    def points(self) -> list[sympy.Expr | acb]:
        """The singular points, in the order of the matrices."""
        import sympy

        finite = [self.base, *self.others] if self.base else self.others
        return [*map(self._named, finite), *([sympy.oo] if self.has_infinity else [])]

    def _named(self, singularity: Singularity) -> sympy.Expr | acb:
        """A SymPy number; or a ball, if the point depends on a parameter that is not rational, and has no formula."""
        import sympy

        line, factor, ball = self._line, singularity.pole.factor, singularity.ball(self._bits)
        if (polynomial := line.rational_polynomial(factor)) is not None:
            return root_expression(polynomial.numer(), ball)
        degree, *used = factor.polynomial.degrees()
        if degree > 1 or any(power and constant.is_ball for power, constant in zip(used, line.constants)):
            return ball
        values = {
            line.field.symbol(name): sympy.I if c.is_exact else c.source  # The only exact constant is i.
            for name, c in zip(line.field.names[1:], line.constants)
            if not c.is_ball
        }
        return sympy.expand(expression(Place(line.field, line.name, factor).root).xreplace(values))

    def matrices(self, accuracy: Accuracy) -> list[acb_mat]:
        """In the basis that is the identity at the base, or in the local one if that is singular."""
        one, base = identity(len(self._line.rows)), (self.base or self._start).ball(accuracy.precision)
        loops: dict[int | None, _Loop] = defaultdict(lambda: _Loop(one, one))
        with Progress("monodromy", sum(map(len, self._children.values())), "point") as progress:
            loops[None], ways = self._leave_base(base, accuracy)
            while ways:
                way = ways.pop()
                loop, onward = self._visit(way, base, accuracy)
                loops[way.target] = _Loop(one, one) if self.others[way.target].pole.is_apparent else loop
                ways += onward
                progress.advance()
        finite = [loops[k] for k in [None] * bool(self.base) + list(range(len(self.others)))]
        at_infinity = _product([loop.inverse for loop in finite] or [one])
        if not self.has_infinity and all(entry.is_finite() for entry in at_infinity.entries()):
            require(at_infinity.overlaps(one), "product of all loops")
        return [loop.matrix for loop in finite] + [at_infinity] * self.has_infinity

    def _leave_base(self, base: acb, accuracy: Accuracy) -> tuple[_Loop, list[_Way]]:
        children, one = self._children[None], identity(len(self._line.rows))
        targets = [Corner(self.others[k].ball(accuracy.precision)) for k in children]
        if not self.base:
            return _Loop(one, one), [_Way(k, one, one, [Corner(base), end]) for k, end in zip(children, targets)]
        disc = Neighbourhood(self.base, accuracy, max(((c.point - base).abs_upper() for c in targets), default=arb(1)))
        exits = [disc.leave([target], principal_argument(target.point - base)) for target in targets]
        bases = disc.values([way.spots[-1] for way in exits], one) if exits else []
        ways = [_Way(k, basis, inverse(basis), way.rest) for k, basis, way in zip(children, bases, exits)]
        return _Loop(*disc.monodromy()), ways

    def _visit(self, way: _Way, base: acb, accuracy: Accuracy) -> tuple[_Loop, list[_Way]]:
        """Follow a way to its singular point. Return the loop round that, and the ways to its children."""
        equation, center, children = (
            self._line.equation(accuracy.precision),
            way.rest[-1].point,
            self._children[way.target],
        )
        targets = [Corner(self.others[j].ball(accuracy.precision)) for j in children]
        extent = max((corner.point - center).abs_upper() for corner in (*way.rest, *targets))
        disc: Neighbourhood | Circle
        if way.target in self._has_basis:
            disc = Neighbourhood(self.others[way.target], accuracy, extent)
        else:
            disc = Circle(equation, center, turned_argument(center - base, acb(0)), accuracy, extent)
        entry, *exits = (
            disc.leave(corners, turned_argument(center - base, corners[0].point - base))
            for corners in (way.rest[-2::-1], *([target] for target in targets))
        )
        solutions = Solutions(way.basis, accuracy)
        solutions.inverse = way.inverse
        solutions.follow(equation, entry.rest[::-1])
        at_entry, *at_exits = disc.values([path.spots[-1] for path in (entry, *exits)], identity(equation.rank))
        there, back = inverse(at_entry) * solutions.matrix, solutions.inverse * at_entry
        onward = [_Way(j, Y * there, back * inverse(Y), path.rest) for j, Y, path in zip(children, at_exits, exits)]
        return _Loop(*(back * local * there for local in disc.monodromy())), onward


def _merged(poles: str) -> InputError:
    return InputError(f"{poles} cannot be told apart for these parameters; write their relation into the system")


def _product(matrices: list[acb_mat]) -> acb_mat:
    """By halves, which keeps the balls narrower than a product from one side."""
    half = len(matrices) // 2
    return _product(matrices[:half]) * _product(matrices[half:]) if half else matrices[0]
