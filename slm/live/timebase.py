"""Clock time from a count of samples, kept true while the sound card's clock drifts.

Fifty parts per million are half a minute a week. Rather than drop or invent audio, the interval
before each quarter of an hour is made a little longer or shorter.
"""

from datetime import datetime

import numpy as np

from slm.levels import Integers
from slm.meter.clock import time_after
from slm.meter.grid import Grid, clock_grid

QUARTER_S = 900
_LEAST_STEP_S, _LARGEST_STEP_S = 0.02, 0.25


class Timebase:
    """Maps sample numbers to readings of the clock, which are also counted in samples.

    Attributes
    ----------
    intervals, quarters : Grid
        The intervals asked for, if any, and the clock's quarter hours, both by sample number.
    """

    def __init__(self, start: datetime, sample_rate: int, intervals: Grid | None) -> None:
        self.start, self.sample_rate = start, sample_rate
        self._quarters = clock_grid(QUARTER_S, sample_rate, start)
        self._intervals = intervals
        self.quarters = _Steered(self._quarters, self)
        self.intervals = _Steered(intervals, self) if intervals else None
        # From each reading in `_steps` on, the clock is that of `_shifts` ahead of the count.
        self._steps, self._shifts = np.array([-(2**62)]), np.array([0])
        self._next_look = QUARTER_S * sample_rate

    @property
    def corrected_s(self) -> float:
        """The drift that has been made up for, or is about to be."""
        return int(self._shifts[-1]) / self.sample_rate

    def steer(self, position: int, drift_s: float) -> None:
        """Plan the next correction if one is due, given how far the count is behind the clock."""
        if position < self._next_look:
            return
        rate, ahead = self.sample_rate, self.readings(np.array([position])) + self.sample_rate
        step_at, largest = _next_boundary(self._quarters, ahead), _LARGEST_STEP_S * rate
        if grid := self._intervals:
            # No interval may be squeezed to nothing, so a step falls on a boundary or far from one.
            boundary = _next_boundary(grid, step_at - 1)
            step_at = boundary if boundary - step_at < QUARTER_S * rate / 2 else step_at
            largest = min(largest, int((step_at - grid.start(grid.index(step_at - 1)))[0]) / 2)
        error = (drift_s - self.corrected_s) * rate
        if abs(error) >= _LEAST_STEP_S * rate:
            shift = self._shifts[-1] + int(np.clip(error, -largest, largest))
            self._steps = np.append(self._steps, step_at)
            self._shifts = np.append(self._shifts, shift)
        self._next_look = int(self.positions(step_at)[0]) + rate

    def readings(self, positions: Integers) -> Integers:
        """Return the clock's reading at each sample. It stands still rather than go back."""
        step = np.searchsorted(self._steps - self._shifts, positions, side="right")
        next_step = np.append(self._steps, 2**62)[step]
        return np.minimum(positions + self._shifts[step - 1], next_step - 1)

    def positions(self, readings: Integers) -> Integers:
        """Return the sample at each reading of the clock."""
        return readings - self._shifts[np.searchsorted(self._steps, readings, side="right") - 1]

    def offset_s(self, position: int) -> float:
        """Return the seconds from the start to a sample."""
        return int(self.readings(np.array([position]))[0]) / self.sample_rate

    def time(self, position: int) -> datetime:
        """Return the clock time of a sample."""
        return time_after(self.start, self.offset_s(position))


class _Steered:
    """A grid of the clock, by sample number."""

    def __init__(self, grid: Grid, timebase: Timebase) -> None:
        self._grid, self._timebase = grid, timebase

    def index(self, positions: Integers) -> Integers:
        return self._grid.index(self._timebase.readings(positions))

    def start(self, indices: Integers) -> Integers:
        return self._timebase.positions(self._grid.start(indices))


def end_of(grid: Grid, position: int) -> int:
    """Return the end of the interval that holds a sample."""
    return int(_next_boundary(grid, np.array([position]))[0])


def _next_boundary(grid: Grid, positions: Integers) -> Integers:
    return grid.start(grid.index(positions) + 1)
