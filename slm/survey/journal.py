"""What lets a logged run go on after it was stopped: a small database beside the log."""

import filecmp
import hashlib
import io
import json
import sqlite3
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import astuple, fields
from pathlib import Path

import numpy as np

import slm
from slm.errors import OutputError, UsageError
from slm.io.level_log import LevelLog, open_log
from slm.io.log_file import Mark, text_path
from slm.io.output import check_output, writing
from slm.meter.histograms import Histograms
from slm.meter.metrics import Statistic
from slm.meter.settings import Settings, Setup
from slm.meter.summaries import Summaries
from slm.survey.tally import Tally
from slm.survey.timeline import Failure, Timeline

_VERSION = 1
_TABLES = """
PRAGMA synchronous = OFF;
CREATE TABLE IF NOT EXISTS run (fingerprint TEXT, size INTEGER, crc INTEGER);
CREATE TABLE IF NOT EXISTS tallies (number INTEGER PRIMARY KEY, notes TEXT, arrays BLOB);
"""
_START_AGAIN = "Start again with --overwrite, or choose another name for the log."


class Journal:
    """The state of each timeline, and the length of the log that goes with it."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        database.executescript(_TABLES)

    def stopped_run(self) -> tuple[dict[str, str], Mark] | None:
        """Return the fingerprint of the run that wrote the journal, and how far it got."""
        row = self._database.execute("SELECT * FROM run").fetchone()
        return (json.loads(row[0]), Mark(*row[1:])) if row else None

    def begin(self, fingerprint: dict[str, str]) -> None:
        """Note what an empty journal is for."""
        with self._database:
            self._database.execute("INSERT INTO run VALUES (?, 0, 0)", [json.dumps(fingerprint)])

    def keep(self, tally: Tally) -> None:
        """Note the state of a timeline, all of whose finished intervals are in the log."""
        states, arrays = [ledger.state() for ledger in tally.ledgers], io.BytesIO()
        for state, setup in zip(states, tally.setups, strict=True):
            for rows in state:
                _save(rows, setup, arrays)
        timeline = tally.timeline
        notes = [tally.finished, list(map(len, states)), timeline.warnings, timeline.errors]
        row = tally.number, json.dumps(notes), arrays.getvalue()
        self._database.execute("REPLACE INTO tallies VALUES (?, ?, ?)", row)

    def commit(self, mark: Mark) -> None:
        """Make what was noted count, together with the log up to `mark`."""
        self._database.execute("UPDATE run SET size = ?, crc = ?", mark)
        self._database.commit()

    def restore(self, tally: Tally) -> None:
        """Put a timeline back as it was noted, if it was."""
        query = "SELECT notes, arrays FROM tallies WHERE number = ?"
        if row := self._database.execute(query, [tally.number]).fetchone():
            tally.finished, counts, tally.timeline.warnings, errors = json.loads(row[0])
            tally.timeline.errors, arrays = [Failure(*e) for e in errors], io.BytesIO(row[1])
            for ledger, count, setup in zip(tally.ledgers, counts, tally.setups, strict=True):
                ledger.restore([_load(setup, arrays) for _ in range(count)])


def journal_path(log: Path) -> Path:
    """Return where the journal of a log is kept until its run is complete."""
    return log.with_name(f"{log.name}.resume")


@contextmanager
def open_journalled_log(
    path: Path,
    timelines: Sequence[Timeline],
    settings: Settings,
    *,
    align: bool,
    overwrite: bool,
    resume: bool,
) -> Iterator[tuple[LevelLog, Journal | None]]:
    """Open a log with its journal, which a pipe as input or a device as output cannot have."""
    starts, beside = [timeline.start for timeline in timelines], journal_path(path)
    piped = any(recording.pipe for line in timelines for recording in line.recordings)
    if piped or (path.exists() and not path.is_file()):
        if resume:
            raise UsageError("--resume needs files as inputs and as the log, not pipes.")
        with open_log(path, settings, overwrite=overwrite, starts=starts) as log:
            yield log, None
        return
    if resume and not overwrite and path.exists() and not beside.exists():
        with (
            _same_again(path) as again,
            open_log(again, settings, overwrite=True, starts=starts) as log,
        ):
            yield log, None
        return
    if not resume:
        for written in (text_path(path), path):
            if written.exists() and beside.exists() and not overwrite:
                raise OutputError(f"{path} is unfinished. Add --resume to go on, or --overwrite.")
            check_output(written, overwrite=overwrite)
    fingerprint = _fingerprint(timelines, settings, align)
    mark = _resume_from(path, fingerprint, overwrite) if resume else None
    if not mark:
        with writing(beside):
            beside.unlink(missing_ok=True)
    with _open_journal(beside) as journal:
        if not mark:
            journal.begin(fingerprint)
        with open_log(path, settings, overwrite=True, mark=mark, starts=starts) as log:
            yield log, journal
    beside.unlink()


@contextmanager
def _open_journal(path: Path) -> Iterator[Journal]:
    try:
        with closing(sqlite3.connect(path)) as database:
            yield Journal(database)
    except sqlite3.OperationalError as error:
        raise OutputError(
            f"{path} cannot be written ({error}). Check that the folder exists, may be written to"
            " and has room."
        ) from error
    except sqlite3.DatabaseError as error:
        raise OutputError(f"{path} is damaged. Delete it. {_START_AGAIN}") from error


def _resume_from(path: Path, fingerprint: dict[str, str], overwrite: bool) -> Mark | None:
    """Return where the stopped run left the log, or None to start from the beginning."""
    if not (journal_path(path).exists() and text_path(path).exists()):
        return None
    with _open_journal(journal_path(path)) as journal:
        earlier, mark = journal.stopped_run() or (fingerprint, Mark())
    changed = [what for what, digest in fingerprint.items() if earlier.get(what) != digest]
    if changed and not overwrite:
        raise OutputError(
            f"{path} cannot be resumed: the {changed[0]} changed since it was begun. {_START_AGAIN}"
        )
    return mark if mark.size and not changed else None


@contextmanager
def _same_again(path: Path) -> Iterator[Path]:
    """Give a scratch name, then check that the log is the same as what was written there."""
    with writing(path):
        scratch = tempfile.TemporaryDirectory(prefix=".slm-", dir=path.parent)
    with scratch as folder:
        yield Path(folder, path.name)
        if not filecmp.cmp(Path(folder, path.name), path, shallow=False):
            raise OutputError(
                f"{path} cannot be resumed: no run of it was stopped, and it differs from what"
                f" these inputs and settings give, so they have changed. {_START_AGAIN}"
            )


def _fingerprint(timelines: Sequence[Timeline], settings: Settings, align: bool) -> dict[str, str]:
    """Return digests of all that the log depends on, by what a message calls it."""
    inputs, choices = hashlib.sha256(), hashlib.sha256(repr((settings, align)).encode())
    for timeline in timelines:
        for file in timeline.files:
            status = Path(file).stat()
            inputs.update(ascii((file, status.st_size, status.st_mtime_ns)).encode())
        spans = [(piece.origin, piece.first, piece.stop) for piece in timeline.pieces]
        calibrations = timeline.recordings[0].calibrations
        chosen = timeline.source, timeline.start, timeline.channels, calibrations, spans
        choices.update(ascii(chosen).encode())
    return {
        "version of slm": f"{slm.__version__}/{_VERSION}",
        "input files": inputs.hexdigest(),
        "settings": choices.hexdigest(),
    }


def _save(rows: Summaries, setup: Setup, file: io.BytesIO) -> None:
    arrays = [rows.first, rows.end, rows.counts]
    for quantity in setup.quantities:
        histograms = rows.histograms.get(quantity)
        arrays += astuple(histograms) if histograms else [rows.values[quantity]]
    for array in arrays:
        np.save(file, array)


def _load(setup: Setup, file: io.BytesIO) -> Summaries:
    rows = Summaries(np.load(file), np.load(file), np.load(file), {}, {})
    for quantity in setup.quantities:
        if quantity.statistic is Statistic.DISTRIBUTION:
            rows.histograms[quantity] = Histograms(*(np.load(file) for _ in fields(Histograms)))
        else:
            rows.values[quantity] = np.load(file)
    return rows
