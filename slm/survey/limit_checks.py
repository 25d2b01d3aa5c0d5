"""Holds a rated input against limits of the user's own, such as lden>55 or LAeq,15min>100."""

from typing import Any, NamedTuple

import numpy as np

from slm.errors import InputError, UsageError, suggest
from slm.levels import to_db, to_power
from slm.meter.metrics import find_metric
from slm.meter.result import Result
from slm.ratings.catalogue import ENTRIES
from slm.ratings.community.limits import criterion
from slm.ratings.community.series import duration_text, series
from slm.ratings.entry import Need
from slm.ratings.history import LevelHistory
from slm.survey.rate import Rated


class StatedLimit(NamedTuple):
    """A value that a rating (by id), a metric, or a running LAeq must not exceed."""

    name: str
    window_s: float | None
    limit: float

    @classmethod
    def of(cls, name: str, window_s: float | None, limit: float) -> "StatedLimit":
        """Check what was typed, and spell the name as the catalogue or the meter does."""
        metric = find_metric(name)
        if window_s is not None and (window_s < 1 or not metric or metric.name != "LAeq"):
            raise UsageError(
                "In a report only LAeq takes a window, of 1 s or more: LAeq,15min>100."
            )
        if name.lower() in ENTRIES and window_s is None:
            return cls(name.lower(), None, limit)
        if metric is None:
            raise UsageError(
                f"A limit is for a rating or a metric, and {name[:40]!r} is neither."
                f"{suggest(name, [*ENTRIES, 'LAeq', 'LAFmax', 'LCpeak'])}"
            )
        return cls(metric.name, window_s, limit)


def check_limit(stated: StatedLimit, rated: Rated, result: Result | None) -> dict[str, Any]:
    """Return a row like those of a rating's criteria. Without a value it is neither met nor not."""
    name, window_s, limit = stated
    title = f"Highest LAeq over {duration_text(window_s)}" if window_s else name
    title = ENTRIES[name].title if name in ENTRIES else title
    try:
        return criterion(title, _value(stated, rated, result), limit)
    except InputError as error:
        blank = dict.fromkeys(("level_db", "margin_db", "met"))
        return {"criterion": title, "limit_db": limit, **blank, "verdict": f"not judged: {error}"}


def highest(history: LevelHistory, name: str) -> float:
    """Return the maximum of a column."""
    return float(series(history, name).readings.levels_db.max())


def _value(stated: StatedLimit, rated: Rated, result: Result | None) -> float:
    name, history = stated.name, rated.subject.evidence.get(Need.LEVEL_HISTORY)
    if name in ENTRIES:
        rating = rated.ratings.get(name)
        if rating is None or rating.value is None:
            raise InputError(rating.label if rating else "the input does not give this rating.")
        return rating.value
    if rated.subject.unit == "dBFS":
        raise InputError("the levels are not calibrated.")
    if result is not None and not stated.window_s:
        if np.isnan(result.levels[name]):
            raise InputError("the recording is too short.")
        return result.levels[name]
    if history is None or not (name.endswith(("eq", "max", "peak")) and name in history.levels):
        raise InputError(f"the input does not give {name}.")
    return _highest_leq(history, name, stated.window_s) if "eq" in name else highest(history, name)


def _highest_leq(history: LevelHistory, name: str, window_s: float | None) -> float:
    """Return the Leq of everything, or of the loudest window of measured time."""
    levels = series(history, name)
    window_s = window_s or levels.measured_s
    if not 0.999 * (levels.step_s or 0) <= window_s <= 1.001 * levels.measured_s:
        raise InputError("the window is shorter than a row, or longer than the data.")
    _, duration_s, levels_db = levels.readings
    seconds, exposure = (np.cumsum(np.append(0, duration_s * p)) for p in (1, to_power(levels_db)))
    # The greatest sum starts or ends at the edge of a row.
    starts = np.concatenate([seconds, seconds - window_s])
    sums = np.interp(starts + window_s, seconds, exposure) - np.interp(starts, seconds, exposure)
    return float(to_db(sums.max() / window_s))
