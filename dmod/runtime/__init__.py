"""How work runs: options, progress, the time limit, workers and checkpoints."""

from dmod.runtime._options import options

__all__ = ["options"]
