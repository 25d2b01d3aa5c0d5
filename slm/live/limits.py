"""Limits such as LAeq,15min>100, and their state: clear, amber or red."""

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from slm.errors import UsageError
from slm.io.documents import DECIMALS
from slm.live.notices import Notify
from slm.live.rolling import TICK_S, Rolling, check_window, window_label
from slm.meter.intervals import Interval
from slm.meter.metrics import Metric

AMBER_MARGIN_DB = 3.0
# A level that hovers at a limit would otherwise fill the log, and a bang would barely be seen.
_HOLD_TICKS = round(2 / TICK_S)


class State(IntEnum):
    """How near a limit the level is."""

    CLEAR = 0
    AMBER = 1
    RED = 2


@dataclass(frozen=True)
class Limit:
    """A level that a metric must not exceed.

    Attributes
    ----------
    window_s : float or None
        With None, an Leq is that of the whole measurement and any other level is the present one.
    margin_db : float
        Amber begins this far below the limit.
    """

    metric: Metric
    window_s: float | None
    level_db: float
    margin_db: float = AMBER_MARGIN_DB

    def __post_init__(self) -> None:
        if self.metric.kind not in ("eq", "max", "peak", ""):
            raise UsageError(
                f"{self.metric.name} cannot have a live limit. Use an Leq, a maximum or a peak,"
                " such as LAeq,15min>100, LAFmax>110 or LCpeak>135."
            )
        if self.window_s is not None:
            check_window(self.window_s)
        if not 0 <= self.margin_db <= 40:
            raise UsageError(
                f"An amber margin of {self.margin_db} dB cannot be used; give 0 to 40."
            )

    @property
    def name(self) -> str:
        """The metric with its window: LAeq,15min."""
        return self.metric.name + (f",{window_label(self.window_s)}" if self.window_s else "")

    @property
    def watched(self) -> Metric:
        """What is read at each tick. A detector can pass a limit between two readings."""
        metric = self.metric
        return metric if metric.kind else Metric(metric.weighting, metric.detector, "max")


class LimitWatch:
    """Follows one limit, and tells of every change of its state."""

    def __init__(self, limit: Limit, notify: Notify) -> None:
        self.limit, self._notify = limit, notify
        self._state = State.CLEAR
        self._highest_db, self._times_exceeded, self._exceeded_s = math.nan, 0, 0.0
        self._lower_for = 0
        self._momentary = limit.window_s is None and limit.metric.kind != "eq"
        # A second is long enough to read a maximum from the screen.
        self.rolling = Rolling(limit.watched, 1.0 if self._momentary else limit.window_s)

    def judge(self, tick: Interval) -> bool:
        """Take a tick that `rolling` already holds; return whether the limit is exceeded in it."""
        limit = self.limit
        level_db, measured_s = self.rolling.read()
        if math.isnan(level_db):
            return False
        self._highest_db = max(level_db, self._highest_db)
        over_db = level_db - limit.level_db
        state = State((over_db > 0) + (over_db > -limit.margin_db))
        self._lower_for = self._lower_for + 1 if state < self._state else 0
        if state > self._state or self._lower_for >= _HOLD_TICKS:
            self._state, self._lower_for = state, 0
            self._times_exceeded += state is State.RED
            self._notify(f"limit-{state.name.lower()}", self._message(level_db, measured_s))
        exceeded = (
            tick.levels[limit.watched.name] if self._momentary else level_db
        ) > limit.level_db
        self._exceeded_s += tick.duration_s * exceeded
        return exceeded

    def record(self) -> dict[str, Any]:
        """Return the level and state now, and how the limit has been kept."""
        return {
            "name": self.limit.name,
            "limit_db": self.limit.level_db,
            "state": self._state.name.lower(),
            "level_db": round(self.rolling.read()[0], DECIMALS),
            "highest_db": round(self._highest_db, DECIMALS),
            "times_exceeded": self._times_exceeded,
            "exceeded_s": round(self._exceeded_s, DECIMALS),
        }

    def _message(self, level_db: float, measured_s: float) -> str:
        limit = self.limit
        relation = ("clear of", f"within {limit.margin_db:g} dB of", "over")[self._state]
        level = f"{level_db:.1f} dB" if math.isfinite(level_db) else "silent"
        partial = (
            limit.window_s and limit.metric.kind == "eq" and measured_s < 0.99 * limit.window_s
        )
        basis = f" (from {measured_s:.1f} s of audio)" if partial else ""
        return f"{limit.name} is {level}{basis}, {relation} the limit of {limit.level_db:g} dB."
