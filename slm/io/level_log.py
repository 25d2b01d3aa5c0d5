"""Logs of intervals that are written as they go, and stay readable whatever stops the writing."""

import io
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from slm.errors import OutputError, UsageError
from slm.io.csv_log import LogRows, csv_header, csv_lines, in_order_of_time
from slm.io.documents import interval_records
from slm.io.output import write_json, writing
from slm.io.parquet import ParquetCopy
from slm.meter.settings import Settings

_KINDS = {".jsonl": "jsonl", ".ndjson": "jsonl", ".parquet": "parquet", ".pq": "parquet"}
_OTHER_FORMATS = (".json", ".xlsx", ".xls", ".ods", ".gz", ".zip", ".wav")


class Mark(NamedTuple):
    """How much of a file was written, and a checksum of that."""

    size: int = 0
    crc: int = 0


def file_kind(path: str | PathLike[str]) -> str:
    """Return "csv", "jsonl" or "parquet", by the suffix of a file to be written."""
    suffix = Path(path).suffix.lower()
    if suffix in _OTHER_FORMATS:
        raise UsageError(f"{path}: a log cannot be {suffix}. End it in .csv, .jsonl or .parquet.")
    return _KINDS.get(suffix, "csv")


def text_path(path: str | PathLike[str]) -> Path:
    """Return the file that lines go to: the log itself, or a CSV file beside a Parquet log."""
    return Path(f"{path}.partial.csv" if file_kind(path) == "parquet" else path)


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


class LineFile:
    """A text file that always ends with a whole line. Nothing is buffered."""

    def __init__(self, file: io.FileIO, mark: Mark) -> None:
        self._file, self.mark = file, mark

    def append(self, lines: str) -> None:
        """Add whole lines. If the disk fills, those that fitted are kept."""
        data, written = lines.encode("utf-8", "backslashreplace"), 0
        with writing(self._file.name):  # type: ignore[arg-type]
            try:
                while written < len(data):
                    written += self._file.write(memoryview(data)[written:])
            except BaseException:
                with suppress(OSError):
                    self._file.truncate(self.mark.size + data.rfind(b"\n", 0, written) + 1)
                raise
        self.mark = Mark(self.mark.size + len(data), zlib.crc32(data, self.mark.crc))


@contextmanager
def open_lines(path: Path, *, overwrite: bool, mark: Mark | None = None) -> Iterator[LineFile]:
    """Open a new file, or go on from a `mark` in one, dropping what was written after it."""
    with writing(path):
        is_device = path.exists() and not path.is_file()
        file = io.FileIO(str(path), "r+" if mark else "w" if overwrite or is_device else "x")
    with file:
        if mark:
            _rewind(file, mark)
        yield LineFile(file, mark or Mark())


def _rewind(file: io.FileIO, mark: Mark) -> None:
    found = Mark()
    with writing(file.name):  # type: ignore[arg-type]
        while data := file.read(min(2**20, mark.size - found.size)):
            found = Mark(found.size + len(data), zlib.crc32(data, found.crc))
        if found != mark:
            raise OutputError(
                f"{file.name} was changed after the run stopped, so it cannot be resumed. Start"
                " again with --overwrite."
            )
        file.truncate(mark.size)


class LevelLog:
    """An open log. Get one from `open_log`."""

    def __init__(
        self, lines: LineFile, settings: Settings, kind: str, parquet: ParquetCopy | None
    ) -> None:
        self.lines = lines
        self._settings, self._kind, self._parquet = settings, kind, parquet
        if kind != "jsonl" and not lines.mark.size:
            lines.append(csv_header(settings))

    def write(self, channels: Sequence[LogRows]) -> None:
        """Add the intervals of a stretch of time, for one or more channels."""
        if self._kind == "jsonl":
            self.lines.append(jsonl_lines(channels))
        else:
            self.lines.append(csv_lines(channels, self._settings))
        if self._parquet:
            self._parquet.note(rows.intervals.origin for rows in channels)
            self._parquet.refresh_if_due()


@contextmanager
def open_log(
    path: str | PathLike[str],
    settings: Settings,
    *,
    overwrite: bool,
    mark: Mark | None = None,
    starts: Iterable[datetime | None] = (),
) -> Iterator[LevelLog]:
    """Open a CSV, JSON Lines or Parquet log, by its suffix.

    Parameters
    ----------
    mark : Mark, optional
        Go on from this point of an earlier run.
    starts : list of datetime
        The starts of the recordings, if known beforehand. They settle a Parquet log's zone.
    """
    kind, text = file_kind(path), text_path(path)
    parquet = ParquetCopy(text, Path(path), starts) if kind == "parquet" else None
    if parquet and not (overwrite or mark) and Path(path).exists():
        with writing(path):
            raise FileExistsError
    with open_lines(text, overwrite=overwrite, mark=mark) as lines:
        log = LevelLog(lines, settings, kind, parquet)
        try:
            yield log
        except BaseException:
            if parquet:
                with suppress(OutputError):
                    parquet.refresh()
            raise
    if parquet:
        parquet.refresh()
        text.unlink()
