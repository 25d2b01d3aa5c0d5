"""Levels over a window that slides on with every tick."""

import math

import numpy as np

from slm.errors import UsageError
from slm.levels import to_db, to_power
from slm.meter.intervals import Interval
from slm.meter.metrics import Metric

TICK_S = 0.1
"""The step of everything that is shown or watched."""
LONGEST_WINDOW_S = 86_400


def window_label(seconds: float) -> str:
    """Return a window's length as it is written after a metric: 1s, 15min, 60min, 8h."""
    if seconds > 3600 and seconds % 3600 == 0:
        return f"{seconds / 3600:g}h"
    return f"{seconds / 60:g}min" if seconds % 60 == 0 else f"{seconds:g}s"


def check_window(seconds: float) -> float:
    """Return a window's length if it can be used."""
    if not TICK_S <= seconds <= LONGEST_WINDOW_S or round(seconds / TICK_S, 6) % 1:
        raise UsageError(
            f"A window of {seconds:g} s cannot be used; give 100ms to 24h, in steps of 100ms."
        )
    return seconds


class Rolling:
    """An Leq or a maximum over the last `window_s`, or with None over all ticks so far.

    Time that was not measured is left out: it is never taken for silence.
    """

    def __init__(self, metric: Metric, window_s: float | None) -> None:
        self.window_s = window_s
        self._name, self._averages = metric.name, metric.kind == "eq"
        self._slots = round(window_s / TICK_S) if window_s else 1
        # Written now, unlike np.zeros, so that memory does not seem to grow as the window fills.
        self._powers, self._seconds = np.full((2, self._slots), 0.0)
        self._tick = -1
        self._overloaded_at: int | None = None

    def advance(self, tick: int) -> None:
        """Slide on to a tick, dropping what falls out of the window."""
        if self.window_s:
            for stale in range(max(self._tick, tick - self._slots) + 1, tick + 1):
                self._powers[stale % self._slots] = self._seconds[stale % self._slots] = 0.0
        self._tick = tick

    def add(self, tick: Interval) -> None:
        """Take the levels of the present tick."""
        power = float(to_power(tick.levels[self._name]))
        if math.isnan(power):
            return
        slot = self._tick % self._slots
        if self._averages:
            self._powers[slot] += power * tick.duration_s
        else:
            self._powers[slot] = max(self._powers[slot], power)
        self._seconds[slot] += tick.duration_s
        if tick.overload:
            self._overloaded_at = self._tick

    def read(self) -> tuple[float, float]:
        """Return the level, or NaN if there is none, and the seconds of audio behind it."""
        if not (seconds := float(self._seconds.sum())):
            return np.nan, 0.0
        power = self._powers.sum() / seconds if self._averages else self._powers.max()
        return float(to_db(power)), seconds

    @property
    def overload(self) -> bool:
        """Whether the window holds an overload."""
        if self._overloaded_at is None:
            return False
        return not self.window_s or self._tick - self._overloaded_at < self._slots
