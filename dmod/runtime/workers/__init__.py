"""Tasks on local processes or on an executor, the values that they share, and checkpoints of their results."""

from dmod.runtime.workers._checkpoint import Checkpoint
from dmod.runtime.workers._pool import Workers
from dmod.runtime.workers._shared import Shared

__all__ = ["Checkpoint", "Shared", "Workers"]
