"""Finds the long runs of plain rows in a text, and reads them by column through pandas."""

import csv
import io
import re
from collections.abc import Iterator

import numpy as np

from slm.io.tables.cells import Kind, kind_of

MOST_COLUMNS = 5000

_SHORTEST_RUN = 2**16
_RUN_PART = 2**21
_LINES_AROUND_RUN = 30
_SPARE_STAMP_BYTES = 5


def loose_rows(sample: str, delimiter: str) -> list[list[str]]:
    """Split a sample line by line, so that a stray quote spoils only its own line."""
    lines = sample.split("\n")
    return [next(csv.reader([s], delimiter=delimiter, skipinitialspace=True), []) for s in lines]


def plain_runs(text: str, delimiter: str) -> Iterator[tuple[int, int]]:
    """Yield stretches of lines that all have a value in the same column, less their ends."""
    if len(text) < 2 * _SHORTEST_RUN:
        return
    half = len(text) // 2
    middle = loose_rows("\n".join(text[half : half + 2**16].split("\n")[1:-1][:5]), delimiter)
    keys = [[i for i, c in enumerate(row) if re.match(r"-?\d", c)] for row in middle]
    if not any(keys):
        return
    start = 0
    for odd in _odd_lines(text, delimiter, min(found[0] for found in keys if found)):
        yield from _trimmed(text, start, odd)
        start = odd + 1
    yield from _trimmed(text, start, len(text))


def read_run(text: str, delimiter: str, decimal: str) -> list[np.ndarray] | None:
    """Return the columns of plain rows, or None if they are not so plain after all.

    Stamps stay bytes where they can, as making a string of each takes most of the time.
    """
    first = loose_rows(text[: 2**16].lstrip("\n").partition("\n")[0], delimiter)[0]
    stamps = {i: len(cell) for i, cell in enumerate(first) if kind_of(cell) is Kind.STAMP}
    data = text.encode(errors="replace")
    if text.isascii():
        narrow = {i: f"S{length + _SPARE_STAMP_BYTES}" for i, length in stamps.items()}
        columns = _columns(data, len(first), narrow, delimiter, decimal)
        if columns is None or not any(_may_be_cut(columns[i]) for i in stamps):
            return columns
    return _columns(data, len(first), dict.fromkeys(stamps, "O"), delimiter, decimal)


def _odd_lines(text: str, delimiter: str, key: int) -> Iterator[int]:
    """Yield the newline before each line that is not empty and has no value in column `key`."""
    mark = re.escape(delimiter)
    before = rf'(?:(?:"[^"\n]*"|[^{mark}\n]*){mark}){{{key}}}' if key else ""
    odd = re.compile(rf'\n(?!{before}[ "]*-?[0-9]|\n)')
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _RUN_PART)
        stop = len(text) if stop < 0 else stop
        if key or not _lines_begin_with_digits(text[start:stop]):
            found = odd.finditer(text, start, stop + 1)
            yield from (match.start() for match in found if match.start() < stop)
        start = stop


def _lines_begin_with_digits(text: str) -> bool:
    codes = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    return not np.any((codes[:-1] == ord("\n")) & (codes[1:] - np.uint8(ord("0")) > 9))


def _trimmed(text: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    if end - start < _SHORTEST_RUN:
        return
    for _ in range(_LINES_AROUND_RUN):
        start = text.find("\n", start, end) + 1 or end
    end = text.rfind("\n", start, end) + 1
    while start < end:
        stop = text.find("\n", start + _RUN_PART, end) + 1 or end
        yield start, stop
        start = stop


def _columns(
    data: bytes, width: int, types: dict[int, str], delimiter: str, decimal: str
) -> list[np.ndarray] | None:
    import pandas as pd

    codes = np.frombuffer(data, np.uint8)
    lines, marks = (int(np.count_nonzero(codes == ord(mark))) for mark in ("\n", delimiter))
    # An empty first row sets the width, with room for rows that end in a remark.
    width += 3 * (marks != lines * (width - 1))
    try:
        frame = pd.read_csv(
            io.BytesIO((delimiter * (width - 1) + '""\n').encode() + data),
            sep=delimiter,
            header=None,
            decimal=decimal if decimal not in ("", delimiter) else ".",
            dtype=types,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            keep_default_na=False,
            na_values={i: [""] for i in range(width) if types.get(i, "O") == "O"},
        )
    except (ValueError, OverflowError):
        return None
    if len(frame) != lines + 1 or width > MOST_COLUMNS:
        return None
    return [
        column.to_numpy(types.get(i, float if column.dtype.kind in "fiu" else object))[1:]
        for i, column in frame.items()
    ]


def _may_be_cut(stamps: np.ndarray) -> bool:
    return bool(stamps.view(np.uint8)[stamps.itemsize - 1 :: stamps.itemsize].any())
