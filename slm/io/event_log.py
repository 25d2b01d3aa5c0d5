"""Event lists as files: logs that grow as events are found, and Audacity labels."""

import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from slm.io.labels import label_lines
from slm.io.output import write_csv, write_json

Rows = Sequence[Mapping[str, Any]]


def csv_text(columns: Sequence[str], rows: Rows) -> tuple[str, str]:
    """Return the header line, and the lines of the rows."""
    text = io.StringIO()
    write_csv(columns, (list(row.values()) for row in rows), text)
    header, *lines = text.getvalue().split("\n", 1)
    return header + "\n", "".join(lines)


def jsonl_text(rows: Rows) -> str:
    """Return a JSON object for each row, one to a line."""
    text = io.StringIO()
    for row in rows:
        write_json(event_record(row), text, indent=None)
    return text.getvalue()


def event_record(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return a row for JSON, where flags are a list."""
    return {name: value.split() if name == "flags" else value for name, value in row.items()}


def labels_text(rows: Iterable[Mapping[str, Any]], *, channels: bool) -> str:
    """Return a label for each row, with its number and its level, and its channel if asked."""

    def text(row: Mapping[str, Any]) -> str:
        level = "LAmax" if "LAmax" in row else "LCE"
        words = [f"{row['event']}: {level} {row[level]:.1f} {row['unit']}", row.get("status")]
        words += [channels and f"channel {row['channel']}", row["overload"] and "overload"]
        return ", ".join(filter(None, words))

    in_order = sorted(rows, key=lambda row: row["start_offset_s"])
    return label_lines((row["start_offset_s"], row["end_offset_s"], text(row)) for row in in_order)
