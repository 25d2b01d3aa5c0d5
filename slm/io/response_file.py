"""A microphone's frequency response as text: UMIK, REW, FRD, or plain columns of hertz and dB."""

import csv
import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise, takewhile
from os import PathLike
from typing import NamedTuple

from slm.dsp.correction import Response
from slm.errors import InputError
from slm.io.profile import MOST_RESPONSE_DB
from slm.io.text import read_text

REFERENCE_HZ = 1000.0
MOST_POINTS = 100_000

_MOST_BYTES, _LONGEST_LINE, _HIGHEST_HZ = 2**23, 2000, 1e6
_COMMENT = re.compile(r"[*%]|//|^!|#(?!N/A|[A-Z/0]+[!?])")  # but not a spreadsheet's #DIV/0!
_MEANT_AS_NUMBER = re.compile(r"\d|^#|^(|nan|n/?a|-?inf(inity)?)$", re.IGNORECASE)
_UNIT = re.compile(r"(?<=[\d.]) ?(hz|db|deg(rees)?|°)", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d{1,3})?", re.ASCII | re.IGNORECASE)
_SENSITIVITY = re.compile(r"sens|\*\s*1000\s*hz", re.IGNORECASE)
_PHASE_FIRST = re.compile(r"freq.*phase.*(\bdb\b|spl|mag|level)", re.IGNORECASE)


@dataclass(frozen=True)
class ResponseFile:
    """Pairs of hertz and dB re the level at 1 kHz, and whether the file also states a sensitivity.

    A sensitivity line holds for one input gain, which the file does not name, so it is not read.
    """

    points: list[tuple[float, float]]
    states_sensitivity: bool


class _Row(NamedTuple):
    line: int
    frequency_hz: float
    level_db: float


def read_response(path: str | PathLike[str]) -> ResponseFile:
    """Read rows of frequency, level and an optional phase, which is ignored."""
    return parse_response(read_text(path, _MOST_BYTES), str(path))


def parse_response(text: str, name: str) -> ResponseFile:
    """Read the text of a response file. `name` says in an error where it came from."""
    rows: list[_Row] = []
    states_sensitivity = False
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > _LONGEST_LINE or len(rows) > MOST_POINTS:
            raise InputError(
                f"{name}, line {number}: is past the limit of {MOST_POINTS:,} points or of"
                f" {_LONGEST_LINE} characters to a line. Export 48 points to the octave."
            )
        fields = _fields(line)
        if not rows and _SENSITIVITY.search(line):
            states_sensitivity = True
        elif not rows and _PHASE_FIRST.search(line):
            raise InputError(f"{name}, line {number}: put the level before the phase.")
        elif fields and (rows or _is_first_row(fields)):
            rows.append(_row(fields, number, name))
    return ResponseFile(_relative(_in_order(rows, name), name), states_sensitivity)


def _fields(line: str) -> list[str]:
    line = unicodedata.normalize("NFKC", line).replace("−", "-").replace("–", "-").strip()
    line = "" if line.startswith(";") else _COMMENT.split(line)[0]
    line = _UNIT.sub("", line)
    # A comma is a decimal mark if anything else parts the columns.
    spaced = line.split()
    if len(spaced) > 1 and all(_NUMBER.fullmatch(word) and word[-1] != "," for word in spaced):
        return spaced
    delimiter = next((mark for mark in "\t;|," if mark in line), " ")
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]


def _is_first_row(fields: list[str]) -> bool:
    """Tell a row, even one with a slip in it, from a heading such as "90 degree calibration"."""
    if len(fields) < 2:
        return False
    if _NUMBER.fullmatch(fields[1]):
        return bool(_MEANT_AS_NUMBER.search(fields[0]))
    return bool(_NUMBER.fullmatch(fields[0])) and not re.search(r"[^\W\d]{4}", fields[1])


def _row(fields: list[str], line: int, name: str) -> _Row:
    # Notes may follow. A fourth number would more likely be a decimal comma among commas.
    if not 2 <= len(list(takewhile(_NUMBER.fullmatch, fields))) <= 3:
        raise InputError(
            f"{name}, line {line}: {' '.join(fields)[:60]!r} is not a frequency in Hz, a level in"
            " dB and perhaps a phase. Correct it, or start the line with # to skip it."
        )
    frequency_hz, level_db = (float(field.replace(",", ".")) for field in fields[:2])
    if not 0 <= frequency_hz <= _HIGHEST_HZ or abs(level_db) > 2 * MOST_RESPONSE_DB:
        raise InputError(
            f"{name}, line {line}: {level_db:g} dB at {frequency_hz:g} Hz makes no sense. The"
            " columns must be frequency in Hz, then level in dB."
        )
    return _Row(line, frequency_hz, level_db)


def _in_order(rows: list[_Row], name: str) -> list[_Row]:
    """Return rows at rising frequencies, without 0 Hz and without repeats."""
    rows = list({row[1:]: row for row in rows if row.frequency_hz > 0}.values())
    if len(rows) < 2:
        raise InputError(
            f"{name}: holds no frequency response. It needs two or more lines, each with a"
            " frequency in Hz and a level in dB."
        )
    if all(first.frequency_hz > second.frequency_hz for first, second in pairwise(rows)):
        return rows[::-1]
    for earlier, row in pairwise(rows):
        if row.frequency_hz <= earlier.frequency_hz:
            raise InputError(
                f"{name}, line {row.line}: {row.frequency_hz:g} Hz follows"
                f" {earlier.frequency_hz:g} Hz. Frequencies must rise, with no thousands separator."
            )
    return rows


def _relative(rows: list[_Row], name: str) -> list[tuple[float, float]]:
    _, frequencies_hz, levels_db = zip(*rows, strict=True)
    if not frequencies_hz[0] <= REFERENCE_HZ <= frequencies_hz[-1]:
        raise InputError(
            f"{name}, lines {rows[0].line} to {rows[-1].line}: the response runs from"
            f" {frequencies_hz[0]:g} to {frequencies_hz[-1]:g} Hz. It must take in 1000 Hz, where"
            " sensitivity is stated; give the first column in Hz."
        )
    reference_db = float(Response(frequencies_hz, levels_db).level_db(REFERENCE_HZ))
    for row in rows:
        if abs(row.level_db - reference_db) > MOST_RESPONSE_DB:
            raise InputError(
                f"{name}, line {row.line}: {row.level_db:g} dB is over {MOST_RESPONSE_DB:g} dB from"
                " the level at 1 kHz. Correct it; the second column must be the level."
            )
    return [(row.frequency_hz, round(row.level_db - reference_db, 4) + 0.0) for row in rows]
