"""What the user says about time: the start, the zones, a name pattern and times to leave out."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from os import PathLike

from slm.errors import UsageError
from slm.io.name_times import YEARS, NamePattern
from slm.meter.clock import find_zone
from slm.survey.exclusions import Exclusion, read_exclusions

MODIFIED = "modified"


@dataclass(frozen=True)
class Clock:
    """How recordings are put on the clock. Make one with `Clock.of`, which checks it."""

    start: datetime | None = None
    from_modified: bool = False
    zone: tzinfo | None = None
    recorder_zone: tzinfo | None = None
    name_pattern: NamePattern | None = None
    exclusions: tuple[Exclusion, ...] = ()

    @classmethod
    def of(
        cls,
        *,
        start: datetime | str | None = None,
        tz: tzinfo | str | None = None,
        recorder_tz: tzinfo | str | None = None,
        name_pattern: str | None = None,
        exclude: str | PathLike[str] | Iterable[str | PathLike[str]] | None = None,
    ) -> "Clock":
        """Check the options that `measure_survey` documents."""
        shown, recorders = (None if name is None else find_zone(name) for name in (tz, recorder_tz))
        from_modified = start == MODIFIED
        time = None if start is None or from_modified else _read_start(start, shown or recorders)
        given = [exclude] if isinstance(exclude, str | PathLike) else exclude or ()
        return cls(
            time,
            from_modified,
            shown or recorders,
            recorders or shown,
            None if name_pattern is None else NamePattern.of(name_pattern),
            tuple(exclusion for text in given for exclusion in read_exclusions(text)),
        )

    def shown(self, time: datetime) -> datetime:
        """Return a recorder's time in the zone of the output. Its own UTC offset wins."""
        if self.zone is None:
            return time
        known = time if time.tzinfo else time.replace(tzinfo=self.recorder_zone)
        return known.astimezone(UTC).astimezone(self.zone)

    def doubt(self, time: datetime) -> str | None:
        """Return a warning if a recorder's time occurs twice, or never, as the clocks change."""
        change_s = clock_change_s(time, self.recorder_zone)
        if change_s > 0:
            return (
                f"{time} does not exist in {self.recorder_zone}, as the clocks went forward. If"
                " the recorder stayed on winter time, give its offset with --recorder-tz."
            )
        if change_s < 0:
            return (
                f"{time} occurs twice in {self.recorder_zone}, as the clocks went back; the first"
                " was taken unless other files showed otherwise."
            )
        return None


def clock_change_s(time: datetime, zone: tzinfo | None) -> float:
    """Return the step of the clocks within which a time without an offset lies, or else 0."""
    if zone is None or time.tzinfo:
        return 0.0
    before, after = (time.replace(tzinfo=zone, fold=fold).timestamp() for fold in (0, 1))
    return before - after


def _read_start(given: datetime | str, zone: tzinfo | None) -> datetime:
    try:
        if isinstance(given, str):
            given = re.sub(r"(?<=[T ])(?=\d:)", "0", given.strip().upper())
        time = given if isinstance(given, datetime) else datetime.fromisoformat(given)
    except (ValueError, TypeError):
        time = datetime.min
    if time.year not in YEARS:
        raise UsageError(
            f"The start {str(given)[:40]!r} is not a date and time from {YEARS[0]} on. Write"
            " 2026-05-04T22:15:00, with an offset such as +02:00 if you like."
        )
    if change_s := clock_change_s(time, zone):
        raise UsageError(
            f"The start {time} {'does not exist' if change_s > 0 else 'occurs twice'} in {zone},"
            " as the clocks change. Add its UTC offset, as in"
            f" {time.replace(tzinfo=zone).isoformat()}."
        )
    if zone is None:
        return time
    return time.astimezone(zone) if time.tzinfo else time.replace(tzinfo=zone)
