"""What a user may settle about a table, where the reader would otherwise decide."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import datetime, tzinfo
from typing import Any

from slm.errors import UsageError

ALLOWED = {
    "read_as": ("spectrum", "log", "events"),
    "date_order": ("dmy", "mdy", "ymd"),
    "stamps": ("start", "middle", "end"),
    "band_weighting": ("A", "B", "C", "D", "Z"),
    "delimiter": ("comma", "semicolon", "tab", "space", "bar"),
    "decimal": ("point", "comma"),
}


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The options that `slm.read_log` documents. None leaves a matter to the reader."""

    sheet: str | int | None = None
    read_as: str | None = None
    time_column: str | int | None = None
    level_column: str | int | None = None
    date_order: str | None = None
    stamps: str | None = None
    log_interval: float | None = None
    band_weighting: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    zone: tzinfo | None = None
    start: datetime | None = None

    def __post_init__(self) -> None:
        for name, allowed in ALLOWED.items():
            if (given := getattr(self, name)) is not None:
                known = {choice.lower(): choice for choice in allowed}
                if str(given).lower() not in known:
                    raise UsageError(f"{name} cannot be {given!r:.40}. Give {', '.join(allowed)}.")
                object.__setattr__(self, name, known[str(given).lower()])
        interval = self.log_interval
        if interval is not None and not (
            isinstance(interval, int | float) and 1e-6 <= interval < 1e9
        ):
            raise UsageError(f"The log's interval cannot be {interval!r:.40}. Give over 0 seconds.")

    @classmethod
    def of(cls, options: Mapping[str, Any], **more: Any) -> "Choices":
        """Pick the choices out of some options, which may hold others too."""
        return cls(**{field.name: options.get(field.name) for field in fields(cls)} | more)
