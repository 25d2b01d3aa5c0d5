"""Turns sums by day and period into those of one whole day, and says what they cover."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from slm.errors import InputError
from slm.levels import Floats
from slm.ratings.community.series import (
    FULL_COVERAGE_PERCENT,
    Series,
    percent_text,
)
from slm.ratings.periods import HOUR_S, NO_START, UNDATED, Scheme, Timetable
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import SILENT, finite

_MOST_PERIODS_BY_DAY = 3


@dataclass(frozen=True)
class Tally:
    """What is known of each period of each day.

    Tables of shape (1 + days, periods) hold the whole survey in their first row.

    Attributes
    ----------
    scale : ndarray of shape (1 + days, periods)
        Turns a sum into that of one whole period. It is NaN where nothing was measured.
    measured_s : ndarray of shape (days, periods), or None
        None for a bare list of events.
    days : float or None
        The days that a complete list of events stands for.
    """

    table: Timetable
    scale: Floats
    measured_s: Floats | None
    days: float | None = None
    warnings: tuple[str, ...] = ()
    nothing: str = SILENT

    @classmethod
    def of_levels(cls, levels: Series, scheme: Scheme, split_days_h: float) -> "Tally":
        """Tally a history. Each period has its nominal length, also when the clocks change."""
        if levels.origin is None:
            raise InputError(NO_START)
        table = levels.timetable(scheme, split_days_h)
        measured_s = table.by_day(levels.seconds_in(table))
        scale = ratio(scheme.lengths_s, with_total(measured_s))
        return cls(table, scale, measured_s, warnings=levels.warnings)

    def daily(self, per_segment: Floats) -> Floats:
        """Return sums for one whole day, in shape (1 + days, periods)."""
        return with_total(self.table.by_day(per_segment)) * self.scale

    def rating(
        self,
        values: Floats,
        unit: str,
        method: str,
        columns: dict[str, Floats],
        only: int | None = None,
    ) -> Rating:
        """Return the rating of the whole survey, with its periods and days.

        `values` is of shape (1 + days,). `only` is the one period that it rests on, if so.
        """
        names = self.table.scheme.names
        used = list(range(len(names))) if only is None else [only]
        details: dict[str, Any] = {} if self.days is None else {"days_counted": self.days}
        coverage = self._coverage(used)
        if self.measured_s is not None:
            details["span_h"] = (self.table.span_s[1] - self.table.span_s[0]) / HOUR_S
            details["coverage_percent"] = coverage[0]
        details["periods"] = [self._period_row(period, columns) for period in used]
        details["days"] = self._day_rows(values, columns if only is None else {}, coverage)
        if self.measured_s is not None and 1 < len(used) <= _MOST_PERIODS_BY_DAY:
            details["incomplete_days"] = self._incomplete_days()
        rating = Rating(finite(values[0]), unit, method, details=details, warnings=self.warnings)
        if empty := [period for period in used if np.isnan(self.scale[0, period])]:
            which = " or ".join(names[period] for period in empty[:_MOST_PERIODS_BY_DAY])
            hours = " and ".join(self.table.scheme.hours(period) for period in empty)
            why = f"Nothing was measured in {hours}, and missing time is not taken as silence."
            return replace(rating, label=f"no data for {which}").warned(why)
        rating = replace(rating, label=self.nothing) if rating.value is None else rating
        return rating.warned(*self._shortfalls(used))

    def _coverage(self, periods: list[int]) -> list[float | None]:
        """Return the share measured of some periods, in the whole survey and on each day."""
        if self.measured_s is None:
            return [None] * len(self.scale)
        possible_s = np.vstack([self.table.possible_s(), self.table.lengths_s()])[:, periods]
        measured_s = with_total(self.measured_s)[:, periods]
        shares = ratio(measured_s.sum(axis=1), possible_s.sum(axis=1))
        return [finite(percent) for percent in np.round(100 * shares.clip(max=1), 6)]

    def _incomplete_days(self) -> list[dict[str, Any]]:
        keys = [f"{name}_percent" for name in self.table.scheme.names]
        days = list(zip(*(self._coverage([p]) for p in range(len(keys))), strict=True))[1:]
        return [
            {"date": self.table.day_name(day), **dict(zip(keys, shares, strict=True))}
            for day, shares in enumerate(days)
            if any(share is not None and share < FULL_COVERAGE_PERCENT for share in shares)
        ]

    def _shortfalls(self, periods: list[int]) -> list[str]:
        shares = {self.table.scheme.names[p]: self._coverage([p])[0] or 0.0 for p in periods}
        if self.days is not None or min(shares.values()) >= FULL_COVERAGE_PERCENT:
            return []
        parts = [f"{n} {percent_text(s)}" for n, s in shares.items() if s < FULL_COVERAGE_PERCENT]
        return [f"Time is missing, so what was measured stands for it: {', '.join(parts)} covered."]

    def _period_row(self, period: int, columns: dict[str, Floats]) -> dict[str, Any]:
        scheme = self.table.scheme
        row: dict[str, Any] = {"period": scheme.names[period], "hours": scheme.hours(period)}
        row |= {name: finite(column[0, period]) for name, column in columns.items()}
        if any(scheme.penalties_db):
            row["penalty_db"] = float(scheme.penalties_db[period])
        if self.measured_s is not None:
            row["measured_h"] = float(self.measured_s[:, period].sum() / HOUR_S)
            row["coverage_percent"] = self._coverage([period])[0]
        return row

    def _day_rows(
        self, values: Floats, columns: dict[str, Floats], coverage: list[float | None]
    ) -> list[dict[str, Any]]:
        if self.table.origin.date() == UNDATED and self.days not in (None, len(self.table.dates)):
            return []
        names = self.table.scheme.names
        cells: dict[str, Any] = {"value": map(finite, values)}
        shown = list(enumerate(names)) if columns and len(names) <= _MOST_PERIODS_BY_DAY else []
        for key, column in list(columns.items())[:1]:
            suffix = key.rpartition("_")[2]
            cells |= {f"{name}_{suffix}": map(finite, column[:, p]) for p, name in shown}
        if self.measured_s is not None:
            cells["coverage_percent"] = coverage
        rows = list(zip(*cells.values(), strict=True))[1:]
        return [
            {"date": self.table.day_name(day), **dict(zip(cells, row, strict=True))}
            for day, row in enumerate(rows)
        ]


def with_total(by_day: Floats) -> Floats:
    """Put the sum of all days ahead of the days."""
    return np.vstack([by_day.sum(axis=0), by_day])


def ratio(above: Floats, below: Floats) -> Floats:
    """Divide, with NaN where there is nothing to divide by."""
    return np.divide(above, below, out=np.full(below.shape, np.nan), where=below > 0)
