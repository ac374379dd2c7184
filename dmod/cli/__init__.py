"""The ``dmod`` command."""

from dmod.cli._main import main

__all__ = ["main"]
