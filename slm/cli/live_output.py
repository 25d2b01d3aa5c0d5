"""What `slm live` writes as it goes, and its summary at the end."""

import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from dataclasses import asdict, replace
from functools import partial

from slm.cli import console, options
from slm.cli.live_options import Format
from slm.cli.results import print_results
from slm.errors import OutputError
from slm.io.csv_log import LogRows, csv_header, csv_lines
from slm.io.documents import measurement_document
from slm.io.level_log import jsonl_lines
from slm.io.output import write_json
from slm.live.logs import Logs
from slm.live.notices import Notice
from slm.live.session import Session
from slm.meter.intervals import Intervals
from slm.meter.result import Result
from slm.views.live.plain import interval_lines, show_watched
from slm.views.terminal import terminal

MOST_KEPT_INTERVALS = 100_000

_PARTS_PER_JOIN = 256
_NOTICES_AFTER_SCREEN = 20


class Output:
    """Sends a session's intervals and notices where they belong.

    Attributes
    ----------
    errors : list of str
        Failures that ended the measurement or spoilt its output.
    """

    def __init__(self, session: Session, form: Format, logs: Logs | None, *, screen: bool) -> None:
        self.errors: list[str] = []
        self._session, self._form, self._logs, self._screen = session, form, logs, screen
        self._streams = form is Format.JSONL or not (logs or screen or form is Format.JSON)
        self._keeps = form is Format.JSON and not logs
        self._kept: list[Intervals] = []
        self._count = 0
        session.plan.on_intervals.append(self._take_intervals)
        session.plan.on_notice.append(self._take_notice)
        if self._streams and form is Format.CSV:
            self._print(csv_header(session.setup.settings))

    def summarise(self) -> None:
        """Print the overall levels, the limits and the dose."""
        measurement = self._session.measurement
        monitor, notices = (
            measurement and measurement.monitor,
            measurement.notices if measurement else (),
        )
        limits = [watch.record() for watch in monitor.limits] if monitor else []
        doses = [watch.assessment() for watch in monitor.doses] if monitor else []
        result = self._result([warning for dose in doses for warning in dose["warnings"]])
        for notice in list(notices)[-_NOTICES_AFTER_SCREEN:] if self._screen else ():
            _tell(notice)
        if self._form is Format.JSON:
            document = measurement_document(
                [result], [(result.source or "", e) for e in self.errors]
            )
            document["results"][0].update(
                limits=limits, doses=doses, notices=[*map(asdict, notices)]
            )
            write_json(document, sys.stdout)
            for warning in result.warnings:
                console.warn(f"{result.source}: {warning}")
            return
        settings = self._session.setup.settings
        if self._form is Format.CSV and not self._streams:
            sys.stdout.write(
                csv_header(settings) + csv_lines([self._rows(result.as_interval())], settings)
            )
        # Lines for a program must not have a table after them.
        with redirect_stdout(sys.stdout if self._form is Format.TABLE else sys.stderr):
            print()
            print_results([result], [], settings, options.Format.TABLE)
            show_watched(limits, doses, terminal())

    def _result(self, dose_warnings: list[str]) -> Result:
        result = self._session.result()
        cut = f"Only the first {MOST_KEPT_INTERVALS:,} intervals are listed; --log keeps them all."
        warnings = result.warnings + (cut,) * (self._keeps and self._count > MOST_KEPT_INTERVALS)
        warnings += tuple(dict.fromkeys(dose_warnings))
        return replace(result, intervals=Intervals.join(self._kept), warnings=warnings)

    def _rows(self, intervals: Intervals) -> LogRows:
        source = self._session.source
        return LogRows(intervals, source.name, source.channel, self._session.setup.calibration.unit)

    def _take_intervals(self, intervals: Intervals) -> None:
        rows = self._rows(intervals)
        if self._logs:
            self._log(partial(self._logs.write, rows))
        if self._keeps and self._count < MOST_KEPT_INTERVALS:
            self._kept.append(intervals)
            if len(self._kept) >= _PARTS_PER_JOIN:
                self._kept = [Intervals.join(self._kept)]
        self._count += len(intervals)
        if not self._streams:
            return
        if self._form is Format.JSONL:
            self._print(jsonl_lines([rows]))
        elif self._form is Format.CSV:
            self._print(csv_lines([rows], self._session.setup.settings))
        else:
            self._print("".join(interval_lines(intervals, rows.unit)))

    def _take_notice(self, notice: Notice) -> None:
        if self._logs:
            self._log(partial(self._logs.note, notice))
        if not self._screen:
            _tell(notice)

    def _log(self, write: Callable[[], None]) -> None:
        try:
            write()
        except OutputError as error:
            self._logs = None
            self._fail(str(error))

    def _print(self, lines: str) -> None:
        try:
            sys.stdout.write(lines)
            sys.stdout.flush()
        except OSError as error:
            with open(os.devnull, "w") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                self._session.stop()
            else:
                self._fail(
                    f"Standard output cannot be written ({error.strerror}). Make room for it."
                )

    def _fail(self, message: str) -> None:
        self.errors.append(message)
        self._session.stop()


def _tell(notice: Notice) -> None:
    with suppress(OSError):
        tell = console.warn if notice.warns else console.note
        tell(f"{notice.time:%Y-%m-%d %H:%M:%S} {notice.message}")
