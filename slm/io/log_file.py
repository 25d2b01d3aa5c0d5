"""Files that are written as the work goes on, and stay readable whatever stops the writing."""

import io
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from slm.errors import OutputError, UsageError
from slm.io.output import check_output, writing
from slm.io.parquet import ParquetCopy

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


class LogFile:
    """A file of rows that always ends with a whole line. Nothing is buffered.

    Attributes
    ----------
    jsonl : bool
        Lines are JSON objects; otherwise they are CSV.
    """

    def __init__(
        self, file: io.FileIO, mark: Mark, jsonl: bool, parquet: ParquetCopy | None
    ) -> None:
        self.mark, self.jsonl = mark, jsonl
        self._file, self._parquet = file, parquet

    def append(self, lines: str, starts: Iterable[datetime | None] = ()) -> None:
        """Add whole lines, of recordings with these starts. On a full disk, those that fit stay."""
        data, written = lines.encode("utf-8", "backslashreplace"), 0
        with writing(str(self._file.name)):
            try:
                while written < len(data):
                    written += self._file.write(memoryview(data)[written:])
            except OSError:
                with suppress(OSError):
                    self._file.truncate(self.mark.size + data.rfind(b"\n", 0, written) + 1)
                raise
        self.mark = Mark(self.mark.size + len(data), zlib.crc32(data, self.mark.crc))
        if self._parquet:
            self._parquet.note(starts)
            self._parquet.refresh_if_due()


@contextmanager
def open_log_file(
    path: str | PathLike[str],
    header: str,
    *,
    overwrite: bool,
    mark: Mark | None = None,
    starts: Iterable[datetime | None] = (),
) -> Iterator[LogFile]:
    """Open a CSV, JSON Lines or Parquet file, by its suffix.

    Parameters
    ----------
    header : str
        The first line of a CSV file.
    mark : Mark, optional
        Go on from this point of an earlier run, dropping what was written after it.
    starts : list of datetime
        The starts of the recordings, if known beforehand. They settle a Parquet file's zone.
    """
    kind, text = file_kind(path), text_path(path)
    parquet = ParquetCopy(text, Path(path), starts) if kind == "parquet" else None
    check_output(path, overwrite=overwrite or bool(mark))
    with writing(text):
        is_device = text.exists() and not text.is_file()
        file = io.FileIO(str(text), "r+" if mark else "w" if overwrite or is_device else "x")
    with file:
        log = LogFile(file, mark or Mark(), kind == "jsonl", parquet)
        if mark:
            _rewind(file, mark)
        elif not log.jsonl:
            log.append(header)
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


def _rewind(file: io.FileIO, mark: Mark) -> None:
    found = Mark()
    with writing(str(file.name)):
        while data := file.read(min(2**20, mark.size - found.size)):
            found = Mark(found.size + len(data), zlib.crc32(data, found.crc))
        if found != mark:
            raise OutputError(
                f"{file.name} was changed after the run stopped, so it cannot be resumed. Start"
                " again with --overwrite."
            )
        file.truncate(mark.size)
