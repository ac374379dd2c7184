"""YAML as Kira sees it: lists, mappings and text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar

import yaml

from dmod.errors import InputError
from dmod.exact import abbreviated, require_known
from dmod.formats._encodings import read_text


class _TextLoader(yaml.SafeLoader):
    """Guesses no types. Otherwise a family called "no" would be False, and the sector 0111 an octal number."""

    yaml_implicit_resolvers: ClassVar[dict[str, Any]] = {}  # type: ignore[misc]


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Start the message of any InputError with the file, or the part of it, that is being read."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def section(path: Path, key: str) -> Any:
    """What stands under the top-level key of a file."""
    text = read_text(str(path)).expandtabs().replace("\xa0", " ")  # Kira takes tabs between items, and PyYAML does not.
    try:
        document = yaml.load(text, _TextLoader)
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None) or abbreviated(error)
        raise InputError(f"{path} is not valid YAML{f' at line {mark.line + 1}' if mark else ''}: {problem}") from None
    if not isinstance(document, dict) or key not in document:
        raise InputError(f'{path} needs a line "{key}:", with its contents indented below')
    return document[key]


def is_empty(value: Any) -> bool:
    return value in (None, "", "~", "null", [], {})


def mapping(value: Any, what: str, keys: Sequence[str] | None = None) -> dict[str, Any]:
    """The entries that are not empty. Only these keys are allowed, if any are given."""
    if not isinstance(value, dict) and not is_empty(value):
        raise InputError(f'{what} must consist of lines such as "key: value"')
    entries = {str(key): item for key, item in value.items() if not is_empty(item)} if isinstance(value, dict) else {}
    if keys is not None:
        require_known(entries, keys, f"keys of {what}")
    return entries


def items(value: Any) -> list[Any]:
    """A list. One item may stand by itself."""
    return [] if is_empty(value) else value if isinstance(value, list) else [value]


def pair(value: Any, what: str, example: str) -> list[Any]:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"{what} must be a list of two items, such as {example}")
    return value


def word(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be one name or expression, and no list or mapping")
    return value.strip()
