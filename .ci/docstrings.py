"""Prepare docstrings, which are written to be read as plain text, for the manual's Markdown."""

from __future__ import annotations

import re
from typing import Any

import griffe

_DOCTEST = re.compile(r"(?m)^>>> .*(?:\n.+)*")
_ROLE = re.compile(r":(?:func|meth|class):(?=`)")
_CODE_OR_SIGN = re.compile(r"(?ms)(^```.*?^```|\n\n {4}.*?(?=\n\n|\Z)|``.+?``|`.+?`)|([*\[<]|(?<=\W)_|_(?=\W))")


class PlainText(griffe.Extension):
    """Fence the doctests, and keep the signs of formulas from being read as emphasis, links or tags."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring is not None:
            text = _DOCTEST.sub(lambda match: f"```pycon\n{match[0]}\n```", _ROLE.sub("", obj.docstring.value))
            obj.docstring.value = _CODE_OR_SIGN.sub(lambda match: match[1] or f"&#{ord(match[2])};", text)
