"""The CSV log: one header row, then a row for each interval and channel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slm.io.text import inert_cell
from slm.meter.intervals import Intervals, band_column
from slm.meter.settings import Settings

LEADING_COLUMNS = ("start", "offset_s", "duration_s", "channel", "overload")
TRAILING_COLUMNS = ("unit", "flags", "source")


@dataclass(frozen=True)
class LogRows:
    """Intervals of one channel, with what a log says about them."""

    intervals: Intervals
    source: str
    channel: int
    unit: str


def level_columns(settings: Settings) -> list[str]:
    """Return the metrics, then every band asked for, whether or not a rate can carry it."""
    by_band = [
        band_column(m.name, b.nominal_hz) for m in settings.band_metrics for b in settings.bands
    ]
    return [metric.name for metric in settings.metrics] + by_band


def csv_header(settings: Settings) -> str:
    """Return the header line."""
    return ",".join([*LEADING_COLUMNS, *level_columns(settings), *TRAILING_COLUMNS]) + "\n"


def csv_lines(channels: Sequence[LogRows], settings: Settings) -> str:
    """Return the lines for a stretch of time, in order of time and then of channel."""
    names = level_columns(settings)
    lines = [line for rows in channels if len(rows.intervals) for line in _lines(rows, names)]
    return in_order_of_time(lines, channels)


def in_order_of_time(lines: list[str], channels: Sequence[LogRows]) -> str:
    """Return lines that are in order of channel as one text in order of time."""
    if len(channels) > 1 and lines:
        offsets = np.concatenate([rows.intervals.offset_s for rows in channels])
        lines = [lines[row] for row in np.argsort(offsets, kind="stable")]
    return "".join(lines)


def _lines(rows: LogRows, names: list[str]) -> list[str]:
    intervals = rows.intervals
    columns, absent = intervals.columns(), np.full(len(intervals), np.nan)
    table = np.column_stack([columns.get(name, absent) for name in names])
    table[np.isinf(table)] = np.nan
    pattern = ",%.2f" * len(names)
    levels = "\n".join([pattern % tuple(row) for row in table.tolist()]).replace("nan", "")
    source = inert_cell(rows.source)
    if any(mark in source for mark in ',;"'):
        source = '"' + source.replace('"', '""') + '"'
    return [
        f"{start or ''},{offset_s:.12g},{duration_s:.12g},{rows.channel},"
        f"{'true' if overload else 'false'}{cells},{rows.unit},{flags},{source}\n"
        for start, offset_s, duration_s, overload, cells, flags in zip(
            intervals.stamps(),
            intervals.offset_s.round(6).tolist(),
            intervals.duration_s.round(6).tolist(),
            intervals.overload.tolist(),
            levels.split("\n"),
            intervals.flag_texts(),
            strict=True,
        )
    ]
