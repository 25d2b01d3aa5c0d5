"""Times that are not stamps: epochs, spreadsheet serials, hours, spans and lengths of time."""

import re

import numpy as np

from slm.io.tables import Table
from slm.io.tables.cells import Cell, Kind, as_text, to_number
from slm.io.tables.stamps import ABSENT, DAY_US, SECOND_US, Stamps, parse_stamps
from slm.levels import Floats
from slm.meter.clock import read_duration

_UNITS_S = {
    "ms|msec|milli\\w*": 1e-3,
    "s|secs?|seconds?": 1,
    "mins?|minutes?": 60,
    "h|hrs?|hours?": 3600,
}
_HOUR_OF_DAY = re.compile(r"(start ?)?(hour|hr|stunde|heure|hora|ora)([ _]of[ _]day)?", re.I)
_ON_A_CLOCK = re.compile(r"(?:(\d+)[d.:] ?)??(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))?", re.ASCII)
_RANGE = re.compile(
    r"(.{0,30}\d:\d\d(?: ?[ap]m)?)(?: ?[-–] ?| to )(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?)", re.I
)
_SERIAL_OF_1970 = 25_569


def unit_s(heading: str) -> float | None:
    """Return the seconds in the unit of time that a heading shows."""
    found = (
        s
        for unit, s in _UNITS_S.items()
        if re.search(rf"(?<![a-z:])({unit})(?![a-z:])", heading.lower())
    )
    return next(found, None)


def durations_s(table: Table, column: int) -> Floats:
    """Return lengths of time written as 90, "15 min" or 00:15:00. What is none is NaN."""
    scale = unit_s(table.heading(column)) or 1.0
    if all(part.dtype == float for part in table.cells[column]):
        return table.numbers_or_inf(column, ".") * scale

    def seconds(cell: Cell) -> float:
        text = as_text(cell)[:40]
        if match := _ON_A_CLOCK.fullmatch(text):
            parts = [float(part.replace(",", ".")) for part in match.groups("0")]
            return float(np.dot(parts, (86_400, 3600, 60, 1)))
        if text[-1:].isalpha():
            return read_duration(text.replace(",", ".")) or np.nan
        number = to_number(cell, table.decimal or ("," if "," in text else "."))
        return np.nan if number is None else number * scale

    return table.mapped(column, seconds, float)


def holds_ranges(table: Table, column: int) -> bool:
    """Say whether a column has spans such as 07:00-19:00, and not stamps with an offset."""
    found = [m for cell in table.sample(column) if (m := _RANGE.fullmatch(as_text(cell)))]
    offsets = all(re.search(r"\d[-/.]\d.*:\d\d-", match[0]) for match in found)
    return bool(found) and not (offsets and len({match[2] for match in found}) <= 2)


def ranges(table: Table, column: int) -> tuple[Stamps, Stamps] | None:
    """Return the starts and the ends in a column of spans, or None if it is no such column."""
    if not holds_ranges(table, column):
        return None
    found = [_RANGE.fullmatch(text) for text in table.text(column)]
    starts, ends = (np.array([m[i] if m else "" for m in found], dtype=object) for i in (1, 2))
    return parse_stamps(starts), parse_stamps(ends)


def numeric_stamps(table: Table, column: int) -> Stamps | None:
    """Return a column of numbers as clock times, or None if they count time from a beginning."""
    values = table.numbers_or_inf(column, table.decimal or ".")
    known = np.isfinite(values)
    usual, heading = np.median(values[known]) if known.any() else 0, table.heading(column)
    if _HOUR_OF_DAY.fullmatch(table.columns[column]) and np.all(np.abs(values[known] - 12) <= 12):
        return _stamps(known, clock_us=values * 3600 * SECOND_US)
    if 19_700_101 <= usual < 21e6 and not unit_s(heading):
        return _stamps(known & (np.abs(values) < 1e8), date=values)
    for scale, short in ((1, 1.97e13), (100, 1.97e11)):
        if short <= usual < short * 1.07:
            date, clock = np.divmod(np.where(known, values, 0) * scale, 1e6)
            return _stamps(known & (date < 1e8), date=date, clock_us=_from_digits(clock))
    if 30_000 < usual < 80_000 and not unit_s(heading) and np.ptp(values[known]) < 4000:
        # A serial holds about a microsecond, and is often saved with far less.
        epoch_us = np.round((values - _SERIAL_OF_1970) * 86_400, 2) * SECOND_US
        return _from_epoch(epoch_us, zone_s=ABSENT)
    for per_second in (1, 1e3, 1e6, 1e9):
        if 6e8 < usual / per_second < 5e9:
            return _from_epoch(values * (SECOND_US / per_second), zone_s=0)
    return None


def clocks(table: Table, column: int) -> Stamps | None:
    """Return the times of day that go with a column of dates, or None if these are none."""
    if table.kind(column) is not Kind.NUMBER:
        stamps = table.stamps(column, clock_first=True)
        return stamps if np.any(stamps.clock_us != ABSENT) else None
    if (hours := numeric_stamps(table, column)) is not None:
        return hours if np.all(hours.date == ABSENT) else None
    values = table.numbers_or_inf(column, table.decimal or ".")
    known, texts = np.isfinite(values), [as_text(cell) for cell in table.sample(column)]
    if unit_s(table.heading(column)):
        return _stamps(known, clock_us=durations_s(table, column) * SECOND_US)
    if all(re.fullmatch(r"\d\d?\.\d\d", text) for text in texts):
        return parse_stamps(
            np.array([f"{value:.2f}" for value in values], dtype=object), clock_first=True
        )
    highest = values[known].max(initial=0)
    if highest <= 1:
        return _stamps(known, clock_us=np.round(values * 86_400, 2) * SECOND_US)
    digits = np.where(known, values, 0) * (
        10_000 if highest <= 24 else 100 if highest <= 2400 else 1
    )
    if highest > 240_000 or np.any(digits % 100 > 59) or np.any(digits % 10_000 >= 6000):
        return None
    return _stamps(known, clock_us=_from_digits(digits))


def _from_digits(hhmmss: Floats) -> Floats:
    return (hhmmss // 10_000 * 3600 + hhmmss // 100 % 100 * 60 + hhmmss % 100) * SECOND_US


def _from_epoch(epoch_us: Floats, zone_s: int) -> Stamps:
    known = (epoch_us > 0) & (epoch_us < 7e15)
    days, clock_us = np.divmod(np.rint(np.where(known, epoch_us, 0)).astype(np.int64), DAY_US)
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    date = (year + 1970) * 10_000 + (month + 1) * 100 + (dates - months).astype(np.int64) + 1
    return _stamps(known, date=date, clock_us=clock_us, zone_s=zone_s)


def _stamps(known: np.ndarray, **given: np.ndarray | int) -> Stamps:
    parts = (given.get(name, ABSENT) for name in ("date", "clock_us", "zone_s"))
    usable = [np.where(known & (np.abs(part) < 1e16), np.rint(part), ABSENT) for part in parts]
    return Stamps(*np.array(usable, dtype=np.int64))
