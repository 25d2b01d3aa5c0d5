"""Finds the spectra in a table, whether they run down its columns or along its rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike

import numpy as np

from slm.errors import InputError
from slm.io.tables.cells import Kind, as_text, is_band_centre, kind_of, to_frequency
from slm.io.tables.files import check_width, read_tables
from slm.io.tables.headings import Quantity, read_heading, stated_above
from slm.io.tables.table import Table
from slm.levels import Floats

MOST_SPECTRA = 10_000

_FREQUENCY = re.compile(r"fr[eé][qck]|hz|band|terz|o[ck]tav|cent(re|er)|^f[cm]?\b", re.IGNORECASE)
_NOT_A_LEVEL = re.compile(
    r"^(#|n[or]?\.?|index|number|id|lower|upper)$|weighting|correction|fr[eé]q|hz|^band\b", re.I
)
_TOTAL = re.compile(
    r"total|overall|sum|gesamt|global|broad|oaspl|^(nc|nr|rc|pnc|ap|oa|all|[abcdz])\b", re.I
)


@dataclass(frozen=True, eq=False)
class Bands:
    """One spectrum as a table gives it.

    Attributes
    ----------
    name : str
        The heading of its column, or the label of its row.
    quantity : Quantity
        What the table says that the levels are.
    blank_hz : tuple of float
        Bands that are listed without a level, and are left out of the arrays.
    """

    name: str
    frequencies_hz: Floats
    levels_db: Floats
    quantity: Quantity
    blank_hz: tuple[float, ...] = ()

    @property
    def weighting(self) -> str:
        """The frequency weighting that the table shows, or "" if it shows none."""
        return self.quantity.weighting


def read_spectra(path: str | PathLike[str], sheet: str | int | None = None) -> list[Bands]:
    """Return the spectra of a file. Maxima and weighted copies beside an Leq are left out."""
    spectra = [
        found for table in read_tables(path, sheet) for found in preferred(spectra_in(table))
    ]
    if not spectra:
        raise InputError(
            f"{path}: there is no spectrum in it. Give columns frequency_hz and level_db, or a row"
            " of band frequencies above a row of levels."
        )
    return spectra


def spectra_in(table: Table) -> list[Bands]:
    """Return every spectrum of a table, or none if it has no frequencies."""
    if not len(table):
        return []
    spectra = list(_along_rows(table)) or list(_down_columns(table))
    return [spectrum for spectrum in spectra if spectrum.levels_db.size]


def frequency_column(table: Table) -> int | None:
    """Return the column that lists bands, if there is one."""
    if len(table) > MOST_SPECTRA:
        return None
    scores = [_frequency_score(table, column) for column in range(len(table.columns))]
    return scores.index(max(scores)) if max(scores, default=0) >= 0.8 else None


def preferred(spectra: list[Bands]) -> list[Bands]:
    """Return those of a table's spectra that are most nearly an unweighted Leq."""

    def rank(spectrum: Bands) -> tuple[bool, bool]:
        return spectrum.quantity.is_average, spectrum.weighting in ("", "Z")

    best = max(map(rank, spectra), default=None)
    chosen = [spectrum for spectrum in spectra if rank(spectrum) == best]
    # Beside a column headed "SPL" or "LZeq", the others are working, not other positions.
    return [s for s in chosen if s.name and not s.quantity.place] or chosen


def _along_rows(table: Table) -> Iterator[Bands]:
    groups: dict[Quantity, dict[int, float]] = {}
    for column in range(len(table.columns)):
        found = read_heading(table.heading(column))
        if found and found.band_hz:
            key = Quantity(found.weighting, found.detector, found.kind, None, found.place)
            groups.setdefault(key.within(found), {})[column] = found.band_hz
    groups = {quantity: bands for quantity, bands in groups.items() if len(bands) > 1}
    if not groups:
        return
    check_width(table)
    if len(table) > MOST_SPECTRA:
        raise InputError(
            f"{table.name}: there are over {MOST_SPECTRA} spectra and no times. Add a column"
            " time_s, or give --log-interval."
        )
    first = min(min(bands) for bands in groups.values())
    labels = [table.text(column) for column in range(first)]
    corner = read_heading(" ".join(map(table.heading, range(first))))
    for quantity, bands in groups.items():
        levels = np.column_stack([_levels(table, column) for column in bands])
        for row in range(len(table)):
            label = " ".join(column[row] for column in labels).strip()
            own = _quantity(label, table.cell(first, row)).within(quantity).within(corner)
            name = label or f"row {row + 1}" * (len(table) > 1)
            name = (
                f"{name} {quantity.place or quantity.symbol}".strip() if len(groups) > 1 else name
            )
            yield _bands(table, name, np.array(list(bands.values())), levels[row], own)


