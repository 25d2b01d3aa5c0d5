"""Reads files into logs and spectra, and decides which of their tables belong together."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from os import PathLike, fspath

from slm.errors import InputError, suggest
from slm.io.logs import dates
from slm.io.logs.choices import Choices
from slm.io.logs.joining import ClashError, joined
from slm.io.logs.pieces import Piece, pieces_of
from slm.io.logs.series import Series, timed
from slm.io.logs.times import date_orders, open_dates, order_doubt
from slm.io.tables import Bands, Table, read_tables
from slm.io.tables.cells import Kind
from slm.io.tables.delimited import DELIMITERS
from slm.io.tables.headings import Quantity
from slm.io.tables.records import table_of_columns
from slm.io.tables.spectra import frequency_column, preferred, spectra_in
from slm.io.tables.table import bare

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
    delimiter = DELIMITERS.get(choices.delimiter or "")
    decimal = _MARKS.get(choices.decimal or "")
    spectra: list[Found] = []
    groups: dict[tuple[int, str, str], list[Piece]] = {}
    for path in dict.fromkeys(fspath(path) for path in paths):
        tables = read_tables(path, choices.sheet, delimiter=delimiter, decimal=decimal)
        pieces, typed = _contents(tables, choices)
        spectra += typed
        for piece in pieces:
            apart = piece.table.name if piece.layout.separate_sheets else ""
            groups.setdefault((piece.channel, piece.place, apart), []).append(piece)
    several = len(groups) > 1
    return [log for pieces in groups.values() for log in _logs(pieces, choices, several)] + spectra


def _contents(tables: list[Table], choices: Choices) -> tuple[list[Piece], list[Found]]:
    """Return the logs among a file's tables or, failing those, its spectra."""
    largest = max(tables, key=lambda table: (len(table) + 1) * len(table.columns))
    may_be_log = choices.read_as != "spectrum"
    if may_be_log and (pieces := _headed_logs(tables, largest, choices)):
        return pieces, []
    if choices.read_as in (None, "spectrum") and (spectra := list(_spectra(tables, choices))):
        return [], spectra
    if may_be_log and (pieces := pieces_of(largest, choices, guess=True)):
        return pieces, []
    raise InputError(
        f"{largest.name}: there is no spectrum, log or list of events in it (it has"
        f" {largest.listing()}). Head the columns frequency_hz and level_db, or start and LAeq;"
        " for levels without times, give --log-interval."
    )


def _headed_logs(tables: list[Table], largest: Table, choices: Choices) -> list[Piece]:
    """Return the largest log and those that go with it, but no list of calibrations or totals."""
    if choices.time_column is not None or choices.level_column is not None:
        tables = [table for table in tables if table.columns == largest.columns]
    headed = [table for table in tables if any(table.columns) and not _lists_bands(table)]
    pieces = [piece for table in headed for piece in pieces_of(table, choices)]
    main = max(pieces, key=lambda piece: len(piece.table), default=None)
    # A line or two with a time and a level, above a spectrum, is part of its preamble.
    if main is None or (len(main.table) < 3 and main.table is not largest and spectra_in(largest)):
        return []

    def belongs(piece: Piece) -> bool:
        alike = piece.quantities == main.quantities or piece.table.columns == main.table.columns
        beside = len(piece.table) == len(main.table) > 2 and piece.is_events == main.is_events
        return alike or beside or bool(piece.table.stored) or piece.layout.separate_sheets

    unused = [piece.table for piece in pieces if not belongs(piece) and len(piece.table)]
    main.notes.extend(f"The table at {table.where(0)} was not used." for table in unused[:3])
    return list(filter(belongs, pieces))


def _lists_bands(table: Table) -> bool:
    leading = range(min(4, len(table.columns)))
    timed = any(table.kind(i) is Kind.STAMP and len(set(table.sample(i))) > 1 for i in leading)
    return not timed and frequency_column(table) is not None


