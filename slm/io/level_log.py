"""Logs of intervals: CSV, JSON Lines or Parquet."""

import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from os import PathLike

from slm.io.csv_log import LogRows, csv_header, csv_lines, in_order_of_time
from slm.io.documents import interval_records
from slm.io.log_file import LogFile, Mark, open_log_file
from slm.io.output import write_json
from slm.meter.settings import Settings


def jsonl_lines(channels: Sequence[LogRows]) -> str:
    """Return a JSON object for each interval, one to a line, in order of time."""
    text = io.StringIO()
    for rows in channels:
        common = {"channel": rows.channel, "unit": rows.unit, "source": rows.source}
        for record in interval_records(rows.intervals):
            if "bands" in record:
                record["bands"] = {"nominal_hz": rows.intervals.nominal_hz, **record["bands"]}
            write_json(record | common, text, indent=None)
    return in_order_of_time(text.getvalue().splitlines(keepends=True), channels)


@dataclass(frozen=True)
class LevelLog:
    """An open log. Get one from `open_log`."""

    file: LogFile
    settings: Settings

    def write(self, channels: Sequence[LogRows]) -> None:
        """Add the intervals of a stretch of time, for one or more channels."""
        lines = jsonl_lines(channels) if self.file.jsonl else csv_lines(channels, self.settings)
        self.file.append(lines, [rows.intervals.origin for rows in channels])


@contextmanager
def open_log(
    path: str | PathLike[str],
    settings: Settings,
    *,
    overwrite: bool,
    mark: Mark | None = None,
    starts: Iterable[datetime | None] = (),
) -> Iterator[LevelLog]:
    """Open a log for intervals of these settings. The rest is as for `open_log_file`."""
    header = csv_header(settings)
    with open_log_file(path, header, overwrite=overwrite, mark=mark, starts=starts) as file:
        yield LevelLog(file, settings)
