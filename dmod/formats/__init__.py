"""Files that keep dmod's objects, and the text of other algebra systems."""

from dmod.formats._files import dumps, load, loads, save

__all__ = ["dumps", "load", "loads", "save"]
