"""Chooses the columns of a log that are levels, and reads them."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from slm.errors import InputError
from slm.io.logs.choices import Choices
from slm.io.logs.layouts import Layout
from slm.io.tables import Table
from slm.io.tables.cells import Kind, as_text, to_number
from slm.io.tables.headings import Quantity, read_heading, stated_above
from slm.io.tables.table import bare
from slm.levels import Floats

_MARKED = re.compile(r"[*<>!?^~ ]*([-\d.,]+) ?(?:[*<>!?^~]+|ov?ld?|over|ur|under|[ou])?", re.I)
_OTHER_MICROPHONE = re.compile(r"(column|ch|channel|mic|pos|position|p) ?\d+", re.IGNORECASE)
_FAULT_CODES = (-99.0, -99.9, -99.99)
_HIGHEST_DB = 250
_LOWEST_DB = -900


@dataclass
class Position:
    """The level columns of one microphone, by standard symbol."""

    name: str = ""
    columns: dict[str, int] = field(default_factory=dict)
    quantities: dict[str, Quantity] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def add(self, column: int, quantity: Quantity) -> None:
        """Take a column. One headed LAeq wins over one that is just headed "level"."""
        symbol = quantity.symbol
        held = self.quantities.get(symbol)
        if held is None or _plainness(quantity) > _plainness(held):
            self.columns[symbol], self.quantities[symbol] = column, quantity

    def notes(self, table: Table) -> list[str]:
        """Say which column is which, where that is not plain from its heading."""
        broadband = [s for s, q in self.quantities.items() if not q.band_hz]
        broadband.sort(key=lambda symbol: symbol != "LAeq")
        titles = {symbol: table.title(self.columns[symbol]) for symbol in broadband[:4]}
        said = [s if bare(t) == s.lower() else f"{s} from {t!r}" for s, t in titles.items()]
        said += [f"{len(broadband) - 4} more"] * (len(broadband) > 4)
        if bands := len(self.columns) - len(broadband):
            said.append(f"{bands} band columns")
        notes = [f"Levels: {', '.join(said)}."] if said else []
        if (main := self.quantities.get("LAeq")) and not main.weighting and not self.warnings:
            notes.append(f"{titles['LAeq']!r} shows no weighting, and was taken as A.")
        return notes


def find_positions(
    table: Table, taken: Collection[int], layout: Layout, choices: Choices
) -> list[Position]:
    """Return the level columns, apart for each microphone that the headings name."""
    free = [i for i in range(len(table.columns)) if i not in taken]
    found = {i: q for i in free if (q := _quantity(table, i, layout)) is not None}
    stated = stated_above(table.preamble).within(_unit_column(table))
    stated = stated.within(Quantity(layout.weighting))
    # With broadband levels beside them, "Weighting: A" above the table is about those.
    beside = any(not quantity.band_hz for quantity in found.values()) and not layout.weighting
    positions: dict[str, Position] = {}
    for column, quantity in found.items():
        if not (quantity.band_hz and beside) and quantity.kind != "peak":
            quantity = quantity.within(stated)
        position = positions.setdefault(quantity.place, Position(quantity.place))
        if position.quantities.get(quantity.symbol) == quantity and _is_main(quantity):
            position = positions[str(column)] = Position(f"column {column + 1}")
        position.add(column, quantity)
    if choices.level_column is not None:
        return [_chosen(table, choices.level_column, positions.values())]
    main = [p for p in positions.values() if any(map(_is_main, p.quantities.values()))]
    if (unnamed := positions.get("")) and (unnamed in main or not main):
        # Beside a plain LAeq, other words mostly mean a running or corrected level.
        return [unnamed, *(p for p in main if _OTHER_MICROPHONE.fullmatch(p.name))]
    return main or list(positions.values())


def guess_position(table: Table, taken: Collection[int]) -> list[Position]:
    """Return the only column of numbers, where no heading names a level."""
    free = [i for i in range(len(table.columns)) if i not in taken]
    numeric = [i for i in free if table.kind(i) is Kind.NUMBER]
    if len(numeric) > 1:
        raise InputError(
            f"{table.name}: no heading names a level (there is {table.listing()}). Name the column"
            " with --level-column, or head it LAeq."
        )
    return [_as_laeq(table, column, Position()) for column in numeric]


def read_levels(table: Table, position: Position) -> tuple[dict[str, Floats], list[str]]:
    """Return the levels by symbol, with NaN for what is no level, and warnings about such cells."""
    levels: dict[str, Floats] = {}
    faults: dict[str, list[tuple[int, int, int]]] = {}
    for symbol, column in position.columns.items():
        values = levels[symbol] = table.levels(column)
        lowest, highest = np.fmin.reduce(values, initial=1), np.fmax.reduce(values, initial=1)
        if lowest > 0 and highest <= _HIGHEST_DB:
            continue
        for fault, rows in _mend(table, column, values, is_band="_" in symbol).items():
            if rows.size:
                faults.setdefault(fault, []).append((int(rows[0]), column, rows.size))
    warnings = []
    for fault, found in faults.items():
        (row, column, _), count = min(found), sum(count for *_, count in found)
        cells = "1 cell is" if count == 1 else f"{count} cells are"
        warnings.append(
            f"{cells} {fault}, such as {table.cell(column, row)!r:.30} under"
            f" {table.title(column)} in {table.where(row)}."
        )
    return levels, warnings


def _mend(table: Table, column: int, values: Floats, *, is_band: bool) -> dict[str, np.ndarray]:
    """Blank or read in place what is not plainly a level. Return the rows of each kind."""
    marked = np.flatnonzero(np.isposinf(values))
    if marked.size:
        values[marked] = table.mapped(column, _marked_number, float)[marked]
    unread, marked = marked[np.isnan(values[marked])], marked[~np.isnan(values[marked])]
    coded = (values > _HIGHEST_DB) | ((values < _LOWEST_DB) & np.isfinite(values))
    # Below full scale, and in an empty band, these can be true levels.
    if not is_band and np.count_nonzero(values > 10) > np.count_nonzero(values < 10) / 100:
        coded |= (values == 0) | np.isin(values, _FAULT_CODES)
    values[coded] = np.nan
    return {
        "marked as out of range, and used all the same": marked,
        "no level, and counted as missing": np.union1d(unread, np.flatnonzero(coded)),
    }


def _marked_number(cell: str | float) -> float:
    match = _MARKED.fullmatch(as_text(cell)[:40])
    number = match and to_number(match[1].replace(",", "."), ".")
    return np.nan if number is None else number


def _quantity(table: Table, column: int, layout: Layout) -> Quantity | None:
    heading = table.heading(column)
    if layout.ignore and re.search(layout.ignore, table.columns[column]):
        return None
    quantity = read_heading(heading)
    if (
        quantity is None
        or heading.endswith("_s")
        or re.search(r"margin|thresh|limit", heading, re.I)
    ):
        return None
    kind = table.kind(column)
    plain = quantity.kind or quantity.weighting or quantity.band_hz
    return None if kind is Kind.STAMP or (kind is not Kind.NUMBER and not plain) else quantity


def _unit_column(table: Table) -> Quantity | None:
    column = next((i for i, name in enumerate(table.columns) if name.lower() == "unit"), None)
    units = set() if column is None else {as_text(cell) for cell in table.sample(column)}
    stated = {read_heading(unit) for unit in units} - {None}
    if len({unit.weighting for unit in stated if unit}) > 1:
        raise InputError(f"{table.name}: the weighting changes among the rows. Split the table.")
    return Quantity(unit.weighting) if stated and (unit := stated.pop()) else None


def _chosen(table: Table, given: str | int, positions: Collection[Position]) -> Position:
    """Return the position of a column that is named by its heading, symbol or number."""
    typed = str(given).casefold()
    known = (i for p in positions for symbol, i in p.columns.items() if symbol.casefold() == typed)
    column = next(known, None) if table.find(str(given)) is None else None
    column = table.pick(given) if column is None else column
    own = next((p for p in positions if column in p.columns.values()), Position())
    return _as_laeq(table, column, replace(own, name=""))


def _as_laeq(table: Table, column: int, position: Position) -> Position:
    quantity = read_heading(table.heading(column))
    position.columns["LAeq"] = column
    position.quantities["LAeq"] = replace(quantity or Quantity(), band_hz=None)
    if quantity is None or quantity.symbol != "LAeq":
        position.warnings.append(f"{table.title(column)!r} is rated as if it were LAeq.")
    return position


def _is_main(quantity: Quantity) -> bool:
    """Say whether a column is enough to rate, rather than an extra such as a running maximum."""
    return quantity.kind in ("eq", "", "E", "EPNL", "PNLT")


def _plainness(quantity: Quantity) -> int:
    return 2 * bool(quantity.kind) + bool(quantity.weighting)
