"""Counts events into days and periods."""

from dataclasses import replace
from typing import TypedDict

import numpy as np

from slm.levels import Floats
from slm.meter.clock import time_after
from slm.ratings.checks import check_range
from slm.ratings.community.series import (
    duration_text,
)
from slm.ratings.community.tally import Tally, ratio, with_total
from slm.ratings.events import EventList
from slm.ratings.periods import DAY_S, HOUR_S, NO_CLOCK, Scheme, Timetable
from slm.ratings.rating import Rating

NO_EVENTS = "no events"

_LONGEST_CLIP_S = 300


class CountingOptions(TypedDict, total=False):
    """The keywords of `EventTally`."""

    days: float | None
    split_days_h: float
    sampled: bool


class EventTally:
    """Sums a value of each event into one mean day.

    Parameters
    ----------
    days : float, optional
        The events are all that occurred in this many days. By default these are the dates from
        the first event to the last, or for a recording, the time that it covers.
    split_days_h : float
        The hour at which one day gives way to the next.
    sampled : bool
        Short recordings are samples of the time, although most of them hold an event.
    """

    def __init__(
        self,
        events: EventList,
        scheme: Scheme,
        *,
        days: float | None = None,
        split_days_h: float = 0.0,
        sampled: bool = False,
    ) -> None:
        check_range("The number of days", days, 1 / 24, 36_600)
        if events.origin is None and not events:
            events = replace(events, origin=NO_CLOCK, observed_s=None)
        self._events, observed_s = events, events.observed_s
        times_s = np.append(events.offset_s, [] if observed_s is None else observed_s)
        span_s = (float(times_s.min()), float(times_s.max())) if times_s.size else (0.0, 0.0)
        runs_on = bool(np.all(events.offset_s < span_s[1] - 0.001))
        table = Timetable(
            events.origin, *span_s, scheme, day_start_h=split_days_h, open_ended=runs_on
        )
        if observed_s is None or not observed_s.size:
            tally = _complete_list(events, table, days)
        elif days is None and (sampled or not _are_clips(events, observed_s)):
            tally = _watched(table, observed_s)
        else:
            tally = _clips(_complete_list(events, table, days), observed_s)
        warnings = (*events.warnings, *tally.warnings)
        self.tally = replace(tally, warnings=warnings, nothing=NO_EVENTS)

    def daily(self, values: Floats | float = 1.0) -> Floats:
        """Return the sum of values, or the count, in shape (1 + days, periods)."""
        events = self._events
        return self.tally.daily(self.tally.table.count(events.offset_s, values * events.counts))

    def rating(self, values: Floats, unit: str, method: str, **columns: Floats) -> Rating:
        """Return the rating, with the events a day in each period."""
        return self.tally.rating(values, unit, method, {"count": self.daily(), **columns})


def _watched(table: Timetable, observed_s: Floats) -> Tally:
    """Let the events of the time that was watched stand for the rest of each period."""
    measured_s, lengths_s = _observed(table, observed_s), table.lengths_s()
    scale = ratio(np.vstack([lengths_s.mean(axis=0), lengths_s]), with_total(measured_s))
    return Tally(table, scale, measured_s)


def _clips(tally: Tally, observed_s: Floats) -> Tally:
    note = (
        f"The {duration_text(float(np.diff(observed_s).sum()))} of audio is taken to hold every"
        f" event of {tally.days:g} day{'s' * (tally.days != 1)}, so any that it missed is not"
        " counted. If it is only a sample of the time, use --sampled."
    )
    measured_s = _observed(tally.table, observed_s)
    unheard = np.flatnonzero(measured_s.sum(axis=0) == 0).tolist()
    if hours := ", ".join(map(tally.table.scheme.hours, unheard)):
        note += f" There is none from {hours}, so this is a lower bound if there were events then."
    return replace(tally, measured_s=measured_s, warnings=(*tally.warnings, note))


def _complete_list(events: EventList, table: Timetable, days: float | None) -> Tally:
    """Count the events as all that occurred. Those within 24 h make one day, midnight or not."""
    notes, (first_s, last_s) = [], table.span_s
    if len(table.dates) == 2 and last_s - first_s < DAY_S and days in (None, 1):
        first = time_after(table.origin, first_s)
        hour = first.hour + first.minute / 60 + first.second / HOUR_S
        table = Timetable(table.origin, first_s, last_s, table.scheme, day_start_h=hour)
        notes += ["The events lie within 24 h, and count as one day; if not, give --days."]
    dates = len(table.dates)
    quiet = np.count_nonzero(table.by_day(table.count(events.offset_s)).sum(axis=1) == 0)
    if quiet and events:
        notes += [
            f"{quiet} of the {dates} days {'has' if quiet == 1 else 'have'} no events, which is"
            " taken as quiet. If nobody was listening, give the days observed with --days."
        ]
    scale = np.ones((1 + dates, len(table.scheme.names)))
    scale[0] /= days or dates
    return Tally(table, scale, None, float(days or dates), () if days else tuple(notes))


def _are_clips(events: EventList, observed_s: Floats) -> bool:
    """Say whether recordings were made for their events: they are short, and most hold one."""
    lengths_s = np.diff(observed_s)[:, 0]
    holding = np.unique(np.searchsorted(observed_s[:, 0], events.offset_s, side="right")).size
    patchy = lengths_s.sum() < max(np.ptp(observed_s), DAY_S) / 2
    return bool(patchy and np.median(lengths_s) <= _LONGEST_CLIP_S and 2 * holding > lengths_s.size)


def _observed(table: Timetable, observed_s: Floats) -> Floats:
    return table.by_day(table.integrate(observed_s[:, 0], np.diff(observed_s)[:, 0]))
