"""The copairing as a Bezoutian, for any integrand.

Let f be the integrand's logarithm, and take two copies x and y of the variables. The copairing is the class of the
diagonal x = y for the twist exp(f(x) - f(y)). With D_i the divided difference in the i-th variable,

    f(x) - f(y) = sum of (x_i - y_i) * D_i f.

In the coordinates x_i - y_i and D_i f, integrating over the latter gives the delta function of the diagonal. So the
class is their Jacobian, the Bezoutian det(-D_i df/dx_j) dx dy. This argument assumes nothing about the coefficients.

A logarithm has no rational divided difference. So h**-gamma is first written as an integral of exp(s * h) over a new
variable s, which stands for -gamma / h. The row and the column of s are then eliminated from the determinant, which
leaves n rows however many polynomials there are. A twist x_i**c_i is the polynomial x_i with gamma = -c_i.

For a hyperplane arrangement, the Cauchy-Binet formula turns the result into the sum of the squares of the dlog forms.
"""

from __future__ import annotations

from dmod.euler.integrand import Integrand
from dmod.euler.methods.copairing._tensor import Copairing, Weights, generic_field
from dmod.euler.relations import Point
from dmod.exact import Field, RationalFunction, Substitution
from dmod.exact.linear import determinant_by_minors
from dmod.polyhedra import add_multiple
from dmod.runtime import check_time


def bezoutian(integrand: Integrand) -> Copairing:
    """Return the Bezoutian, in which s_l stands for -gamma_l / h_l(x), and t_l for gamma_l / h_l(y)."""
    generic, delta = generic_field(integrand)
    k, n = integrand.cayley.k, len(integrand.variables)
    names = [integrand.wide.fresh_name(f"u{i}") for i in range(2 * (k + n))]
    field = Field([*names, *generic.names], generic.symbols)
    symbols, delta = list(map(field.generator, names)), [exponent.to_field(field) for exponent in delta]
    s, x, t, y = symbols[:k], symbols[k : k + n], symbols[k + n : 2 * k + n], symbols[2 * k + n :]

    # Walk from y to x, one variable at a time. No polynomial holds a parameter.
    unused = dict.fromkeys(integrand.parameters, field.zero)
    stops = [
        Substitution(integrand.wide, field, dict(zip(integrand.variables, x[:i] + y[i:])) | unused)
        for i in range(n + 1)
    ]

    def differences(function: RationalFunction) -> list[RationalFunction]:
        values = [stop(function) for stop in stops]
        return [(values[i + 1] - values[i]) / (x[i] - y[i]) for i in range(n)]

    slopes = list(map(differences, integrand.polynomials))
    rows = []
    for j, name in enumerate(integrand.variables):
        row = [-entry for entry in differences(integrand.exponential.derivative(name))]
        for l, h in enumerate(integrand.polynomials):
            logarithmic = stops[0](h.derivative(name)) * t[l] / delta[l]
            pairs = zip(row, slopes[l], differences(h.derivative(name)))
            row = [entry + s[l] * (slope * logarithmic - curvature) for entry, slope, curvature in pairs]
        if name not in integrand.affine:
            # The measure of this variable is dx/x.
            row = [entry * x[j] * y[j] for entry in row]
            row[j] += delta[k + j]
        rows.append(row)
    return Copairing(generic, _by_forms(integrand, determinant_by_minors(field, rows), generic))


def _by_forms(integrand: Integrand, function: RationalFunction, generic: Field) -> Weights:
    """The coefficient of each monomial in (s, x, t, y). That of (s, x) is a form e_u, and that of (t, y) a form e_w."""
    field, d, key = function.field, integrand.cayley.dimension, integrand.grading.key
    shift, scale = (0,) * 2 * d, field.one
    for factor, power in function.poles.items():
        if any(degrees := factor.polynomial.degrees()[: 2 * d]):
            shift = add_multiple(shift, -power, list(map(int, degrees)))
        else:
            scale /= field.polynomial(factor.polynomial) ** power
    groups: dict[Point, dict[Point, object]] = {}
    for monomial, coefficient in function.numerator.terms():
        check_time()
        groups.setdefault(monomial[: 2 * d], {})[monomial[2 * d :]] = coefficient
    weights, scale = {}, scale.to_field(generic)
    for monomial, terms in groups.items():
        q = add_multiple(shift, 1, list(map(int, monomial)))
        weights[key(q[:d]), key(q[d:])] = generic.polynomial(terms) * scale
    return weights
