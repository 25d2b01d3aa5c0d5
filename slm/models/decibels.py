"""Sums, differences and means of levels (Davis & Masten, chapter 15)."""

import numpy as np
from numpy.typing import ArrayLike

from slm.errors import UsageError
from slm.levels import energy_mean, energy_sum, to_db, to_power
from slm.models import checks

TEXTBOOK = "Davis & Masten"
MEANS = ("energy", "pressure", "arithmetic")


def level_sum(levels_db: ArrayLike, *, count: float = 1) -> float:
    """Return the level of unrelated sources together, with `count` of each.

    Examples
    --------
    >>> round(level_sum([68, 79, 75]), 1)
    80.7
    """
    return energy_sum(checks.levels("levels_db", levels_db), checks.positive("count", count))


def level_difference(total_db: float, part_db: float) -> float:
    """Return the level that is left when one source is taken out of a total.

    Examples
    --------
    >>> round(level_difference(58, 52), 1)
    56.7
    """
    if not checks.level("total_db", total_db) > checks.level("part_db", part_db):
        raise UsageError(
            f"{part_db:g} dB cannot be taken from {total_db:g} dB, as nothing would be left."
            " Give the total first; it must be the higher level."
        )
    return float(to_db(to_power(total_db) - to_power(part_db)))


def level_mean(
    levels_db: ArrayLike, *, kind: str = "energy", durations: ArrayLike | None = None
) -> float:
    """Return the mean of levels.

    Parameters
    ----------
    kind : {"energy", "pressure", "arithmetic"}
        What is averaged: p², as today's standards do; p (Davis & Masten, 15-13); or decibels.
    durations : array_like, optional
        How long each level lasts, in any one unit. The energy mean is then the Leq.

    Examples
    --------
    >>> round(level_mean([38, 51, 68, 78], kind="pressure"), 1)
    68.7
    """
    levels = checks.levels("levels_db", levels_db)
    shares = np.ones(len(levels))
    if durations is not None:
        shares = checks.weights("durations", durations, len(levels))
    levels, shares = levels[shares > 0], shares[shares > 0]
    if checks.one_of("kind", kind, MEANS) == "arithmetic":
        return float(np.average(levels, weights=shares))
    exponent = 2 if kind == "pressure" else 1
    return exponent * energy_mean(levels / exponent, shares)
