"""The holonomic gradient method: numerical solutions of Pfaffian systems along paths."""

from dmod.numeric._transport import transport

__all__ = ["transport"]
