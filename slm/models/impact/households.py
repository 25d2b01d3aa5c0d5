"""Who lives where, how they spend the day, and how well their rooms are isolated.

The report's tables are built in. A user's table is known by its headings, and replaces one whole.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from slm.errors import InputError, suggest
from slm.levels import Floats
from slm.models.impact.axes import (
    DAYS,
    DWELLINGS,
    OCTAVES_HZ,
    PATHS,
    PEOPLE,
    PERIOD_MINUTES,
    PERIODS,
    ROOMS,
)
from slm.ratings.tables import load_table

# Tables of rounded minutes may overfill a period by this much.
_ROUNDING_MINUTES = 0.5
_TOTALS = {"total", "totals", "sum"}


@dataclass(frozen=True, eq=False)
class Layout:
    """A kind of table: a row for each combination of its keys, and columns of numbers."""

    name: str
    stem: str
    keys: dict[str, Sequence[str]]
    columns: Sequence[str]
    limits: tuple[float, float]
    unit: str

    @property
    def built_in(self) -> Path:
        """The file of the report's table."""
        return Path(__file__).with_name("data") / f"{self.stem}.csv"


POPULATION = Layout(
    "population", "nbs_population", {"person": PEOPLE}, DWELLINGS, (0, 10_000), "million people"
)
TIME_USE = Layout(
    "time-use",
    "nbs_time_in_rooms",
    {"dwelling": DWELLINGS, "person": PEOPLE, "day": DAYS, "period": PERIODS},
    ROOMS,
    (0, 540),
    "minutes",
)
ISOLATION = Layout(
    "isolation",
    "nbs_noise_reduction",
    {"path": PATHS, "dwelling": DWELLINGS, "source_room": ROOMS, "receiving_room": ROOMS},
    tuple(map(str, OCTAVES_HZ)),
    (-30, 300),
    "dB",
)
LAYOUTS = (POPULATION, TIME_USE, ISOLATION)


@dataclass(frozen=True, eq=False)
class Households:
    """The three tables.

    Attributes
    ----------
    population : (dwellings, people)
        In millions.
    minutes : (dwellings, people, days, periods, rooms)
    attenuation_db : (paths, dwellings, source rooms, listeners' rooms, octaves)
        The source's sound power level minus the listener's pressure level.
    demonstration : tuple of str
        The names of the tables that hold the report's figures.
    """

    population: Floats
    minutes: Floats
    attenuation_db: Floats
    demonstration: tuple[str, ...]

    @property
    def warnings(self) -> list[str]:
        """The report's own caveat, if any of its tables is in use."""
        if not self.demonstration:
            return []
        return [
            f"This rests on 1970s US demonstration data ({', '.join(self.demonstration)}), which"
            " the report calls unfit for a real assessment. Give your own tables."
        ]


def read_households(
    listed: Iterable[str], folder: Path, given: Iterable[str | PathLike[str]]
) -> Households:
    """Return the built-in tables, replaced by those that a product file lists, then those given.

    A listed name that is no file in `folder` may be the name of a built-in table.
    """
    built_in = {layout.built_in.name for layout in LAYOUTS}
    own = [folder / name for name in listed if name not in built_in or (folder / name).exists()]
    values = {layout: _built_in(layout) for layout in LAYOUTS} | _read(own) | _read(given)
    unchanged = (each.name for each in LAYOUTS if np.array_equal(values[each], _built_in(each)))
    return Households(values[POPULATION].T, values[TIME_USE], values[ISOLATION], tuple(unchanged))


@cache
def _built_in(layout: Layout) -> Floats:
    table = load_table("slm.models.impact", layout.stem)
    keys = [table.text(key) for key in layout.keys]
    places = [layout.stem] * len(table.rows)
    return _arranged(layout, layout.stem, places, keys, table.matrix(tuple(layout.columns)))


def _read(paths: Iterable[str | PathLike[str]]) -> dict[Layout, Floats]:
    found = {}
    for path in paths:
        from slm.io.tables import read_table

        table = read_table(path)
        layout = _layout_of(table)
        if layout in found:
            raise InputError(f"{path}: is a second {layout.name} table. Give one of each kind.")
        keys = [table.text(table.require(key)) for key in layout.keys]
        columns = [table.numbers(table.require(*_spellings(name))) for name in layout.columns]
        places = [table.where(row) for row in range(len(table))]
        found[layout] = _arranged(layout, str(path), places, keys, np.column_stack(columns))
    return found


def _layout_of(table: Any) -> Layout:
    for heading, layout in {"period": TIME_USE, "path": ISOLATION, "person": POPULATION}.items():
        if table.find(heading) is not None:
            return layout
    raise InputError(
        f"{table.name}: has no column person, period or path, so it is no population, time-use or"
        " isolation table. Start from those of slm impact --write-tables."
    )


def _spellings(heading: str) -> list[str]:
    if not heading.isdigit():
        return [heading]
    kilo = f"{int(heading) / 1000:g}k"
    return [heading, f"{heading}Hz", kilo, f"{kilo}Hz"]


def _arranged(
    layout: Layout, name: str, places: list[str], keys: list[list[str]], numbers: Floats
) -> Floats:
    """Return a table's numbers in shape (*keys, columns), with every row there once."""
    axes = layout.keys.items()
    values = np.full((*(len(choices) for _, choices in axes), len(layout.columns)), np.nan)
    for place, words, row in zip(places, zip(*keys, strict=True), numbers, strict=True):
        if _TOTALS.intersection(map(_letters, words)):
            continue
        cell = tuple(_index(place, *axis, word) for axis, word in zip(axes, words, strict=True))
        if not np.isnan(values[cell]).all():
            raise InputError(f"{place}: a second row for {', '.join(words)}. Keep one.")
        _check_row(layout, place, row, cell)
        values[cell] = row
    for absent in np.argwhere(np.isnan(values[..., 0])):
        wanted = (choices[index] for (_, choices), index in zip(axes, absent, strict=True))
        raise InputError(f"{name}: there is no row for {', '.join(wanted)}. Add it.")
    return values


def _index(place: str, key: str, choices: Sequence[str], word: str) -> int:
    folded = [_letters(choice) for choice in choices]
    if _letters(word) not in folded:
        raise InputError(
            f"{place}: {key} = {word[:40]}: must be one of {', '.join(choices)}."
            + suggest(word, choices)
        )
    return folded.index(_letters(word))


def _letters(word: str) -> str:
    return "".join(filter(str.isalnum, word.casefold()))


def _check_row(layout: Layout, place: str, row: Floats, cell: tuple[int, ...]) -> None:
    low, high = layout.limits
    for column, value in zip(layout.columns, row, strict=True):
        if not low <= value <= high:
            given = " is blank" if np.isnan(value) else f" = {value:g}"
            raise InputError(f"{place}: {column}{given}: give {low:g} to {high:g} {layout.unit}.")
    if layout is TIME_USE and row.sum() > PERIOD_MINUTES[cell[-1]] + _ROUNDING_MINUTES:
        raise InputError(
            f"{place}: the rooms add up to {row.sum():g} minutes, but the period"
            f" {PERIODS[cell[-1]]} has {PERIOD_MINUTES[cell[-1]]:g}. Take some off."
        )
