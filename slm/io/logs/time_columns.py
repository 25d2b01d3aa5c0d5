"""Finds the columns that say when each row was, and how long it lasted."""

import re
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from functools import cached_property

import numpy as np

from slm.errors import InputError
from slm.io.logs.choices import Choices
from slm.io.logs.time_cells import clocks, durations_s, holds_ranges, numeric_stamps, ranges
from slm.io.tables import Table
from slm.io.tables.cells import Kind
from slm.io.tables.stamps import ABSENT, Stamps, is_stamp, parse_stamps
from slm.levels import Floats
from slm.meter.clock import utc_offset


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])", re.IGNORECASE)


_TIME = _words(
    r"\w*time\w*|\w*dat[eauo]m?|\w*zeit\w*|heure|hora|ora|tijd|tid|stamp|epoch|unix"
    r"|utc|ts|t|hours?|stunde|start|begin\w*|offset|elapsed|seconds?|secs?"
)
_START = _words(r"start\w*|begin\w*|from|von|d[ée]but|inicio|inizio")
_END = _words(r"end(?:e|ing|time|zeit)?|stop\w*|until|to|bis|fine?")
_MIDDLE = _words(r"mid\w*|cent(?:re|er)")
_DURATION = _words(
    r"\w*duration|dur|\w*dauer|dur[ée]e|durata|duraci[oó]n|length|interval"
    r"|(?:meas\w*|run|integration)[ ._]*time"
)
_ELAPSED = _words(r"elapsed|offset|timer")
_OF_A_LEVEL = re.compile(r"max|peak|calib|effective", re.IGNORECASE)
_ORDERS = {"dmy": r"dd?\W?mm?\W?yy", "mdy": r"mm?\W?dd?\W?yy", "ymd": r"(?<!y)yy\W?mm\W?dd"}
_LEADING_COLUMNS = 12


@dataclass(frozen=True, kw_only=True)
class Times:
    """When the rows of a table were, as it is written. Any part may be absent.

    Attributes
    ----------
    stamps, ends : Stamps
        The time of each row, and of its end.
    elapsed_s : ndarray
        Seconds from the beginning, for a table without stamps.
    began : Stamps
        The one start that the preamble gives.
    position : str
        Where in its interval a stamp is, if the headings show it.
    order, zone
        The order of the dates and the meter's offset from UTC, if the table states them.
    """

    stamps: Stamps | None = None
    ends: Stamps | None = None
    elapsed_s: Floats | None = None
    duration_s: Floats | None = None
    began: Stamps | None = None
    position: str | None = None
    order: str | None = None
    zone: tzinfo | None = None
    columns: list[int] = field(default_factory=list)
    note: str = ""

    @cached_property
    def known(self) -> np.ndarray | None:
        """Which rows have a time, or None if the table has no times."""
        if self.stamps is None:
            return None if self.elapsed_s is None else np.abs(self.elapsed_s) < 1e10
        dated = self.stamps.date != ABSENT
        return dated if dated.any() else self.stamps.clock_us != ABSENT

    def __getitem__(self, rows: np.ndarray | slice) -> "Times":
        names = ("stamps", "ends", "elapsed_s", "duration_s")
        parts = {name: part[rows] for name in names if (part := getattr(self, name)) is not None}
        taken = replace(self, **parts)
        unstamped = self.elapsed_s is not None and not np.any(taken.known)
        return replace(taken, stamps=None) if unstamped else taken


def find_times(table: Table, choices: Choices, preferred: str | None = None) -> Times:
    """Return a table's times, from the columns that the user or the layout names, or any found."""
    headings = [table.heading(column) for column in range(len(table.columns))]
    lengths = [i for i, h in enumerate(headings) if _DURATION.search(h) and _is_plain(h)]
    ends: list[int] = []
    if choices.time_column is not None:
        starts = _named(table, choices.time_column)
    elif preferred and (column := table.find(preferred)) is not None:
        starts = [column]
    else:
        starts, ends = _candidates(table, headings, lengths)
    times = _read(table, starts or ends)
    if choices.time_column is not None and not np.any(times.known):
        raise InputError(
            f"{table.name}: there are no times under {table.title(starts[0])}. Write them as"
            " 2026-05-04 22:15:00, or give another --time-column."
        )
    used, title = times.columns, " ".join(headings[i] for i in times.columns)
    if starts and ends and times.stamps is not None and times.ends is None:
        closing = _read(table, ends)
        times, used = replace(times, ends=closing.stamps), used + closing.columns
    if times.stamps is not None and (offsets := table.find("offset_s")) is not None:
        times = replace(times, elapsed_s=table.numbers_or_inf(offsets, "."))
    if times.stamps is not None:
        lengths += [i for i, h in enumerate(headings) if re.search("elapsed", h, re.IGNORECASE)]
    if lengths := [i for i in lengths if i not in used and table.kind(i) is not Kind.BLANK][:1]:
        times = replace(times, duration_s=durations_s(table, lengths[0]))
    sides = {"start": _START, "end": _END, "middle": _MIDDLE}
    position = next((side for side, words in sides.items() if words.search(title)), None)
    above = "\n".join(" ".join(cells)[:200] for cells in table.preamble)
    orders = [o for o, mark in _ORDERS.items() if re.search(mark, f"{title}\n{above}", re.I)]
    zone = re.search(r"time ?zone\W*((?:UTC|GMT)? ?[-+]\d[\d:]*|UTC$)", above, re.I | re.M)
    utc = "UTC" if re.search(r"(?<![a-z])(utc|gmt)(?![a-z+-])", title, re.IGNORECASE) else ""
    names = ", ".join(repr(table.title(column)) for column in used + lengths)
    return replace(
        times,
        began=_began(above),
        position="start" if times.ends else position,
        order=orders[0] if len(orders) == 1 else None,
        zone=utc_offset(zone[1] if zone else utc),
        columns=used + lengths,
        note=f"Times from {names}." if names else "",
    )


