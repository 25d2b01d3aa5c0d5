"""Tells a list of events from a log, and reads the columns that only such a list has."""

import re
from collections.abc import Collection

import numpy as np

from slm.io.logs.level_columns import Position
from slm.io.logs.time_columns import Times
from slm.io.tables import Table
from slm.io.tables.cells import Kind
from slm.io.tables.stamps import DAY_US, SECOND_US
from slm.io.tables.table import bare
from slm.levels import Floats

_COUNTS = ("count", "number of events", "operations", "movements", "flights")
_LABELS = ("label", "operation", "type", "class", "aircraft", "description", "name")
_NUMBERING = re.compile(r"event(no|number|id)?")
_BOOKKEEPING = re.compile(rf"{_NUMBERING.pattern}|(start|end)?offsets|id|no|formatversion|")
_LONGEST_USUAL_EVENT_S = 300


def lists_events(table: Table, position: Position, times: Times) -> bool:
    """Say whether a table's rows are events. Both kinds may have LAeq, LAE and maxima."""
    kinds = {quantity.kind for quantity in position.quantities.values() if not quantity.band_hz}
    averaged = bool(kinds & {"eq", "", "PNLT"})
    if kinds & {"EPNL", "PNLmax", "PNLTM"}:
        return True
    if not kinds & {"E", "max", "peak"}:
        return False
    counted = table.find(*_COUNTS) is not None
    if _numbers_events(table) or (not averaged and ("E" in kinds or counted)):
        return True
    at_s = times.stamps.clock_us[:1000] / SECOND_US if times.stamps else times.elapsed_s
    if at_s is None or not np.isfinite(at_s[:1000]).all():
        return False
    steps_s = np.diff(at_s[:1000]) % (DAY_US / SECOND_US)
    if len(set(steps_s.round())) <= max(1, 0.5 * steps_s.size):
        return False
    if not averaged or times.duration_s is None:
        return not averaged
    lengths_s = np.nan_to_num(times.duration_s[: steps_s.size], posinf=0, neginf=0)
    brief = np.median(lengths_s) < min(_LONGEST_USUAL_EVENT_S, np.median(steps_s) - 1)
    return "E" in kinds and bool(brief)


def other_numbers(table: Table, taken: Collection[int]) -> dict[str, Floats]:
    """Return the numbers of an event list that are no levels, such as counts and wind speeds."""
    count, found = table.find(*_COUNTS), {}
    for column, name in enumerate(table.columns):
        wanted = column not in taken and not _BOOKKEEPING.fullmatch(bare(name))
        if column == count:
            found["count"] = table.numbers(column)
        elif wanted and table.kind(column) is Kind.NUMBER:
            values = table.numbers_or_inf(column, table.decimal or ".")
            found[name] = np.where(np.isposinf(values), np.nan, values)
    return found


def event_labels(table: Table) -> np.ndarray | None:
    """Return the status of each event, or else what it was, such as "take-off B737"."""
    for names in (("status",), _LABELS):
        columns = [table.text(i) for name in names if (i := table.find(name)) is not None]
        if any(map(any, columns)):
            return np.array([" ".join(filter(None, row)) for row in zip(*columns, strict=True)])
    return None


def _numbers_events(table: Table) -> bool:
    """Say whether every row has an event's number of its own."""
    numbered = (i for i, name in enumerate(table.columns) if _NUMBERING.fullmatch(bare(name)))
    column = next(numbered, None)
    return column is not None and len(set(table.text(column)) - {""}) == len(table)
