"""Energy averages and exposures: Leq, SEL and SENEL."""

from dataclasses import replace
from typing import Any

import numpy as np

from slm.levels import Floats, to_db, to_power
from slm.ratings.checks import check_range
from slm.ratings.community.scales import classified, detailed, judged, settled
from slm.ratings.community.series import Series, duration_text, energy_series, level_unit
from slm.ratings.community.tally import ratio
from slm.ratings.history import LevelHistory
from slm.ratings.periods import WHOLE_DAY, Timetable
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import HANDBOOK, SILENT, finite

_THRESHOLD_UNDER_LIMIT_DB = 30.0
_LEAST_RANGE_DB = 10.0
_COARSE_ROW_S = 1.0


def leq(history: LevelHistory, *, column: str | None = None, split_days_h: float = 0.0) -> Rating:
    """Return the equivalent continuous level of all the time that was measured, in dB.

    Parameters
    ----------
    column : str, optional
        The level to average, such as "LCeq"; by default LAeq.
    split_days_h : float
        The hour at which each day of `details["days"]` begins.

    Examples
    --------
    >>> round(leq(LevelHistory.of([90, 70], interval_s=[600, 1800])).value, 2)
    84.11
    """
    levels = energy_series(history, column)
    table = levels.timetable(WHOLE_DAY, split_days_h)
    exposure, measured_s = map(table.by_day, (levels.exposure_in(table), levels.seconds_in(table)))
    rating = rated(levels, to_db(levels.exposure / levels.measured_s), f"{HANDBOOK}, p. 100")
    days = day_rows(levels, table, to_db(ratio(exposure, measured_s))[:, 0])
    rating = classified(rating, "effects") if rating.unit == "dB(A)" else rating
    return detailed(rating, **days).warned(*levels.gap_warnings("the level is for that part"))


def sel(history: LevelHistory) -> Rating:
    """Return the sound exposure level of all that was measured, in dB re 1 s.

    Examples
    --------
    >>> round(sel(LevelHistory.of([80] * 10)).value, 1)
    90.0
    """
    levels = energy_series(history)
    rating = rated(levels, to_db(levels.exposure), f"{HANDBOOK}, p. 104")
    return rating.warned(*levels.gap_warnings("sound in the rest is not counted"))


def senel(
    history: LevelHistory,
    *,
    threshold_db: float | None = None,
    limit_db: float | None = None,
    down_db: float | None = None,
) -> Rating:
    """Return the single event noise exposure level, in dB re 1 s.

    Parameters
    ----------
    threshold_db : float, optional
        Only levels above it count. By default it is 30 dB under the limit, or there is none.
    limit_db : float, optional
        The site's SENEL limit.
    down_db : float, optional
        Keep only the first to the last level that is within this many dB of the maximum.

    Examples
    --------
    >>> event = LevelHistory.of([70, 80, 90, 80, 70], interval_s=0.5)
    >>> round(senel(event, limit_db=106).value, 1)
    87.8
    """
    check_range("The threshold, in dB,", threshold_db, 0, 200)
    check_range("The SENEL limit, in dB,", limit_db, 30, 200)
    check_range("The range below the maximum, in dB,", down_db, 1, 200)
    if threshold_db is None and limit_db is not None:
        threshold_db = limit_db - _THRESHOLD_UNDER_LIMIT_DB
    levels = energy_series(history)
    levels_db = levels.readings.levels_db
    top = int(np.argmax(levels_db == levels.highest_db))
    highest_db, kept = levels.highest_db, slice(None)
    if down_db is not None:
        near = np.flatnonzero(levels_db >= settled(highest_db - down_db))
        kept = slice(near[0], near[-1] + 1)
    exposure = exposures_above(levels, threshold_db)[kept].sum()
    ends_db = max(levels_db[: top + 1].min(), levels_db[top:].min())
    whole = bool(ends_db <= settled(highest_db - _LEAST_RANGE_DB))
    rating = detailed(
        rated(levels, to_db(exposure), f"{HANDBOOK}, p. 104", threshold_db),
        max_db=finite(highest_db),
        whole_event=whole,
        effective_duration_s=float(exposure / to_power(highest_db)) if exposure else None,
    ).warned(*levels.gap_warnings("sound in the rest is not counted"))
    if not whole:
        rating = rating.warned(
            "The level does not fall 10 dB below its maximum on both sides, so this is not one"
            " whole event."
        )
    return rating if limit_db is None else judged(rating, {"SENEL limit": limit_db})


def above_name(threshold_db: float) -> str:
    """Return the name of a column of LAeq to which only levels above a threshold have added."""
    return f"LAeq>{threshold_db:g}"


def rated(levels: Series, value: Any, method: str, threshold_db: float | None = None) -> Rating:
    """Return a rating of a whole series, with the time that it covers."""
    details = {"duration_s": levels.measured_s, "coverage_percent": levels.coverage_percent}
    rating = Rating(finite(value), level_unit(levels.name), method, None, None, details)
    if threshold_db is not None:
        rating = detailed(rating, threshold_db=float(threshold_db))
        if ">" not in levels.name and (levels.step_s or 0) > _COARSE_ROW_S:
            step = duration_text(levels.step_s or 0)
            rating = rating.warned(f"The threshold is applied to whole rows of {step}.")
    if rating.value is None:
        rating = replace(rating, label=SILENT if threshold_db is None else "below the threshold")
    return rating.warned(*levels.warnings)


def day_rows(levels: Series, table: Timetable, values: Any) -> dict[str, Any]:
    """Return the detail `days` for a rating of each day, or nothing if there is only one."""
    if len(table.dates) < 2:
        return {}
    covered = ratio(table.by_day(levels.seconds_in(table)), table.lengths_s())[:, 0].clip(max=1)
    rows = zip(map(finite, values), map(finite, np.round(100 * covered, 6)), strict=True)
    return {
        "days": [
            {"date": table.day_name(day), "value": value, "coverage_percent": percent}
            for day, (value, percent) in enumerate(rows)
        ]
    }


def exposures_above(levels: Series, threshold_db: float | None) -> Floats:
    """Return the exposure of each row, or 0 where the level is not above a threshold."""
    if threshold_db is None or levels.name == above_name(threshold_db):
        return levels.exposures
    return np.where(levels.readings.levels_db > threshold_db, levels.exposures, 0.0)
