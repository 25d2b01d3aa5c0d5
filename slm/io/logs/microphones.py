"""Parts the rows of a table that holds several channels, positions or recordings."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from slm.errors import InputError
from slm.io.logs.time_columns import Times
from slm.io.tables import Table
from slm.io.tables.cells import Cell, Kind, as_text
from slm.io.tables.stamps import ABSENT
from slm.io.tables.table import bare

MOST_MICROPHONES = 10_000

_CHANNEL = re.compile(r"channel|chan|ch|kanal")
_PLACE = re.compile(
    r"(position|pos|location|site|station|mic|microphone|sensor|device|instrument|meter|serial"
    r"|monitor|logger|messpunkt|standort)(id|name|no|number)?"
)
_MOST_ROWS_OF_SPOT_CHECKS = 200


class Microphone(NamedTuple):
    """Some rows of a table, and what its key columns say of them."""

    rows: np.ndarray | slice
    channel: int
    place: str
    source: str
    unit: str


def key_columns(table: Table, times: Times) -> dict[str, int]:
    """Return the columns, by role, that tell channels, places, sources and units apart."""
    keys: dict[str, int] = {}
    for column, name in enumerate(map(bare, table.columns)):
        if _CHANNEL.fullmatch(name):
            keys.setdefault("channel", column)
        elif _PLACE.fullmatch(name) and times.known is not None:
            spot_checks = len(table) < _MOST_ROWS_OF_SPOT_CHECKS and table.kind(column) is Kind.TEXT
            if spot_checks or _has_few_values(table, column):
                keys.setdefault("place", column)
        elif name == "unit" or (name == "source" and table.find("offset_s") is not None):
            keys.setdefault(name, column)
    if keys.keys() <= {"unit"} and _first_rows_share_a_stamp(times):
        for column in range(len(table.columns)):
            if table.kind(column) is Kind.TEXT and _alternates(table, column):
                return keys | {"place": column}
    return keys


def microphones(table: Table, keys: dict[str, int]) -> Iterator[Microphone]:
    """Yield the rows that have each set of values in the key columns."""
    coded = {role: _codes(table, column) for role, column in keys.items() if len(table)}
    codes = np.zeros(1, dtype=np.int64)
    for texts, own in coded.values():
        codes = codes * len(texts) + own if own.min() != own.max() else codes
    groups: list = [slice(None)]
    if codes.size > 1:
        order = np.argsort(codes, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    if len(groups) > MOST_MICROPHONES:
        raise InputError(f"{table.name}: holds over {MOST_MICROPHONES} places or files. Split it.")
    stored = {role: str(table.stored.get(role, "")) for role in ("channel", "source", "unit")}
    for rows in groups:
        said = stored | {role: texts[own[rows][0]] for role, (texts, own) in coded.items()}
        number = re.fullmatch(r"\D*([1-9]\d{0,3})", said["channel"])
        place = f"{said.get('place', '')} {'' if number else said['channel']}".strip()
        yield Microphone(rows, int(number[1]) if number else 1, place, said["source"], said["unit"])


def _codes(table: Table, column: int) -> tuple[list[str], np.ndarray]:
    seen: dict[str, int] = {}

    def code(cell: Cell) -> int:
        return seen.setdefault(as_text(cell), len(seen))

    codes = table.mapped(column, code, np.int32)
    return list(seen), codes


def _has_few_values(table: Table, column: int) -> bool:
    cells = table.sample(column)
    return len(cells) >= 4 and 2 * len(set(cells)) <= len(cells)


def _alternates(table: Table, column: int) -> bool:
    """Say whether the first two rows differ, and are not a note of a start and then the log."""
    first, second = table.cell(column, 0), table.cell(column, 1)
    if first == second or not (as_text(first) and as_text(second)):
        return False
    return _has_few_values(table, column)


def _first_rows_share_a_stamp(times: Times) -> bool:
    if not times.stamps:
        return False
    clock_us = times.stamps.clock_us[:4]
    return len(clock_us) == 4 and clock_us[0] == clock_us[1] != ABSENT
