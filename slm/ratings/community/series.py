"""Picks the column of a history that a rating needs, and keeps what ratings share of it."""

from collections.abc import Callable, Hashable
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from slm.errors import InputError
from slm.levels import Floats, to_power
from slm.ratings.community.distribution import Distribution
from slm.ratings.history import LevelHistory, whole_span_s
from slm.ratings.periods import HOUR_S, NO_CLOCK, Scheme, Timetable

SAMPLED = ("LAF", "LAS", "LA")
"""Columns of a detector's readings, as against averages."""

FULL_COVERAGE_PERCENT = 99.95

Value = TypeVar("Value")

_KNOWN: "WeakKeyDictionary[LevelHistory, dict[str, Series]]" = WeakKeyDictionary()


class Series:
    """One kind of level against time, without blanks.

    Attributes
    ----------
    readings : Readings
        The rows, or for a recording's LAF and LAS, a histogram for each day.
    tallied : bool
        The readings are such histograms.
    """

    def __init__(self, history: LevelHistory, name: str) -> None:
        self.name, self.origin = name, history.origin
        self.source = _source(history, name)
        self.tallied = name in history.distributions
        self.readings = history.distributions[name] if self.tallied else history.readings(name)
        self._rows = energy_series(history).readings if self.tallied else self.readings
        self.span_s = self._rows.span_s
        self.measured_s = float(self._rows.duration_s.sum())
        self._whole_span_s = whole_span_s(history)
        self.warnings = history.warnings
        if self.measured_s > 1.01 * self.length_s:
            self.warnings += (
                f"Rows overlap: they add up to {duration_text(self.measured_s)} in a span of"
                f" {duration_text(self.length_s)}, so exposures and doses read high.",
            )
        self._known: dict[Hashable, Any] = {}

    @property
    def length_s(self) -> float:
        """The time from the first start to the last end."""
        return self.span_s[1] - self.span_s[0]

    @property
    def coverage_percent(self) -> float:
        """The share of the history that was measured, counting blank rows at its ends."""
        first_s, last_s = self._whole_span_s
        return min(100.0, 100 * self.measured_s / (last_s - first_s))

    @cached_property
    def exposures(self) -> Floats:
        """The mean square of each reading times its seconds."""
        exposures = to_power(self.readings.levels_db)
        exposures *= self.readings.duration_s
        return exposures

    @cached_property
    def exposure(self) -> float:
        """Their sum."""
        return float(self.exposures.sum())

    @cached_property
    def highest_db(self) -> float:
        """The highest level."""
        return float(self.readings.levels_db.max())

    @cached_property
    def distribution(self) -> Distribution:
        """The time at each level."""
        return Distribution.of(self.readings)

    @cached_property
    def step_s(self) -> float | None:
        """The usual length of a row, or None for a recording's detector."""
        durations = self.readings.duration_s
        return None if self.tallied else float(np.median(durations[:: 1 + durations.size // 9999]))

    def timetable(self, scheme: Scheme, split_days_h: float = 0.0) -> Timetable:
        """Return the days and periods. Without a clock, they are counted from the first row."""
        origin = self.origin or NO_CLOCK
        return self._once(
            (scheme, split_days_h),
            lambda: Timetable(
                origin, *self.span_s, scheme, day_start_h=split_days_h, open_ended=True
            ),
        )

    def seconds_in(self, table: Timetable) -> Floats:
        """Return the time measured in each segment."""
        return self._once(("seconds", table), lambda: table.integrate(*self._rows[:2]))

    def exposure_in(self, table: Timetable, exposures: Floats | None = None) -> Floats:
        """Return the exposure in each segment, from that of each reading."""
        times = self.readings[:2]
        if exposures is not None and exposures is not self.exposures:
            return table.share_out(*times, exposures)
        return self._once(("exposure", table), lambda: table.share_out(*times, self.exposures))

    def daily_distributions(self, table: Timetable) -> list[Distribution | None]:
        """Return the distribution of the readings that start on each day, if there are any."""
        opening = np.searchsorted(table.day, np.arange(len(table.dates) + 1))
        firsts = table.first_rows(self.readings.offset_s)[opening]
        days = [self.readings.where(slice(*ends)) for ends in pairwise(firsts)]
        return self._once(
            ("days", table),
            lambda: [Distribution.of(day) if day.offset_s.size else None for day in days],
        )

    def averaging_warnings(self) -> list[str]:
        """Return a warning if the readings are averages, for a rating that wants a detector's."""
        if "eq" not in self.name:
            return []
        return [
            f"Taken from logged Leq values ({self.name} over {duration_text(self.step_s or 0)}),"
            " not from the Fast or Slow level, which varies differently."
        ]

    def gap_warnings(self, consequence: str) -> list[str]:
        """Return a warning if time is missing between the first row and the last."""
        if self.coverage_percent >= FULL_COVERAGE_PERCENT:
            return []
        return [f"Only {percent_text(self.coverage_percent)} of the time has data; {consequence}."]

    def _once(self, key: Hashable, work: Callable[[], Value]) -> Value:
        if key not in self._known:
            self._known[key] = work()
        return self._known[key]


def series(history: LevelHistory, *names: str) -> Series:
    """Return the first of some kinds of level that a history has."""
    if not isinstance(history, LevelHistory):
        raise InputError(
            f"A level history is needed, not a {type(history).__name__}; make one with"
            " slm.LevelHistory.of or slm.read_log."
        )
    known = _KNOWN.setdefault(history, {})
    for name in names:
        if name in known and known[name].source is _source(history, name):
            return known[name]
        if name in history.distributions or history.first_of(name):
            known[name] = Series(history, name)
            return known[name]
    others = ", ".join(name for name in history.levels if history.first_of(name))
    if not others:
        raise InputError("There are no levels: the history is empty or all blank.")
    raise InputError(f"There is no {names[0]}, only {others:.60}; log or choose that level.")


def energy_series(history: LevelHistory, column: str | None = None) -> Series:
    """Return the rows to average or sum: LAeq, or else a detector's readings."""
    if column or getattr(history, "distributions", None):
        return series(history, column or "LAeq")
    return series(history, "LAeq", *SAMPLED)


def varying_series(history: LevelHistory, column: str | None = None) -> Series:
    """Return the levels to take statistics of: a detector's readings, or else LAeq."""
    return series(history, column) if column else series(history, *SAMPLED, "LAeq")


def level_unit(name: str) -> str:
    """Return the unit of a column."""
    if name.startswith("PNL"):
        return "PNdB"
    return f"dB({name[1]})" if name[:2] in ("LA", "LB", "LC", "LD") else "dB"


def duration_text(seconds: float) -> str:
    """Return a length of time in the unit that suits it."""
    if seconds < 60:
        return f"{seconds:.3g} s"
    return f"{seconds / 60:.3g} min" if seconds < HOUR_S else f"{round(seconds / HOUR_S, 1):g} h"


def percent_text(percent: float) -> str:
    """Return a share as text, without rounding a part up to the whole."""
    return f"{min(percent, 99.9):.3g} %" if percent >= 0.1 else "under 0.1 %"


def _source(history: LevelHistory, name: str) -> object:
    return history.distributions.get(name, history.levels.get(name))
