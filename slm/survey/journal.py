"""What lets a logged run go on after it was stopped: a small database beside the log."""

import io
import json
import logging
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import astuple, fields
from pathlib import Path

import numpy as np

from slm.io.log_file import Mark
from slm.meter.histograms import Histograms
from slm.meter.metrics import Statistic
from slm.meter.settings import Setup
from slm.meter.summaries import Summaries
from slm.survey.tally import Tally
from slm.survey.timeline import Failure

JOURNAL_VERSION = 1

Fingerprint = dict[str, str]

_TABLES = """
CREATE TABLE run (fingerprint TEXT, size INTEGER, crc INTEGER);
CREATE TABLE tallies (number INTEGER PRIMARY KEY, notes TEXT, arrays BLOB);
"""


def stopped_run(path: Path) -> tuple[Fingerprint, Mark] | None:
    """Return what a journal was for and how far its log got, or None if there is no telling."""
    try:
        with closing(sqlite3.connect(path)) as database:
            (fingerprint, *mark), *_ = database.execute("SELECT * FROM run")
            sound = database.execute("PRAGMA quick_check").fetchone() == ("ok",)
            return (json.loads(fingerprint), Mark(*mark)) if sound else None
    except (sqlite3.Error, ValueError):
        return None


class Journal:
    """The state of each timeline, and the length of the log that goes with it.

    If it cannot be written, the run goes on without it, and what it last held stays true.
    """

    def __init__(self, path: Path, fingerprint: Fingerprint) -> None:
        self._path, self._writable = path, True
        self._resumes = path.exists()
        try:
            self._database = sqlite3.connect(path)
        except sqlite3.Error:
            self._database = sqlite3.connect(":memory:")
        with self._writing():
            # A checksum of the log stands in for flushing both to the disk.
            self._database.execute("PRAGMA synchronous = OFF")
            if not self._resumes:
                self._database.executescript(_TABLES)
                self._database.execute(
                    "INSERT INTO run VALUES (?, 0, 0)", [json.dumps(fingerprint)]
                )
                self._database.commit()

    def keep(self, tally: Tally) -> None:
        """Note the state of a timeline, all of whose finished intervals are in the log."""
        states, arrays = [ledger.state() for ledger in tally.ledgers], io.BytesIO()
        for state, setup in zip(states, tally.setups, strict=True):
            for rows in state:
                _save(rows, setup, arrays)
        timeline = tally.timeline
        notes = [tally.finished, list(map(len, states)), timeline.warnings, timeline.errors]
        if self._writable:
            with self._writing():
                row = tally.number, json.dumps(notes), arrays.getvalue()
                self._database.execute("REPLACE INTO tallies VALUES (?, ?, ?)", row)

    def commit(self, mark: Mark) -> None:
        """Make what was noted count, together with the log up to `mark`."""
        if self._writable:
            with self._writing():
                self._database.execute("UPDATE run SET size = ?, crc = ?", mark)
                self._database.commit()

    def restore(self, tally: Tally) -> None:
        """Put a timeline back as it was noted, if it was."""
        query = "SELECT notes, arrays FROM tallies WHERE number = ?"
        if self._resumes and (row := self._database.execute(query, [tally.number]).fetchone()):
            tally.finished, counts, tally.timeline.warnings, errors = json.loads(row[0])
            tally.timeline.errors, arrays = [Failure(*e) for e in errors], io.BytesIO(row[1])
            for ledger, count, setup in zip(tally.ledgers, counts, tally.setups, strict=True):
                ledger.restore([_load(setup, arrays) for _ in range(count)])

    def close(self) -> None:
        """Close the database, dropping what was not committed."""
        self._database.close()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            self._writable = False
            logging.getLogger("slm").debug("%s cannot be written: %s", self._path, error)


def _save(rows: Summaries, setup: Setup, file: io.BytesIO) -> None:
    arrays: list[np.ndarray] = [rows.first, rows.end, rows.counts]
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
