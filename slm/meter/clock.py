"""Clock time from a start and an offset."""

from datetime import UTC, datetime, timedelta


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
