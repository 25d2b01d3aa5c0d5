"""Turns wall-clock times into instants, also in the hours when the clocks change."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone, tzinfo

import numpy as np

from slm.io.logs.dates import EPOCH, as_datetime, distinct
from slm.io.tables.stamps import DAY_US, SECOND_US
from slm.levels import Integers

_QUARTER_HOUR_US = 900 * SECOND_US


class LoggedZone(tzinfo):
    """The zone of a log whose stamps change their offset from UTC, as with summer time."""

    def __init__(self, changes_s: Sequence[float] = (), offsets_s: Sequence[int] = (0,)) -> None:
        self._changes_s, self._offsets_s = list(changes_s), list(offsets_s)

    def utcoffset(self, time: datetime | None) -> timedelta | None:
        """Return the offset at a local time. Its `fold` tells the repeated hour apart."""
        if time is None:
            return None
        pick, offsets = min if time.fold else max, self._offsets_s
        walls = [at + pick(offsets[i : i + 2]) for i, at in enumerate(self._changes_s)]
        return timedelta(seconds=offsets[bisect_right(walls, _seconds(time))])

    def fromutc(self, time: datetime) -> datetime:
        """Return the local time of an instant."""
        offset = timedelta(seconds=self._offsets_s[bisect_right(self._changes_s, _seconds(time))])
        local = time + offset
        return local.replace(fold=int(self.utcoffset(local) != offset))

    def dst(self, time: datetime | None) -> None:
        """Return None: a log does not say which offset is summer time."""

    def tzname(self, time: datetime | None) -> str:
        """Return the offset as a name."""
        return str(timezone(self.utcoffset(time) or timedelta()))


def zone_of_offsets(instants_us: Integers, offsets_s: Integers) -> tzinfo:
    """Return the zone in which each instant has the offset that it was written with."""
    if offsets_s.min() == offsets_s.max():
        return timezone(timedelta(seconds=int(offsets_s[0])))
    order = np.argsort(instants_us, kind="stable")
    instants_us, offsets_s = instants_us[order], offsets_s[order]
    changes = np.flatnonzero(np.diff(offsets_s)) + 1
    # Clocks change on the quarter hour, at the latest just before the first stamp that shows it.
    quarters_us = instants_us[changes] // _QUARTER_HOUR_US * _QUARTER_HOUR_US
    at_us = np.maximum(quarters_us, instants_us[changes - 1] + 1)
    return LoggedZone((at_us / SECOND_US).tolist(), offsets_s[[0, *changes]].tolist())


def first_skipped(wall_us: Integers, zone: tzinfo) -> datetime | None:
    """Return the first time that does not exist in a zone, as the clocks went forward."""
    quarters = distinct(wall_us // _QUARTER_HOUR_US)[0]
    before, after = _offsets_us(quarters, zone)
    skipped = quarters[before < after]
    return as_datetime(skipped[0] * _QUARTER_HOUR_US) if skipped.size else None


def to_instants(wall_us: Integers, zone: tzinfo) -> tuple[Integers, list[str]]:
    """Return the instants of a zone's clock times, which are in the order of the file."""
    quarters, which, counts = distinct(wall_us // _QUARTER_HOUR_US)
    before, after = _offsets_us(quarters, zone)
    instants_us = np.repeat(-before[which], counts)
    instants_us += wall_us
    if not np.any(before > after):
        return instants_us, []
    shifts_us, warnings = np.repeat((before - after)[which], counts), []
    doubtful = np.flatnonzero(shifts_us > 0)
    if wall_us[0] > wall_us[-1]:
        doubtful = doubtful[::-1]
    for day in np.unique(wall_us[doubtful] // DAY_US):
        rows = doubtful[wall_us[doubtful] // DAY_US == day]
        again = rows[_second_time_round(wall_us[rows])]
        instants_us[again] += shifts_us[again]
        if not again.size:
            warnings.append(
                f"The clocks went back on {as_datetime(day * DAY_US).date()}, but the log has the"
                " repeated hour only once. If the meter stayed on summer time, give its offset"
                " from UTC as the zone."
            )
    return instants_us, warnings


def _second_time_round(wall_us: Integers) -> np.ndarray:
    back = np.flatnonzero(np.diff(wall_us) < 0)
    if back.size == 1:
        return np.arange(wall_us.size) > back[0]
    # The file was sorted or shuffled: of the rows with one stamp, the later half come second.
    order = np.argsort(wall_us, kind="stable")
    _, firsts, counts = np.unique(wall_us[order], return_index=True, return_counts=True)
    second = np.empty(wall_us.size, dtype=bool)
    second[order] = np.arange(wall_us.size) >= np.repeat(firsts + (counts + 1) // 2, counts)
    return second


def _offsets_us(quarters: Integers, zone: tzinfo) -> tuple[Integers, Integers]:
    times = [as_datetime(quarter * _QUARTER_HOUR_US) for quarter in quarters.tolist()]
    before, after = (
        np.array([(zone.utcoffset(t) or timedelta()).total_seconds() for t in each], np.int64)
        for each in (times, [time.replace(fold=1) for time in times])
    )
    return before * SECOND_US, after * SECOND_US


def _seconds(time: datetime) -> float:
    return (time.replace(tzinfo=None) - EPOCH).total_seconds()
