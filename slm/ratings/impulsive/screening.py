"""Which blasts count: the thresholds and the monitor screening of CERL TR N-167, Paper 5."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from slm.errors import InputError, UsageError, suggest
from slm.levels import Floats, Integers
from slm.ratings.columns import in_order_of_time
from slm.ratings.events import EventList
from slm.ratings.impulsive.blast_options import DAY_THRESHOLD_DB, WIND_LIMIT_M_S
from slm.ratings.periods import DAY_NIGHT, HOUR_S, UNDATED, Timetable

ACCEPTED, WINDY, OTHER_SOURCE, REVIEW = STATUSES = ("accepted", "wind", "other source", "review")
BLOCK_S = 360.0
LONGEST_BLAST_S = 2.0
LEAST_MARGIN_DB = 10.0

_SPELLINGS = {status: status for status in STATUSES} | {
    "other": OTHER_SOURCE,
    "to review": REVIEW,
    "needs review": REVIEW,
    "": REVIEW,
}
_HIGHEST_WIND_M_S = 120.0


@dataclass(frozen=True, eq=False)
class WindLog:
    """Wind speeds. Each holds from its time for the usual step of the log; NaN is a blank.

    Without an `origin`, the offsets count from the same instant as those of the events.
    """

    offset_s: Floats
    speed_m_s: Floats
    origin: datetime | None = None

    def __post_init__(self) -> None:
        offset_s, columns = in_order_of_time(self.offset_s, {"speed_m_s": self.speed_m_s})
        speeds = columns["speed_m_s"]
        if np.isnan(speeds).all():
            raise InputError("every wind speed is blank; check the column.")
        if (strange := (speeds < 0) | (speeds > _HIGHEST_WIND_M_S)).any():
            raise InputError(
                f"{speeds[strange][0]:g} m/s is no wind speed; blank it, or check the column."
            )
        vars(self).update(offset_s=offset_s, speed_m_s=speeds)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class BlastList(EventList):
    """Screened events, each labelled with one of STATUSES.

    Attributes
    ----------
    discarded_s : ndarray of shape (stretches, 2)
        The observed time in blocks that were given up to wind or to another source.
    """

    discarded_s: Floats = field(default_factory=lambda: np.empty((0, 2)))


def thresholds_db(origin: datetime | None, offset_s: Floats, day_db: float) -> Floats:
    """Return the CSEL to exceed at each time. Without a clock, it is always day."""
    if not 0 <= day_db <= 200:
        raise UsageError(f"A blast threshold of {day_db:g} dB makes no sense; give 0 to 200.")
    if origin is None or not offset_s.size:
        return np.full(offset_s.size, float(day_db))
    timetable = Timetable(origin, float(offset_s.min()), float(offset_s.max()), DAY_NIGHT)
    return day_db - np.array(DAY_NIGHT.penalties_db)[timetable.period[timetable.locate(offset_s)]]


def screen_blasts(
    events: EventList,
    wind: WindLog | None = None,
    *,
    threshold_db: float = DAY_THRESHOLD_DB,
    wind_limit_m_s: float = WIND_LIMIT_M_S,
    vetted: bool = False,
) -> BlastList:
    """Label every event as "accepted", "wind", "other source" or "review" (CERL TR N-167).

    Wind above the limit, or one event labelled "other source", discards the whole 6-minute block
    of the clock. An event that has no status yet is accepted if it lasts under 2 s and stands
    10 dB above the adjoining 2 s; otherwise a listener must review it.

    Parameters
    ----------
    events : EventList
        With LCE, and where known `duration_s`, `margin_db`, and statuses as labels.
    threshold_db : float, default 85
        The column `qualifying` is 1 where LCE exceeds this, or 10 dB less from 22:00 to 07:00.
    vetted : bool
        Events without a status are known to be blasts, and need no review.

    Examples
    --------
    >>> events = EventList.of(["12:01", "12:30"], LCE=[95, 99], duration_s=[0.8, 6])
    >>> screen_blasts(events).labels.tolist()
    ['accepted', 'review']
    """
    if not 0 < wind_limit_m_s <= _HIGHEST_WIND_M_S:
        raise UsageError(f"A wind limit of {wind_limit_m_s:g} m/s makes no sense; 5 is usual.")
    qualifying = events.column("LCE") > thresholds_db(events.origin, events.offset_s, threshold_db)
    values = events.values | {"qualifying": qualifying.astype(np.float64)}
    given, blocks = _statuses(events, vetted), _Blocks(events)
    block, warnings = blocks.holding(events.offset_s), events.warnings
    windy, spoilt = block[given == WINDY], block[given == OTHER_SOURCE]
    if wind is not None:
        logged, speeds = blocks.highest(wind)
        windy = np.union1d(windy, logged[speeds > wind_limit_m_s + 1e-9])
        by_block = dict(zip(logged.tolist(), speeds.tolist(), strict=True))
        values["wind_m_s"] = np.array([by_block.get(one, np.nan) for one in block.tolist()])
        warnings += _wind_coverage(values["wind_m_s"])
    return BlastList(
        origin=events.origin,
        offset_s=events.offset_s,
        values=values,
        observed_s=events.observed_s,
        warnings=warnings,
        labels=np.select(
            [np.isin(block, windy), np.isin(block, spoilt)], [WINDY, OTHER_SOURCE], given
        ),
        discarded_s=blocks.observed_parts(np.union1d(windy, spoilt)),
    )


def faults(blasts: BlastList) -> tuple[str, ...]:
    """Return what qualifies a screened list, wherever it is shown."""
    found = []
    if clipped := np.count_nonzero(blasts.values.get("overload", np.empty(0)) > 0):
        found.append(f"Clipped events: {clipped}. Their peak and CSEL are only lower bounds.")
    if discarded_s := float(np.diff(blasts.discarded_s).sum()):
        found.append(
            f"Discarded for wind or other sources: {discarded_s / 60:.4g} min, in blocks of 6 min."
            " Real blasts in that time are lost."
        )
    return tuple(found)


def _statuses(events: EventList, vetted: bool) -> np.ndarray:
    labels = [] if events.labels is None else events.labels.tolist()
    words = [" ".join(label.casefold().replace("_", " ").split()) for label in labels]
    if any(word and word in _SPELLINGS for word in words):
        if unknown := next((word for word in words if word not in _SPELLINGS), None):
            raise InputError(
                f"An event's status is {unknown[:40]!r}.{suggest(unknown, STATUSES)}"
                " Write accepted, wind, other source or review."
            )
        return np.array([_SPELLINGS[word] for word in words])
    blank = np.full(len(events), np.nan)
    long = events.values.get("duration_s", blank) >= LONGEST_BLAST_S
    masked = events.values.get("margin_db", blank) < LEAST_MARGIN_DB
    return np.where((long | masked) & (not vetted), REVIEW, ACCEPTED)


def _wind_coverage(speeds: Floats) -> tuple[str, ...]:
    missed = np.count_nonzero(np.isnan(speeds))
    if missed and missed == speeds.size:
        raise InputError("The wind log covers none of the events; check its dates and its zone.")
    note = f"The wind log misses {missed} of {speeds.size} events, which are taken as calm."
    return (note,) if missed else ()


class _Blocks:
    """The 6-minute blocks of the clock, in the elapsed time of some events."""

    def __init__(self, events: EventList) -> None:
        self._origin, self._observed_s = events.origin, events.observed_s
        self._lead_s = 0.0
        if clock := events.origin:
            self._lead_s = 60 * clock.minute + clock.second + clock.microsecond / 1e6

    def holding(self, offset_s: Floats) -> Integers:
        return ((offset_s + self._lead_s + 1e-6) // BLOCK_S).astype(np.int64)

    def highest(self, wind: WindLog) -> tuple[Integers, Floats]:
        """Return the blocks that a wind log reaches into, and the highest speed in each."""
        steps = np.diff(np.unique(wind.offset_s))
        step_s = min(float(np.quantile(steps, 0.5, method="lower")), HOUR_S) if steps.size else 1.0
        known = ~np.isnan(wind.speed_m_s)
        starts_s = wind.offset_s[known] + self._offset_of(wind.origin)
        first = self.holding(starts_s)
        reach = self.holding(starts_s + 0.999 * step_s) - first + 1
        row = np.repeat(np.arange(first.size), reach)
        touched = first[row] + np.arange(row.size) - (np.cumsum(reach) - reach)[row]
        blocks, which = np.unique(touched, return_inverse=True)
        speeds = np.zeros(blocks.size)
        np.maximum.at(speeds, which, wind.speed_m_s[known][row])
        return blocks, speeds

    def observed_parts(self, blocks: Integers) -> Floats:
        """Return the stretches of some blocks that were observed."""
        whole = BLOCK_S * np.add.outer(blocks, [0, 1]) - self._lead_s
        if self._observed_s is None:
            return whole
        parts = (np.clip(whole, *stretch) for stretch in self._observed_s)
        return np.vstack([whole[:0], *(part[part[:, 1] > part[:, 0]] for part in parts)])

    def _offset_of(self, moment: datetime | None) -> float:
        origin = self._origin
        if moment is None:
            return 0.0
        if origin is None:
            raise InputError("The wind log has clock times and the events have none; give --start.")
        if moment.tzinfo and origin.tzinfo:
            return moment.timestamp() - origin.timestamp()
        if moment.date() == UNDATED:
            moment = datetime.combine(origin.date(), moment.time())
        return (moment.replace(tzinfo=None) - origin.replace(tzinfo=None)).total_seconds()
