"""Finds the tables on a sheet, among titles, preambles, remarks and repeated headers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise, zip_longest

import numpy as np

from slm.errors import InputError
from slm.io.tables.cells import Kind, as_text, is_band_centre, kind_of, to_frequency
from slm.io.tables.delimited import Row, Run, Sheet
from slm.io.tables.header import Header, read_header
from slm.io.tables.table import Table, blanks

MOST_TABLES = 10_000

_VALUES = (Kind.NUMBER, Kind.STAMP)
_SUMMARY = re.compile(r"\b(whole|total|overall|summary|statistics|gesamt)", re.IGNORECASE)
_SETTLED_ROWS = 25
_PREAMBLE_ROWS = 200
_ABOVE_ANY_LEVEL = 200


@dataclass
class _Block:
    header: Header
    rows: list[Row | Run] = field(default_factory=list)
    kinds: dict[int, Kind] = field(default_factory=dict)
    skipped: list[int] = field(default_factory=list)
    last_line: int = 0

    def add(self, row: Row) -> None:
        if len(self.rows) < _SETTLED_ROWS:
            self.kinds = {**_values(row), **self.kinds}
        self.rows.append(row)
        self.last_line = row.line

    def surely_takes(self, row: Row) -> bool:
        """Say, at a glance, whether a row is like the many before it."""
        if len(self.rows) < _SETTLED_ROWS or not self.kinds:
            return False
        key = min(self.kinds)
        return key < len(row.cells) and kind_of(row.cells[key]) is self.kinds[key]

    def takes(self, row: Row) -> bool:
        """Say whether a row has values where the block has them."""
        kinds = {i: kind_of(cell) for i, cell in enumerate(row.cells) if i in self.kinds}
        alike = [kind for i, kind in kinds.items() if kind is self.kinds[i]]
        if Kind.STAMP in alike and len(_values(row)) <= 2 * len(self.header.columns) + len(kinds):
            return True
        texts = sum(kind is Kind.TEXT for kind in kinds.values())
        outside = [i for i in _values(row) if i not in self.kinds and not self.header.names(i)]
        return bool(alike) and len(alike) >= max(texts, len(outside))

    def takes_text(self, row: Row) -> bool:
        """Say whether a row without values is one of the block's, with blanks or a slip in it."""
        filled = [i for i, cell in enumerate(row.cells) if cell != ""]
        return (
            row.line == self.last_line + 1
            and len(row.cells) >= len(self.header.columns) > 0
            and all(map(self.header.names, filled))
            and not as_text(row.cells[filled[0]]).startswith("#")
            and sum(i in self.kinds and kind_of(row.cells[i]) is Kind.TEXT for i in filled) <= 1
            and not self.header.is_label
        )


def tables_on(sheet: Sheet, path: str) -> Iterator[Table]:
    """Yield the tables of a sheet. Lines such as "Serial: 1234" count as small ones."""
    rows = [row for row in sheet.rows if isinstance(row, Run) or any(c != "" for c in row.cells)]
    head = [row for row in rows[:_PREAMBLE_ROWS] if isinstance(row, Row)]
    for count, block in enumerate(_blocks(rows)):
        if count == MOST_TABLES:
            raise InputError(f"{path}: there are over {MOST_TABLES} tables in it. Split the file.")
        top = block.header.line or block.rows[0].line
        yield _table(block, sheet, path, [row for row in head if row.line < top])


def is_band_row(row: Row, *, opens: bool) -> bool:
    """Say whether the numbers in a row are band frequencies, and so headings.

    Levels can look the same, so more is asked of a row unless it `opens` a table.
    """
    values = [row.cells[i] for i in _values(row)]
    found = [to_frequency(cell) or 0.0 for cell in values]
    if len(found) < 2 or not all(map(is_band_centre, found)):
        return False
    if all("hz" in as_text(cell).lower() for cell in values):
        return True
    rising = sum(low < high for low, high in pairwise(found))
    in_order = rising >= 0.7 * (len(found) - 1) or (len(found) > 4 and rising == 0)
    high = max(found) > _ABOVE_ANY_LEVEL
    labelled = any(kind_of(cell) is Kind.TEXT for cell in row.cells)
    if not opens:
        return in_order and high and len(found) > 4
    return in_order and (high + labelled + (len(found) > 2) + (len(found) > 4) >= 2)


