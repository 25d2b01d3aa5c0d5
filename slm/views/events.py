"""Event lists as terminal tables that read well at 80 columns."""

import math
from collections.abc import Sequence

from slm.survey.event_spans import EventRule
from slm.survey.events import Findings, Row
from slm.views.levels import heading, print_columns
from slm.views.terminal import decibels, terminal, text

_SHOWN = {
    "duration_s": "Dur. s",
    "duration_10db_s": "-10dB s",
    **{name: name for name in ("LAE", "LAmax", "LCE", "LCpeak", "EPNL")},
}
_SHOWN_FOR_BLASTS = {"duration_s": "Dur. s", "LCE": "LCE", "LZpeak": "LZpeak", "wind_m_s": "Wind"}
_MARKS = {"cut": "c", "no_10db_down": "d", "epnl_truncated": "e", "invalid_samples": "n"}
_MEANINGS = {
    "O": "overload",
    "c": "cut off",
    "d": "no 10 dB-down point",
    "e": "EPNL uncertain",
    "n": "invalid samples",
}


def show_events(findings: Sequence[Findings], rule: EventRule | None) -> None:
    """Print what was searched, and the events of each channel."""
    console = terminal()
    for number, found in enumerate(findings):
        if number:
            console.line(2)
        count = len(found.rows)
        console.print(heading(found.overall))
        counted = f"{count or 'No'} event{'s' * (count != 1)}"
        console.print(text(f"{counted} with {rule}" if rule else f"{counted} screened as blasts"))
        if not found.rows:
            continue
        marks = [_marks(row) for row in found.rows]
        notes = [
            f"{row.get('status') or ''} {mark}".strip()
            for row, mark in zip(found.rows, marks, strict=True)
        ]
        print_columns(_columns(found.rows), ["", *notes], console)
        if legend := [
            f"{mark}: {means}" for mark, means in _MEANINGS.items() if mark in "".join(marks)
        ]:
            console.print(text("; ".join(legend), "dim"))


def _columns(rows: list[Row]) -> list[list[str]]:
    if rows[0]["time"]:
        times = ["Time of maximum", *(row["time"][:21].replace("T", " ") for row in rows)]
    else:
        times = ["Maximum at s", *(f"{row['offset_s']:.2f}" for row in rows)]
    columns = [["No.", *(str(row["event"]) for row in rows)], times]
    for name, title in (_SHOWN_FOR_BLASTS if "status" in rows[0] else _SHOWN).items():
        values = [row[name] for row in rows]
        if any(value is not None and math.isfinite(value) for value in values):
            columns.append([title, *map(decibels, values)])
    return columns


def _marks(row: Row) -> str:
    return "O" * row["overload"] + "".join(_MARKS[flag] for flag in row.get("flags", "").split())
