"""Splits text into cells, finding its delimiter."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from slm.errors import InputError
from slm.io.tables.cells import Cell, Kind, decimal_mark, kind_of
from slm.io.tables.runs import MOST_COLUMNS, loose_rows, plain_runs, read_run

MOST_IRREGULAR_LINES = 2_000_000
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}

_WIDE_SPACE = re.compile(r" {2,}|\t")
# Any space, but not one before a unit, nor one between a date and its time.
_ANY_SPACE = re.compile(
    r"(?<!\bdate)(?<![-/.]\d\d)(?<![-/.]\d{4})[ \t]+(?![ \t(\[]|(?:k?hz|[ap]m)\b)"
    r"|[ \t]+(?![ \t(\[]|(?:k?hz|time)\b|\d\d?:\d\d|[ap]m\b)",
    re.IGNORECASE,
)
_END = "\x03"


class Row(NamedTuple):
    """The cells of one line."""

    line: int
    cells: list[Cell]


class Run(NamedTuple):
    """Many rows like those around them, held by column."""

    line: int
    columns: list[np.ndarray]


class Sheet(NamedTuple):
    """All the cells of a text file or a worksheet."""

    name: str
    rows: list[Row | Run]
    delimiter: str = ""
    decimal: str = ""


def split_text(text: str, name: str, delimiter: str | None, decimal: str | None) -> Sheet:
    """Return the cells of a text. The marks are found unless they are given."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        delimiter, text = delimiter or declared[1], text[declared.end() - 1 :]
    sample = _sample(text)
    delimiter = delimiter or _find_delimiter(sample)
    separator = delimiter
    if delimiter == " ":
        spaces = max((_WIDE_SPACE, _ANY_SPACE), key=lambda s: _score(_tabbed(sample, s), "\t"))
        text, sample, separator = _tabbed(text, spaces), _tabbed(sample, spaces), "\t"
    cells = (cell for row in loose_rows(sample, separator) for cell in row[:100])
    decimal = decimal or decimal_mark(cells) or ("," if delimiter == ";" and "," in sample else "")
    rows: list[Row | Run] = []
    position, line, loose = 0, 1, 0
    for start, end in [*plain_runs(text, separator), (len(text), len(text))]:
        run = read_run(text[start:end], separator, decimal) if end > start else []
        if run is None:
            continue
        lines = text.count("\n", position, start)
        if (loose := loose + lines) > MOST_IRREGULAR_LINES:
            raise InputError(
                f"{name}: over {MOST_IRREGULAR_LINES:,} lines do not look like rows of one table."
                " Check that it is the right file, or split it."
            )
        rows += _rows(text[position:start], line, separator, name)
        position, line = end, line + lines
        if run:
            rows.append(Run(line, run))
            line += len(run[0])
    return Sheet("", rows, delimiter, decimal)


def _sample(text: str) -> str:
    """Return some lines from the start of a text, and some from its middle."""
    head = text[: 2**16].split("\n")
    half = len(text) // 2
    middle = text[half : half + 2**15].split("\n")[1:-1] if len(head) > 60 else []
    return "\n".join(head[:60] + middle[:40])


def _tabbed(text: str, spaces: re.Pattern[str]) -> str:
    return spaces.sub("\t", re.sub(r"^[ \t]+", "", text, flags=re.MULTILINE))


def _score(sample: str, delimiter: str) -> tuple[int, int]:
    """Return the digits that a delimiter leaves in whole values, and the lines that it splits."""
    rows = [row[:100] for row in loose_rows(sample, delimiter) if len(row) > 1]
    values = (c for row in rows for c in row if kind_of(c) in (Kind.NUMBER, Kind.STAMP))
    return len(re.findall(r"\d", "".join(values))), len(rows)


def _find_delimiter(sample: str) -> str:
    scores = {mark: _score(sample, mark) for mark in "\t;,|" if mark in sample}
    best = max(scores, key=scores.__getitem__, default=",")
    digits, lines = scores.get(best, (0, 0))
    if best == "," and _is_one_column(sample):
        return ";"
    most_lines = best != "," and digits and 2 * lines >= len(re.findall(r"\S.*", sample))
    if most_lines or digits > 0.75 * len(re.findall(r"\d", sample)):
        return best
    spaced = max(_score(_tabbed(sample, spaces), "\t") for spaces in (_WIDE_SPACE, _ANY_SPACE))
    return " " if spaced[0] > 1.3 * digits and spaced[1] >= lines else best


def _is_one_column(sample: str) -> bool:
    """Say whether the commas are decimal ones, below a heading such as LAeq."""
    heading = r"(?:L[A-Za-z]{0,3}(?:eq|max)|level|dBA?)\b[^,\n]*"
    return bool(re.fullmatch(rf"{heading}(?:\n+\d+(?:,\d+)?)+\n*", sample, re.IGNORECASE))


def _rows(text: str, first_line: int, delimiter: str, name: str) -> Iterator[Row]:
    lines = [*io.StringIO(text if text.endswith("\n") else text + "\n"), _END]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    before = 0
    try:
        for cells in reader:
            if reader.line_num > before + 1 and _swallows_rows(cells, delimiter):
                raise csv.Error
            if len(cells) > MOST_COLUMNS:
                raise InputError(
                    f"{name}, line {first_line + before}: there are over {MOST_COLUMNS} columns."
                    " Check that it is the right file."
                )
            if cells != [_END]:
                yield Row(first_line + before, [cell.strip() for cell in cells])
            before = reader.line_num
    except csv.Error:
        raise InputError(
            f"{name}, line {first_line + before}: a quotation mark is not closed, or a cell is far"
            " too long. Correct that line."
        ) from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    row = re.compile(rf"\n(?:{_END}|[\d][\d:./ T-]*{re.escape(delimiter)}\S)")
    return any(row.search(cell) for cell in cells)
