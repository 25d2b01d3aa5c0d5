"""How results show in a notebook."""

import math
from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice

MOST_ROWS = 60


def html_table(
    caption: str,
    headers: Sequence[str],
    rows: Iterable[Iterable[object]],
    notes: Iterable[str] = (),
) -> str:
    """Return a table with notes beneath it. Text stays text, and a long table is cut short."""
    shown = list(islice(rows, MOST_ROWS + 1))
    notes = [*notes, *[f"Only the first {MOST_ROWS} rows are shown."] * (len(shown) > MOST_ROWS)]
    lines = [_row("th", headers), *(_row("td", row) for row in shown[:MOST_ROWS])]
    beneath = "".join(f"<p><em>{escape(note)}</em></p>" for note in notes)
    return f"<table><caption>{escape(caption)}</caption>{''.join(lines)}</table>{beneath}"


def _row(tag: str, cells: Iterable[object]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(_text(cell))}</{tag}>' for cell in cells)}</tr>"


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{round(cell, 2):g}" if math.isfinite(cell) else "-"
    return "" if cell is None else str(cell)
