"""Matrix Market files with symbolic entries, as Fuchsia writes them: one entry to a line, column by column."""

from __future__ import annotations

from dmod.errors import InputError
from dmod.exact import RationalMatrix, abbreviated

_HEADER = "%%MatrixMarket matrix array Fuchsia[symbolic] general"


def is_matrix_market(text: str) -> bool:
    return text.lstrip()[:14].lower() == _HEADER[:14].lower()


def from_matrix_market(text: str) -> RationalMatrix:
    """The matrix of a file in the layout "array"."""
    header, *rest = text.strip().split("\n")
    if "array" not in (words := header.lower().split()) or words[-1] != "general":
        raise InputError(f"a Matrix Market file must have the layout array and no symmetry, as in {_HEADER}")
    size, *entries = [line.strip() for line in rest if line.strip() and not line.lstrip().startswith("%")] or [""]
    if len(numbers := size.split()) != 2 or not all(n.isascii() and n.isdigit() and len(n) < 10 for n in numbers):
        raise InputError(f"the numbers of rows and columns must follow the header, and not {abbreviated(size)!r}")
    height, width = map(int, numbers)
    if len(entries) != height * width or not entries:
        raise InputError(f"a {height} by {width} matrix is given with {len(entries)} entries; each needs one line")
    return RationalMatrix([entries[i::height] for i in range(height)])


def to_matrix_market(matrix: RationalMatrix) -> str:
    entries = (str(entry).replace("**", "^").replace(" ", "") for entry in matrix.T._entries())
    return "\n".join([_HEADER, "{} {}".format(*matrix.shape), *entries])
