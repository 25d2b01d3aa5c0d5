"""What one cell holds: nothing, a number, a frequency, a time stamp or text."""

import math
import re
import unicodedata
from collections.abc import Iterable
from enum import Enum
from functools import lru_cache

from slm.io.tables.stamps import is_stamp

Cell = str | float

_BLANK = re.compile(r"[-–—_.,*?/ ]*|n[./]?[ad]\.?|nan|null|none|#n/?[av]|missing|no data", re.I)
_NUMBER = re.compile(
    r"(?P<digits>[-+]?(?:\d{1,3}(?:[ '’]\d{3})+|\d*)[\d.,]*)(?P<exponent>e[-+]?\d{1,3})?"
    r" ?(?P<unit>k?hz|k|db ?(?:\(?[abcz]\)?|spl)?|s|m/s|%)?",
    re.I | re.ASCII,
)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_KILO_INSIDE = re.compile(r"^(\d{1,2})k(\d{1,2})(?= ?(?:hz)?$)", re.I)
_LONGEST_VALUE = 64
_OFF_CENTRE_LIMIT = 0.18  # of a third: takes 32 and 3200 Hz, and few levels by chance


class Kind(Enum):
    """What a cell looks like."""

    BLANK, NUMBER, STAMP, TEXT = range(4)


def tidy(text: str) -> str:
    """Return text with plain spaces, digits and minus signs."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
        text = re.sub("[\u200b-\u200f\ufeff]", "", text)
    return " ".join(text.split())


def as_text(cell: Cell | None) -> str:
    """Return a cell as it would be typed."""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:.15g}"
    return "" if cell is None else str(cell).strip()


@lru_cache(maxsize=2**14)
def kind_of(cell: Cell) -> Kind:
    """Return what a cell looks like."""
    if not isinstance(cell, str):
        return Kind.BLANK if math.isnan(cell) else Kind.NUMBER
    text = tidy(cell)
    if len(text) > _LONGEST_VALUE:
        return Kind.TEXT
    if _BLANK.fullmatch(text):
        return Kind.BLANK
    if is_stamp(text):
        return Kind.STAMP
    return Kind.TEXT if to_number(text, ".") is None else Kind.NUMBER


def to_number(cell: Cell | None, decimal: str) -> float | None:
    """Return a cell's number, NaN for a blank, or None for text. A unit after it is allowed.

    `decimal` is the table's decimal mark. It settles only "1,234" and "1.234".
    """
    if not isinstance(cell, str):
        return math.nan if cell is None else float(cell)
    text = tidy(cell)
    if len(text) > _LONGEST_VALUE:
        return None
    if _BLANK.fullmatch(text):
        return math.nan
    if text.lower() in ("-inf", "-infinity", "-∞"):
        return -math.inf
    if not (match := _NUMBER.fullmatch(_KILO_INSIDE.sub(r"\1.\2k", text.lstrip("'")))):
        return None
    digits = re.sub("[ '’]", "", match["digits"])
    kilo = (match["unit"] or "").lower().startswith("k")
    if "." in digits and "," in digits:
        grouping = "." if digits.rfind(",") > digits.rfind(".") else ","
        if not _GROUPED[grouping].match(digits):
            return None
        digits = digits.replace(grouping, "")
    for mark in ".,":
        if _GROUPED[mark].fullmatch(digits) and (mark != decimal or digits.count(mark) > 1):
            digits = digits if kilo else digits.replace(mark, "")
    try:
        return float(digits.replace(",", ".") + (match["exponent"] or "")) * (1000 if kilo else 1)
    except ValueError:
        return None


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """Return the decimal mark that most cells show beyond doubt, or None if none does."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        if isinstance(cell, str) and (match := _NUMBER.fullmatch(tidy(cell[:_LONGEST_VALUE]))):
            digits = match["digits"]
            mark = max(".,", key=digits.rfind)
            if digits.count(mark) == 1 and kind_of(cell) is Kind.NUMBER:
                votes[mark] += not _GROUPED[mark].fullmatch(digits)
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def to_frequency(cell: Cell, decimal: str | None = None) -> float | None:
    """Return the hertz in a cell such as 31,5 or 1k or "1,000 Hz", or None."""
    # Nobody gives a band to three decimals unless the whole table is written so.
    grouped = isinstance(cell, str) and re.match(r"\s*\d{1,2}[.,]\d\d0(?!\d| ?k)", cell)
    hertz = to_number(cell, "" if grouped else decimal or ".")
    if grouped and hertz is not None and hertz > 20_000:
        hertz /= 1000
    in_decibels = isinstance(cell, str) and "db" in cell.lower()
    return hertz if hertz is not None and 0 < hertz < math.inf and not in_decibels else None


def is_band_centre(frequency_hz: float) -> bool:
    """Say whether a frequency is that of an octave or one-third-octave band."""
    if not 0.9 < frequency_hz < 110_000:
        return False
    number = 10 * math.log10(frequency_hz)
    return abs(number - round(number)) <= _OFF_CENTRE_LIMIT
