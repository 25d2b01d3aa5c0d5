"""A table of a user's file: its headings, and its columns as numbers, text or stamps."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from slm.errors import InputError, suggest
from slm.io.tables.cells import Cell, Kind, as_text, kind_of, tidy, to_number
from slm.io.tables.stamps import Stamps, parse_stamps
from slm.levels import Floats, Integers

Column = int | str

_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def folded(heading: str) -> str:
    """Return a heading without case, spaces and punctuation, for comparing."""
    return re.sub(r"[\W_]+", "", tidy(heading).casefold())


def bare(heading: str) -> str:
    """Return a folded heading without the unit in its brackets."""
    return folded(_BRACKETED.sub("", heading))


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    """Rows under one header. A column is named by its index or by its heading.

    Attributes
    ----------
    path, sheet : str
        Where it comes from. The sheet is empty outside a workbook.
    columns, units : tuple of str
        The headings, and the row of units below them. Both are blank where the file has none.
    preamble : tuple of rows
        The cells above the header, without the blank ones.
    cells : tuple of lists of ndarray
        Each column in parts, so that a long one is never copied. A part holds floats, objects or
        the ASCII bytes of stamps.
    lines : ndarray
        The line of the file that each row is on.
    delimiter, decimal : str
        The marks that were found. The decimal mark is empty if no cell shows it.
    skipped : tuple of int
        The lines of remarks among the rows.
    warnings : tuple of str
        What a stored result says about its own numbers.
    stored : dict
        The rest of that result, if the table comes from slm's JSON.
    """

    path: str
    sheet: str = ""
    columns: tuple[str, ...]
    units: tuple[str, ...]
    preamble: tuple[tuple[str, ...], ...] = ()
    cells: tuple[list[np.ndarray], ...]
    lines: Integers
    delimiter: str = ""
    decimal: str = ""
    skipped: tuple[int, ...] = ()
    warnings: tuple[str, ...] = ()
    stored: dict[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return self.lines.size

    def __repr__(self) -> str:
        return f"<Table {self.name}: {len(self)} rows of {self.listing()}>"

    @property
    def name(self) -> str:
        """The file and the sheet, for messages."""
        return f"{self.path}, sheet {self.sheet!r}" if self.sheet else self.path

    def where(self, row: int) -> str:
        """Return the file and the line of a row, for messages."""
        return f"{self.name}, {'line' if self.delimiter else 'row'} {self.lines[row]}"

    def heading(self, column: int) -> str:
        """Return a heading with its unit."""
        return f"{self.columns[column]} {self.units[column]}".strip()

    def title(self, column: int) -> str:
        """Return what to call a column in a message."""
        return self.columns[column][:60] or f"column {column + 1}"

    def listing(self) -> str:
        """Return the first few headings."""
        named = [name[:30] for name in self.columns if name]
        return ", ".join(named[:8]) + ", ..." * (len(named) > 8) or "no header"

    def find(self, *names: str) -> int | None:
        """Return the first of some headings that is here, in any case and with any unit."""
        for name in names:
            for spelling in (str.strip, folded, bare):
                found = [i for i, c in enumerate(self.columns) if spelling(c) == spelling(name)]
                if len(found) > 1 and spelling(name):
                    raise InputError(
                        f"{self.name}: {len(found)} columns are headed {name!r:.60}. Rename all"
                        " but one."
                    )
                if found and spelling(name):
                    return found[0]
        return None

    def require(self, *names: str) -> int:
        """Return the first of some headings that is here; it is an error if none is."""
        if (column := self.find(*names)) is None:
            raise InputError(
                f"{self.name}: there is no column {names[0]!r:.60} (there is {self.listing()})."
                f"{suggest(names[0], self.columns) or ' Add it, or correct its heading.'}"
            )
        return column

    def pick(self, given: str | int) -> int:
        """Return the column that a user names by its heading, or counts from 1."""
        text = str(given).strip()
        if self.find(text) is None and text.isdecimal() and 0 < int(text[:9]) <= len(self.columns):
            return int(text) - 1
        return self.require(text)

    def cell(self, column: int, row: int) -> str:
        """Return one cell as text."""
        for part in self.cells[column]:
            if row < len(part):
                return as_text(_decoded(part[row : row + 1]).tolist()[0])
            row -= len(part)
        raise IndexError(row)

    def sample(self, column: int) -> list[Cell]:
        """Return some of the cells that are not blank, from all along a column."""
        cells: list[Cell] = []
        for part in self.cells[column]:
            filled = part[~blanks(part)] if len(part) < 2**12 else part
            cells += _decoded(filled[:: 1 + len(filled) * len(self.cells[column]) // 64]).tolist()
        return [cell for cell in cells if kind_of(cell) is not Kind.BLANK]

    def kind(self, column: int) -> Kind:
        """Return what most of a column's cells are, blanks aside."""
        kinds = [kind_of(cell) for cell in self.sample(column)]
        return max(Kind, key=kinds.count)

    def mapped(self, column: Column, convert: Callable[[Any], Any], dtype: type) -> np.ndarray:
        """Return a function of every cell, calling it once for each distinct one."""
        return _joined([_mapped(part, convert, dtype) for part in self._parts(column)], dtype)

    def text(self, column: Column) -> list[str]:
        """Return a column as it is written."""
        return self.mapped(column, as_text, object).tolist()

    def stamps(self, column: Column, *, clock_first: bool = False) -> Stamps:
        """Return a column of dates or times."""
        return parse_stamps(*self._parts(column), clock_first=clock_first)

    def numbers(self, column: Column) -> Floats:
        """Return a column of numbers, with NaN for a blank. Any other text is an error."""
        index = self.require(column) if isinstance(column, str) else column
        values = self.numbers_or_inf(index, self.decimal or ".")
        unread = np.isposinf(values)
        if unread.any():
            row = int(unread.argmax())
            raise InputError(
                f"{self.where(row)}: {self.cell(index, row)!r:.40} under {self.title(index)} is"
                " not a number. Correct it, or leave the cell empty."
            )
        if not self.decimal:
            doubtful = self.numbers_or_inf(index, ",") < values
            if doubtful.any():
                row = int(doubtful.argmax())
                raise InputError(
                    f"{self.where(row)}: the comma in {self.cell(index, row)!r} could mark decimals"
                    " or thousands. Write the number with a point, or without the comma."
                )
        return values

    def levels(self, column: int) -> Floats:
        """Return a column of levels, with NaN for a blank and plus infinity for other text."""
        # No level is in the thousands, so either mark is a decimal one.
        values = self.numbers_or_inf(column, self.decimal or ".")
        if (np.abs(values) >= 1000).any():
            other = self.numbers_or_inf(column, "." if self.decimal == "," else ",")
            values = np.where(np.abs(other) < np.abs(values), other, values)
        return values

    def numbers_or_inf(self, column: int, decimal: str) -> Floats:
        """Return a column of numbers, with NaN for a blank and plus infinity for other text."""

        def number(cell: Cell) -> float:
            value = to_number(cell, decimal)
            return np.inf if value is None else value

        parts = self.cells[column]
        return _joined([p if p.dtype == float else _mapped(p, number, float) for p in parts], float)

    def _parts(self, column: Column) -> list[np.ndarray]:
        return self.cells[self.require(column) if isinstance(column, str) else column]


def blanks(part: np.ndarray) -> np.ndarray:
    """Return which cells of a part of a column are empty."""
    return part == b"" if part.dtype.kind == "S" else (part != part) | (part == "")


def _decoded(part: np.ndarray) -> np.ndarray:
    return part.astype(str).astype(object) if part.dtype.kind == "S" else part


def _joined(parts: list[np.ndarray], dtype: type) -> np.ndarray:
    return np.concatenate(parts) if parts else np.empty(0, dtype=dtype)


def _mapped(part: np.ndarray, convert: Callable[[Any], Any], dtype: type) -> np.ndarray:
    part = _decoded(part)
    if len(part) < 2**8:
        return np.array([convert(cell) for cell in part.tolist()], dtype=dtype)
    import pandas as pd

    codes, distinct = pd.factorize(part)
    # A blank has the code -1, which picks the last value.
    return np.array([*map(convert, distinct.tolist()), convert("")], dtype=dtype)[codes]
