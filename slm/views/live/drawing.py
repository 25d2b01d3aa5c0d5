"""Large digits and column charts, made of characters."""

import math
from collections.abc import Sequence

DIGIT_ROWS = 5

_SYMBOLS = "0123456789-."
_FONT = """
###|## |###|###|# #|###|###|###|###|###|  | |
# #| # |  #|  #|# #|#  |#  |  #|# #|# #|  | |
# #| # |###|###|###|###|###|  #|###|###|##| |
# #| # |#  |  #|  #|  #|# #|  #|# #|  #|  | |
###|###|###|###|  #|###|###|  #|###|###|  |#|
"""
_GLYPH_ROWS = [dict(zip(_SYMBOLS, row.split("|"), strict=False)) for row in _FONT.splitlines()[1:]]
_EIGHTHS = " ▁▂▃▄▅▆▇█"

TO_ASCII = str.maketrans(_EIGHTHS, "  ..--###")
"""For a terminal that cannot show blocks."""


def large(number: str) -> list[str]:
    """Return the rows of a number, in which a digit is seven characters wide."""
    return [
        " ".join(glyphs[symbol].replace("#", "██").replace(" ", "  ") for symbol in number)
        for glyphs in _GLYPH_ROWS
    ]


def columns(
    levels: Sequence[float], bottom: float, top: float, height: int, width: int
) -> list[str]:
    """Return a chart from its top row down. A missing level is blank, and a low one is not."""
    step = (top - bottom) / (8 * height)
    eighths = [
        0 if math.isnan(level) else round(max((level - bottom) / step, 1)) for level in levels
    ]
    filled = max(1, width - 1) if width > 2 else width
    cells = [(mark * filled).ljust(width) for mark in _EIGHTHS]
    return [
        "".join([cells[min(max(count - floor, 0), 8)] for count in eighths])
        for floor in range(8 * (height - 1), -1, -8)
    ]
