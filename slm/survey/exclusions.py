"""Times to leave out: ranges as typed, and Audacity label files."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from os import PathLike

from slm.errors import InputError, UsageError
from slm.io.labels import read_labels
from slm.io.name_times import YEARS
from slm.meter.clock import read_duration, seconds_between, time_after

Moment = float | time | datetime

_LONGEST_RANGE = 100
_DIVIDER = re.compile(r"\.\.|/|–|-| to ")
_TIME_OF_DAY = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d{1,6})?))?", re.ASCII)
_DATED = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d", re.ASCII)


@dataclass(frozen=True)
class Exclusion:
    """A range of seconds from the start, of dates and times, or of the time of every day."""

    first: Moment
    last: Moment
    name: str

    def offsets_s(self, start: datetime | None, length_s: float) -> Iterator[tuple[float, float]]:
        """Yield the range in seconds from the start of a recording, each time that it occurs."""
        first, last = self.first, self.last
        if isinstance(first, float) and isinstance(last, float):
            yield first, last
        elif start is None:
            raise InputError(
                f"its start time is not known, so {self.name} cannot be left out. Give --start,"
                " or a range from the start of the audio, such as 90s-2min."
            )
        elif isinstance(first, time) and isinstance(last, time):
            for day in range(-1, (time_after(start, length_s).date() - start.date()).days + 1):
                date = start.date() + timedelta(days=day)
                begins = datetime.combine(date, first)
                ends = datetime.combine(date + timedelta(days=last <= first), last)
                yield self._elapsed_s(start, begins), self._elapsed_s(start, ends)
        elif isinstance(first, datetime) and isinstance(last, datetime):
            yield self._elapsed_s(start, first), self._elapsed_s(start, last)

    def _elapsed_s(self, start: datetime, moment: datetime) -> float:
        if moment.tzinfo and not start.tzinfo:
            raise InputError(f"its zone is not known, so {self.name} cannot be placed. Add --tz.")
        return seconds_between(start, moment.replace(tzinfo=moment.tzinfo or start.tzinfo))


def read_exclusions(given: str | PathLike[str]) -> list[Exclusion]:
    """Read a label file, or ranges between commas such as 10s-20s and 22:00-06:00."""
    name = os.fspath(given)
    if not isinstance(given, str) or os.path.exists(name) or name.lower().endswith(".txt"):  # noqa: PTH110
        return [Exclusion(first, last, name) for first, last in read_labels(name)]
    return [_read_range(text.strip()) for text in name.split(",")]


def _read_range(text: str) -> Exclusion:
    dividers = _DIVIDER.finditer(text) if len(text) <= _LONGEST_RANGE else ()
    for divider in dividers:
        first, last = _read_moment(text[: divider.start()]), _read_moment(text[divider.end() :])
        if isinstance(first, datetime) and isinstance(last, time):
            date = first.date() + timedelta(days=last <= first.time())
            last = datetime.combine(date, last, first.tzinfo)
        if first is None or last is None or _kind(first) != _kind(last):
            continue
        if first == last or (not isinstance(first, time) and first > last):  # type: ignore[operator]
            raise UsageError(f"The range {text!r} does not end after it starts. Swap its ends.")
        return Exclusion(first, last, text)
    raise UsageError(
        f"{text[:_LONGEST_RANGE]!r} is neither a label file nor a range to leave out. Write"
        " 90s-2min (from the start), 22:00-06:00 (every day) or 2026-05-04T14:00/2026-05-04T15:30."
    )


def _kind(moment: Moment) -> tuple[type, bool]:
    return type(moment), getattr(moment, "tzinfo", None) is None


def _read_moment(text: str) -> Moment | None:
    text = text.strip()
    try:
        if _DATED.match(text):
            moment = datetime.fromisoformat(text)
            return moment if moment.year in YEARS else None
        if match := _TIME_OF_DAY.fullmatch(text):
            hour = "00" if match[0] in ("24:00", "24:00:00") else match[1]
            return time.fromisoformat(f"{hour:0>2}:{match[2]}:{match[3] or '00'}")
    except ValueError:
        return None
    return read_duration(text)
