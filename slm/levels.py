"""Decibel arithmetic. Silence is minus infinity; "not available" is NaN."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

REFERENCE_PRESSURE_PA = 20e-6
SILENCE = 1e-24
"""Below this mean square, -240 dB re full scale, there is only rounding and the last of a ring."""


def to_db(power: ArrayLike) -> Floats:
    """Return 10 lg of a power ratio, with zero giving minus infinity."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(np.asarray(power, dtype=np.float64))


def to_power(level_db: ArrayLike) -> Floats:
    """Return the power ratio that a level stands for."""
    return 10 ** (np.asarray(level_db, dtype=np.float64) / 10)


def energy_sum(levels_db: ArrayLike, weights: ArrayLike = 1.0) -> float:
    """Return 10 lg Σ w·10^(L/10). No levels at all give minus infinity."""
    return float(to_db(np.sum(to_power(levels_db) * np.asarray(weights))))


def energy_mean(levels_db: ArrayLike, weights: ArrayLike | None = None) -> float:
    """Return the level of the mean power, weighted by durations or counts if given."""
    shares = None if weights is None else np.asarray(weights, dtype=np.float64)
    return float(to_db(np.average(to_power(levels_db), weights=shares)))
