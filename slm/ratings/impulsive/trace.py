"""A level history for drawing, which coarsens as it grows and keeps the maxima."""

import numpy as np

from slm.levels import Floats

_MOST_POINTS = 2**14


class Trace:
    """The highest LAF and short LAeq in each span of `step_s`.

    Attributes
    ----------
    points : ndarray of shape (3, points)
        Time in seconds, LAF and short LAeq.
    """

    def __init__(self, step_s: float) -> None:
        self.step_s = step_s
        self.points = np.empty((3, 0))

    def add(self, times_s: Floats, fast_db: Floats, short_db: Floats) -> None:
        """Take the next readings."""
        self.points = np.hstack([self.points, [times_s, fast_db, short_db]])
        if self.points.shape[1] > 2 * _MOST_POINTS:
            self.step_s = max(self.step_s, float(np.ptp(self.points[0])) / _MOST_POINTS)
            firsts = np.flatnonzero(np.diff(self.points[0] // self.step_s, prepend=-np.inf))
            self.points = np.fmax.reduceat(self.points, firsts, axis=1)

    def interrupt(self) -> None:
        """Leave a break in the lines."""
        if self.points.size:
            self.add(self.points[0, -1:], np.array([np.nan]), np.array([np.nan]))
