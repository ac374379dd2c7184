import json

import pytest
from scipy.stats import chi2

import dmod
from dmod.cli import main

M2_TAIL = 0.050000027486191666018  # df 3, scale (1/2, 1/4), x = 4.316; see tests/data/wishart.json


def points(capsys, *words):
    assert main(["wishart", *map(str, words), "--format", "json"]) == 0
    return json.loads(capsys.readouterr().out)["points"]


def test_the_papers_example_as_text(capsys):
    assert main(["wishart", "--df", "7", "--scale", "1/2", "1/4", "1/6,1/8", "0.1", "--x", "20", "-1", "inf"]) == 0
    header, row, negative, infinite = map(str.split, capsys.readouterr().out.splitlines())
    assert header == ["x", "cdf", "sf", "pdf"] and row[:3] == ["20", "0.9999973693", "2.6306980955e-06"]
    assert (negative, infinite) == (["-1", "0", "1", "0"], ["inf", "1", "0", "0"])


def test_quantiles(capsys):
    rows = points(capsys, "--df", 1, "--scale", 1, "--dim", 9, "--quantile", 0.95, "--isf", 1e-30, 0)
    assert [row["x"] for row in rows[:2]] == pytest.approx([chi2.ppf(0.95, 9), chi2.isf(1e-30, 9)], rel=1e-10)
    assert rows[2] == {"x": None, "cdf": 1, "sf": 0, "pdf": 0}
    assert [row["cdf"] for row in points(capsys, "--df", 3, "--scale", 1)] == pytest.approx(
        [0.5, 0.9, 0.95, 0.99, 0.999]
    )


@pytest.mark.parametrize(
    "text",
    [
        "# covariance\n3/8, 1/8\n1/8, 3/8\n",
        "0.5 0.25",
        "0.5\n0.25\n",
        "0,5;0,25\r\n",
        "0,375;0,125\r\n0,125;0,375\r\n",
        "0.375\t0.125\n0.125\t0.375\n",
        '"","a","b"\n"a",0.375,−0.125\n"b",−0.125,0.375\n',
        ",0,1\n0,0.375,0.125\n1,0.125,0.375\n",
        "3.750e-01 -1.250e-01 # first\n-1.250e-01 3.750e-01\n",
        "eigenvalue\n0.5\n0.25\n",
    ],
)
def test_scale_from_a_file(capsys, tmp_path, text):
    (tmp_path / "scale.csv").write_bytes(text.encode())
    (row,) = points(capsys, "--df", 3, "--scale", tmp_path / "scale.csv", "--x", 4.316)
    assert row["sf"] == pytest.approx(M2_TAIL, rel=1e-10)


def test_problem_file_and_csv_output(tmp_path):
    problem, output = tmp_path / "p.toml", tmp_path / "out.csv"
    problem.write_text('df = 5\nscale = [["1/2", 0], [0, 0.25]]\nx = 4.316\n')
    assert main(["wishart", str(problem), "--df", "3", "--format", "csv", "-o", str(output)]) == 0
    assert float(output.read_text().splitlines()[1].split(",")[2]) == pytest.approx(M2_TAIL, rel=1e-10)


def test_plots(tmp_path):
    assert main(["wishart", "--plot", str(tmp_path / "figure.svg")]) == 0
    figure = (tmp_path / "figure.svg").read_text()
    assert "$m = 5$, $n = 7$" in figure and "$m = 10$, $n = 12$" in figure
    assert main(["wishart", "--df", "3", "--scale", "1", "2", "--plot", str(tmp_path / "own.png")]) == 0
    assert (tmp_path / "own.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "words, message",
    [
        ("", "--df"),
        ("--df 3 --scale 1 -2", "positive definite"),
        ("--df 1.5 --scale 1 2 3", "df"),
        ("--df 3 --scale missing.csv", "cannot read"),
        ("--df 3 --scale 1 --x one", "real number"),
        ("--df 3 --scale 1 --quantile 95", "between 0 and 1"),
        ("--df 3 --scale 1 2 --dim 1", "does not fit"),
        ("--df 3 --scale 1 --dim 1000000000000", "limit"),
        ("--df 3 --scale 1,5 2,5", "1,5 is ambiguous"),
        ("--df 3 --scale 1 --format 4ti2", "only integers"),
        ("--plot figure.doc", ".png"),
    ],
)
def test_bad_input(capsys, words, message):
    assert main(["wishart", *words.split()]) == 2
    output = capsys.readouterr()
    assert message in output.err and not output.out


@pytest.mark.parametrize("scale", ["1/2 0.25", "scale.csv"])
def test_a_problem_file_takes_the_words_of_an_option(capsys, tmp_path, scale):
    (tmp_path / "scale.csv").write_text("0.5,0\n0,0.25\n")
    (tmp_path / "p.toml").write_text(f'df = "3"\nscale = "{scale}"\nx = "4.316"\n')
    assert points(capsys, tmp_path / "p.toml")[0]["sf"] == pytest.approx(M2_TAIL, rel=1e-10)


@pytest.mark.parametrize("format", ["mathematica", "maple", "macaulay2", "singular", "asir"])
def test_other_systems_get_a_matrix(capsys, format):
    assert main(["wishart", "--df", "3", "--scale", "1/2", "1/4", "--x", "4.316", "--format", format]) == 0
    matrix = dmod.loads(capsys.readouterr().out, format)
    assert matrix.shape == (1, 4) and float(matrix[0, 2]) == pytest.approx(M2_TAIL, rel=1e-10)


def test_latex_has_decimals(capsys):
    assert main(["wishart", "--df", "2", "--scale", "1", "--x", "100", "--format", "latex"]) == 0
    assert r"100 & 1 & 1.928749848 \times 10^{-22}" in capsys.readouterr().out  # exp(-50)
