"""Settles the order of day and month from whole columns, and turns stamps into wall-clock time."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

import numpy as np

from slm.errors import InputError
from slm.io.tables.stamps import ABSENT, DAY_US, Stamps
from slm.levels import Integers

EPOCH = datetime(1970, 1, 1)
ORDER_NAMES = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}

_YEARS = range(1900, 2200)


def distinct(values: Integers) -> tuple[Integers, Integers, Integers]:
    """Return the distinct values, and which of them each run of equal ones has, and its length."""
    firsts = np.flatnonzero(np.concatenate([[values.size > 0], values[1:] != values[:-1]]))
    unique, which = np.unique(values[firsts], return_inverse=True)
    return unique, which, np.diff(firsts, append=values.size)


def possible_orders(columns: Sequence[Stamps], name: str, *, continuous: bool) -> list[str]:
    """Return the orders that fit every date and read differently; none if no date is open.

    With `continuous`, the rows are a log, and one that runs on through midnight settles it.
    """
    codes = {int(code) for stamps in columns for code in distinct(stamps.date)[0]}
    written = sorted(code for code in codes if ABSENT < code < 0)
    if not written:
        return []
    readings = {order: [_day(code, order) for code in written] for order in ORDER_NAMES}
    fitting: dict = {order: days for order, days in readings.items() if None not in days}
    if not fitting:
        day_first, month_first = (written[readings[o].index(None)] for o in ("mdy", "dmy"))
        raise InputError(
            f"{name}: no one order of day and month fits the dates, such as"
            f" {' and '.join(map(spelt, dict.fromkeys([day_first, month_first])))}. Correct them."
        )
    # Years of two digits seldom come first, so that reading has to be the more compact one.
    spans = {order: max(days) - min(days) for order, days in fitting.items()}
    if "ymd" in spans and any(spans[order] <= spans["ymd"] for order in spans.keys() - {"ymd"}):
        del fitting["ymd"]
    orders = [*{tuple(days): order for order, days in reversed(fitting.items())}.values()]
    orders.sort(key=list(ORDER_NAMES).index)
    if continuous and len(orders) > 1 and len(codes) > 1:
        joined = Stamps.join(columns)
        joined = joined[joined.date != ABSENT]
        seams = [_midnights_crossed(wall_clock_us(joined, order, name)) for order in orders]
        return [order for order, count in zip(orders, seams, strict=True) if count == max(seams)]
    return orders


def wall_clock_us(stamps: Stamps, order: str, name: str) -> Integers:
    """Return what the clock read at each dated stamp, in microseconds from 1970."""
    codes, which, counts = distinct(stamps.date)
    days = [_day(int(code), order) for code in codes]
    if None in days:
        code = int(codes[days.index(None)])
        advice = f" as {ORDER_NAMES[order]}. Check --date-order." if code < 0 else ". Correct it."
        raise InputError(f"{name}: {spelt(code)} is not a date{advice}")
    wall_us = np.repeat(np.array(days, dtype=np.int64)[which] * DAY_US, counts)
    wall_us += np.maximum(stamps.clock_us, 0)
    return wall_us


def with_midnights(clock_us: Integers) -> Integers:
    """Return times of day that run on into the next day wherever the clock goes round."""
    steps = np.diff(clock_us, prepend=clock_us[:1])
    turns = steps < -DAY_US // 4
    unsorted = np.count_nonzero(steps < 0) > max(1, 0.2 * steps.size)
    return clock_us if unsorted else clock_us + DAY_US * np.cumsum(turns)


def as_datetime(wall_us: int) -> datetime:
    """Return the time, without a zone, that lies some microseconds after the start of 1970."""
    return EPOCH + timedelta(microseconds=int(wall_us))


def date_code(day: date) -> int:
    """Return a date as `Stamps` holds it."""
    return day.year * 10_000 + day.month * 100 + day.day


def spelt(code: int) -> str:
    """Return a date of `Stamps` much as it was written."""
    if code >= 0:
        return f"{code // 10_000:04}-{code // 100 % 100:02}-{code % 100:02}"
    return f"{-code // 1_000_000:02}/{-code // 10_000 % 100:02}/{-code % 10_000:02}"


def _day(code: int, order: str) -> int | None:
    """Return the days from 1970 to a date, or None if there is no such date."""
    year, month, day = code // 10_000, code // 100 % 100, code % 100
    if code < 0:
        parts = dict(zip(order, (-code // 10**6, -code // 10**4 % 100, -code % 10**4), strict=True))
        year, month, day = parts["y"], parts["m"], parts["d"]
        year += 0 if year > 99 else 2000 if year < 70 else 1900
    try:
        return (date(year, month, day) - EPOCH.date()).days if year in _YEARS else None
    except ValueError:
        return None


def _midnights_crossed(wall_us: Integers) -> int:
    wall_us = np.sort(wall_us)
    steps = np.diff(wall_us)
    within = np.diff(wall_us // DAY_US) == 0
    usual = steps[within & (steps > 0)]
    return int(np.sum(steps[~within] <= 1.5 * np.median(usual))) if usual.size else 0
