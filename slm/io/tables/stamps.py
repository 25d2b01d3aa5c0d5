"""Dates and times as they are written, read a whole column at a time.

Cells with their digits in the same places share one match of the pattern, and the digits are then
read as arrays. So any spelling is as fast as ISO 8601, and a column may mix spellings.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields

import numpy as np

from slm.levels import Integers

SECOND_US = 1_000_000
DAY_US = 86_400 * SECOND_US
ABSENT = -(2**31)

_MONTHS = {
    name: month
    for month, names in enumerate(
        [
            *("jan ene gen", "feb fev", "mar mrz mrt maa", "apr avr abr", "may mai mag mei maj"),
            *("jun juin giu", "jul juil lug", "aug aou ago", "sep set", "oct okt ott out"),
            *("nov", "dec dez dic"),
        ],
        start=1,
    )
    for name in names.split()
}
_CLOCK = r"""
    (?P<hour>\d{1,3}) [%s] (?P<minute>\d\d)
    (?: [:.m-] (?P<second>\d\d) s? (?: [.,:] (?P<fraction>\d{1,9}) )? )?"""
_SUFFIX = r"""
    (?: \ *(?P<half>[ap])\.?\ ?m\.? | \ *(?:uhr|h|hrs) )?
    (?: \ *(?P<utc>z|utc|gmt) )?
    (?: \ *(?P<sign>[-+]) (?P<zone_hour>\d\d?) (?: :?(?P<zone_minute>\d\d) )? )?"""
_DATES = (
    r"(?P<year>\d{4}) [-/._]\ ? (?P<month>\d\d?) [-/._]\ ? (?P<day>\d\d?)",
    r"(?P<first>\d\d?) (?P<mark>[-/.])\ ? (?P<middle>\d\d?) [-/.]\ ? (?P<last>\d{4}|\d\d)",
    r"(?P<day>\d\d?) \.?[-/\ ]? (?P<name>[a-z]{3,10}) \.?,?[-/\ ]? (?P<year>\d{4}|\d\d)",
    r"(?P<name>[a-z]{3,10}) \.?[-/\ ] (?P<day>\d\d?) ,?[-/\ ]+ (?P<year>\d{4})",
    r"(?P<year>\d{4}) [-/\ ] (?P<name>[a-z]{3,10}) [-/\ ] (?P<day>\d\d?)",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,?\ +)?"
_COMPACT = r"""(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d) [t_\ -]
    (?P<hour>\d\d):?(?P<minute>\d\d) (?: :?(?P<second>\d\d) (?: \.(?P<fraction>\d{1,9}) )? )?"""
_FLAGS = re.IGNORECASE | re.VERBOSE | re.ASCII
_TIME_OF_DAY = re.compile(_CLOCK % ":h." + _SUFFIX, _FLAGS)
_PATTERNS = [
    re.compile(pattern, _FLAGS)
    for pattern in (
        *(rf"{_WEEKDAY}{d}\.?(?:[\ t,_@-]+{_CLOCK % ':h.-'}{_SUFFIX})?" for d in _DATES),
        _COMPACT + _SUFFIX,
        _CLOCK % ":h" + _SUFFIX,
        *(rf"{_CLOCK % ':'}{_SUFFIX}[\ ,]+{date}" for date in _DATES),
    )
]
_LONGEST = 48
_ROWS_AT_ONCE = 2**15


@dataclass(frozen=True)
class Stamps:
    """A column of stamps, in which ABSENT marks each part that a cell does not give.

    Attributes
    ----------
    date : ndarray
        20240116 where the order of the parts is plain. Otherwise the parts as written, negated:
        01/02/2024 is -01022024, and 01/02/24 is -01020024.
    clock_us : ndarray
        Microseconds after midnight.
    zone_s : ndarray
        The offset from UTC.
    """

    date: Integers
    clock_us: Integers
    zone_s: Integers

    @classmethod
    def join(cls, parts: Sequence["Stamps"]) -> "Stamps":
        """Put columns one after another."""
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def __getitem__(self, rows: np.ndarray | slice) -> "Stamps":
        return Stamps(self.date[rows], self.clock_us[rows], self.zone_s[rows])


def is_stamp(text: str) -> bool:
    """Say whether text is a date, a time of day, or both."""
    return _match(_plain(text).strip(), clock_first=False) is not None


def parse_stamps(*parts: np.ndarray, clock_first: bool = False) -> Stamps:
    """Read arrays of cells as one column. With `clock_first`, 10.30.00 is a time, not a date."""
    stamps, done = Stamps(*np.empty((3, sum(map(len, parts))), dtype=np.int64)), 0
    for cells in (p[i : i + _ROWS_AT_ONCE] for p in parts for i in range(0, len(p), _ROWS_AT_ONCE)):
        characters, part = _characters(cells), stamps[done : (done := done + len(cells))]
        for shape, rows in _by_shape(characters):
            text = shape.rstrip(" \t\0")
            indent = len(text) - len(text.lstrip(" \t'"))
            match = _match(text[indent:], clock_first)
            values = _read(match, characters[rows, indent:]) if match else (ABSENT,) * 3
            part.date[rows], part.clock_us[rows], part.zone_s[rows] = values
    return stamps


def _match(text: str, clock_first: bool) -> re.Match[str] | None:
    if len(text) >= _LONGEST:
        return None
    for pattern in [_TIME_OF_DAY] * clock_first + _PATTERNS:
        if (match := pattern.fullmatch(text)) and _month(match.groupdict().get("name") or "jan"):
            return match
    return None


def _month(name: str) -> int | None:
    return _MONTHS.get(name[:4].lower()) or _MONTHS.get(name[:3].lower())


def _plain(text: str) -> str:
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKD", re.sub("[年月−–]", "-", text).replace("日", " "))
    text = "".join(c for c in text if unicodedata.category(c) not in ("Mn", "Cf"))
    return text.encode("ascii", "replace").decode()


def _characters(cells: np.ndarray) -> np.ndarray:
    """Return the cells as rows of bytes."""
    if cells.dtype.kind == "S":
        return np.ascontiguousarray(cells).view(np.uint8).reshape(len(cells), -1)
    try:
        texts = cells.astype(f"S{_LONGEST}")
    except UnicodeEncodeError:
        texts = np.array([_plain(str(cell)) for cell in cells], dtype=f"S{_LONGEST}")
    width = max(1, int(np.strings.str_len(texts).max()))
    return np.ascontiguousarray(texts.view(np.uint8).reshape(-1, _LONGEST)[:, :width])


def _by_shape(characters: np.ndarray) -> Iterator[tuple[str, np.ndarray | slice]]:
    """Yield each spelling, with zeros for digits, and the rows that have it."""
    shapes = characters - np.uint8(ord("0"))
    shapes *= (shapes < 10).view(np.uint8)
    np.subtract(characters, shapes, out=shapes)
    if np.array_equal(shapes[1:].ravel(), shapes[:-1].ravel()):
        yield shapes[0].tobytes().decode(), slice(None)
        return
    texts = shapes.view(f"S{shapes.shape[1]}")[:, 0]
    order = np.argsort(texts, kind="stable")
    ordered = texts[order]
    for rows in np.split(order, np.flatnonzero(ordered[1:] != ordered[:-1]) + 1):
        yield texts[rows[0]].decode(), rows


def _read(match: re.Match[str], characters: np.ndarray) -> tuple[np.ndarray | int, ...]:
    found = {name: text for name, text in match.groupdict().items() if text}

    def number(name: str) -> np.ndarray:
        value = np.zeros(len(characters), dtype=np.int32)
        first, stop = match.span(name) if name in found else (0, 0)
        # Two digits at a time, as the low halves of the bytes of one word.
        for place in range(first, stop - 1, 2):
            pair = characters[:, place : place + 2].view("<u2")[:, 0].copy()
            value *= 100
            value += (pair & 15) * 10 + (pair >> 8 & 15)
        return value * 10 + (characters[:, stop - 1] & 15) if (stop - first) % 2 else value

    date: np.ndarray | int = ABSENT
    clock_us: np.ndarray | int = ABSENT
    zone_s: np.ndarray | int = ABSENT
    if "year" in found:
        year = number("year") + 2000 * (len(found["year"]) == 2)
        month = _month(found["name"]) or 0 if "name" in found else number("month")
        date = year * 10_000 + month * 100 + number("day")
    elif found.get("mark") == "." and len(found["last"]) == 4:
        # No country writes the month first with points.
        date = number("last") * 10_000 + number("middle") * 100 + number("first")
    elif "first" in found:
        date = -(number("first") * 1_000_000 + number("middle") * 10_000 + number("last"))
    if "hour" in found:
        hour, minute, second = number("hour"), number("minute"), number("second")
        dated = "year" in found or "first" in found
        wrong = (minute > 59) | (second > 60) | ((hour > 24) & dated)
        if "half" in found:
            hour = np.where(hour > 12, hour, hour % 12 + 12 * (found["half"] in "pP"))
        clock_us = (hour * 3600 + minute * 60 + second) * np.int64(SECOND_US)
        if "fraction" in found:
            clock_us += number("fraction") * np.int64(SECOND_US) // 10 ** len(found["fraction"])
        if wrong.any():
            clock_us, date = np.where(wrong, ABSENT, clock_us), np.where(wrong, ABSENT, date)
    if "sign" in found or "utc" in found:
        sign = -1 if found.get("sign") == "-" else 1
        zone_s = sign * (number("zone_hour") * 3600 + number("zone_minute") * 60)
    return date, clock_us, zone_s
