"""Two statistical uses of holonomic systems: two-way tables and the largest Wishart root."""

from importlib import import_module
from typing import Any

_LAZY = {
    "TwoWayTable": "_tables",
    "conditional_mle": "_tables",
    "WishartLargestRoot": "_wishart",
    "hyp1f1": "_wishart",
    "log_hyp1f1": "_wishart",
}


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(f"dmod.stats.{_LAZY[name]}"), name)
    raise AttributeError(f"module 'dmod.stats' has no attribute {name!r}")
