"""Tables from standards and reports, kept as CSV files in each package's `data` folder."""

import csv
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

import numpy as np

from slm.levels import Floats


@dataclass(frozen=True)
class DataTable:
    """A table of package data. `table["name"]` is a column of numbers, with NaN for a blank."""

    columns: tuple[str, ...]
    rows: tuple[dict[str, str], ...]
    _parsed: dict[str, Floats] = field(default_factory=dict, repr=False, compare=False)

    def __getitem__(self, column: str) -> Floats:
        if column not in self._parsed:
            self._parsed[column] = np.array([float(row[column] or "nan") for row in self.rows])
        return self._parsed[column].copy()

    def text(self, column: str) -> list[str]:
        """Return a column as it is written."""
        return [row[column] for row in self.rows]

    def matrix(self, columns: tuple[str, ...]) -> Floats:
        """Return columns of numbers side by side, in shape (rows, columns)."""
        return np.column_stack([self[column] for column in columns])

    def where(self, **cells: str) -> "DataTable":
        """Return the rows that have the given text in the given columns."""
        wanted = cells.items()
        return DataTable(self.columns, tuple(row for row in self.rows if wanted <= row.items()))


@cache
def load_table(package: str, name: str) -> DataTable:
    """Return `data/NAME.csv` of a package. Lines that start with # name the source."""
    text = (files(package) / "data" / f"{name}.csv").read_text(encoding="utf-8")
    reader = csv.DictReader(line for line in text.splitlines() if not line.startswith("#"))
    rows = tuple(reader)
    return DataTable(tuple(reader.fieldnames or ()), rows)
