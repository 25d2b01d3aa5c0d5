"""The logs of a live measurement: its intervals, and beside them its notices."""

from contextlib import ExitStack
from dataclasses import asdict, fields
from datetime import date, datetime
from io import StringIO
from pathlib import Path

from slm.io.csv_log import LogRows
from slm.io.level_log import LevelLog, open_log
from slm.io.log_file import LogFile, file_kind, open_log_file
from slm.io.output import check_output, write_csv, writing
from slm.live.notices import Notice
from slm.live.recorder import check_writable, free_names
from slm.meter.settings import Settings


def notices_path(log: Path) -> Path:
    """Return the file of notices that goes with a log."""
    return log.with_suffix(".notices.csv")


def check_log(path: Path, *, overwrite: bool, daily: bool) -> None:
    """Refuse, before the device is opened, a log that could not be written."""
    file_kind(path)
    if daily:
        with writing(path):
            check_writable(path.parent)
    else:
        check_output(path, overwrite=overwrite)
        check_output(notices_path(path), overwrite=overwrite)


class Logs:
    """Writes each line through at once, so that nothing is lost with the process.

    A `daily` log has the date in its name. It never replaces a file, so that a station can be
    restarted: site_2026-05-04.csv is followed by site_2026-05-04_2.csv.
    """

    def __init__(self, path: Path, settings: Settings, *, overwrite: bool, daily: bool) -> None:
        self._base, self._settings, self._overwrite, self._daily = path, settings, overwrite, daily
        self._files = ExitStack()
        self._path = path
        self._day: date | None = None
        self._levels: LevelLog | None = None
        self._notices: LogFile | None = None
        if not daily:
            self._log_for(None)

    def write(self, rows: LogRows) -> None:
        """Add intervals that ended together to the file of the day on which the first starts."""
        self._log_for(rows.intervals[0].start).write([rows])

    def note(self, notice: Notice) -> None:
        """Add a notice. Their file is made when the first one comes."""
        if not self._levels:
            self._log_for(notice.time)
        text = StringIO()
        write_csv([field.name for field in fields(Notice)], [[*asdict(notice).values()]], text)
        header, line = text.getvalue().split("\n", 1)
        if not self._notices:
            opened = open_log_file(notices_path(self._path), f"{header}\n", overwrite=True)
            self._notices = self._files.enter_context(opened)
        self._notices.append(line)

    def close(self) -> None:
        """Close the files."""
        self._levels = self._notices = None
        self._files.close()

    def _log_for(self, time: datetime | None) -> LevelLog:
        day = time.date() if time and self._daily else None
        if self._levels and day == self._day:
            return self._levels
        self.close()
        if day:
            self._path = next(free_names(self._base.with_stem(f"{self._base.stem}_{day}")))
        elif self._overwrite:
            # The notices of an earlier run would seem to belong to this one.
            with writing(self._path):
                notices_path(self._path).unlink(missing_ok=True)
        opened = open_log(self._path, self._settings, overwrite=self._overwrite)
        self._day, self._levels = day, self._files.enter_context(opened)
        return self._levels
