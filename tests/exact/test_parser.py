from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from dmod import DmodError, InputError, LimitError, RationalMatrix

x, y = sympy.symbols("x y")


def read(value):
    return RationalMatrix([[value]])[0, 0]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("-x^2", -(x**2)),
        ("2**3**2", 512),
        ("x**-2*y", y / x**2),
        ("1/2/3", sympy.Rational(1, 6)),
        ("x - -y - 1", x + y - 1),
        ("x²y⁻¹".replace("y", "·y") + " − 1", (x**2 - y) / y),
        ("1.5e-3 + .5", sympy.Rational(1003, 2000)),
        ("x^(4/2)", x**2),
        ("1/(x^2*(2*y)^-1)", 2 * y / x**2),
        ("gamma*E*I*S*lambda*α", sympy.Mul(*sympy.symbols("gamma E I S lambda α"))),
        ("9" * 5000 + "+1", sympy.Integer(10) ** 5000),
        *((number, sympy.Rational(1, 10)) for number in (0.1, np.float32(0.1), Decimal("0.1"), Fraction(1, 10))),
        (sympy.Float(0.1) * x, x / 10),
        (np.int64(3), 3),
        (sympy.Poly(x**2 + 1), x**2 + 1),
    ],
    ids=lambda _: "",
)
def test_values(value, expected):
    assert read(value) == expected


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("2x", r"2\*x, at column 2"),
        ("1 + (x", "never closed, at column 5"),
        ("x)", "never opened"),
        ("x +", "text ends"),
        ("sin(x)", "functions"),
        ("__import__('os')", "functions"),
        ("1,5", "decimal"),
        ("x^y", "integer"),
        ("x^(1/2)", "integer"),
        ("1/(x-x)", "zero"),
        (sympy.sqrt(2), "integer"),
        (sympy.pi, "rational"),
        (float("nan"), "finite"),
        (1j, "complex"),
        (True, "expected"),
        (x + sympy.Symbol("x", positive=True), "two different"),
    ],
)
def test_errors(value, message):
    with pytest.raises(InputError, match=message):
        read(value)


@pytest.mark.parametrize(
    "text",
    [
        "9**9**9",
        "(1+x+y)**10**7",
        "(1+x+y)**5000",
        "((9**999)**999)**999",
        "1e999999999",
        "(" * 1000 + "x" + ")" * 1000,
        "x+" * 2_000_000 + "x",
        "*".join(f"(a{i}+b{i})" for i in range(40)),
        "+".join(f"1/(a{i}+b{i})" for i in range(40)),
        "1/(x^9000+y^8000+1)",
    ],
    ids=lambda text: text[:20],
)
def test_limits(text):
    with pytest.raises(LimitError):
        read(text)


@settings(max_examples=400)
@given(st.text("xy012+-*/^() .e²−,α", max_size=14))
def test_any_text_is_read_or_refused(text):
    try:
        matrix = RationalMatrix([[text]])
    except DmodError:
        return
    assert eval(repr(matrix)) == matrix or matrix._size() > 1000
