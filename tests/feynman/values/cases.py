"""The families of tests/data/families.json that have values, and the check that tests and benchmarks share.

The values in tests/data/family-values.json come from closed formulas and from integrals of Bessel functions.
"""

import json
from pathlib import Path

from flint import acb

from dmod.runtime import working_precision
from tests.feynman.ibp.cases import CASES as FAMILIES

VALUES = json.loads((Path(__file__).parents[2] / "data" / "family-values.json").read_text())
CASES = {name: FAMILIES[name] | {"values": values} for name, values in VALUES.items()}


def check_series(series, expected, digits=20, known=28):
    """The coefficients have their digits, and their balls hold the expected values, which have ``known`` digits."""
    with working_precision(4 * known + 64):
        expected = {int(k): acb(*c) if isinstance(c, list) else acb(c) for k, c in expected.items()}
        assert series.keys() == expected.keys()
        largest = max(abs(c).mid() for c in expected.values())
        for k, c in expected.items():
            size = largest if c.contains(0) else abs(c)
            assert series[k].rad() * 10**digits <= size, (k, series[k])
            assert abs(series[k].mid() - c.mid()) <= series[k].rad() + size / 10**known, (k, series[k], c)


def check_value(family, value):
    """Return the number of coefficients."""
    order = max(map(int, value["series"]))
    (series,) = family.evaluate([value["integral"]], value["point"], order, 20, value["dimension"])
    check_series(series, value["series"], 20, value.get("digits", 28))
    return len(series)
