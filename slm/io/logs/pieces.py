"""Cuts a table into pieces: the rows of one microphone, with their times as written."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from slm.errors import InputError
from slm.io.logs.choices import Choices
from slm.io.logs.event_lists import event_labels, lists_events, other_numbers
from slm.io.logs.flags import INVALID_SAMPLES, read_flags
from slm.io.logs.layouts import Layout, layout_of
from slm.io.logs.level_columns import Position, find_positions, guess_position, read_levels
from slm.io.logs.microphones import key_columns, microphones
from slm.io.logs.time_columns import Times, find_times
from slm.io.tables import Table
from slm.io.tables.files import check_width
from slm.io.tables.headings import Quantity
from slm.levels import Floats

_TOTAL = re.compile(r"(total|overall|sum|summary|average|mean|m(in|ax)(imum)?|gesamt)\b", re.I)


@dataclass(frozen=True, kw_only=True)
class Piece:
    """Rows from one microphone.

    Attributes
    ----------
    place : str
        The name of the position, where a table has several.
    source : str
        The recording, in slm's own logs.
    """

    table: Table
    layout: Layout
    channel: int = 1
    place: str = ""
    source: str = ""
    times: Times
    values: dict[str, Floats]
    quantities: dict[str, Quantity]
    flags: dict[str, np.ndarray]
    labels: np.ndarray | None = None
    is_events: bool
    digital: bool
    notes: list[str]
    warnings: list[str]

    @property
    def name(self) -> str:
        """The file, with the sheet or the recording."""
        return f"{self.table.name} ({self.source})" if self.source else self.table.name

    def __len__(self) -> int:
        return len(next(iter(self.values.values())))

    def __getitem__(self, rows: np.ndarray | slice) -> "Piece":
        return replace(
            self,
            times=self.times[rows],
            values={name: column[rows] for name, column in self.values.items()},
            flags={name: column[rows] for name, column in self.flags.items()},
            labels=None if self.labels is None else self.labels[rows],
        )


def pieces_of(table: Table, choices: Choices, *, guess: bool = False) -> list[Piece]:
    """Return the pieces of a table, or none if it is no log and no list of events.

    With `guess`, a lone column of numbers counts as levels whatever its heading.
    """
    layout = layout_of(table)
    times = find_times(table, choices, layout.time_column)
    if choices.level_column is not None and not _is_timed(times, choices):
        return []
    flags, flag_columns = read_flags(table)
    keys = key_columns(table, times)
    taken = {*times.columns, *flag_columns, *keys.values()}
    positions = find_positions(table, taken, layout, choices)
    if guess and not positions and _is_timed(times, choices):
        positions = guess_position(table, taken)
    pieces: list[Piece] = []
    for position in positions:
        is_events = choices.read_as == "events"
        if not (choices.read_as or layout.name):
            is_events = lists_events(table, position, times)
        only_bands = all(quantity.band_hz for quantity in position.quantities.values())
        if not (is_events or _is_timed(times, choices, only_bands=only_bands)):
            continue
        check_width(table)
        values, faults = read_levels(table, position)
        if is_events:
            values |= other_numbers(table, {*taken, *position.columns.values()})
        elif layout.blank_is_silence:
            _restore_silence(values, position, flags)
        if table.skipped:
            faults.append(f"Text was skipped in {table.name}, first in line {table.skipped[0]}.")
        whole = Piece(
            table=table,
            layout=layout,
            place=position.name if len(positions) > 1 else "",
            times=times,
            values=values,
            quantities=position.quantities,
            flags=flags,
            labels=event_labels(table) if is_events else None,
            is_events=is_events,
            digital=any(quantity.digital for quantity in position.quantities.values()),
            notes=[*filter(None, [times.note]), *position.notes(table)],
            warnings=[*table.warnings, *position.warnings, *faults],
        )
        pieces += _by_microphone(whole, keys)
    return pieces


def _is_timed(times: Times, choices: Choices, *, only_bands: bool = False) -> bool:
    if choices.log_interval or choices.read_as:
        return True
    if only_bands and times.stamps:
        # Typed spectra often have the day on which they were taken beside them.
        return bool(times.stamps.clock_us.max(initial=0) > 0)
    return times.known is not None or (times.duration_s is not None and not only_bands)


def _restore_silence(
    values: dict[str, Floats], position: Position, flags: dict[str, np.ndarray]
) -> None:
    """Read as silence the rows in which slm left every average blank."""
    averages = [values[s] for s, q in position.quantities.items() if q.kind in ("eq", "E")]
    silent = np.all([np.isnan(column) for column in averages[:3]], axis=0)
    silent = silent & np.logical_not(flags.get(INVALID_SAMPLES, False))
    for column in averages if silent.any() else ():
        measured = silent.all() or not np.isnan(column).all()
        column[silent] = -np.inf if measured else np.nan


def _by_microphone(whole: Piece, keys: dict[str, int]) -> Iterator[Piece]:
    for microphone in microphones(whole.table, keys):
        piece = replace(
            whole[microphone.rows],
            channel=microphone.channel,
            place=f"{whole.place} {microphone.place}".strip(),
            source=microphone.source,
            digital=whole.digital or microphone.unit.lower() == "dbfs",
        )
        yield _with_times(piece, microphone.rows)


def _with_times(piece: Piece, rows: np.ndarray | slice) -> Piece:
    """Return a piece without the rows that have no time. Only totals and blanks go unremarked."""
    known, table = piece.times.known, piece.table
    if known is None or known.all():
        return piece
    filled = np.any([~np.isnan(column[~known]) for column in piece.values.values()], axis=0)
    untimed = np.arange(len(table))[rows][~known][filled].tolist()
    first = piece.times.columns[0]
    lost = (r for r in untimed if not any(_TOTAL.match(table.cell(c, r)) for c in (0, first)))
    if (row := next(lost, None)) is None:
        return piece[known]
    if piece.is_events or len(untimed) > max(2, 0.1 * known.size):
        written = " ".join(table.cell(column, row) for column in piece.times.columns[:2])
        raise InputError(
            f"{table.where(row)}: {written!r:.40} is not a time. Write it as"
            " 2026-05-04 22:15:00, or give another --time-column."
        )
    warning = f"Rows without a time were left out ({len(untimed)}), first {table.where(row)}."
    return replace(piece[known], warnings=[*piece.warnings, warning])
