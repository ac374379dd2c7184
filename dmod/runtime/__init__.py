"""How work runs: options, progress, the time limit, and the race of methods. Workers and kernels have folders."""

from dmod.runtime._files import write_atomically
from dmod.runtime._memory import free_memory, require_memory
from dmod.runtime._options import check_time, options, random_source, settings
from dmod.runtime._precision import working_precision
from dmod.runtime._progress import Progress
from dmod.runtime._race import Route, Turn, Withdrawal, forced, race
from dmod.runtime._remembered import remembered

__all__ = [
    "Progress",
    "Route",
    "Turn",
    "Withdrawal",
    "check_time",
    "forced",
    "free_memory",
    "options",
    "race",
    "random_source",
    "remembered",
    "require_memory",
    "settings",
    "working_precision",
    "write_atomically",
]