def _blocks(rows: list[Row | Run]) -> Iterator[_Block]:
    block: _Block | None = None
    pending: list[Row] = []
    for row, following in pairwise([*rows, None]):
        if isinstance(row, Run):
            block = block or _Block(Header())
            block.rows.append(row)
            block.last_line = row.line + len(row.columns[0]) - 1
            continue
        assert row is not None
        if block and block.header.repeats(row):
            block.skipped += [other.line for other in pending]
            pending = []
        elif block and not pending and block.surely_takes(row):
            block.add(row)
        elif _is_wording(row, following, block, pending):
            if (
                block
                and not pending
                and block.takes_text(row)
                and not _heads(row, following, block)
            ):
                block.add(row)
            else:
                pending.append(row)
        else:
            header = read_header(pending, _values(row), _ends_in_bands(pending))
            summary = any(_SUMMARY.search(as_text(c)) for other in pending for c in other.cells)
            if block and not header.columns and not summary and block.takes(row):
                block.skipped += [other.line for other in pending]
            elif block and not pending and _is_odd_row(row, block):
                pass
            else:
                yield from [block] if block else []
                block = _Block(header)
            block.add(row)
            pending = []
    yield from [block] if block else []
    if pending and (header := read_header(pending, {}, _ends_in_bands(pending))).columns:
        yield _Block(header)


def _is_wording(row: Row, following: Row | Run | None, block: _Block | None, above: list) -> bool:
    """Say whether a row is a title, a remark or part of a header."""
    values = _values(row)
    if not values or as_text(row.cells[0]).startswith("# "):
        return True
    if Kind.STAMP in values.values():
        return False
    # Under a full header, a row of numbers is data; the same goes within a table as wide as it.
    headed = bool(above) and _filled(above[-1]) >= _filled(row)
    within = block is not None and not above and len(block.kinds) >= len(values)
    if is_band_row(row, opens=not headed and not within):
        return not (above and is_band_row(above[-1], opens=True))
    if not isinstance(following, Row):
        return False
    # A log may have so few bands that only its stamps show which row is the header.
    over_stamps = (
        not within
        and Kind.STAMP in _values(following).values()
        and all(
            is_band_centre(to_frequency(row.cells[i]) or 0) and i in _values(following)
            for i in values
        )
    )
    return _covered(row, following) > (0 if over_stamps else 2 * len(values))


def _heads(row: Row, following: Row | Run | None, block: _Block) -> bool:
    """Say whether a row of text is the header of a table unlike the block."""
    if not isinstance(following, Row) or not _covered(row, following):
        return False
    return _covered(row, following) > 1 or not block.takes(following)


def _is_odd_row(row: Row, block: _Block) -> bool:
    """Say whether a row with values in unusual places still lies under the block's header."""
    return not block.header.is_label and all(map(block.header.names, _values(row)))


def _ends_in_bands(pending: list[Row]) -> int | None:
    """Return how far from the end of some rows a row of band frequencies is."""
    last = reversed(pending[-3:])
    return next((i for i, row in enumerate(last) if is_band_row(row, opens=True)), None)


def _values(row: Row) -> dict[int, Kind]:
    return {i: kind for i, cell in enumerate(row.cells) if (kind := kind_of(cell)) in _VALUES}


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row.cells)


def _covered(row: Row, below: Row) -> int:
    """Return the number of values that have text above them."""
    return sum(i < len(row.cells) and kind_of(row.cells[i]) is Kind.TEXT for i in _values(below))


def _table(block: _Block, sheet: Sheet, path: str, preamble: list[Row]) -> Table:
    parts: list[tuple[np.ndarray, list[np.ndarray]]] = []
    for is_run, group in groupby(block.rows, lambda row: isinstance(row, Run)):
        members: list = list(group)
        if is_run:
            parts += [_without_blank_rows(run) for run in members]
        else:
            columns = zip_longest(*(row.cells for row in members), fillvalue="")
            lines = np.array([row.line for row in members])
            parts.append((lines, [_array(column) for column in columns]))
    width = max([len(block.header.columns), *(len(columns) for _, columns in parts)])
    blank = ("",) * width
    return Table(
        path=path,
        sheet=sheet.name,
        columns=(*block.header.columns, *blank)[:width],
        units=(*block.header.units, *blank)[:width],
        preamble=tuple(tuple(as_text(c) for c in row.cells if c != "") for row in preamble),
        cells=tuple(
            [part[i] if i < len(part) else np.full(len(lines), np.nan) for lines, part in parts]
            for i in range(width)
        ),
        lines=np.concatenate([np.empty(0, dtype=np.int64), *(lines for lines, _ in parts)]),
        delimiter=sheet.delimiter,
        decimal=sheet.decimal,
        skipped=tuple(block.skipped),
    )


def _array(cells: tuple) -> np.ndarray:
    return np.array(cells, dtype=float if set(map(type, cells)) == {float} else object)


def _without_blank_rows(run: Run) -> tuple[np.ndarray, list[np.ndarray]]:
    lines = run.line + np.arange(len(run.columns[0]))
    first, *others = sorted(run.columns, key=lambda column: column.dtype != float)
    blank = np.flatnonzero(blanks(first))
    for column in others:
        blank = blank[blanks(column[blank])]
    if blank.size == 0:
        return lines, run.columns
    return np.delete(lines, blank), [np.delete(column, blank) for column in run.columns]
