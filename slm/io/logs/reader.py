"""Reads files into logs and spectra, and decides which of their tables belong together."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from os import PathLike, fspath

from slm.errors import InputError
from slm.io.logs import dates
from slm.io.logs.choices import Choices
from slm.io.logs.pieces import Piece, pieces_of
from slm.io.logs.series import ClashError, Series, joined, timed
from slm.io.logs.times import date_orders, open_dates, order_doubt
from slm.io.tables import Bands, Table, read_tables
from slm.io.tables.cells import Kind
from slm.io.tables.delimited import DELIMITERS
from slm.io.tables.records import table_of_columns
from slm.io.tables.spectra import frequency_score, preferred, spectra_in
from slm.io.tables.table import folded

_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True, kw_only=True)
class Found:
    """What a file holds for one microphone: a series, a spectrum, or both.

    Attributes
    ----------
    rival : Series, optional
        The series as it reads with the other order of day and month, if that is not settled.
    doubt : str
        The words for that.
    """

    source: str
    channel: int = 1
    series: Series | None = None
    bands: Bands | None = None
    notes: list[str] = field(default_factory=list)
    rival: Series | None = None
    doubt: str = ""


def read_files(paths: Sequence[str | PathLike[str]], choices: Choices) -> list[Found]:
    """Return what some files of one survey hold. Logs of the same microphone are joined."""
    spectra: list[Found] = []
    groups: dict[tuple[int, str, str], list[Piece]] = {}
    for path in dict.fromkeys(map(fspath, paths)):
        delimiter, decimal = (
            DELIMITERS.get(choices.delimiter or ""),
            _MARKS.get(choices.decimal or ""),
        )
        tables = read_tables(path, choices.sheet, delimiter=delimiter, decimal=decimal)
        pieces, typed = _contents(tables, choices)
        spectra += typed
        for piece in pieces:
            apart = piece.table.name if piece.layout.separate_sheets else ""
            groups.setdefault((piece.channel, piece.place, apart), []).append(piece)
    logs = [
        found for pieces in groups.values() for found in _logs(pieces, choices, len(groups) > 1)
    ]
    return logs + spectra


def _contents(tables: list[Table], choices: Choices) -> tuple[list[Piece], list[Found]]:
    """Return the logs among a file's tables or, failing those, its spectra."""
    largest = max(tables, key=lambda table: (len(table) + 1) * len(table.columns))
    if choices.read_as != "spectrum":
        named = choices.time_column is not None or choices.level_column is not None
        alike = [table for table in tables if table.columns == largest.columns]
        headed = alike if named else [table for table in tables if any(table.columns)]
        # A column of bands is no log, whatever else is beside it.
        columns = [t for t in headed if len(t) < 500 and _has_frequency_column(t)]
        by_table = [pieces_of(table, choices) for table in headed if table not in columns]
        if any(by_table) and not (
            largest in columns and len(max(by_table, key=_rows)[0].table) < 3
        ):
            return _main_logs([pieces for pieces in by_table if pieces]), []
    if choices.read_as in (None, "spectrum"):
        if spectra := list(_spectra(tables, choices)):
            return [], spectra
    if choices.read_as != "spectrum" and (pieces := pieces_of(largest, choices, guess=True)):
        return pieces, []
    raise InputError(
        f"{largest.name}: there is no spectrum, log or list of events in it (the columns are"
        f" {largest.listing()}). Head them frequency_hz and level_db, or start and LAeq; for levels"
        " without times, give --log-interval."
    )


def _has_frequency_column(table: Table) -> bool:
    leading = range(min(4, len(table.columns)))
    timed = any(table.kind(i) is Kind.STAMP and len(set(table.sample(i))) > 1 for i in leading)
    return not timed and any(frequency_score(table, i) >= 0.8 for i in leading)


def _rows(pieces: list[Piece]) -> int:
    return sum(len(piece) + 1 for piece in pieces)


def _main_logs(by_table: list[list[Piece]]) -> list[Piece]:
    """Return the largest log and those that go with it, but no list of calibrations or totals."""
    main = max(by_table, key=_rows)[0]

    def belongs(piece: Piece) -> bool:
        alike = piece.values.keys() == main.values.keys() and len(piece.table) > 0
        beside = len(piece.table) == len(main.table) > 2 and piece.is_events == main.is_events
        return alike or beside or bool(piece.table.stored) or piece.layout.separate_sheets

    kept = [piece for pieces in by_table for piece in pieces if piece is main or belongs(piece)]
    used = {id(piece.table) for piece in kept}
    others = [p[0].table for p in by_table if id(p[0].table) not in used and len(p[0].table)]
    kept[0].notes.extend(f"The table at {table.where(0)} was not used." for table in others[:3])
    return kept


