"""The recurrence for the terms x**(v + n) c_n of a canonical series, where c_n is a polynomial in logarithms.

An operator sum of x**u p_u(theta) gives the equation p_0(v + n + d) c_n = -sum of p_u(v + n - u + d) c_(n-u). If some
p_0 is not zero at v + n, it can be inverted on polynomials. Otherwise v + n is an exponent too. Then the equations
together fix c_n but for the *starting monomials* of that exponent, whose coefficients are made 0 (SST, section 2.6).
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product
from operator import add, sub

from dmod.connection.local import Domain, Element, embedded
from dmod.errors import LimitError, require
from dmod.exact import linear
from dmod.holonomic.series._exponents import Root
from dmod.holonomic.series._theta import ThetaOperator, Torus, taylor
from dmod.runtime import Progress, check_time
from dmod.weyl.rings import Exponent, Order, Terms, weight

MAX_TERMS = 200_000

Logs = dict[Exponent, Element]  # the coefficient of log**k / k! for each k
Series = dict[Exponent, Logs]  # c_n for each n


class Recurrence:
    """The equations of some operators for series that start at one exponent v.

    Args:
        most: A bound for the multiplicity of any exponent.
    """

    def __init__(self, base: Domain, root: Root, torus: Torus, operators: Sequence[ThetaOperator], most: int) -> None:
        self._scalars, self._torus, self._most = root.scalars, torus, most
        self._origin = (0,) * len(torus.slopes)

        def at_root(p: Terms) -> Terms:
            return taylor({e: embedded(c, base, root.scalars) for e, c in p.items()}, root.point, max(map(sum, p)))

        self._operators = [{u: at_root(p) for u, p in operator.parts.items()} for operator in operators]
        self._operators.sort(key=lambda parts: sum(map(len, parts.values())))

    def starts(self) -> dict[Exponent, Logs]:
        """A basis of the solutions of the indicial ideal at v, by their starting monomials."""
        equations = _Resonance(self._indicial(self._origin, self._most), self._scalars, len(self._torus.free))
        while equations.widen():  # Derivatives of solutions are solutions, so their degrees leave no gap.
            pass
        return equations.solutions

    def extend(self, start: Logs, order: Order, bound: int) -> Series:
        """The terms up to a bound on the first row of weights. Only those are visited to which an earlier one leads."""
        shifts = {u for parts in self._operators for u in parts if any(u)}
        series, seen, size = Series(), {self._origin}, 0
        pending: list[tuple[list[int], Exponent]] = [([], self._origin)]
        with Progress("canonical series", unit="term") as progress:
            while pending:
                _, n = heapq.heappop(pending)
                if not (logs := self._solve(series, n) if series else start):
                    continue
                series[n] = logs
                if (size := size + len(logs)) > MAX_TERMS:
                    raise LimitError(f"a series may have {MAX_TERMS} terms; ask for a lower order")
                for later in (tuple(map(add, n, u)) for u in shifts):
                    if later not in seen and (key := [weight(row, later) for row in order])[0] <= bound:
                        seen.add(later)
                        heapq.heappush(pending, (key, later))
                progress.advance()
        return series

    def is_solution(self, series: Series, weights: Sequence[int], bound: int) -> bool:
        """Whether the operators kill a series in all the powers that its terms up to this weight decide."""
        for parts in self._operators:
            powers = {tuple(map(add, n, u)) for n in series for u in parts}
            if any(self._applied(parts, series, n) for n in powers if weight(weights, n) <= bound):
                return False
        return True

    def _indicial(self, n: Exponent, degree: int) -> list[Terms]:
        return [taylor(parts[self._origin], self._torus.projected(n), degree) for parts in self._operators]

    def _applied(self, parts: dict[Exponent, Terms], series: Series, n: Exponent) -> Logs:
        """The term n of an operator applied to a series."""
        check_time()
        products: dict[Exponent, list[tuple[Element, Element]]] = {}
        for u, p in parts.items():
            if logs := series.get(source := tuple(map(sub, n, u))):
                for m, a in taylor(p, self._torus.projected(source), max(map(sum, logs))).items():
                    for k, c in logs.items():
                        if min(lower := tuple(map(sub, k, m)), default=0) >= 0:
                            products.setdefault(lower, []).append((a, c))
        return {k: total for k, pairs in products.items() if (total := self._scalars.dot(*zip(*pairs)))}

    def _solve(self, series: Series, n: Exponent) -> Logs:
        point = self._torus.projected(n)
        for parts in self._operators:
            if taylor(parts[self._origin], point, 0):
                known = self._applied(parts, series, n)
                return self._divided(known, parts[self._origin], point) if known else {}
        rest = {
            (i, k): c for i, parts in enumerate(self._operators) for k, c in self._applied(parts, series, n).items()
        }
        top = max((sum(k) for _, k in rest), default=0) + self._most
        equations = _Resonance(self._indicial(n, top), self._scalars, len(point))
        while (logs := equations.solve(rest)) is None:
            require(equations.degree < top, "compatibility")
            equations.widen()
        return logs

    def _divided(self, known: Logs, p: Terms, point: Exponent) -> Logs:
        """The c with p(point + d) c + known = 0, from its highest powers down."""
        derivatives = taylor(p, point, max(map(sum, known)))
        scale = -(derivatives.pop((0,) * len(point)) ** -1)
        powers = {lower for k in known for lower in product(*(range(power + 1) for power in k))}
        logs: Logs = {}
        for k in sorted(powers, reverse=True):
            pairs = [(a, logs[higher]) for m, a in derivatives.items() if (higher := tuple(map(add, k, m))) in logs]
            pairs += [(self._scalars.one, known[k])] if k in known else []
            if pairs and (total := self._scalars.dot(*zip(*pairs))):
                logs[k] = total * scale
        return logs


class _Resonance:
    """The equations p_i(d) c + known_i = 0 for polynomials c of a degree that grows on demand.

    Monomials are added from the least up. One whose image depends on those of earlier ones leads a solution of the
    homogeneous equations: it is a starting monomial, and no other result holds it.
    """

    def __init__(self, polynomials: list[Terms], scalars: Domain, size: int) -> None:
        self._polynomials, self._one, self._size = polynomials, scalars.one, size
        self._space: linear.RowSpace[tuple[int, Exponent]] = linear.RowSpace()
        self._monomials: list[Exponent] = []
        self.solutions: dict[Exponent, Logs] = {}
        self.degree = -1

    def widen(self) -> bool:
        """Allow one more degree, and tell whether that gives a new solution of the homogeneous equations."""
        self.degree, before = self.degree + 1, len(self.solutions)
        for k in _monomials(self._size, self.degree):
            image = {
                (i, lower): a
                for i, p in enumerate(self._polynomials)
                for m, a in p.items()
                if min(lower := tuple(map(sub, k, m)), default=0) >= 0
            }
            self._monomials.append(k)
            if (weights := self._space.add(image)) is not None:
                self.solutions[k] = {self._monomials[j]: -c for j, c in weights.items()} | {k: self._one}
        return len(self.solutions) > before

    def solve(self, known: dict[tuple[int, Exponent], Element]) -> Logs | None:
        weights, rest = self._space.divide(known)
        return None if rest else {self._monomials[j]: -c for j, c in weights.items()}


def _monomials(size: int, degree: int) -> Iterator[Exponent]:
    """Those of one degree, in rising lexicographic order."""
    for variables in reversed(list(combinations_with_replacement(range(size), degree))):
        check_time()
        yield tuple(map(variables.count, range(size)))
