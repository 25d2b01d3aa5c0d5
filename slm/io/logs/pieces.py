"""Cuts a table into pieces: the rows of one microphone, with their times as written."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from slm.errors import InputError
from slm.io.logs import flags as flagging
from slm.io.logs.choices import Choices
from slm.io.logs.layouts import Layout, layout_of
from slm.io.logs.level_columns import Position, find_positions, guess_position, read_levels
from slm.io.logs.time_columns import Times, find_times
from slm.io.tables import Table
from slm.io.tables.cells import Kind, as_text
from slm.io.tables.files import check_width
from slm.io.tables.headings import Quantity
from slm.io.tables.stamps import ABSENT, DAY_US, SECOND_US
from slm.io.tables.table import bare
from slm.levels import Floats

MOST_SERIES = 10_000

_CHANNEL = re.compile(r"channel|chan|ch|kanal")
_PLACE = re.compile(
    r"(position|pos|location|site|station|mic|microphone|sensor|device|instrument|meter|serial"
    r"|monitor|logger|messpunkt|standort)(id|name|no|number)?"
)
_COUNT = ("count", "number of events", "operations", "movements", "flights")
_LABELS = ("status", "label", "operation", "type", "class", "aircraft", "description", "name")
_BOOKKEEPING = re.compile(r"(start|end)?offsets|event(no|number|id)?|id|no|formatversion|")
_TOTAL = re.compile(
    r"total|overall|sum|average|mean|m(in|ax)|gesamt|end|^L\w{1,6}$|^#", re.IGNORECASE
)


@dataclass(frozen=True, kw_only=True)
class Piece:
    """Rows from one microphone.

    Attributes
    ----------
    place : str
        The name of the position, where a table has several.
    part : str
        The sheet, or the recording of slm's own log. Parts are joined if they fit in time.
    """

    table: Table
    layout: Layout
    channel: int = 1
    place: str = ""
    part: str = ""
    times: Times
    values: dict[str, Floats]
    quantities: dict[str, Quantity]
    flags: dict[str, np.ndarray]
    labels: np.ndarray | None = None
    is_events: bool
    digital: bool
    notes: list[str]
    warnings: list[str]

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
    flags, flag_columns = flagging.read_flags(table)
    keys = _key_columns(table, times)
    taken = {*times.columns, *flag_columns, *keys.values()}
    positions = find_positions(table, taken, layout, choices)
    if guess and not positions and times.known is not None:
        positions = list(filter(None, [guess_position(table, taken)]))
    pieces = []
    for position in positions:
        is_events = _lists_events(table, position, times, layout, choices)
        if _is_timed(times, position, choices) or is_events:
            check_width(table)
            piece = _piece(table, layout, times, position, flags, taken, is_events)
            pieces.append(replace(piece, place=position.name if len(positions) > 1 else ""))
    return [_timed_rows(part, rows) for piece in pieces for part, rows in _split(piece, keys)]


def _is_timed(times: Times, position: Position, choices: Choices) -> bool:
    if choices.log_interval or choices.read_as == "log":
        return True
    if all(quantity.band_hz for quantity in position.quantities.values()):
        # Typed spectra often have the day on which they were taken beside them.
        return times.known is not None and not (
            times.stamps and times.stamps.clock_us.max(initial=0) <= 0
        )
    return times.known is not None or times.duration_s is not None


def _lists_events(
    table: Table, position: Position, times: Times, layout: Layout, choices: Choices
) -> bool:
    if choices.read_as or layout.name:
        return choices.read_as == "events"
    kinds = {q.kind for q in position.quantities.values() if not q.band_hz}
    if kinds & {"EPNL", "PNLmax", "PNLTM"} or (
        table.find(*_COUNT) is not None and "eq" not in kinds
    ):
        return True
    if not kinds & {"E", "max", "peak"}:
        return False
    if any(re.match("event", name, re.IGNORECASE) for name in (*table.columns, table.sheet)):
        first = next(
            (i for i, n in enumerate(table.columns) if n.lower().startswith("event")), None
        )
        if first is None or (
            table.kind(first) is Kind.NUMBER and table.numbers_or_inf(first, ".").min() > 0
        ):
            return True
    averaged = any(q.kind in ("eq", "", "PNLT") for q in position.quantities.values())
    if "E" in kinds and not averaged:
        return True
    at_s = times.stamps.clock_us / SECOND_US if times.stamps else times.elapsed_s
    if at_s is None:
        return False
    steps_s = np.diff(at_s[:1000]) % (DAY_US / SECOND_US)
    irregular = len(set(steps_s.round(1))) > max(1, 0.5 * steps_s.size)
    if not averaged or times.duration_s is None:
        return irregular and not averaged
    spare_s = steps_s - times.duration_s[: steps_s.size]
    return (
        irregular and "E" in kinds and np.median(spare_s) > 1 and np.median(times.duration_s) < 300
    )


def _piece(
    table: Table,
    layout: Layout,
    times: Times,
    position: Position,
    flags: dict[str, np.ndarray],
    taken: set[int],
    is_events: bool,
) -> Piece:
    values, faults = read_levels(table, position)
    labels = None
    if is_events:
        values |= _event_extras(table, {*taken, *position.columns.values()})
        texts = [i for name in _LABELS if (i := table.find(name)) is not None]
        if texts:
            words = zip(
                *map(table.text, texts[: 1 if table.find("status") is not None else 3]), strict=True
            )
            labels = np.array([" ".join(filter(None, row)) for row in words], dtype=str)
    elif layout.blank_is_silence:
        sound = ~flags.get(flagging.INVALID_SAMPLES, np.zeros(len(table), dtype=bool))
        averages = [values[s] for s, q in position.quantities.items() if q.kind in ("eq", "E")]
        silent = sound & np.all([np.isnan(column) for column in averages[:3]], axis=0)
        for column in averages if silent.any() else ():
            column[silent] = -np.inf if not np.isnan(column).all() or silent.all() else np.nan
    if table.skipped:
        faults.append(
            f"Lines of text among the rows were skipped, first {table.name}, line {table.skipped[0]}."
        )
    return Piece(
        table=table,
        layout=layout,
        part=table.sheet,
        times=times,
        values=values,
        quantities=position.quantities,
        flags=flags,
        labels=labels,
        is_events=is_events,
        digital=any(quantity.digital for quantity in position.quantities.values()),
        notes=[*filter(None, [times.note]), *position.notes(table)],
        warnings=[*table.warnings, *position.warnings, *faults],
    )


def _event_extras(table: Table, taken: set[int]) -> dict[str, Floats]:
    """Return the other numbers of an event list, such as counts and wind speeds."""
    count, extras = table.find(*_COUNT), {}
    for column, name in enumerate(table.columns):
        if column == count:
            extras["count"] = table.numbers(column)
        elif column not in taken and not _BOOKKEEPING.fullmatch(bare(name)):
            if table.kind(column) is Kind.NUMBER:
                values = table.numbers_or_inf(column, table.decimal or ".")
                extras[name] = np.where(np.isposinf(values), np.nan, values)
    return extras


def _key_columns(table: Table, times: Times) -> dict[str, int]:
    """Return the columns that tell channels, positions, recordings and units apart."""
    keys: dict[str, int] = {}
    for column, name in enumerate(map(bare, table.columns)):
        if _CHANNEL.fullmatch(name):
            keys.setdefault("channel", column)
        elif _PLACE.fullmatch(name) and (
            table.kind(column) is not Kind.NUMBER
            or _repeat(times)
            or len(set(table.sample(column))) < 3
        ):
            keys.setdefault("place", column)
        elif name == "unit" or (name == "source" and table.find("offset_s") is not None):
            keys.setdefault("part" if name == "source" else name, column)
    if not keys.keys() & {"channel", "place", "part"} and _repeat(times):
        texts = (i for i in range(len(table.columns)) if table.kind(i) is Kind.TEXT)
        for column in texts:
            if (
                len({table.cell(column, 0), table.cell(column, 1)}) == 2
                and table.find(*_LABELS[:6]) != column
            ):
                return keys | {"place": column}
    return keys


def _repeat(times: Times) -> bool:
    """Say whether the first rows share a stamp, as those of several microphones would."""
    stamps = times.stamps
    return bool(
        stamps and stamps.date.size > 3 and stamps.clock_us[0] == stamps.clock_us[1] != ABSENT
    )


def _split(piece: Piece, keys: dict[str, int]) -> Iterator[tuple[Piece, np.ndarray | slice]]:
    """Yield a piece for each value of the key columns, with its rows of the table."""
    table, names = piece.table, {}
    codes: np.ndarray = np.zeros(len(table), dtype=np.int64)
    for key, column in keys.items():
        # Where events were heard is a label, like their type.
        if key == "place" and piece.is_events and not _repeat(piece.times):
            continue
        seen: dict[str, int] = {}
        own = table.mapped(
            column, lambda c, seen=seen: seen.setdefault(as_text(c), len(seen)), np.int32
        )
        names[key] = (list(seen), own)
        codes = codes * len(seen) + own
    groups: list = [slice(None)]
    if codes.size and codes.min() != codes.max():
        order = np.argsort(codes, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    if len(groups) > MOST_SERIES:
        raise InputError(f"{table.name}: holds over {MOST_SERIES} positions or sources. Split it.")
    for rows in groups:
        named = {key: texts[own[rows][0]] for key, (texts, own) in names.items() if own.size}
        named = {
            key: str(table.stored[key]) for key in ("channel", "unit") if key in table.stored
        } | named
        channel = re.fullmatch(r"\D*([1-9]\d{0,3})", named.get("channel", "1"))
        places = [piece.place, named.get("place", ""), "" if channel else named["channel"]]
        yield (
            replace(
                piece[rows],
                channel=int(channel[1]) if channel else 1,
                place=" ".join(filter(None, places)),
                part=named.get("part", piece.part),
                digital=piece.digital or named.get("unit", "").lower() == "dbfs",
            ),
            rows,
        )


def _timed_rows(piece: Piece, rows: np.ndarray | slice) -> Piece:
    """Return a piece without the rows that have no time."""
    known, table = piece.times.known, piece.table
    if known is None or known.all():
        return piece
    filled = np.any([~np.isnan(column[~known]) for column in piece.values.values()], axis=0)
    untimed = np.arange(len(table))[rows][~known][filled]
    lost = [row for row in untimed[:50].tolist() if not _is_total(table, row)]
    if lost and (piece.is_events or untimed.size > max(2, 0.1 * known.size)):
        raise InputError(
            f"{table.where(lost[0])}: {table.cell(piece.times.columns[0], lost[0])!r:.40} is not a"
            " time. Write it as 2026-05-04 22:15:00, or give another --time-column."
        )
    warning = f"Rows without a time were left out ({untimed.size}), first {lost and table.where(lost[0])}."
    return replace(piece[known], warnings=piece.warnings + [warning] * bool(lost))


def _is_total(table: Table, row: int) -> bool:
    return any(
        _TOTAL.search(table.cell(column, row)) for column in range(min(3, len(table.columns)))
    )
