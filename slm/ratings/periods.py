"""Splits elapsed time into the days and periods of the local clock, also when the clocks change."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from slm.errors import InputError, UsageError
from slm.levels import Floats, Integers, to_power
from slm.meter.clock import UNDATED, time_after

HOUR_S = 3600
DAY_S = 86_400
LONGEST_SPAN_YEARS = 100

NO_CLOCK = datetime.combine(UNDATED, datetime.min.time())
"""Stands in for an unknown start, where hours and days may be counted from the first row."""

NO_START = "The clock time is not known; give the start with --start."

Numbers = Sequence[float] | None

# Offsets are sums of floats, so a row may reach a hair past the boundary that it ends on.
_SLACK_S = 1e-4


@dataclass(frozen=True)
class Scheme:
    """Periods that fill the day. Each includes its start, and ends where the next one starts."""

    names: tuple[str, ...]
    starts_h: tuple[float, ...]
    penalties_db: tuple[float, ...]

    def __post_init__(self) -> None:
        starts = np.array(self.starts_h, dtype=np.float64)
        turns = np.count_nonzero(np.roll(starts, -1) <= starts)
        if turns != 1 or not np.all((starts >= 0) & (starts < 24)):
            pairs = zip(self.names, self.starts_h, strict=True)
            raise UsageError(
                f"Periods cannot start at these hours: {', '.join(f'{n} {h:g}' for n, h in pairs)}."
                " Give different hours from 0 to under 24, in order around the clock."
            )
        if not np.all(np.abs(self.penalties_db) <= 100):
            raise UsageError("A period's penalty must be from -100 to 100 dB.")

    @property
    def lengths_s(self) -> Floats:
        """The nominal length of each period, whatever the clocks do."""
        starts = np.array(self.starts_h, dtype=np.float64)
        return HOUR_S * (24 - (starts - np.roll(starts, -1)) % 24)

    @property
    def weights(self) -> Floats:
        """The penalties as factors of energy."""
        return to_power(self.penalties_db)

    def hours(self, period: int) -> str:
        """Return a period's limits as text, such as "23:00-07:00"."""
        ends = (self.starts_h[period], self.starts_h[(period + 1) % len(self.names)])
        return "-".join("{:02}:{:02}".format(*divmod(round(60 * hour), 60)) for hour in ends)

    def adapted(self, starts_h: Numbers = None, penalties_db: Numbers = None) -> "Scheme":
        """Return the scheme with the user's hours and penalties.

        Values for an evening are dropped where it has none, and kept as they were if not given.
        """
        starts, penalties = list(self.starts_h), list(self.penalties_db)
        if starts_h is not None:
            if len(starts_h) not in (2, 3):
                raise UsageError("Give the hours that day, evening and night start at, as 7,19,23.")
            if len(starts_h) == len(starts):
                starts[1] = starts_h[1]
            starts[0], starts[-1] = starts_h[0], starts_h[-1]
        if penalties_db is not None:
            if len(penalties_db) not in (1, 2):
                raise UsageError("Give the penalties in dB for the evening and the night, as 5,10.")
            if len(penalties_db) == 2:
                penalties[1] = penalties_db[0]
            penalties[-1] = penalties_db[-1]
        return Scheme(self.names, tuple(0 if h == 24 else h for h in starts), tuple(penalties))

    def period_at(self, hours: Floats) -> Integers:
        """Return the period that holds each time of day."""
        order = np.argsort(self.starts_h)
        return order[np.searchsorted(np.sort(self.starts_h), hours, side="right") - 1]


WHOLE_DAY = Scheme(("day",), (0,), (0,))
HOURS = Scheme(tuple(f"{hour:02}" for hour in range(24)), tuple(range(24)), (0,) * 24)
DAY_NIGHT = Scheme(("day", "night"), (7, 22), (0, 10))
DAY_EVENING_NIGHT = Scheme(("day", "evening", "night"), (7, 19, 23), (0, 5, 10))


