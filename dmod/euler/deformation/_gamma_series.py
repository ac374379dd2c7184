"""The expansion of a period at t = 0.

With h**-gamma = integral(exp(-y h) y**gamma dy/y) / Gamma(gamma), the integral of a monomial form over the orthant is
that of exp(-sum(z_j t**w_j u**a_j)) u**delta du/u, over prod(Gamma(gamma)). For each simplex, expand the exponential in
the columns outside it. What is left is a product of Gamma integrals, so the simplex gives

    sum over m of  prod((-z_j t**w_j)**m_j / m_j!) * prod(Gamma(p_i) (z_i t**w_i)**-p_i) / volume,

where j runs outside the simplex and i inside, and p holds the coordinates of delta + sum(m_j a_j) in its columns.

At resonant exponents single terms have poles, which cancel between the simplices and leave logarithms. So delta is
moved by eps times a fixed vector, and the constant term in eps is taken.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import factorial

from flint import acb, arb, fmpq

from dmod.euler.deformation._weights import Simplex
from dmod.exact import ComplexNumber
from dmod.runtime import check_time

_ZERO = ComplexNumber(fmpq(0))


class GammaSeries:
    """The expansions for one integrand, in balls of the working precision.

    Args:
        k: The number of polynomials.
        logarithms: That of each z_j. For a monomial of the exponential, z_j is minus its coefficient.
    """

    def __init__(
        self, k: int, logarithms: Sequence[acb], weights: Sequence[int], simplices: Sequence[Simplex], bits: int
    ) -> None:
        self._k, self._logarithms, self._weights, self._simplices, self._bits = k, logarithms, weights, simplices, bits
        # The entries of this vector grow so fast that it lies on no wall of a simplex.
        base = 2 + max(s.volume * int(abs(x).ceil()) for s in simplices for row in s.inverse for x in row)
        self._drift = [fmpq(1, base**i) for i in range(len(simplices[0].members))]
        self._gammas: dict[tuple[ComplexNumber, int], tuple[acb, list[acb]]] = {}

    def coefficient(self, delta: Sequence[ComplexNumber], exponent: acb, logs: int) -> acb:
        """The coefficient of t**exponent log(t)**logs / logs! in the integral with these exponents, which has no pole.

        The ball ``exponent`` must be far narrower than the distance between any two exponents of t.
        """
        total = acb(0)
        for simplex in self._simplices:
            start = [sum((d * x for d, x in zip(delta, row)), _ZERO) for row in simplex.inverse]
            lowest = -sum(self._weights[j] * p.ball(self._bits) for j, p in zip(simplex.members, start))
            if (steps := ((exponent - lowest) * simplex.volume).unique_fmpz()) is not None and steps >= 0:
                for powers in _partitions(fmpq(steps, simplex.volume), list(simplex.gaps.items())):
                    total += self._term(simplex, delta[: self._k], start, powers, logs)
        return total

    def _term(
        self,
        simplex: Simplex,
        gamma: Sequence[ComplexNumber],
        start: Sequence[ComplexNumber],
        powers: dict[int, int],
        logs: int,
    ) -> acb:
        """The term of the m_j. It is eps**-poles * value * exp(sum(series[n] * eps**(n + 1))) * t**(rate eps)."""
        p = [x + sum(m * simplex.outside[j][i] for j, m in powers.items()) for i, x in enumerate(start)]
        if (order := sum(map(_is_pole, p)) - logs) < 0:
            return acb(0)
        slopes = [sum(x * v for x, v in zip(row, self._drift)) for row in simplex.inverse]
        value, series = acb(fmpq(1, simplex.volume)), [acb(0)] * order
        for j, m in powers.items():
            value *= (-self._logarithms[j].exp()) ** m / factorial(m)
        factors = [*((x, v, 1) for x, v in zip(p, slopes)), *((g, v, -1) for g, v in zip(gamma, self._drift))]
        for x, slope, sign in factors:
            lead, terms = self._gamma(x, order)
            value *= (lead / slope if _is_pole(x) else lead) ** sign
            series = [s + sign * c * slope ** (n + 1) for n, (s, c) in enumerate(zip(series, terms))]
        for j, x, slope in zip(simplex.members, p, slopes):
            value *= (-x.ball(self._bits) * self._logarithms[j]).exp()
            series[:1] = [s - slope * self._logarithms[j] for s in series[:1]]
        rate = -sum(self._weights[j] * slope for j, slope in zip(simplex.members, slopes))
        return value * rate**logs * _exponential(series)

    def _gamma(self, p: ComplexNumber, order: int) -> tuple[acb, list[acb]]:
        """Gamma(p + x), times x at a pole: its value at 0, and the coefficients of x .. x**order in its logarithm."""
        if (p, order) not in self._gammas:
            steps = -int(p.real) if _is_pole(p) else 0
            x = acb(1) if _is_pole(p) else p.ball(self._bits)
            self._gammas[p, order] = (
                x.gamma() * (-1) ** steps / factorial(steps),
                [
                    x.polygamma(n - 1) / factorial(n) + sum(arb(i) ** -n for i in range(1, steps + 1)) / n
                    for n in range(1, order + 1)
                ],
            )
        return self._gammas[p, order]


def _is_pole(p: ComplexNumber) -> bool:
    return p.is_integer and p.real <= 0


def _partitions(total: fmpq, gaps: Sequence[tuple[int, fmpq]]) -> Iterator[dict[int, int]]:
    """The powers m_j >= 0 with sum(m_j * gap_j) = total."""
    check_time()
    if not total:
        yield {}
    elif gaps:
        (j, gap), *others = gaps
        most = int((total / gap).floor())
        for m in range(0 if others else most, most + 1):
            yield from ({j: m, **rest} for rest in _partitions(total - m * gap, others))


def _exponential(series: Sequence[acb]) -> acb:
    """The coefficient of x**n in the exponential of sum(series[i] * x**(i + 1)), where n is the length."""
    found = [acb(1)]
    for n in range(1, len(series) + 1):
        found.append(sum((i * series[i - 1] * found[n - i] for i in range(1, n + 1)), acb(0)) / n)
    return found[-1]
