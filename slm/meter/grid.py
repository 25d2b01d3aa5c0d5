"""Where intervals begin, in samples from the start of the measurement."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Protocol

import numpy as np

from slm.levels import Integers
from slm.meter.clock import seconds_between


class Grid(Protocol):
    """A division of time into numbered intervals."""

    def index(self, positions: Integers) -> Integers:
        """Return the number of the interval that holds each sample."""

    def start(self, indices: Integers) -> Integers:
        """Return the first sample of each interval."""


@dataclass(frozen=True)
class EvenGrid:
    """Intervals of one length. It is an exact fraction of samples, so they never drift."""

    length: Fraction
    origin: int = 0

    @classmethod
    def of(cls, seconds: float, sample_rate: int, origin: int = 0) -> "EvenGrid":
        """Return intervals of `seconds`, one of which starts at sample `origin`."""
        return cls(Fraction(seconds).limit_denominator(100_000) * sample_rate, origin)

    def index(self, positions: Integers) -> Integers:
        """Return the number of the interval that holds each sample."""
        return (positions - self.origin) * self.length.denominator // self.length.numerator

    def start(self, indices: Integers) -> Integers:
        """Return the first sample of each interval."""
        return self.origin - (-indices * self.length.numerator // self.length.denominator)


@dataclass(frozen=True)
class WallGrid:
    """Intervals of one length on the wall clock, so that a day can last 23 or 25 hours.

    `origin` is the clock time of sample 0, and interval 0 starts at `midnight`.
    """

    seconds: float
    sample_rate: int
    origin: datetime
    midnight: datetime

    def index(self, positions: Integers) -> Integers:
        """Return the number of the interval that holds each sample."""
        guesses = ((positions - self._start(0)) // (self.seconds * self.sample_rate)).astype(int)
        # No zone's clocks have ever moved by more than a day.
        reach = 2 + int(86_400 / self.seconds)
        near = np.arange(guesses.min() - reach, guesses.max() + reach)
        return near[np.searchsorted(self.start(near), positions, side="right") - 1]

    def start(self, indices: Integers) -> Integers:
        """Return the first sample of each interval."""
        return np.array([self._start(index) for index in indices.tolist()], dtype=np.int64)

    def _start(self, index: int) -> int:
        on_the_wall = self.midnight + timedelta(seconds=index * self.seconds)
        return round(seconds_between(self.origin, on_the_wall) * self.sample_rate)


def clock_grid(seconds: float, sample_rate: int, start: datetime) -> Grid:
    """Return intervals counted from the midnight before `start`, the clock time of sample 0.

    Up to an hour they all have the same length, and a repeated hour has intervals of its own.
    """
    midnight = start.replace(hour=0, minute=0, second=0, microsecond=0, fold=0)
    if seconds > 3600:
        return WallGrid(seconds, sample_rate, start, midnight)
    since_midnight = (start.replace(tzinfo=None) - midnight.replace(tzinfo=None)).total_seconds()
    return EvenGrid.of(seconds, sample_rate, -round(since_midnight * sample_rate))


def boundaries(grid: Grid, after: int, up_to: int) -> Integers:
    """Return the interval starts that lie after one sample and no later than another."""
    first, last = grid.index(np.array([after, up_to]))
    return grid.start(np.arange(first + 1, last + 1))
