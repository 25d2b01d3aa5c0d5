"""Levels every few milliseconds, handed on in batches, for the collectors of impulses."""

from abc import ABC, abstractmethod
from dataclasses import replace

from slm.levels import Floats
from slm.meter.intervals import Intervals
from slm.meter.meter import meter_for
from slm.meter.settings import Settings, Setup

STEP_S = 0.010

_BATCH_S = 10


class ShortRows(ABC):
    """A meter that starts afresh after each gap. Subclasses take its rows."""

    def __init__(self, setup: Setup, metrics: str) -> None:
        corner_hz = setup.settings.z_corner_hz
        settings = Settings.of(metrics=metrics, interval_s=STEP_S, z_corner_hz=corner_hz)
        self._setup = replace(setup, settings=settings, custom_grid=None)
        self._meter = meter_for(self._setup)
        self._position = self._origin = self._unread = 0

    def process(self, samples: Floats) -> None:
        """Take the next block."""
        self._meter.process(samples)
        self._position += samples.size
        self._unread += samples.size
        if self._unread >= _BATCH_S * self._setup.sample_rate:
            self._hand_on(self._meter.take_intervals())

    def skip(self, samples: int) -> None:
        """Leave a gap. What follows it is a new start."""
        if samples:
            self._end_run()
            self._origin = self._position = self._position + samples

    def _end_run(self) -> None:
        if self._position > self._origin:
            self._hand_on(self._meter.result().intervals)
            rate = self._setup.sample_rate
            self._interrupt(self._origin / rate, self._position / rate)
            self._meter = meter_for(self._setup)

    def _hand_on(self, rows: Intervals) -> None:
        self._unread = 0
        if len(rows):
            self._take(self._origin / self._setup.sample_rate + rows.offset_s, rows)

    @abstractmethod
    def _take(self, starts_s: Floats, rows: Intervals) -> None:
        """Take the next rows of an unbroken run."""

    @abstractmethod
    def _interrupt(self, start_s: float, end_s: float) -> None:
        """Note that a run is over."""
