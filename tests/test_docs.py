"""Every example in the README and the manual runs, and the manual's tables agree with the code.

The blocks of a page run in order, in one empty folder and one namespace. A block's language says what is done with it:

- python runs as a script, and pycon as a doctest;
- in sh, the lines that call dmod or printf must succeed;
- in console, such lines follow "$ ", and must also print what comes after them;
- toml is parsed, and is saved if its first line is a comment with a file's name.
"""

import doctest
import os
import re
import subprocess
import sys
import textwrap
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

import dmod

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
BLOCK = re.compile(r"(?ms)^( *)```(\w*)\n(.*?)^\1```$")
COMMAND = re.compile(r"(?:\.venv/bin/)?((?:dmod|printf) .*)", re.DOTALL)
FLAGS = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
PAGES = [page for page in [ROOT / "README.md", *sorted(DOCS.glob("*.md"))] if BLOCK.search(page.read_text("utf-8"))]


def run_command(line, expected=None):
    if not (command := COMMAND.fullmatch(line)):
        return
    assert "--scheduler" not in line, "a command that needs a cluster belongs in a text block"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command[1]],
        env=os.environ | {"PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, f"{line}\n{done.stderr}"
    if expected is not None:
        assert doctest.OutputChecker().check_output(expected, done.stdout, FLAGS), f"{line}\n{done.stdout}"


def run_block(language, source, namespace, place):
    if language == "python":
        exec(compile(source, place, "exec"), namespace)
    elif language == "pycon":
        test, report = doctest.DocTestParser().get_doctest(source, namespace, place, None, 0), []
        result = doctest.DocTestRunner(verbose=False, optionflags=FLAGS).run(test, out=report.append, clear_globs=False)
        assert result.attempted and not result.failed, "".join(report)
        namespace.update(test.globs)
    elif language in ("sh", "bash"):
        for line in source.replace("\\\n", " ").splitlines():
            run_command(line)
    elif language == "console":
        for step in re.split(r"(?m)^\$ ", source.replace("\\\n", " "))[1:]:
            run_command(*step.split("\n", 1))
    elif language == "toml":
        tomllib.loads(source)
        if name := re.match(r"# ([\w-]+\.toml)\n", source):
            Path(name[1]).write_text(source, "utf-8")
    else:
        assert language == "text", (
            f"{place}: a block in {language!r} would not be run; call it text if it is no example"
        )


def run_page(text, name):
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        line = text.count("\n", 0, block.start()) + 1
        run_block(block[2], textwrap.dedent(block[3]), namespace, f"{name}:{line}")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page(page.read_text("utf-8"), page.name)


@pytest.mark.parametrize(
    "language, source",
    [
        ("python", "assert 1 == 2"),
        ("pycon", ">>> 1 + 1\n3"),
        ("sh", "dmod rank missing.toml"),
        ("console", "$ dmod rank 1+x --over x\n2"),
        ("py", "1"),
    ],
)
def test_a_wrong_example_fails(language, source, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(AssertionError):
        run_page(f"```{language}\n{source}\n```\n", "page")


def test_the_reference_holds_every_public_name():
    listed = {name for page in DOCS.glob("reference/*.md") for name in re.findall(r"::: (\S+)", page.read_text())}
    public = {f"{module.__name__}.{name}" for module in (dmod, dmod.stats) for name in module.__all__}
    assert public - listed == {"dmod.stats"}


LIMITS = {
    "Characters in an expression": "exact._parser.MAX_LENGTH",
    "Depth of brackets and powers": "exact._parser.MAX_NESTING",
    "Terms of an expanded expression": "exact._evaluate.MAX_TERMS",
    "Degree of an expanded expression": "exact._evaluate.MAX_DEGREE",
    "Degree of a factor of a denominator": "exact._evaluate.MAX_DIVISOR_DEGREE",
    "Bits in a number": "exact._evaluate.MAX_BITS",
    "Polynomials and variables together": "euler._integrand.MAX_DIMENSION",
    "Monomials in all the polynomials": "euler._integrand.MAX_MONOMIALS",
    "Normalised volume of the Cayley matrix": "euler._cayley.MAX_VOLUME",
    "Size of an exponent in a form": "euler._forms.MAX_FORM_EXPONENT",
    "Monomials in a form": "euler._forms.MAX_FORM_TERMS",
    "Sets of monomials in the copairing": "euler._copairing.MAX_SUBSETS",
    "Terms of a sampled result": "exact._sampling._polynomials.MAX_TERMS",
    "Rows, and columns, of A": "gkz._system.MAX_SIZE",
    "Order of a Gamma-series": "gkz._series.MAX_ORDER",
    "Edges": "families._feynman.MAX_EDGES",
    "Rank of the closed formulas": "families._aomoto_gelfand_input.MAX_RANK",
    "Variables of an algebra": "weyl._algebra.MAX_VARIABLES",
    "Exponent in a Gröbner basis": "weyl._packing.MAX_EXPONENT",
    "Generators of the restricted module": "holonomic._restriction.MAX_GENERATORS",
    "Degree of a numerator": "connection._rational._shape.MAX_DEGREE",
    "Digits": "numeric._transport.MAX_DIGITS",
    "Variables of a period": "euler._periods.MAX_VARIABLES",
    "Total count": "stats._tables._limits.MAX_TOTAL",
    "Rank for contiguity": "stats._tables._limits.MAX_RANK",
    "Distinct eigenvalues": "stats._wishart._lattice.MAX_DISTINCT",
    "Dimension": "stats._wishart._lattice.MAX_DIMENSION",
    "m for the full Pfaffian system": "families._muirhead._MAX_PFAFFIAN",
}


def test_the_stated_limits_are_those_of_the_code():
    def value(constant):
        module, _, name = constant.rpartition(".")
        return f"{getattr(import_module(f'dmod.{module}'), name):,}"

    stated = dict(re.findall(r"(?m)\| ([^|]+) \| ([\d,]+) \|$", (DOCS / "limits.md").read_text("utf-8")))
    assert stated == {quantity: value(constant) for quantity, constant in LIMITS.items()}
