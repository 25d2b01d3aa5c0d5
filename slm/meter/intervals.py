"""Levels against time: a table of intervals, held by column."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from slm.levels import Floats
from slm.meter.clock import stamp, time_after
from slm.meter.metrics import ByMetric
from slm.notebook import html_table

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Interval:
    """The levels of one interval. The fields mean what they do in `Result`."""

    start: datetime | None
    offset_s: float
    duration_s: float
    overload: bool
    flags: tuple[str, ...]
    levels: ByMetric[float]
    bands: ByMetric[Floats]


@dataclass(frozen=True, eq=False)
class Intervals:
    """Intervals in order of time. Index or iterate for an `Interval`; each field is a column.

    Attributes
    ----------
    origin : datetime or None
        The clock time at an offset of 0.
    offset_s, duration_s : ndarray
        Where the measured audio of each interval begins, and how much of it there is.
    flags : dict of ndarray of bool
        "gap", "invalid_samples" and, with a noise floor, "under_range".
    levels, bands : dict of ndarray
        By metric, of shape (intervals,) and (intervals, bands).
    """

    origin: datetime | None = None
    interval_s: float | None = None
    offset_s: Floats = field(default_factory=lambda: np.empty(0))
    duration_s: Floats = field(default_factory=lambda: np.empty(0))
    overload: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=bool))
    flags: dict[str, np.ndarray] = field(default_factory=dict)
    levels: ByMetric[Floats] = field(default_factory=ByMetric)
    nominal_hz: tuple[float, ...] = ()
    bands: ByMetric[Floats] = field(default_factory=ByMetric)

    def __len__(self) -> int:
        return self.offset_s.size

    def __iter__(self) -> Iterator[Interval]:
        return (self[row] for row in range(len(self)))

    def __getitem__(self, row: int) -> Interval:
        offset_s = float(self.offset_s[row])
        return Interval(
            self.origin and time_after(self.origin, offset_s),
            offset_s,
            float(self.duration_s[row]),
            bool(self.overload[row]),
            tuple(name for name, raised in self.flags.items() if raised[row]),
            ByMetric({name: float(column[row]) for name, column in self.levels.items()}),
            ByMetric({name: column[row] for name, column in self.bands.items()}),
        )

    def __repr__(self) -> str:
        return f"<{len(self)} intervals>"

    def _repr_html_(self) -> str:
        rows = ([row.start or row.offset_s, *row.levels.values()] for row in self)
        return html_table(f"{len(self)} intervals", ["Start", *self.levels], rows)

    @classmethod
    def join(cls, parts: Sequence["Intervals"]) -> "Intervals":
        """Put tables of the same measurement one after another."""
        parts = [part for part in parts if len(part)]
        if len(parts) < 2:
            return parts[0] if parts else cls()

        def joined(name: str) -> Any:
            columns = [getattr(part, name) for part in parts]
            if isinstance(columns[0], dict):
                pairs = {key: np.concatenate([c[key] for c in columns]) for key in columns[0]}
                return type(columns[0])(pairs)
            return np.concatenate(columns)

        names = ("offset_s", "duration_s", "overload", "flags", "levels", "bands")
        return replace(parts[0], **{name: joined(name) for name in names})

    def stamps(self) -> list[str | None]:
        """Return each start as ISO 8601 text, all to the same precision, or None if unknown."""
        if self.origin is None:
            return [None] * len(self)
        fine = bool(self.origin.microsecond or (self.interval_s or 0) % 1)
        times = (time_after(self.origin, offset) for offset in self.offset_s.tolist())
        return [stamp(time, milliseconds=fine or None) for time in times]

    def flag_texts(self) -> list[str]:
        """Return the flags of each interval, between spaces."""
        texts = np.full(len(self), "", dtype=object)
        for name, raised in self.flags.items():
            texts[raised] += f" {name}"
        return [text[1:] for text in texts]

    def columns(self) -> dict[str, Floats]:
        """Return the metrics, then the bands under names such as LZeq_1000Hz."""
        by_band = {
            band_column(name, nominal_hz): levels[:, column]
            for name, levels in self.bands.items()
            for column, nominal_hz in enumerate(self.nominal_hz)
        }
        return {**self.levels, **by_band}

    def to_dataframe(self) -> "pd.DataFrame":
        """Return the table, indexed by start time where that is known."""
        import pandas as pd

        timing = {"offset_s": self.offset_s, "duration_s": self.duration_s}
        frame = pd.DataFrame(
            {**timing, "overload": self.overload, **self.columns(), "flags": self.flag_texts()}
        )
        if self.origin is not None:
            elapsed = pd.to_timedelta(np.round(self.offset_s * 1e6).astype(np.int64), unit="us")
            frame.index = (pd.Timestamp(self.origin) + elapsed).rename("start")
        return frame


def band_column(metric: str, nominal_hz: float) -> str:
    """Return the name of a band's column in tables and logs."""
    return f"{metric}_{nominal_hz:g}Hz"