def _is_plain(heading: str) -> bool:
    return not _OF_A_LEVEL.search(heading) and "db" not in heading.lower()


def _named(table: Table, given: str | int) -> list[int]:
    whole = table.find(str(given)) is not None
    return [table.pick(name) for name in ([str(given)] if whole else str(given).split(","))]


def _candidates(table: Table, headings: list[str], lengths: list[int]) -> tuple[list[int], ...]:
    """Return the columns that may give the time of a row, best first, and those for its end."""
    ranks = {}
    for i, heading in enumerate(headings):
        named = bool(_TIME.search(heading))
        is_length = i in lengths and not (_START.search(heading) or _END.search(heading))
        if is_length or (not named and i >= _LEADING_COLUMNS):
            continue
        kind = table.kind(i)
        if kind is Kind.STAMP or (kind is Kind.TEXT and holds_ranges(table, i)):
            ranks[i] = 2 * bool(_ELAPSED.search(heading)) + (not _is_plain(heading))
        elif named and _is_plain(heading) and (kind is Kind.NUMBER or not len(table)):
            ranks[i] = 4
    ordered = sorted(ranks, key=ranks.__getitem__)
    ends = [i for i in ordered if _END.search(headings[i])]
    return [i for i in ordered if i not in ends], ends


def _read(table: Table, columns: list[int]) -> Times:
    """Read the first of some columns, with the next if one has the date and one the time."""
    if calendar := _calendar_columns(table, columns):
        return calendar
    if not columns:
        return Times()
    first = columns[0]
    stamps, ends = ranges(table, first) or (_stamps(table, first), None)
    if stamps is None:
        return Times(elapsed_s=durations_s(table, first), columns=[first])
    # Spreadsheets give a bare time of day a date around 1900.
    dated = np.any((stamps.date > 1901_00_00) | ((stamps.date < 0) & (stamps.date != ABSENT)))
    partners = [] if dated and stamps.clock_us.max() > 0 else columns[1:]
    for other in partners:
        days: Stamps | None = stamps
        clock: Stamps | None = stamps
        if _ELAPSED.search(table.heading(other)):
            continue
        if dated:
            clock, ends = ranges(table, other) or (clocks(table, other), None)
        else:
            days = _stamps(table, other)
        if days and clock and np.any(days.date != ABSENT):
            dates = np.where(clock.clock_us == ABSENT, ABSENT, _filled_down(days.date))
            return Times(stamps=replace(clock, date=dates), ends=ends, columns=[first, other])
    if not dated:
        stamps = replace(stamps, date=np.full_like(stamps.date, ABSENT))
    return Times(stamps=stamps, ends=ends, columns=[first])


def _stamps(table: Table, column: int) -> Stamps | None:
    """Return a column as clock times, or None if it counts time from a beginning."""
    if table.kind(column) is Kind.NUMBER:
        return numeric_stamps(table, column)
    return None if _ELAPSED.search(table.heading(column)) else table.stamps(column)


def _calendar_columns(table: Table, candidates: list[int]) -> Times | None:
    """Read a date and time that are spread over columns Year, Month, Day, Hour and so on."""
    if any(table.kind(column) is Kind.STAMP for column in candidates):
        return None
    names = (("year",), ("month",), ("day",), ("hour",), ("minute", "min"), ("second", "sec"))
    found = [table.find(*spellings) for spellings in names]
    if None in found[:4]:
        return None
    parts = [np.zeros(len(table)) if i is None else table.numbers(i) for i in found]
    known = np.all(np.abs(parts) < 10_000, axis=0)
    year, month, day, hour, minute, second = np.where(known, parts, 0)
    values = (year * 10_000 + month * 100 + day, (hour * 3600 + minute * 60 + second) * 1e6)
    date, clock_us = np.where(known, np.rint(values), ABSENT).astype(np.int64)
    stamps = Stamps(date, clock_us, np.full_like(date, ABSENT))
    return Times(stamps=stamps, columns=[i for i in found if i is not None])


def _filled_down(dates: np.ndarray) -> np.ndarray:
    """Repeat each date in the blank cells below it."""
    if not np.any(dates == ABSENT):
        return dates
    return dates[np.maximum.accumulate(np.where(dates == ABSENT, 0, np.arange(dates.size)))]


def _began(preamble: str) -> Stamps | None:
    """Return the start that lines such as "Start: 2026-02-06, 11:13:12" or "Date: ..." give."""
    key = r"^\W*(?:(?:meas\w* )?(?:start\w*|begin\w*)(?: ?(?:date|time))?|date|datum)\W*"
    texts = [text for text in re.findall(key + "(.+)$", preamble, re.I | re.M) if is_stamp(text)]
    if not texts:
        return None
    stamps = parse_stamps(np.array(texts, dtype=object))
    parts = (stamps.date, stamps.clock_us, stamps.zone_s)
    return Stamps(*(part[[np.argmax(part != ABSENT)]] for part in parts))
