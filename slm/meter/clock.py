"""Time zones, and clock time from a start and an offset."""

import re
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from slm.errors import UsageError, suggest

UNDATED = date(1900, 1, 1)
"""The date given to clock times that come without one."""

_OFFSET = re.compile(r"(?:UTC|GMT)? ?(?:([+-])(0?\d|1[0-4])(?::?([0-5]\d))?)?|Z", re.ASCII | re.I)
_SECONDS = {"ms": 0.001, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400}
_DURATION = re.compile(r"(\d{1,9}(?:\.\d{0,9})?|\.\d{1,9}) ?([a-z]*)", re.ASCII)


def read_duration(text: str) -> float | None:
    """Return the seconds in text such as 125ms, 10s, 15min, 1h or 7d, or in a bare number."""
    match = _DURATION.fullmatch(text.strip().lower())
    unit_s = match and _SECONDS.get(match[2] or "s")
    return round(float(match[1]) * unit_s, 9) if match and unit_s else None


def utc_offset(text: str) -> timezone | None:
    """Return the fixed zone in text such as Z, UTC, UTC+1, -0330 or +05:45, or None."""
    if not text or not (match := _OFFSET.fullmatch(text)):
        return None
    sign, hours, minutes = match.groups("0")
    return timezone(timedelta(hours=int(sign + hours), minutes=int(sign + minutes)))


def find_zone(name: str | tzinfo) -> tzinfo:
    """Return the zone for a name such as Europe/Berlin, in any letter case, or for an offset."""
    if isinstance(name, tzinfo):
        return name
    name = name.strip()
    if fixed := utc_offset(name):
        return fixed
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = _zones_by_folded_name()
    typed = name.casefold().replace(" ", "_")
    if typed in known:
        return ZoneInfo(known[typed])
    cities = sorted(zone for folded, zone in known.items() if folded.endswith(f"/{typed}"))
    hint = f" Did you mean {cities[0]}?" if cities else suggest(name, known.values())
    raise UsageError(
        f"Unknown time zone {name[:40]!r}.{hint} Give a name such as Europe/Berlin, or an offset"
        " such as +01:00."
    )


@cache
def _zones_by_folded_name() -> dict[str, str]:
    return {zone.casefold(): zone for zone in available_timezones()}


def seconds_between(earlier: datetime, later: datetime) -> float:
    """Return the elapsed time, which Python's subtraction is not across a change of the clocks."""
    if earlier.tzinfo is not None:
        earlier, later = earlier.astimezone(UTC), later.astimezone(UTC)
    return (later - earlier).total_seconds()


def time_after(start: datetime, offset_s: float) -> datetime:
    """Return the time `offset_s` elapsed seconds on, also across a change of the clocks."""
    elapsed = timedelta(seconds=offset_s)
    if start.tzinfo is None:
        return start + elapsed
    return (start.astimezone(UTC) + elapsed).astimezone(start.tzinfo)


def stamp(time: datetime, *, milliseconds: bool | None = None) -> str:
    """Return ISO 8601 text, with milliseconds if asked or, by default, if there are any."""
    rounded = time_after(time, 0.0005)
    if milliseconds is None:
        milliseconds = rounded.microsecond >= 1000
    return rounded.isoformat(timespec="milliseconds" if milliseconds else "seconds")
