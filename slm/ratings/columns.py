"""Checks and conversions that level histories and event lists share."""

import re
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime, time, tzinfo

import numpy as np
from numpy.typing import ArrayLike

from slm.errors import InputError
from slm.levels import Floats
from slm.meter.clock import find_zone
from slm.ratings.periods import UNDATED

HIGHEST_LEVEL_DB = 250.0

ClockTime = datetime | time | str


def as_column(name: str, values: ArrayLike, rows: int | None = None) -> Floats:
    """Return numbers as a column, with None as NaN. Given `rows`, one number fills them all."""
    try:
        column = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list of numbers.") from None
    if column.ndim == 0 and rows is not None:
        return np.full(rows, column)
    if column.ndim != 1:
        raise InputError(f"{name} must be a flat list of numbers, not of shape {column.shape}.")
    if rows is not None and column.size != rows:
        raise InputError(f"{name} has {column.size} values for {rows} times; give one for each.")
    return column


def in_order_of_time(
    offset_s: ArrayLike, columns: Mapping[str, ArrayLike]
) -> tuple[Floats, dict[str, Floats]]:
    """Check the times and the columns that go with them, and sort both if need be."""
    times = as_column("offset_s", offset_s)
    if not np.isfinite(times).all():
        raise InputError("A time is blank or infinite; every row needs one.")
    order = np.argsort(times, kind="stable") if np.any(times[1:] < times[:-1]) else slice(None)
    checked = {name: as_column(name, values, times.size) for name, values in columns.items()}
    return times[order], {name: column[order] for name, column in checked.items()}


def check_levels(name: str, levels_db: Floats) -> None:
    """Refuse values that no sound reaches, such as a meter's code for a fault."""
    if (highest := np.fmax.reduce(levels_db, initial=-np.inf)) > HIGHEST_LEVEL_DB:
        raise InputError(
            f"{name} holds {highest:g}, which is no sound level (the limit is"
            f" {HIGHEST_LEVEL_DB:g} dB); blank such values, or check the column."
        )


def as_datetime(value: ClockTime, tz: tzinfo | str | None = None) -> datetime:
    """Read a datetime, a time of day or ISO 8601 text, as local time in `tz` if that is given."""
    if isinstance(value, np.datetime64):
        value = str(value)
    if isinstance(value, str):
        value = _parse(value.strip())
    if isinstance(value, time):
        return datetime.combine(UNDATED, value.replace(tzinfo=None))
    if not isinstance(value, datetime) or value != value:
        raise InputError(f"{value!r:.40} is not a clock time; write 22:15 or 2026-05-04 22:15.")
    moment = datetime.combine(value.date(), value.timetz())
    if tz is None:
        return moment
    return (
        moment.astimezone(find_zone(tz)) if moment.tzinfo else moment.replace(tzinfo=find_zone(tz))
    )


def elapsed(times: Iterable[ClockTime], tz: tzinfo | str | None) -> tuple[datetime | None, Floats]:
    """Return the earliest of some clock times, and the seconds from it to each."""
    moments = [as_datetime(value, tz) for value in times]
    if len({(moment.tzinfo is None, moment.date() == UNDATED) for moment in moments}) > 1:
        raise InputError("Some times have a date or a zone and others have none; write all alike.")
    if len({moment.tzinfo for moment in moments}) > 1:
        raise InputError("The times have different offsets from UTC; name the local zone with tz.")
    if not moments:
        return None, np.empty(0)
    instants = [moment.astimezone(UTC) if moment.tzinfo else moment for moment in moments]
    earliest = min(instants)
    offset_s = np.array([(instant - earliest).total_seconds() for instant in instants])
    return moments[instants.index(earliest)], offset_s


def _parse(text: str) -> datetime | time:
    try:
        if re.match(r"\d{1,2}:", text):
            return time.fromisoformat(f"0{text}" if text[1] == ":" else text)
        return datetime.fromisoformat(text)
    except ValueError:
        raise InputError(
            f"{text!r:.40} is not a clock time; write 22:15 or 2026-05-04 22:15."
        ) from None
