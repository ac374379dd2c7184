"""The matrices of an integrand's cohomology, each by the chosen method, symbolic or at a point.

Every matrix is first planned by the linear route, which is ``dmod.reduction`` on the relations of integration by parts.
That is quick, tests the basis, settles special exponents, and gives the value modulo a prime by which the result of any
method is checked.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from dmod.errors import DmodError, InputError, LimitError
from dmod.euler.basis import dependence
from dmod.euler.integrand import Exponents, Form, Integrand, Terms, holds_fixed_parameters
from dmod.euler.methods._copairing import copairing_terms, plan_intersection
from dmod.euler.special import DependentFormsError, Job, Resolved, resolve
from dmod.exact import ComplexNumber
from dmod.exact.linear import Matrix
from dmod.reduction import Plan, Scaled, plan_reduction

Point = Mapping[str, ComplexNumber]
Numbers = list[list[ComplexNumber]]

_PAPERS_METHODS = {"groebner": ("Algorithm 1", "linear"), "secondary": ("Algorithm 2", "copairing")}


class _Targets(NamedTuple):
    """What is to be written in the basis."""

    at: Callable[[Exponents, list[Scaled]], list[Scaled]]  # makes them from the exponents and the basis there
    forms: Sequence[Terms]  # the user's forms among them
    is_regular: bool = False  # whether their coordinates are known to have a limit


def require_applicable(integrand: Integrand, method: str) -> None:
    """Refuse a method whose hypotheses fail. This needs no basis, so callers ask before they look for one."""
    if method in _PAPERS_METHODS and not integrand.cayley.is_graded:
        raise InputError(f'method="{method}" takes no exponential and no affine variable; use method="auto"')
    if method in _PAPERS_METHODS and integrand.rank and integrand.is_on_discriminant:
        algorithm, other = _PAPERS_METHODS[method]
        raise InputError(
            f"the coefficients lie on the principal A-determinant (the rank is {integrand.rank}, below the volume "
            f"{integrand.cayley.volume * integrand.cayley.lattice.index}), where {algorithm} does not apply; "
            f'use method="{other}"'
        )
    if method == "secondary" and not integrand.directions and len(integrand.frame.keys) > 1:
        raise InputError(
            "the integral has no direction, so the secondary equation is empty and leaves more than one "
            'solution; use method="copairing"'
        )


class Cohomology:
    """An integrand with a basis.

    Attributes:
        took_a_limit: Whether the last matrix was found as a limit.
    """

    def __init__(self, integrand: Integrand, basis: Sequence[Form]) -> None:
        self._integrand, self._basis = integrand, basis
        self.took_a_limit = False

    def coordinates(self, forms: Sequence[Terms], method: str) -> Matrix:
        """Row i is form i in the basis."""
        return self._reduced(_forms(forms), method, "") if self._basis else [[] for _ in forms]

    def coordinates_at(self, forms: Sequence[Terms], point: Point) -> Numbers:
        return self._plan(_forms(forms)).at(point) if self._basis and forms else [[] for _ in forms]

    def derivatives(self, directions: Sequence[str], method: str) -> Matrix:
        """The Pfaffian matrices of these directions, one below the other."""
        return self._reduced(self._derivatives(directions), method, "pfaffian_at") if self._basis else []

    def derivatives_at(self, directions: Sequence[str], point: Point) -> Numbers:
        return self._plan(self._derivatives(directions)).at(point) if self._basis else []

    def intersection(self, dual_basis: Sequence[Form], method: str) -> Matrix:
        if not self._basis:
            return []
        resolved = self._plan_intersection(dual_basis, avoid_resonance=method == "secondary")
        if method != "secondary":
            return _symbolic(resolved, method, "intersection_matrix_at")
        from dmod.euler.methods.algorithm2 import algorithm_2

        return resolved.limit(resolved.plan.checked(algorithm_2(resolved.exponents, self._basis, dual_basis)))

    def intersection_at(self, dual_basis: Sequence[Form], point: Point) -> Numbers:
        return self._plan_intersection(dual_basis).at(point) if self._basis else []

    def _derivatives(self, directions: Sequence[str]) -> _Targets:
        exponents = tuple(getattr(form.written, "exponent", None) for form in self._basis)
        return _Targets(
            lambda at, basis: at.partials(basis, directions), (), exponents in self._integrand.regular_bases
        )

    def _reduced(self, targets: _Targets, method: str, alternative: str) -> Matrix:
        resolved = self._plan(targets, avoid_resonance=method == "groebner")
        if method != "groebner" or not resolved.plan.expected.nrows():
            return _symbolic(resolved, method, alternative)
        from dmod.euler.methods.algorithm1 import algorithm_1

        return resolved.limit(resolved.plan.checked(algorithm_1(*self._problem(resolved.exponents, targets))))

    def _problem(self, exponents: Exponents, targets: _Targets) -> tuple[Exponents, list[Scaled], list[Scaled]]:
        basis = [exponents.scaled(form.terms) for form in self._basis]
        return exponents, targets.at(exponents, basis), basis

    def _plan(self, targets: _Targets, avoid_resonance: bool = False) -> Resolved:
        def job(exponents: Exponents) -> Plan:
            return plan_reduction(*self._problem(exponents, targets))

        return self._resolve(job, targets.forms, (), avoid_resonance, targets.is_regular)

    def _plan_intersection(self, dual_basis: Sequence[Form], avoid_resonance: bool = False) -> Resolved:
        if not self._integrand.cayley.is_graded:
            raise InputError("the copairing takes no exponential and no affine variable")
        terms = copairing_terms(self._integrand.grading)

        def job(exponents: Exponents) -> Plan:
            return plan_intersection(exponents, terms, self._basis, dual_basis)

        return self._resolve(job, (), dual_basis, avoid_resonance, is_regular=False)

    def _resolve(
        self, job: Job, forms: Sequence[Terms], dual_basis: Sequence[Form], avoid_resonance: bool, is_regular: bool
    ) -> Resolved:
        integrand = self._integrand
        reopen = holds_fixed_parameters(integrand, [*forms, *(form.terms for form in (*self._basis, *dual_basis))])
        try:
            resolved = resolve(integrand, job, reopen, avoid_resonance, is_regular)
        except DependentFormsError:
            error = dependence(integrand, self._basis) or (dual_basis and dependence(integrand, dual_basis, True))
            raise error or DmodError(
                "internal error: a generic elimination is singular; please report this input"
            ) from None
        self.took_a_limit = bool(resolved.stages)
        return resolved


def _forms(forms: Sequence[Terms]) -> _Targets:
    return _Targets(lambda exponents, _: list(map(exponents.scaled, forms)), forms)


def _symbolic(resolved: Resolved, method: str, alternative: str) -> Matrix:
    try:
        return resolved.limit(resolved.plan.symbolic(method if method in ("direct", "sampling") else "auto"))
    except LimitError as error:
        advice = f", or take exact numbers from {alternative}" if alternative else ""
        raise LimitError(f"{error}; fix some symbols with subs{advice}") from None
