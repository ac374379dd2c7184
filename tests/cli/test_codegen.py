import io
import sys

import pytest

import dmod
from dmod.cli import main

GAUSS = dmod.EulerIntegral(["1+x", "1+z*x"], "x")
WORDS = ["codegen", "1+x", "1+z*x", "--over", "x"]


def test_an_integral_on_the_command_line(capsys):
    assert main(WORDS) == 0
    assert capsys.readouterr().out == dmod.generate(GAUSS.pfaffian(), "c")
    assert main([*WORDS, "--language", "Julia", "--name", "f", "--arguments", "g1,g2", "c1", "z", "--complex"]) == 0
    assert capsys.readouterr().out == dmod.generate(GAUSS.pfaffian(), "julia", "f", "g1 g2 c1 z", complex=True)


def test_the_language_follows_format_or_the_files_name(tmp_path, capsys):
    problem = tmp_path / "gauss.toml"
    problem.write_text('polynomials = ["1+x", "1+z*x"]\nvariables = "x"\nbasis = ["1", "x"]')
    system = GAUSS.pfaffian(["1", "x"])
    assert main(["codegen", str(problem), "-o", str(tmp_path / "gauss.f90")]) == 0
    assert (tmp_path / "gauss.f90").read_text() == dmod.generate(system, "fortran")
    assert main(["codegen", str(problem), "--format", "jax"]) == 0
    assert capsys.readouterr().out == dmod.generate(system, "jax")
    assert main(["codegen", str(problem), "--format", "maple"]) == 0
    assert dmod.loads(capsys.readouterr().out, "maple") == system


def test_saved_objects(tmp_path, capsys, monkeypatch):
    dmod.save(GAUSS, tmp_path / "integral.json")
    assert main(["codegen", str(tmp_path / "integral.json"), "--basis", "1,0,0", "x"]) == 0
    assert capsys.readouterr().out == dmod.generate(GAUSS.pfaffian([(1, 0, 0), "x"]), "c")
    matrix = GAUSS.intersection_matrix()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(dmod.dumps(matrix).encode())))
    assert main(["codegen", "-", "--language", "numpy"]) == 0
    assert capsys.readouterr().out == dmod.generate(matrix, "numpy")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([*WORDS, "--name", "a b"], "no identifier"),
        ([*WORDS, "--language", "cobol"], "invalid choice"),
        ([*WORDS, "--language", "c", "--format", "julia"], "disagree"),
        ([*WORDS, "--arguments", "z"], "lack c1, g1, g2"),
        (["codegen", "missing.json"], "cannot read"),
        (["codegen", "rank.json"], "not int"),
        (["codegen", "rank.json", "--over", "x"], "does not apply"),
    ],
)
def test_bad_input(words, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    dmod.save(3, "rank.json")
    assert main(words) == 2
    printed = capsys.readouterr()
    assert message in printed.err and not printed.out
