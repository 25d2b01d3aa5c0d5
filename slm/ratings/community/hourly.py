"""Levels by the hour of the clock."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slm.levels import Floats, energy_sum, to_db, to_power
from slm.meter.clock import stamp, time_after
from slm.ratings.checks import check_range
from slm.ratings.community.counting import NO_EVENTS
from slm.ratings.community.equivalent import above_name, exposures_above, rated
from slm.ratings.community.scales import detailed
from slm.ratings.community.series import Series, duration_text, energy_series
from slm.ratings.community.tally import ratio
from slm.ratings.events import EventList
from slm.ratings.history import LevelHistory
from slm.ratings.periods import HOUR_S, HOURS, NO_CLOCK, UNDATED, Timetable
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import HANDBOOK, finite


class Hours(NamedTuple):
    """The exposure in each hour of the clock, and the seconds that it was measured over."""

    table: Timetable
    exposure: Floats
    measured_s: Floats

    def loudest(self, hours: int = 1) -> tuple[int, float]:
        """Return the first hour and the Leq of the loudest run of hours.

        A run that was measured for less than half as long as the fullest is passed over.
        """
        window = np.ones(hours)
        exposure, measured_s = (np.convolve(column, window, "valid") for column in self[1:])
        power = np.where(measured_s >= measured_s.max() / 2, ratio(exposure, measured_s), -1)
        first = int(power.argmax())
        return first, float(to_db(power[first]))

    def name(self, hour: int) -> str:
        """Return when an hour starts."""
        start = time_after(self.table.origin, float(self.table.edges_s[hour]))
        if self.table.origin.date() == UNDATED:
            return f"{self.table.day_name(int(self.table.day[hour]))} {start:%H:%M}"
        return stamp(start, milliseconds=False)


def hnl(source: LevelHistory | EventList, *, threshold_db: float | None = None) -> Rating:
    """Return the hourly noise level in dB, of the loudest clock hour if there are several.

    Parameters
    ----------
    source : LevelHistory or EventList
        Levels, or events with LAE.
    threshold_db : float, optional
        Levels at or under it add no energy, but their time counts. California uses 55 dB.
        Without it, this is the hourly level HL.

    Examples
    --------
    >>> round(hnl(EventList.of(["09:05", "09:20", "09:40"], LAE=[79, 86, 88])).value, 1)
    54.9
    """
    check_range("The threshold, in dB,", threshold_db, 0, 200)
    method = f"{HANDBOOK}, p. 114"
    if isinstance(source, EventList):
        return _hnl_of_events(source, method)
    levels = energy_series(source)
    if threshold_db is not None and (exact := source.first_of(above_name(threshold_db))):
        levels = energy_series(source, exact)
    exposures = exposures_above(levels, threshold_db)
    if levels.length_s <= HOUR_S + 1:
        rating = rated(levels, to_db(exposures.sum() / levels.measured_s), method, threshold_db)
        if levels.measured_s < HOUR_S - 1:
            return rating.warned(f"{duration_text(levels.measured_s)} stands for the whole hour.")
        return rating
    hours = clock_hours(levels, exposures)
    rating = _by_hour(rated(levels, hours.loudest()[1], method, threshold_db), hours)
    return rating.warned(*levels.gap_warnings("each hour's level is for the part measured"))


def clock_hours(levels: Series, exposures: Floats | None = None) -> Hours:
    """Return the exposure of each hour, from that of each row."""
    table = levels.timetable(HOURS)
    return Hours(table, levels.exposure_in(table, exposures), levels.seconds_in(table))


def _hnl_of_events(events: EventList, method: str) -> Rating:
    exposure_db, offset_s = events.column("LAE"), events.offset_s
    rating = Rating(None, "dB(A)", method, warnings=events.warnings)
    if not events or offset_s[-1] - offset_s[0] < HOUR_S:
        value = finite(energy_sum(exposure_db, events.counts / HOUR_S))
        return replace(rating, value=value, label=NO_EVENTS if value is None else None)
    table = Timetable(events.origin or NO_CLOCK, offset_s[0], offset_s[-1], HOURS)
    exposure = table.count(offset_s, to_power(exposure_db) * events.counts)
    hours = Hours(table, exposure, np.where(exposure > 0, float(HOUR_S), 0))
    if not exposure.any():
        return replace(rating, label=NO_EVENTS)
    return _by_hour(replace(rating, value=hours.loudest()[1]), hours)


def _by_hour(rating: Rating, hours: Hours) -> Rating:
    levels_db = to_db(ratio(hours.exposure, hours.measured_s))
    rows = [
        {
            "start": hours.name(hour),
            "value": finite(levels_db[hour]),
            "coverage_percent": round(min(100.0, 100 * hours.measured_s[hour] / HOUR_S), 6),
        }
        for hour in np.flatnonzero(hours.measured_s).tolist()
    ]
    loudest = hours.name(hours.loudest()[0])
    rating = replace(rating, meaning=f"the loudest hour, from {loudest}")
    return detailed(rating, loudest_hour=loudest, hours=rows)
