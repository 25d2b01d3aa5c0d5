"""Inputs that may differ by dwelling and by day, turned into arrays.

A value holds for every dwelling and every day unless it is a table of them, in either order.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from slm.errors import InputError, suggest
from slm.levels import Floats
from slm.models.impact.axes import DAYS, DWELLINGS

SHARE_TOLERANCE = 0.001

Reader = Callable[[str, Any], Any]
"""Takes a key's full name and its value, and gives a checked number or array."""


def number(low: float, high: float, *, above: bool = False, whole: bool = False) -> Reader:
    """Return the reader of a number from `low`, or from just `above` it, to `high`."""
    kind = "a whole number" if whole else "a number"
    span = f"above {low:g} and at most {high:g}" if above else f"from {low:g} to {high:g}"

    def read(key: str, value: Any) -> float:
        if isinstance(value, Mapping) and value:
            raise InputError(f"Unknown key {key}.{_shown(next(iter(value)))}. Give {key} {kind}.")
        numeric = isinstance(value, int | float) and not isinstance(value, bool)
        if (
            not (numeric and low <= value <= high)
            or (above and value == low)
            or (whole and value % 1)
        ):
            raise InputError(f"{key} = {_shown(value)}: must be {kind} {span}.")
        return float(value)

    return read


def table(names: Sequence[str], read_item: Reader, absent: Any = 0.0) -> Reader:
    """Return the reader of a table by name, in which a name that is left out is `absent`."""

    def read(key: str, value: Any) -> Floats:
        if not isinstance(value, Mapping):
            raise InputError(f"{key} = {_shown(value)}: must be a table of {', '.join(names)}.")
        _refuse_unknown(key, value, names)
        return np.array(
            [read_item(f"{key}.{n}", value[n]) if n in value else absent for n in names]
        )

    return read


def shares(names: Sequence[str], *, or_none: bool = False) -> Reader:
    """Return the reader of shares that add up to 1, or else are all 0 if `or_none`."""

    def read(key: str, value: Any) -> Floats:
        parts = table(names, number(0, 1))(key, value)
        return parts if or_none and not parts.any() else check_shares(key, parts)

    return read


def check_shares(key: str, parts: Floats) -> Floats:
    """Return shares that add up to 1. They are never rescaled."""
    total = math.fsum(parts)
    if abs(total - 1) > SHARE_TOLERANCE + 1e-9:
        raise InputError(f"{key}: the shares add up to {total:.6g}. They must add up to 1.")
    return parts


def by_dwelling(key: str, value: Any, read: Reader) -> Floats:
    """Return an array of shape (dwellings, ...)."""
    return _spread(key, value, read, (DWELLINGS,))


def by_dwelling_and_day(key: str, value: Any, read: Reader) -> Floats:
    """Return an array of shape (dwellings, days, ...)."""
    if _is_table_of(value, DAYS):
        return _spread(key, value, read, (DAYS, DWELLINGS)).swapaxes(0, 1)
    return _spread(key, value, read, (DWELLINGS, DAYS))


def _spread(key: str, value: Any, read: Reader, axes: tuple[Sequence[str], ...]) -> Floats:
    if not axes:
        return np.asarray(read(key, value))
    names, inner = axes[0], axes[1:]
    if not _is_table_of(value, names):
        return np.array([_spread(key, value, read, inner)] * len(names))
    _refuse_unknown(key, value, names)
    for name in names:
        if name not in value:
            raise InputError(f"The key {key}.{name} is missing; add it.")
    return np.array([_spread(f"{key}.{name}", value[name], read, inner) for name in names])


def _is_table_of(value: Any, names: Sequence[str]) -> bool:
    return isinstance(value, Mapping) and any(name in value for name in names)


def _refuse_unknown(key: str, value: Mapping[Any, Any], names: Sequence[str]) -> None:
    for name in value:
        if name not in names:
            advice = suggest(str(name), names) or f" The keys are {', '.join(names)}."
            raise InputError(f"Unknown key {key}.{_shown(name)}.{advice}")


def _shown(value: Any) -> str:
    return str(value)[:40]
