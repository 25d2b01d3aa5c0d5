"""Noise ratings: pure functions of a spectrum, a spectrum history, a level history or events."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

_GROUPS = ("spectral", "community", "impulsive")


def __getattr__(name: str) -> Any:
    for group in _GROUPS:
        if name not in _GROUPS and find_spec(f"{__name__}.{group}"):
            module = import_module(f"{__name__}.{group}")
            if name in getattr(module, "__all__", ()):
                return getattr(module, name)
    raise AttributeError(f"module 'slm.ratings' has no attribute {name!r}")