def _down_columns(table: Table) -> Iterator[Bands]:
    if (bands := frequency_column(table)) is None:
        return
    check_width(table)
    hertz = _frequencies(table, bands)
    others = [column for column in range(len(table.columns)) if column != bands]
    numeric = [column for column in others if _holds_levels(table, column)]
    # One spectrum after another, each with its name in a column of text.
    repeated = len(set(hertz[hertz > 0])) < np.count_nonzero(hertz > 0)
    texts = [column for column in others if table.kind(column) is Kind.TEXT]
    names = np.array(table.text(texts[0]) if repeated and texts else [""] * len(table))
    for column in numeric:
        levels = _levels(table, column, ignoring=~(hertz > 0))
        heading = table.heading(column)
        for name in dict.fromkeys(names[hertz > 0].tolist()):
            rows = (names == name) & (hertz > 0)
            quantity = _quantity(
                heading or table.title(column), table.cell(column, int(rows.argmax()))
            )
            title = name if name and len(numeric) == 1 else f"{name} {table.columns[column]}"
            title = title.strip() or table.title(column) * (len(numeric) > 1)
            yield _bands(table, title, hertz[rows], levels[rows], quantity)


def _holds_levels(table: Table, column: int) -> bool:
    heading = table.columns[column]
    if table.kind(column) is Kind.TEXT:
        return any(kind_of(cell) is Kind.NUMBER for cell in table.sample(column)) and bool(
            read_heading(heading)
        )
    counts = not heading and table.text(column)[:3] in (["0", "1", "2"], ["1", "2", "3"])
    return table.kind(column) is Kind.NUMBER and not (counts or _NOT_A_LEVEL.search(heading))


def _frequency_score(table: Table, column: int) -> float:
    """Return the share of a column that is band centres, and more if it is headed so."""
    heading, kilo = table.heading(column), _prefix(table, column)
    texts = [as_text(cell) + kilo for cell in table.sample(column)]
    found = [hertz for text in texts if (hertz := to_frequency(text, table.decimal))]
    headed = _FREQUENCY.search(heading) is not None
    if (level := read_heading(heading)) and (level.band_hz or level.kind):
        return 0.0
    if not found or (not headed and (len(found) < 2 or max(found) < 200)):
        return 0.0
    share = float(np.mean([is_band_centre(hertz) for hertz in found]))
    if not headed:
        return share * (len(set(found)) > len(found) / 2)
    return share + (0.8 if re.search("fr|hz", heading, re.IGNORECASE) else 0.1)


def _prefix(table: Table, column: int) -> str:
    in_cells = any("k" in str(cell).lower() for cell in table.sample(column))
    return "k" if "khz" in table.heading(column).lower() and not in_cells else ""


def _frequencies(table: Table, column: int) -> Floats:
    """Return a column in hertz, with NaN for rows of totals."""
    kilo, hertz = _prefix(table, column), np.full(len(table), np.nan)
    for row, text in enumerate(table.text(column)):
        if found := to_frequency(text + kilo, table.decimal):
            hertz[row] = found
        elif text and not (_TOTAL.search(text) or read_heading(text)):
            raise InputError(
                f"{table.where(row)}: {text!r:.40} is not a frequency. Write 1000, 1k or 1000 Hz."
            )
    return hertz


def _levels(table: Table, column: int, ignoring: np.ndarray | None = None) -> Floats:
    levels = table.levels(column)
    unread = np.isposinf(levels) if ignoring is None else np.isposinf(levels) & ~ignoring
    if unread.any():
        row = int(unread.argmax())
        raise InputError(
            f"{table.where(row)}: {table.cell(column, row)!r:.40} under {table.title(column)} is"
            " not a level. Correct it, or leave the cell empty."
        )
    return levels


def _quantity(label: str, cell: str) -> Quantity:
    """Return what a label says of its levels, with the unit that a cell such as "45 dBA" adds."""
    unit = re.search("db.*", cell, re.IGNORECASE)
    return (read_heading(label) or Quantity(place=label)).within(unit and read_heading(unit[0]))


def _bands(table: Table, name: str, hertz: Floats, levels: Floats, quantity: Quantity) -> Bands:
    blank = np.isnan(levels)
    stated = quantity.within(stated_above(table.preamble))
    return Bands(name, hertz[~blank], levels[~blank], stated, tuple(hertz[blank].tolist()))
