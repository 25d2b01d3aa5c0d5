"""Figures put into words once, so that the screen, the page and the summary agree."""

import math
from collections.abc import Sequence
from typing import Any

from slm.live.snapshot import Snapshot

STATUS = {"measuring": "MEASURING", "paused": "PAUSED", "lost": "DEVICE LOST"}
STATES = {"clear": "ok", "amber": "NEAR", "red": "OVER"}

_RANGE_DB = 60


def stopwatch(seconds: float) -> str:
    """Return a time as 0:05:09, or as 12d 0:05:09."""
    days, rest = divmod(int(seconds), 86_400)
    return f"{days}d " * bool(days) + f"{rest // 3600}:{rest // 60 % 60:02}:{rest % 60:02}"


def time_left(dose: dict[str, Any]) -> str:
    """Return how long it is until a dose reaches its limit."""
    if (seconds := dose["remaining_s"]) > 86_400:
        return "over 24 h"
    return "{} h {:02} min".format(*divmod(int(seconds / 60), 60))


def window_note(window: dict[str, Any]) -> str:
    """Return what qualifies a rolling window, or nothing."""
    if window["overload"]:
        return "overload"
    return f"{int(100 * window['coverage'] + 1e-6)} % full" if window["coverage"] < 0.99 else ""


class Scale:
    """The range of the charts. It moves seldom, so that bars can be compared over time."""

    def __init__(self) -> None:
        self._top: float | None = None

    def fit(self, snapshot: Snapshot, history: Sequence[float]) -> tuple[float, float]:
        """Return the bottom and the top in dB, given the part of the history that is shown."""
        usual = 100 if snapshot.calibrated else 0
        levels = (snapshot.level_db, *snapshot.bands_db, *history)
        highest = max(filter(math.isfinite, levels), default=None)
        if highest is not None and (self._top is None or not -25 < highest - self._top <= 0):
            self._top = 10 * math.ceil(highest / 10 + 0.2)
        top = usual if self._top is None else self._top
        return top - _RANGE_DB, top
