"""Indices of a day's fly-overs that sum their EPNL: NEF, TNEL, ECPNL and WECPNL."""

import math
from dataclasses import replace
from typing import Unpack

from slm.levels import energy_sum, to_db, to_power
from slm.ratings.checks import check_range
from slm.ratings.community.counting import NO_EVENTS, CountingOptions, EventTally
from slm.ratings.community.scales import classified, detailed, judged
from slm.ratings.events import EventList
from slm.ratings.periods import DAY_NIGHT, DAY_S, Scheme
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import HANDBOOK, finite

_EPNL_REFERENCE_S = 10.0
_NEF = replace(DAY_NIGHT, penalties_db=(0, 10 * math.log10(16.67)))


def nef(events: EventList, **counting: Unpack[CountingOptions]) -> Rating:
    """Return the noise exposure forecast, from EPNL. A flight from 22:00 to 07:00 counts 16.67.

    Parameters
    ----------
    days : float, optional
        The days that the events stand for; by default, the dates from the first to the last.
    split_days_h : float
        The hour at which each day of `details["days"]` begins.
    sampled : bool
        The events are from short recordings that sample the time, and are not all there were.

    Examples
    --------
    >>> round(nef(EventList.of(["12:00", "23:00"], EPNL=90, count=[30, 4])).value, 2)
    21.85
    """
    power = to_power(events.column("EPNL"))
    days = EventTally(events, _NEF, **counting)
    values = to_db((days.daily(power) * _NEF.weights).sum(axis=1)) - 88
    rating = classified(days.rating(values, "NEF", f"{HANDBOOK}, p. 206"), "nef")
    return judged(rating, {"HUD, superseded": 30})


def tnel(events: EventList) -> Rating:
    """Return the total noise exposure level of all the events, in PNdB re 1 s.

    Examples
    --------
    >>> round(tnel(EventList.of(["09:00", "12:00", "15:00"], EPNL=[85, 90, 95])).value, 1)
    106.5
    """
    value = finite(energy_sum(events.column("EPNL"), _EPNL_REFERENCE_S * events.counts))
    label, details = NO_EVENTS if value is None else None, {"count": float(events.counts.sum())}
    return Rating(value, "PNdB", f"{HANDBOOK}, p. 212", label, None, details, events.warnings)


def ecpnl(
    events: EventList, *, span_s: float | None = None, **counting: Unpack[CountingOptions]
) -> Rating:
    """Return the equivalent continuous PNL in PNdB, over `span_s` or else over a mean day.

    Examples
    --------
    >>> round(ecpnl(EventList.of(["01:00", "02:00"], EPNL=[85, 90]), span_s=32400).value, 1)
    56.1
    """
    if span_s is None:
        return _continuous_pnl(events, replace(DAY_NIGHT, penalties_db=(0, 0)), 0.0, counting)
    check_range("The span, in seconds,", span_s, 1, 1e10)
    total = detailed(tnel(events), duration_s=span_s)
    return (
        total if total.value is None else replace(total, value=total.value - float(to_db(span_s)))
    )


def wecpnl(
    events: EventList, *, season_db: float = 0.0, **counting: Unpack[CountingOptions]
) -> Rating:
    """Return the weighted equivalent continuous PNL in PNdB (ICAO Annex 16, 1971).

    `season_db` is from `season_correction`. The other keywords are those of `nef`.

    Examples
    --------
    >>> flights = EventList.of(["12:00"] * 3 + ["23:00"] * 2, EPNL=[85, 90, 95, 85, 90])
    >>> round(wecpnl(flights, season_db=5).value, 1)
    68.1
    """
    check_range("The seasonal correction, in dB,", season_db, -5, 5)
    return detailed(_continuous_pnl(events, DAY_NIGHT, season_db, counting), season_db=season_db)


def season_correction(hours_from_20_c: float, hours_from_25_6_c: float) -> float:
    """Return the correction in dB for a month with so many hours at or above 20 and 25.6 °C.

    Examples
    --------
    >>> season_correction(300, 100)
    5.0
    """
    check_range("The hours at or above 20 °C", hours_from_20_c, 0, 31 * 24)
    check_range("The hours at or above 25.6 °C", hours_from_25_6_c, 0, hours_from_20_c)
    return 5.0 if hours_from_25_6_c >= 100 else 0.0 if hours_from_20_c >= 100 else -5.0


def _continuous_pnl(
    events: EventList, scheme: Scheme, season_db: float, counting: CountingOptions
) -> Rating:
    power = _EPNL_REFERENCE_S * to_power(events.column("EPNL"))
    days = EventTally(events, scheme, **counting)
    exposure = days.daily(power)
    return days.rating(
        to_db((exposure * scheme.weights).sum(axis=1) / DAY_S) + season_db,
        "PNdB",
        f"{HANDBOOK}, p. 212; ICAO Annex 16 (1971)",
        tnel_db=to_db(exposure),
        ecpnl_db=to_db(exposure / scheme.lengths_s),
    )
