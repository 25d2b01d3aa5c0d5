"""What arguments and the keys of scenario files must be. Every refusal names the one at fault."""

import math
from collections.abc import Collection, Mapping
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from slm.errors import UsageError, suggest
from slm.levels import Floats

Settings = str | PathLike[str] | Mapping[str, Any]
"""A TOML or JSON file, or what such a file would hold."""

LEVEL_RANGE_DB = (-300.0, 300.0)
TEMPERATURE_RANGE_C = (-90.0, 100.0)
PRESSURE_RANGE_KPA = (10.0, 200.0)
# Far outside any real length, area or count, and near enough that no product of them overflows.
POSITIVE_RANGE = (1e-9, 1e12)


def within(name: str, value: float, low: float, high: float) -> float:
    """Return a number that lies from `low` to `high`."""
    if not low <= value <= high:
        raise UsageError(f"{name} = {value:g}: must be from {low:g} to {high:g}.")
    return float(value)


def positive(name: str, value: float) -> float:
    """Return a number that is above zero."""
    if not value > 0:
        raise UsageError(f"{name} = {value:g}: must be above 0.")
    return within(name, value, *POSITIVE_RANGE)


def not_negative(name: str, value: float) -> float:
    """Return a number that is zero or above."""
    if not value >= 0:
        raise UsageError(f"{name} = {value:g}: must be 0 or more.")
    return within(name, value, 0, POSITIVE_RANGE[1])


def level(name: str, value: float) -> float:
    """Return a level in decibels. Minus infinity is silence."""
    return value if value == -math.inf else within(name, value, *LEVEL_RANGE_DB)


def numbers(name: str, values: ArrayLike) -> Floats:
    """Return one or more numbers as an array."""
    try:
        array = np.atleast_1d(np.asarray(values, dtype=np.float64))
    except (TypeError, ValueError):
        raise UsageError(f"{name}: these are not all numbers. Give a list of numbers.") from None
    if array.ndim != 1 or not array.size:
        raise UsageError(f"{name}: give a list of one or more numbers.")
    return array


def levels(name: str, values: ArrayLike) -> Floats:
    """Return one or more levels in decibels."""
    return np.array([level(name, value) for value in numbers(name, values)])


def weights(name: str, values: ArrayLike, count: int) -> Floats:
    """Return a duration or a head count for each of `count` levels."""
    array = np.array([not_negative(name, value) for value in numbers(name, values)])
    if len(array) != count:
        raise UsageError(f"{name}: there are {len(array)} for {count} levels. Give one for each.")
    if not array.any():
        raise UsageError(f"{name}: all are 0. Give at least one above 0.")
    return array


def one_of(name: str, value: str, choices: Collection[str]) -> str:
    """Return a word that is among the choices."""
    if value not in choices:
        raise UsageError(
            f"{name} = {value}: must be one of {', '.join(choices)}.{suggest(value, choices)}"
        )
    return value
