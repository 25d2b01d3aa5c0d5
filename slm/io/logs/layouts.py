"""Makers' layouts: the little that a log does not say about itself, kept in layouts.toml."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from slm.io.tables import Table


@dataclass(frozen=True, kw_only=True)
class Layout:
    """One entry of layouts.toml. The default stands for any unknown layout."""

    name: str = ""
    shows: str = ""
    stamps: str | None = None
    time_column: str | None = None
    ignore: str | None = None
    weighting: str = ""
    separate_sheets: bool = False
    blank_is_silence: bool = False


def layout_of(table: Table) -> Layout:
    """Return the first layout whose pattern is in the table's preamble and headings."""
    text = "\n".join([*(" ".join(cells)[:200] for cells in table.preamble), *table.columns[:200]])
    known = (layout for layout in _layouts() if re.search(layout.shows, text, re.MULTILINE))
    return next(known, Layout())


@cache
def _layouts() -> list[Layout]:
    text = (files(__package__) / "layouts.toml").read_text(encoding="utf-8")
    return [Layout(**entry) for entry in tomllib.loads(text)["layout"]]
