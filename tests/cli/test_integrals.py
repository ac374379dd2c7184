import io

import pytest

import dmod
from dmod.cli import main

GAUSS = dmod.EulerIntegral(["1+x", "1+z*x"], "x")
PROBLEM = 'polynomials = ["1+x", "1+z*x"]  # Gauß\nvariables = "x"\nc = [0.5]\nbasis = [[1, 0, 0], "1/(1+z*x)"]\n'


def run(capsys, *words):
    status = main(list(map(str, words)))
    return status, *capsys.readouterr()


def test_pfaffian(capsys):
    status, out, err = run(capsys, "pfaffian", "1+x", "1+z*x", "--over", "x")
    assert (status, err) == (0, "")
    assert out.startswith("Basis: (") and str(GAUSS.pfaffian()) in out
    assert run(capsys, "pfaffian", "1+x", "1+z*x", "--over", "x", "--basis", "1", "x")[1].count("Basis") == 1


def test_leading_minus_signs_and_exponent_tuples(capsys):
    words = ["-1+z*x", "--over", "x", "--gamma", "-1/2", "--c", "-eps", "--basis", "-1,0", "--format", "json"]
    assert dmod.loads(run(capsys, "pfaffian", *words)[1], "json") == dmod.PfaffianSystem({"z": [["eps/z"]]})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_problem_files_as_windows_saves_them(encoding, tmp_path, capsys):
    (tmp_path / "p.toml").write_bytes(PROBLEM.replace("\n", "\r\n").encode(encoding))
    assert run(capsys, "intersection", tmp_path / "p.toml", "--format", "json", "-o", tmp_path / "I.json") == (
        0,
        "",
        "",
    )
    assert dmod.load(tmp_path / "I.json") == GAUSS.subs({"c1": 0.5}).intersection_matrix([(1, 0, 0), (0, 1, 0)])


def test_at_a_point(capsys):
    assert "[[-1/10]]" in run(capsys, "pfaffian", "1+z*x", "--over", "x", "--at", "z=2", "g1=3", "c1=1/5")[1]
    assert "[[3/2]]" in run(capsys, "intersection", "1+x", "--over", "x", "--at", "g1=3,c1=1")[1]


def test_rank(capsys, tmp_path):
    assert run(capsys, "rank", "1+x+y", "1+z/x+w/y", "--over", "x", "y")[1] == "4\n"
    (tmp_path / "A.toml").write_text("A = [[1, 1, 1], [0, 1, 3]]\nk = 1")
    assert run(capsys, "rank", tmp_path / "A.toml")[1] == "3\n"
    (tmp_path / "J.toml").write_text('variables = "x"\ngenerators = ["dx^2 - x"]')
    assert run(capsys, "rank", tmp_path / "J.toml")[1] == "2\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PROBLEM.replace("polynomials", "polynomial"), "did you mean polynomials"),
        (PROBLEM.replace('"x"', "“x”"), "straight quotes"),
        (PROBLEM.replace("z*x", "2x"), "2*x"),
        (PROBLEM.replace("0.5", "1/2"), "in quotes"),
        (PROBLEM.replace('"x"', "3"), "list"),
        (PROBLEM.replace("[[1, 0, 0], ", "["), "rank is 2"),
        ("", "polynomials"),
    ],
)
def test_bad_problems(text, message, tmp_path, capsys):
    (tmp_path / "p.toml").write_text(text)
    status, out, err = run(capsys, "pfaffian", tmp_path / "p.toml")
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    "words",
    [[], ["pfafian"], ["pfaffian", "1+x"], ["pfaffian", "absent.toml"], ["pfaffian", "1+x", "--over", "x"]],
)
def test_bad_commands(words, capsys):
    status, out, err = run(capsys, *words)
    assert (status, out) == (2, "")
    assert "error" in err


def test_help_on_a_console_without_umlauts(monkeypatch):
    monkeypatch.setattr("sys.stdout", console := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["--help"]) == 0
    assert b"bner basis" in console.buffer.getvalue()


def test_another_systems_derivative_is_no_coefficient(capsys):
    status, out, err = run(capsys, "rank", "Dx", "Dy-1", "--over", "x", "y")
    assert (status, out) == (2, "")
    assert "dx, dy" in err


def test_a_basis_in_one_string_is_echoed_by_forms(tmp_path, capsys):
    (path := tmp_path / "p.toml").write_text('polynomials = ["1+x", "1+z*x"]\nvariables = "x"\nbasis = "1, 1/(1+x)"')
    assert run(capsys, "pfaffian", path)[1].startswith("Basis: 1, 1/(1+x)\n")


def test_pfaffian_at_a_complex_point(capsys):
    status, out, _ = run(capsys, "pfaffian", "1+z*x", "--over", "x", "--at", "z=2j", "g1=1/3", "c1=1/5")
    assert status == 0
    assert "I/10" in out  # -c1/z


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["pfaffian", "(1+z*x)**2", "--over", "x", "--method", "groebner"], "A-determinant"),
    ],
)
def test_a_refusal_does_not_wait_for_the_default_basis(words, reason, capsys, monkeypatch):
    monkeypatch.setattr(dmod.EulerIntegral, "basis", lambda self: pytest.fail("the basis was looked for"))
    status, _, err = run(capsys, *words)
    assert status == 2 and reason in err