class Timetable:
    """The whole local days that cover a span of time, cut into segments at each period's start.

    Parameters
    ----------
    origin : datetime or None
        The clock time at an offset of 0. Without a zone, the clocks never change.
    first_s, last_s : float
        The span, in elapsed seconds.
    day_start_h : float
        The hour at which one day gives way to the next. A day is named by the date of its start.
    open_ended : bool
        The span stops just short of `last_s`, as rows do, so midnight brings in no further day.

    Attributes
    ----------
    edges_s : ndarray of shape (segments + 1,)
        The limits of the segments, in elapsed seconds.
    day, period : ndarray of shape (segments,)
        Where each segment belongs: an index into `dates`, and one into the scheme.
    dates : list of date
    """

    def __init__(
        self,
        origin: datetime | None,
        first_s: float,
        last_s: float,
        scheme: Scheme = WHOLE_DAY,
        *,
        day_start_h: float = 0.0,
        open_ended: bool = False,
    ) -> None:
        if origin is None:
            raise InputError(NO_START)
        if not 0 <= last_s - first_s <= LONGEST_SPAN_YEARS * 366 * DAY_S:
            raise InputError(f"The times span over {LONGEST_SPAN_YEARS} years; check the dates.")
        if not 0 <= day_start_h < 24:
            raise UsageError(f"A day cannot start at hour {day_start_h:g}; give 0 to under 24.")
        if not 1 < origin.year + first_s / 3.1557e7 <= origin.year + last_s / 3.1557e7 < 9998:
            raise InputError("The times lie outside the years 2 to 9997; check the dates.")
        self.origin, self.scheme, self.span_s = origin, scheme, (first_s, last_s)
        marks_s = HOUR_S * np.unique([*scheme.starts_h, day_start_h])
        edges, clock = _segments(origin, first_s - 2 * DAY_S, last_s + 2 * DAY_S, marks_s)
        day = ((clock - HOUR_S * day_start_h) // DAY_S).astype(np.int64)
        reach_s = last_s - _SLACK_S if open_ended else last_s + _SLACK_S
        ends = np.searchsorted(edges, [first_s + _SLACK_S, reach_s]) - 1
        touched = day[ends[0] : ends.max() + 1]
        kept = np.flatnonzero((day >= touched.min()) & (day <= touched.max()))
        within = slice(kept[0], kept[-1] + 1)
        first_day, last_day = int(day[within].min()), int(day[within].max())
        self.edges_s: Floats = edges[within.start : within.stop + 1]
        self.day: Integers = day[within] - first_day
        self.period = scheme.period_at(clock[within] % DAY_S / HOUR_S)
        self.dates = [origin.date() + timedelta(days) for days in range(first_day, last_day + 1)]

    def locate(self, offset_s: Floats) -> Integers:
        """Return the segment that holds each instant."""
        return np.searchsorted(self.edges_s, offset_s + _SLACK_S) - 1

    def first_rows(self, offset_s: Floats) -> Integers:
        """Return where each edge falls among rows that are in order of time."""
        return np.searchsorted(offset_s, self.edges_s - _SLACK_S, side="right")

    def count(self, offset_s: Floats, values: Floats | None = None) -> Floats:
        """Return the number of instants in each segment, or the sum of their values."""
        return np.bincount(self.locate(offset_s), values, self.day.size).astype(np.float64)

    def integrate(
        self, offset_s: Floats, duration_s: Floats, values: Floats | None = None
    ) -> Floats:
        """Return the seconds that rows cover in each segment, or the sum of value times seconds.

        Rows are in order of time. One that crosses a boundary is split there.
        """
        amounts = duration_s if values is None else values * duration_s
        return self.share_out(offset_s, duration_s, amounts)

    def share_out(self, offset_s: Floats, duration_s: Floats, amounts: Floats) -> Floats:
        """Return the sum in each segment of amounts that are each spread evenly over a row."""
        firsts = self.first_rows(offset_s)
        filled = np.diff(firsts) > 0
        totals = np.zeros(self.day.size)
        totals[filled] = np.add.reduceat(amounts, firsts[:-1][filled])

        # Only the last rows of a segment can reach past its end, so the rest need no look.
        near = np.searchsorted(offset_s, self.edges_s[1:] - duration_s.max(initial=0))
        begun_in, rows = _ranges(near.clip(firsts[:-1], firsts[1:]), firsts[1:])
        ends_s = offset_s[rows] + duration_s[rows]
        spill, segment = _ranges(begun_in + 1, self.locate(ends_s - 2 * _SLACK_S) + 1)
        seconds = np.minimum(ends_s[spill], self.edges_s[segment + 1]) - self.edges_s[segment]
        moved = seconds * amounts[rows[spill]] / duration_s[rows[spill]]
        totals -= np.bincount(begun_in[spill], moved, totals.size)
        return totals + np.bincount(segment, moved, totals.size)

    def by_day(self, per_segment: Floats) -> Floats:
        """Add up values of the segments into a table of shape (days, periods)."""
        shape = len(self.dates), len(self.scheme.names)
        cells = self.day * shape[1] + self.period
        totals = np.bincount(cells, per_segment, shape[0] * shape[1])
        return totals.astype(np.float64).reshape(shape)

    def lengths_s(self) -> Floats:
        """Return the true length of each period of each day, in shape (days, periods)."""
        return self.by_day(np.diff(self.edges_s))

    def possible_s(self) -> Floats:
        """Return the time that each period takes up in the span, which is one day at least."""
        first_s, last_s = self.span_s
        one_day_s = self.lengths_s()[self.day[self.locate(np.array([first_s]))[0]]].sum()
        if last_s - first_s < one_day_s - _SLACK_S:
            return np.maximum(self.scheme.lengths_s, self._spanned_s())
        return self._spanned_s()

    def day_name(self, day: int) -> str:
        """Return a day's date in ISO form, or "day 1" and so on if there are no dates."""
        return f"day {day + 1}" if self.origin.date() == UNDATED else self.dates[day].isoformat()

    def _spanned_s(self) -> Floats:
        return self.by_day(np.diff(np.clip(self.edges_s, *self.span_s))).sum(axis=0)


def _ranges(firsts: Integers, stops: Integers) -> tuple[Integers, Integers]:
    """Return the members of many ranges, after the number of the range that each is in."""
    counts = (stops - firsts).clip(0)
    which = np.repeat(np.arange(counts.size), counts)
    return which, np.arange(which.size) + (firsts + counts - np.cumsum(counts))[which]


def _segments(
    origin: datetime, first_s: float, last_s: float, marks_s: Floats
) -> tuple[Floats, Floats]:
    """Cut at each mark of each day. Return the edges, and the clock in the middle of each segment.

    The clock reads seconds from the midnight before the origin.
    """
    edges, clock = [], []
    for begin_s, end_s, lead_s in _steady_stretches(origin, first_s, last_s):
        days = np.arange((begin_s + lead_s) // DAY_S, (end_s + lead_s) // DAY_S + 1)
        cuts = (DAY_S * days[:, np.newaxis] + marks_s - lead_s).ravel()
        inside = cuts[(cuts > begin_s + _SLACK_S) & (cuts < end_s - _SLACK_S)]
        limits = np.concatenate([[begin_s], inside, [end_s]])
        edges.append(limits[:-1])
        clock.append((limits[:-1] + limits[1:]) / 2 + lead_s)
    return np.concatenate([*edges, [last_s]]), np.concatenate(clock)


def _steady_stretches(
    origin: datetime, first_s: float, last_s: float
) -> Iterator[tuple[float, float, float]]:
    """Yield the stretches between changes of the clocks, each with its clock minus its offset."""
    fraction_s = origin.microsecond / 1e6
    base = origin.replace(microsecond=0)
    base = base if base.tzinfo else base.replace(tzinfo=UTC)
    midnight = datetime.combine(origin.date(), datetime.min.time())

    def lead_s(second: int) -> float:
        clock = time_after(base, second).replace(tzinfo=None)
        return (clock - midnight).total_seconds() - second

    begin_s, lead = first_s, lead_s(int(first_s))
    for before in range(int(first_s), int(last_s) - DAY_S + 1, DAY_S):
        low, high = before, before + DAY_S
        if lead_s(high) == lead:
            continue
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if lead_s(middle) == lead else (low, middle)
        yield begin_s, high - fraction_s, lead + fraction_s
        begin_s, lead = high - fraction_s, lead_s(high)
    yield begin_s, last_s, lead + fraction_s
