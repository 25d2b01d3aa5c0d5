"""Audacity label files: a start and an end in seconds and a text on each line, between tabs."""

import re
from collections.abc import Iterable
from os import PathLike

from slm.errors import InputError
from slm.io.text import printable, read_text

_MOST_BYTES = 2**24
_SECONDS = r'"?(-?\d{1,10}(?:[.,]\d{1,20})?)"?'
_LABEL = re.compile(rf"{_SECONDS}(?: *[\t;] *| +){_SECONDS}(?:[\s;].*)?")
_COMMA_LABEL = re.compile(r'"?(\d{1,10}(?:\.\d{1,20})?)"?, ?"?(\d{1,10}(?:\.\d{1,20})?)"?(?:,.*)?')
_HEADER = re.compile(r'"?start(?:_s| time)?"?[\t,;] ?"?end', re.IGNORECASE)


def read_labels(path: str | PathLike[str]) -> list[tuple[float, float]]:
    """Return the start and end of each label. They are equal where it marks a point."""
    ranges = []
    for number, line in enumerate(read_text(path, _MOST_BYTES).split("\n"), 1):
        line = line.strip()
        # A line that starts with a backslash gives the frequencies of the label above it.
        if not line.strip(";,") or line.startswith(("\\", "#")) or _HEADER.match(line):
            continue
        if not (match := _LABEL.fullmatch(line) or _COMMA_LABEL.fullmatch(line)):
            raise InputError(
                f"{path}, line {number}: {line[:40]!r} is not a label. Give a start and an end in"
                " seconds, between tabs, as Audacity's Export Labels does."
            )
        first, last = (float(seconds.replace(",", ".")) for seconds in match.groups())
        if last < first:
            raise InputError(f"{path}, line {number}: the label ends before it starts. Mend it.")
        ranges.append((first, last))
    return ranges


def label_lines(labels: Iterable[tuple[float, float, str]]) -> str:
    """Return the text of a label file."""
    return "".join(f"{first:.6f}\t{last:.6f}\t{printable(text)}\n" for first, last, text in labels)
