"""What is kept of loudness against time, in memory that does not grow with the recording."""

import numpy as np

from slm.levels import Floats

STEP_S = 0.002

_FAINTEST_SONE, _LOUDEST_SONE = 1e-4, 1e6
_CLASS_WIDTH = 1e-4  # in the natural logarithm, so percentiles are right to 0.005 %
_CLASSES = round(np.log(_LOUDEST_SONE / _FAINTEST_SONE) / _CLASS_WIDTH)


class LoudnessHistory:
    """The distribution of loudness every 2 ms, and a trace of at most `points` (an even number).

    A longer trace is thinned by halves, each point then being the maximum of those it replaces.
    """

    def __init__(self, points: int) -> None:
        self.count = 0
        self.max_sone = self.max_time_s = 0.0
        self._sum = 0.0
        self._tally = np.zeros(_CLASSES, dtype=np.int64)
        self._trace = np.full(points, np.nan)
        self._thinning, self._end = 1, 0

    def add(self, first: int, sones: Floats) -> None:
        """Take the values from step number `first` on."""
        if not sones.size:
            return
        self.count += sones.size
        self._sum += float(sones.sum())
        if (highest := float(sones.max())) > self.max_sone:
            self.max_sone, self.max_time_s = highest, (first + int(sones.argmax())) * STEP_S
        classes = np.log(np.maximum(sones / _FAINTEST_SONE, 1)) / _CLASS_WIDTH
        np.add.at(self._tally, np.minimum(classes, _CLASSES - 1).astype(np.int64), 1)
        self._end = first + sones.size
        while self._end > self._thinning * self._trace.size:
            halved = np.fmax(self._trace[::2], self._trace[1::2])
            self._trace = np.pad(halved, (0, halved.size), constant_values=np.nan)
            self._thinning *= 2
        points = np.arange(first, self._end) // self._thinning
        starts = np.flatnonzero(np.diff(points, prepend=-1))
        touched = self._trace[points[0] : points[-1] + 1]
        np.fmax(touched, np.maximum.reduceat(sones, starts), out=touched)

    @property
    def mean_sone(self) -> float:
        """The arithmetic mean."""
        return self._sum / self.count

    def exceeded(self, percent: int) -> float:
        """Return the loudness exceeded for a share of the time, as ISO 532-1 defines it."""
        rank = (100 - percent) * self.count // 100
        classes = np.searchsorted(self._tally.cumsum(), [max(rank - 1, 0), rank], side="right")
        middles = _FAINTEST_SONE * np.exp((classes + 0.5) * _CLASS_WIDTH)
        return min(float(np.where(classes > 0, middles, 0).mean()), self.max_sone)

    def trace(self) -> tuple[float, Floats]:
        """Return the time from point to point, and the sones at each; NaN in a gap."""
        return STEP_S * self._thinning, self._trace[: -(-self._end // self._thinning)]
