"""Makes one heading for each column from the rows of text above a table."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import zip_longest

from slm.io.tables.cells import as_text, tidy
from slm.io.tables.delimited import Row

_UNIT = re.compile(
    r"\[.*\]|\(.*\)|db.{0,12}|k?hz|m?s|sec|min|h|m|m/s|km/h|%|°.?|v|pa|[acz]|lin|-+"
    r"|[ymdhs]{1,4}(?:[-/.: ]+[ymdhsf0]{1,4}){1,6}",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Header:
    """Headings and units, with the rows that they came from. A table may have none."""

    columns: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    rows: tuple[Row, ...] = ()

    @property
    def line(self) -> int:
        """The first line, or 0."""
        return self.rows[0].line if self.rows else 0

    @property
    def is_label(self) -> bool:
        """Whether this is more likely a line of a preamble, such as "Site: North"."""
        return not self.columns or any(name.endswith(":") for name in self.columns)

    def names(self, column: int) -> bool:
        """Say whether a column has a heading."""
        return column < len(self.columns) and self.columns[column] != ""

    def repeats(self, row: Row) -> bool:
        """Say whether a row is the header again, as where files were put end to end."""
        return any(row.cells == own.cells for own in self.rows)


def read_header(above: list[Row], values: Collection[int], bands_at: int | None) -> Header:
    """Return the header in the last of some rows.

    Parameters
    ----------
    above : list of Row
        The rows of text before the table.
    values : collection of int
        The columns in which its first row has values.
    bands_at : int or None
        How far from the end of `above` there is a row of band frequencies.
    """
    texts = [[tidy(as_text(cell)) for cell in row.cells] for row in above[-6:]]
    candidates = [i for i, cells in enumerate(texts) if _covers(cells, values)]
    if bands_at is not None:
        candidates = [len(texts) - 1 - bands_at]
    if not candidates:
        return Header()
    main = candidates[-1]
    while main - 1 in candidates and _are_units(texts[main]):
        main -= 1
    columns, units, first, last = texts[main], [], main, main
    if main + 1 < len(texts) and _are_units(texts[main + 1]):
        units, last = texts[main + 1], main + 1
    if main and _groups(texts[main - 1], columns, values, bands_at is not None):
        first = main - 1
        columns = _grouped(texts[first], columns)
    if columns:
        columns[0] = columns[0].removeprefix("#").strip() or columns[0]
    return Header(tuple(columns), tuple(units), tuple(above[-6:][first : last + 1]))


def _grouped(upper: list[str], names: list[str]) -> list[str]:
    """Put the name of each group before those under it. The last has no clear end."""
    last, counts = max(i for i, cell in enumerate(upper) if cell), Counter(names)
    joined, group = [], ""
    for i, (own, name) in enumerate(zip_longest(upper, names, fillvalue="")):
        group = own or group
        within = name and (i <= last or counts[name] > 1 or name[0].isdigit())
        joined.append(f"{group} {name}".strip() if within else own or name)
    return joined


def _covers(cells: list[str], values: Collection[int]) -> bool:
    """Say whether a row has text over enough of the values to be their header, not a title."""
    filled = {i for i, cell in enumerate(cells) if re.search(r"\w", cell)}
    if not values:
        return len(filled) > 1
    covered = filled.intersection(values)
    if filled == {0} and max(values) > 0:
        return False
    return max(values) in covered or (len(filled) > 1 and 2 * len(covered) >= len(values))


def _are_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return 3 * sum(bool(_UNIT.fullmatch(cell)) for cell in filled) >= 2 * len(filled) > 0


def _groups(upper: list[str], names: list[str], values: Collection[int], bands: bool) -> bool:
    """Say whether a row above the header names groups of its columns, as merged cells do."""
    filled = [i for i, cell in enumerate(upper) if cell]
    if not filled or filled == [0] or any(cell.endswith(":") for cell in upper):
        return False
    if upper[0].startswith("# "):
        return False
    named = [name for name in names if name]
    unnamed = any(i in filled and (i >= len(names) or not names[i]) for i in values)
    in_full = len(filled) > 2 and len(filled) >= len(named) - 1 and filled[-1] == len(names) - 1
    in_bands = bands and any(re.match(r"L\w{0,3}(eq|max|min|\d)|.*\bdB", cell) for cell in upper)
    return len(set(named)) < len(named) or (unnamed and len(filled) > 1) or in_full or in_bands
