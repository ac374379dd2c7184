"""dmod: exact, checked computations with D-modules."""

from importlib import import_module
from typing import Any

from dmod.errors import *  # noqa: F403
from dmod.runtime import options  # noqa: F401

__version__ = "0.1.0"

_LAZY = {
    "RationalMatrix": "exact",
    "WeylAlgebra": "weyl",
    "Operator": "weyl",
    "weight_order": "weyl",
    "PfaffianSystem": "connection",
    "Ideal": "holonomic",
    "annihilator": "holonomic",
    "bernstein_sato": "holonomic",
    "GKZ": "gkz",
    "EulerIntegral": "euler",
    "AomotoGelfand": "families._aomoto_gelfand",
    "Muirhead": "families._muirhead",
    "zonal_polynomial": "families._zonal",
    "FeynmanGraph": "families._feynman",
    "generate": "codegen",
    "lambdify": "codegen",
    "save": "formats",
    "load": "formats",
    "dumps": "formats",
    "loads": "formats",
    "transport": "numeric",
}


def __getattr__(name: str) -> Any:
    if name in ("stats", "examples"):
        return import_module(f"dmod.{name}")
    if name in _LAZY:
        return getattr(import_module(f"dmod.{_LAZY[name]}"), name)
    raise AttributeError(f"module 'dmod' has no attribute {name!r}")
