"""The time spent at each level."""

from typing import NamedTuple

import numpy as np

from slm.levels import Floats
from slm.ratings.history import Readings

# Stamps rounded to the millisecond make equal steps look slightly unequal.
_EVEN_WITHIN = 1.02


class Distribution(NamedTuple):
    """Distinct levels in rising order, and the seconds spent at each.

    `samples` counts the readings at each level if they were equally spaced, and is otherwise None.
    """

    levels_db: Floats
    seconds: Floats
    samples: np.ndarray | None = None

    @classmethod
    def of(cls, readings: Readings) -> "Distribution":
        """Tally one or more readings."""
        durations = readings.duration_s
        if durations.max() <= _EVEN_WITHIN * durations.min():
            levels_db, samples = np.unique(readings.levels_db, return_counts=True)
            return cls(levels_db, samples * durations.mean(), samples)
        levels_db, classes = np.unique(readings.levels_db, return_inverse=True)
        return cls(levels_db, np.bincount(classes, durations).astype(np.float64))

    @property
    def percent_at_or_above(self) -> Floats:
        """The exceedance curve, for each level."""
        return 100 * np.cumsum(self.seconds[::-1])[::-1] / self.seconds.sum()

    @property
    def sigma_db(self) -> float:
        """The standard deviation about the arithmetic mean, with divisor n."""
        deviations = self.levels_db - np.average(self.levels_db, weights=self.seconds)
        return float(np.sqrt(np.average(deviations**2, weights=self.seconds)))

    def exceeded(self, percent: float) -> float:
        """Return the level exceeded for a share of the time.

        Equally spaced samples are interpolated. Otherwise times are added from the top down.
        """
        if self.samples is None:
            reached = np.flatnonzero(self.percent_at_or_above >= percent - 1e-9)
            return float(self.levels_db[reached[-1] if reached.size else 0])
        below = np.cumsum(self.samples)
        rank = round((below[-1] - 1) * (1 - percent / 100), 9)
        ranks = [np.floor(rank), np.ceil(rank)]
        lower, upper = self.levels_db[np.searchsorted(below, ranks, side="right")]
        return float(lower if lower == -np.inf else lower + (upper - lower) * (rank % 1))

    def share_above(self, level_db: float) -> float:
        """Return the share of the time, from 0 to 1, spent above a level."""
        return float(self.seconds[self.levels_db > level_db].sum() / self.seconds.sum())
