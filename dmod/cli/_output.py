"""The options --format and --output, and the writing of results and notes."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from dmod import formats
from dmod.runtime import write_atomically

FORMATS = ("text", *formats.FORMATS)
_FORMAT_OF_SUFFIX = {
    ".json": "json",
    ".m": "mathematica",
    ".wl": "mathematica",
    ".frm": "form",
    ".inc": "form",
    ".mpl": "maple",
    ".m2": "macaulay2",
    ".sing": "singular",
    ".rr": "asir",
    ".mat": "4ti2",
    ".tex": "latex",
    ".csv": "csv",
}


def add_output_options(parser: argparse.ArgumentParser, choices: Sequence[str] = FORMATS) -> None:
    """Add --format and --output. ``chosen_format`` gives the format its default."""
    parser.add_argument("--format", choices=choices, help="default: by the suffix of --output, else text")
    parser.add_argument("-o", "--output", metavar="FILE", help="write the result to FILE, not to standard output")
    parser.set_defaults(formats=choices)


def chosen_format(arguments: argparse.Namespace) -> str:
    """The value of --format; without it, the format that the suffix of --output stands for; else "text"."""
    if arguments.format is not None:
        return str(arguments.format)
    if getattr(arguments, "language", None):  # dmod codegen: this option names a format too.
        return str(arguments.language)
    format = _FORMAT_OF_SUFFIX.get(Path(arguments.output or "").suffix.lower(), "text")
    if format in arguments.formats:
        return format
    print_notes(arguments.output, [f"this command has no format {format}, so it writes its default"])
    return "text"


def emit(result: object, arguments: argparse.Namespace, text: str | None = None) -> None:
    """Write a result as --format and --output ask. ``text`` replaces str(result) in the format "text"."""
    if arguments.format == "text":
        write(str(result) if text is None else text, arguments)
    else:
        write(formats.dumps(result, arguments.format), arguments)


def print_notes(path: str, notes: list[str]) -> None:
    """Tell the user, on standard error, what was noticed in a file."""
    for note in notes:
        print(f"dmod: note: {path}: {note}", file=sys.stderr)


def write(text: str, arguments: argparse.Namespace) -> None:
    """Write finished text to --output, or to standard output."""
    text = text if text.endswith("\n") else text + "\n"
    if arguments.output not in (None, "-"):
        write_atomically(arguments.output, text.encode())
    else:
        show(text)


def show(text: str) -> None:
    """Write to standard output, whatever its encoding."""
    try:
        sys.stdout.write(text)
    except UnicodeEncodeError:  # A legacy console cannot show a name such as α.
        sys.stdout.buffer.write(text.encode())
