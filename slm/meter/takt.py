"""The Taktmaximal level of DIN 45641: the energy mean of the Fast maxima of 3 s or 5 s periods."""

import numpy as np

from slm.levels import Floats
from slm.meter.grid import Grid
from slm.meter.summaries import Summaries


class Takt:
    """Follows the maximum of the open period from row to row."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._highest, self._samples = 0.0, 0

    def credit(self, rows: Summaries, highest: Floats, *, last: bool) -> Floats:
        """Return each row's maximum × length, and length, of the period that ends with it.

        A period cut short by a gap or by the `last` row counts for its true length.
        """
        credits = np.zeros((len(rows), 2))
        closes = self.grid.index(rows.end) != self.grid.index(rows.first)
        closes[-1] |= last
        start = 0
        for row in np.flatnonzero(closes):
            self._take(highest[start : row + 1], rows.samples[start : row + 1])
            credits[row] = self._highest * self._samples, self._samples
            self._highest, self._samples, start = 0.0, 0, int(row) + 1
        self._take(highest[start:], rows.samples[start:])
        return credits

    def _take(self, highest: Floats, samples: np.ndarray) -> None:
        self._highest = highest.max(initial=self._highest)
        self._samples += int(samples.sum())