def _spectra(tables: list[Table], choices: Choices) -> Iterator[Found]:
    by_table = {table: found for table in tables if (found := spectra_in(table))}
    names = Counter(table.name for table in by_table)
    for table, found in by_table.items():
        chosen = preferred(found) if choices.level_column is None else _named(table, found, choices)
        unused = [bands.name for bands in found if bands not in chosen]
        source = table.path if len(by_table) == 1 else table.name
        source = table.where(0) if names[table.name] > 1 else source
        totals = _totals(table, choices) if len(chosen) == 1 else None
        for bands in chosen:
            notes = _format_notes(table)
            if unused:
                others = ", ".join(unused[:3]) + (" or the rest" if len(unused) > 3 else "")
                notes.append(f"Spectrum from {bands.name!r:.60}, not {others:.80}.")
            own = f"{source}: {bands.name}" if len(chosen) > 1 else source
            yield replace(totals or Found(source=own), source=own, bands=bands, notes=notes)


def _named(table: Table, spectra: list[Bands], choices: Choices) -> list[Bands]:
    """Return the spectra with the name, or in the column, that the user gave."""
    given = str(choices.level_column)
    if given.isdecimal() and not any(bands.name == given for bands in spectra):
        given = table.title(table.pick(given))
    if named := [bands for bands in spectra if bare(bands.name) == bare(given)]:
        return [bands for bands in named if bands.name == given] or named
    raise InputError(
        f"{table.name}: no spectrum is named {given!r:.40}."
        f"{suggest(given, (bands.name for bands in spectra)) or ' Give its heading or its label.'}"
    )


def _totals(table: Table, choices: Choices) -> Found | None:
    """Return the broadband levels that a report lists above its spectrum, as a log of one row."""
    listed = {cells[0]: [cells[1]] for cells in table.preamble if len(cells) > 1}
    plain = Choices(zone=choices.zone, date_order=choices.date_order)
    with suppress(InputError):
        for piece in pieces_of(table_of_columns(table.name, listed), plain) if listed else ():
            if piece.quantities.get("LAeq", Quantity()).kind:
                return next(_logs([piece], plain, several=False))
    return None


def _logs(pieces: list[Piece], choices: Choices, several: bool) -> Iterator[Found]:
    """Yield pieces as one log or, if they are of one file and do not fit together, one by one."""
    first, paths = pieces[0], list(dict.fromkeys(piece.table.path for piece in pieces))
    times = [piece.times for piece in pieces]
    orders = date_orders(times, choices, paths[0], continuous=not first.is_events)
    try:
        readings = [joined(timed(pieces, choices, order)) for order in orders[:2]]
    except ClashError:
        if len(paths) > 1:
            raise
        for piece in pieces:
            yield replace(next(_logs([piece], choices, several)), source=piece.name)
        return
    source = first.table.name if several and first.layout.separate_sheets else paths[0]
    source += f" and {len(paths) - 1} more" if len(paths) > 1 else ""
    source += f": {first.place}" if first.place and several else ""
    notes = [f"Layout: {first.layout.name}."] if first.layout.name else _format_notes(first.table)
    if len(pieces) > 1:
        notes.append(f"{len(pieces)} parts were joined by their times.")
    elif first.table.sheet not in source:
        notes.append(f"Sheet {first.table.sheet!r}.")
    found = Found(source=source, channel=first.channel, series=readings[0], notes=notes)
    if len(orders) > 1:
        rival = readings[1] if len(open_dates(times)) > 1 else None
        found = replace(found, rival=rival, doubt=order_doubt(times, orders))
    elif orders[0]:
        notes.append(f"Dates read as {dates.ORDER_NAMES[orders[0]]}.")
    yield found


def _format_notes(table: Table) -> list[str]:
    names = [name for name, mark in DELIMITERS.items() if mark == table.delimiter != ","]
    marks = [f"{name}s between cells" for name in names if len(table.columns) > 1]
    marks += ["decimal commas"] if table.decimal == "," else []
    return [f"Read with {' and '.join(marks)}."] if marks else []
