"""Noise ratings: pure functions of a spectrum, a spectrum history, a level history or events.

The names in `__all__` are the public interface. They are those of the three families, each of
which is loaded on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from slm.ratings.community import *  # noqa: F403
    from slm.ratings.impulsive import *  # noqa: F403
    from slm.ratings.spectral import *  # noqa: F403

_FAMILIES = ("spectral", "community", "impulsive")


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return __dir__()
    if name not in _FAMILIES and not name.startswith("_"):
        for family in _FAMILIES:
            if name in (module := import_module(f"{__name__}.{family}")).__all__:
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    modules = [import_module(f"{__name__}.{family}") for family in _FAMILIES]
    return sorted(name for module in modules for name in module.__all__)
