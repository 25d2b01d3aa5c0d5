"""Levels of the whole day, with penalties for the evening and the night."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slm.errors import UsageError
from slm.levels import Floats, energy_mean, to_db, to_power
from slm.ratings.checks import check_level, check_range
from slm.ratings.community.counting import NO_EVENTS, EventTally
from slm.ratings.community.limits import HUD_LIMIT_DB
from slm.ratings.community.scales import classified, detailed, judged
from slm.ratings.community.series import energy_series
from slm.ratings.community.tally import Tally
from slm.ratings.events import EventList
from slm.ratings.history import LevelHistory
from slm.ratings.periods import DAY_EVENING_NIGHT, DAY_NIGHT, DAY_S, Numbers, Scheme
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import HANDBOOK, finite

LDN_METHOD = f"{HANDBOOK}, p. 224; ISO 1996-1"
CNEL_METHOD = f"{HANDBOOK}, p. 198"
LDEN_METHOD = "ISO 1996-1; Directive 2002/49/EC"
CALIFORNIAN = Scheme(("day", "evening", "night"), (7, 19, 22), (0, 10 * math.log10(3), 10))

_EPA_OUTDOORS_DB = 55.0
_CALIFORNIA_DB = 65.0

Source = LevelHistory | EventList


def lden(
    source: Source,
    *,
    starts_h: Numbers = None,
    penalties_db: Numbers = None,
    split_days_h: float = 0.0,
    days: float | None = None,
) -> Rating:
    """Return the day-evening-night level in dB(A), of the whole survey and of each day.

    Each period's level is the energy mean of all that was measured in it, by the local clock.
    A period without data gives no value.

    Parameters
    ----------
    source : LevelHistory or EventList
        Levels, or events with LAE.
    starts_h : (float, float, float), default (7, 19, 23)
        The hours at which the day, the evening and the night start.
    penalties_db : (float, float), default (5, 10)
        For the evening and the night.
    split_days_h : float
        The hour at which each day of `details["days"]` begins.
    days : float, optional
        The days that events stand for; by default, the dates from the first to the last.

    Examples
    --------
    >>> steady = LevelHistory.of([60] * 24, interval_s=3600, start="2026-05-04 00:00")
    >>> round(lden(steady).value, 1)
    66.4
    """
    scheme = DAY_EVENING_NIGHT.adapted(starts_h, penalties_db)
    return _day_level(source, scheme, LDEN_METHOD, days, split_days_h)


def lday(
    source: Source,
    *,
    starts_h: Numbers = None,
    split_days_h: float = 0.0,
    days: float | None = None,
) -> Rating:
    """Return the LAeq of the day period, 07:00 to 19:00. The keywords are those of `lden`."""
    return _period_level(source, 0, starts_h, days, split_days_h)


def levening(
    source: Source,
    *,
    starts_h: Numbers = None,
    split_days_h: float = 0.0,
    days: float | None = None,
) -> Rating:
    """Return the LAeq of the evening, 19:00 to 23:00, without a penalty."""
    return _period_level(source, 1, starts_h, days, split_days_h)


def lnight(
    source: Source,
    *,
    starts_h: Numbers = None,
    split_days_h: float = 0.0,
    days: float | None = None,
) -> Rating:
    """Return the LAeq of the night, 23:00 to 07:00, without a penalty.

    With `split_days_h=7`, each row of `details["days"]` is one unbroken night.
    """
    return _period_level(source, 2, starts_h, days, split_days_h)


def ldn(
    source: Source,
    *,
    starts_h: Numbers = None,
    penalties_db: Numbers = None,
    split_days_h: float = 0.0,
    days: float | None = None,
) -> Rating:
    """Return the day-night level in dB(A): 10 dB more from 22:00 to 07:00. See `lden`.

    Examples
    --------
    >>> day = LevelHistory.of([60, 55], interval_s=[15 * 3600, 9 * 3600], start="07:00")
    >>> round(ldn(day).value, 1)
    62.6
    """
    scheme = DAY_NIGHT.adapted(starts_h, penalties_db)
    rating = _day_level(source, scheme, LDN_METHOD, days, split_days_h)
    limits_db = {"EPA, outdoors at homes": _EPA_OUTDOORS_DB, "HUD, acceptable site": HUD_LIMIT_DB}
    return _with_criteria(rating, scheme, DAY_NIGHT, "ldn", limits_db)


def cnel(
    source: Source,
    *,
    starts_h: Numbers = None,
    penalties_db: Numbers = None,
    split_days_h: float = 0.0,
    days: float | None = None,
) -> Rating:
    """Return the community noise equivalent level in dB(A). See `lden`.

    The evening, 19:00 to 22:00, counts three times and the night ten times. For a true 5 dB in
    the evening, give `penalties_db=(5, 10)`.

    Examples
    --------
    >>> round(cnel(LevelHistory.of([60] * 24, interval_s=3600, start="00:00")).value, 2)
    66.65
    """
    scheme = CALIFORNIAN.adapted(starts_h, penalties_db)
    rating = _day_level(source, scheme, CNEL_METHOD, days, split_days_h)
    usual = replace(CALIFORNIAN, penalties_db=(0, 5, 10))
    usual = usual if scheme == usual else CALIFORNIAN
    return _with_criteria(rating, scheme, usual, "cnel", {"California, airports": _CALIFORNIA_DB})


def cnel_from_counts(mean_senel_db: float, *, day: float, evening: float, night: float) -> Rating:
    """Return CNEL in dB(A) from the events a day in each period, all of one mean SENEL.

    Examples
    --------
    >>> round(cnel_from_counts(99, day=3, evening=2, night=2).value, 1)
    64.2
    """
    check_level("A mean SENEL", mean_senel_db)
    for count in (day, evening, night):
        check_range("A count of events", count, 0, 1e9)
    value = finite(mean_senel_db + to_db(np.dot(CALIFORNIAN.weights, [day, evening, night])) - 49.4)
    rating = Rating(value, "dB(A)", CNEL_METHOD, NO_EVENTS if value is None else None)
    return classified(rating, "cnel")


def combine_periods(
    levels_db: Sequence[float], *, starts_h: Numbers = None, penalties_db: Numbers = None
) -> Rating:
    """Return Lden from the LAeq of day, evening and night, or Ldn from that of day and night.

    Examples
    --------
    >>> round(combine_periods([63.2, 58.1, 51.4]).value, 2)
    62.66
    """
    if len(levels_db) not in (2, 3):
        raise UsageError("Give the levels of day and night, or of day, evening and night.")
    for level_db in levels_db:
        check_level("A period's level", level_db)
    three = len(levels_db) == 3
    scheme = (DAY_EVENING_NIGHT if three else DAY_NIGHT).adapted(starts_h, penalties_db)
    value = energy_mean(np.add(levels_db, scheme.penalties_db), scheme.lengths_s)
    return Rating(value, "dB(A)", LDEN_METHOD if three else LDN_METHOD)


def _period_level(
    source: Source, period: int, starts_h: Numbers, days: float | None, split_days_h: float
) -> Rating:
    scheme = DAY_EVENING_NIGHT.adapted(starts_h, (0, 0))
    tally, exposure = _daily_exposure(source, scheme, days, split_days_h)
    levels_db = to_db(exposure / scheme.lengths_s)
    columns = {"level_db": levels_db}
    return tally.rating(levels_db[:, period], "dB(A)", LDEN_METHOD, columns, only=period)


def _daily_exposure(
    source: Source, scheme: Scheme, days: float | None, split_days_h: float
) -> tuple[Tally, Floats]:
    if isinstance(source, EventList):
        exposures = to_power(source.column("LAE"))
        events = EventTally(source, scheme, days=days, split_days_h=split_days_h)
        return events.tally, events.daily(exposures)
    levels = energy_series(source)
    tally = Tally.of_levels(levels, scheme, split_days_h)
    return tally, tally.daily(levels.exposure_in(tally.table))


def _day_level(
    source: Source, scheme: Scheme, method: str, days: float | None, split_days_h: float
) -> Rating:
    tally, exposure = _daily_exposure(source, scheme, days, split_days_h)
    levels_db = to_db(exposure / scheme.lengths_s)
    values = to_db((exposure * scheme.weights).sum(axis=1) / DAY_S)
    rating = tally.rating(values, "dB(A)", method, {"level_db": levels_db})
    return detailed(rating, leq24_db=finite(to_db(exposure[0].sum() / DAY_S)))


def _with_criteria(
    rating: Rating, scheme: Scheme, usual: Scheme, scale: str, limits_db: dict[str, float]
) -> Rating:
    rating = judged(classified(rating, scale), limits_db)
    if scheme != usual:
        return rating.warned("The periods or penalties are not those that the criteria assume.")
    return rating
