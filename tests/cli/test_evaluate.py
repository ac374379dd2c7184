import json
import math

import pytest

from dmod.cli import main


@pytest.fixture
def run(tmp_path, capsys):
    path = tmp_path / "bubble.toml"
    path.write_text(
        'propagators = ["M - k^2", "M - (k + p)^2"]\nloop_momenta = "k"\nexternal_momenta = "p"\n'
        'kinematics = {"p^2" = "s"}\n'
    )

    def run(line, status=0):
        assert main(["evaluate", str(path), *line.split()]) == status
        return capsys.readouterr()[bool(status)]

    return run


def test_the_masters_are_the_default(run):
    assert run("--at s=0 M=1 --digits 5") == (
        "F[1,0] at s=0 M=1\n  eps^-1: -1.0000\n  eps^0: -0.42278\n"
        "F[1,1] at s=0 M=1\n  eps^-1: 1.0000\n  eps^0: -0.57722\n"
    )


@pytest.mark.parametrize("dimension", ["2", "2-2*eps"])
def test_several_points_as_json(run, dimension):
    first, second = json.loads(run(f"1,1 --at s=2 M=1 --at s=8,M=2 --dimension {dimension} --format json"))
    assert float(first["series"]["0"][0]) == pytest.approx(math.pi / 2)
    assert float(second["series"]["0"][0]) == pytest.approx(-1 / 2)  # at the threshold
    assert first["point"] == {"s": "2", "M": "1"}
    assert float(first["errors"]["0"]) < 1e-20


def test_a_missing_invariant_is_named(run):
    assert "none for M" in run("1,1 --at s=2", status=2)
