"""Columns that qualify a log's rows: overloads, levels under the range, pauses and the like."""

import re

import numpy as np

from slm.io.tables import Table
from slm.io.tables.cells import Cell, as_text
from slm.io.tables.table import bare

OVERLOAD, INVALID_SAMPLES, LEFT_OUT = "overload", "invalid_samples", "left_out"

WARNINGS = {
    OVERLOAD: "Overload in {} of the log: the true levels are higher.",
    "under_range": "Under range in {} of the log: the true levels may be lower.",
    "gap": "Audio was missing in {} of the log.",
    INVALID_SAMPLES: "Samples were not numbers in {} of the log.",
    LEFT_OUT: "Marked as paused or invalid, and so left out: {} of the log.",
}

_HEADINGS = {
    OVERLOAD: r"(oba)?(overload(ed)?|ovld?|over(range)?|ol|übersteuer\w*|surcharge|clipp(ed|ing))",
    "under_range": r"under(range|load)?|low|ur",
    LEFT_OUT: r"paused?|invalid|excluded?",
}
_FREE_TEXT = r"flags?|markers?|status|remarks?"
_WORDS = {OVERLOAD: r"overload|\bovld?\b", "under_range": r"under.?range"}
_LOWERED = re.compile(r"[-/.,0 %]*|false|falsch|faux|no?|nein|non|off|ok|none|nan", re.IGNORECASE)


def read_flags(table: Table) -> tuple[dict[str, np.ndarray], list[int]]:
    """Return the rows in which each flag is raised, and the columns that say so."""
    flags: dict[str, np.ndarray] = {}
    columns = []
    for column, name in enumerate(map(bare, table.columns)):
        found = {}
        if flag := next((f for f, words in _HEADINGS.items() if re.fullmatch(words, name)), None):
            found[flag] = table.mapped(column, _is_raised, bool)
        elif re.fullmatch(_FREE_TEXT, name):
            bits = table.mapped(column, _flags_named, np.int8)
            found = {flag: (bits >> bit) & 1 == 1 for bit, flag in enumerate(WARNINGS)}
        columns += [column] * bool(found)
        for flag, rows in found.items():
            if rows.any():
                flags[flag] = rows | flags.get(flag, False)
    return flags, columns


def _is_raised(cell: Cell) -> bool:
    return not _LOWERED.fullmatch(as_text(cell))


def _flags_named(cell: Cell) -> int:
    named = (re.search(_WORDS.get(flag, rf"\b{flag}\b"), as_text(cell), re.I) for flag in WARNINGS)
    return sum(1 << bit for bit, found in enumerate(named) if found)
