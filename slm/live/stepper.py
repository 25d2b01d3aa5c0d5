"""The meter's engine, driven so that each interval comes out the moment it ends."""

from dataclasses import replace

import numpy as np

from slm.levels import Floats
from slm.live.timebase import end_of
from slm.meter.integrator import LOOKAHEAD, Integrator
from slm.meter.intervals import Intervals
from slm.meter.ledger import Ledger
from slm.meter.settings import Setup
from slm.meter.summaries import Summaries


class Stepper:
    """Measures one channel, also through a gap whose end is not yet known.

    Attributes
    ----------
    total : Ledger or None
        If set, it is given all that is measured from then on.
    """

    def __init__(self, setup: Setup) -> None:
        self.total: Ledger | None = None
        self._grid = setup.grid
        self._integrator, self._ledger = Integrator(setup), Ledger(setup)
        self._measured_to = 0
        self._due = self._end_of(0)

    @property
    def position(self) -> int:
        """The number of the next sample."""
        return self._integrator.position

    def process(self, samples: Floats) -> Intervals | None:
        """Take audio, and return the intervals that it ends, if any."""
        self._add(self._integrator.process(samples))
        if self.position - LOOKAHEAD < self._due:
            return None
        self.drain()
        return self._take(close=False, resume_at=self._measured_to)

    def skip(self, frames: int) -> Intervals | None:
        """Leave a gap, and return the intervals that end before it does."""
        self._add(self._integrator.skip(frames))
        if self.position < self._due:
            return None
        return self._take(
            close=self.position >= self._end_of(self._measured_to - 1), resume_at=self.position
        )

    def finish(self) -> Intervals | None:
        """Return what is left, the last partial interval included."""
        self._add(self._integrator.finish())
        return self._take(close=True, resume_at=self.position)

    def drain(self) -> None:
        """Bring `total` up to date."""
        self._add(self._integrator.drain())

    def _add(self, parts: list[Summaries]) -> None:
        if parts:
            self._measured_to = int(parts[-1].end[-1])
            if self._grid:
                self._ledger.add(parts)
            if self.total:
                self.total.add(parts)

    def _take(self, *, close: bool, resume_at: int) -> Intervals | None:
        intervals = self._ledger.take_intervals(close=close)
        self._due = self._end_of(resume_at)
        cut_short = self._measured_to < min(self.position, self._end_of(self._measured_to - 1))
        if close and cut_short and len(intervals):
            gap = np.append(intervals.flags["gap"][:-1], True)
            return replace(intervals, flags={**intervals.flags, "gap": gap})
        return intervals or None

    def _end_of(self, position: int) -> float:
        return end_of(self._grid, position) if self._grid else np.inf