def _spectra(tables: list[Table], choices: Choices) -> Iterator[Found]:
    by_table = [(table, found) for table in tables if (found := spectra_in(table))]
    for table, found in by_table:
        chosen = preferred(found) if choices.level_column is None else _named(table, found, choices)
        unused = [bands.name for bands in found if bands not in chosen]
        totals = _totals(table, choices) if len(chosen) == 1 else None
        for bands in chosen:
            notes = [*_format_notes(table), f"Spectrum from {bands.name!r:.60}." * bool(bands.name)]
            notes.append(
                f"Not used: {', '.join(unused[:4])}{', ..' * (len(unused) > 4)}." * bool(unused)
            )
            source = table.name if len(by_table) > 1 and table.sheet else table.path
            twins = sum(other.name == table.name for other, _ in by_table) > 1
            source = table.where(0) if twins else source
            source += f": {bands.name}" * (len(chosen) > 1)
            typed = Found(source=source, bands=bands, notes=[*filter(None, notes)])
            yield (
                replace(typed, series=totals.series, rival=totals.rival, doubt=totals.doubt)
                if totals
                else typed
            )


def _named(table: Table, spectra: list[Bands], choices: Choices) -> list[Bands]:
    typed = folded(str(choices.level_column))
    named = [bands for bands in spectra if folded(bands.name) == typed]
    if not named:
        title = table.title(table.pick(str(choices.level_column)))
        named = [bands for bands in spectra if bands.name == title]
    if not named:
        raise InputError(
            f"{table.name}: {choices.level_column!r:.40} holds no spectrum. Name another."
        )
    return named


def _totals(table: Table, choices: Choices) -> Found | None:
    """Return the broadband levels that a report lists above its spectrum, as a log of one row."""
    listed = {cells[0]: [cells[1]] for cells in table.preamble if len(cells) > 1}
    plain = Choices(zone=choices.zone, date_order=choices.date_order)
    with suppress(InputError):
        row = replace(table_of_columns(table.path, listed), sheet=table.sheet)
        pieces = pieces_of(row, plain) if listed else []
        if pieces and "LAeq" in pieces[0].values and pieces[0].quantities["LAeq"].kind:
            return next(_logs(pieces[:1], plain, several=False))
    return None


def _logs(pieces: list[Piece], choices: Choices, several: bool) -> Iterator[Found]:
    """Yield pieces as one log or, if they are parts of one file that do not fit, each by itself."""
    first, paths = pieces[0], list(dict.fromkeys(piece.table.path for piece in pieces))
    times = [piece.times for piece in pieces]
    orders = date_orders(times, choices, paths[0], continuous=not first.is_events)
    readings = []
    try:
        readings.append(joined(timed(pieces, choices, orders[0])))
    except ClashError:
        if len(paths) > 1:
            raise
        for piece in pieces:
            found = next(_logs([piece], choices, several))
            yield replace(found, source=found.series.name if found.series else found.source)
        return
    if len(orders) > 1:
        readings.append(joined(timed(pieces, choices, orders[1])))
    source = first.table.name if several and first.layout.separate_sheets else paths[0]
    source += f" and {len(paths) - 1} more" * (len(paths) > 1)
    source += f": {first.place}" * bool(first.place and several)
    notes = [f"Layout: {first.layout.name}."] * bool(first.layout.name) + _format_notes(first.table)
    if orders[0] and len(orders) == 1:
        notes.append(f"Dates read as {dates.ORDER_NAMES[orders[0]]}.")
    if len(pieces) > 1:
        notes.append(f"{len(pieces)} parts were joined by their times.")
    elif first.table.sheet and first.table.sheet not in source:
        notes.append(f"Sheet {first.table.sheet!r}.")
    yield Found(
        source=source,
        channel=first.channel,
        series=readings[0],
        notes=notes,
        rival=readings[-1] if len(open_dates(times)) > 1 and len(orders) > 1 else None,
        doubt=order_doubt(times, orders) if len(orders) > 1 else "",
    )


def _format_notes(table: Table) -> list[str]:
    names = [name for name, mark in DELIMITERS.items() if mark == table.delimiter and mark != ","]
    marks = [f"{name}s between cells" for name in names if len(table.columns) > 1]
    marks += ["decimal commas"] * (table.decimal == ",")
    return [f"Read with {' and '.join(marks)}."] if marks else []
