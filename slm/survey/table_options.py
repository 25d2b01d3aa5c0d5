"""The flags that override what the table reader decides. Importing them costs nothing."""

from slm.io.logs.choices import ALLOWED
from slm.ratings.entry import Option


def _choice(name: str, purpose: str) -> Option:
    return Option(name, "text", purpose, choices=ALLOWED[name])


TABLE_OPTIONS = (
    Option("sheet", "text", "One sheet of a workbook, by name or number.", metavar="NAME"),
    _choice("read_as", "What the table holds."),
    Option("time_column", "text", "The times, such as Start or Date,Time.", metavar="NAME"),
    Option("level_column", "text", "The levels to rate, by heading or number.", metavar="NAME"),
    _choice("date_order", "How to read 01/02/26."),
    _choice("stamps", "Where in its interval a row is stamped."),
    Option("log_interval", "duration", "The length of each row, such as 15min.", metavar="TIME"),
    _choice("band_weighting", "The weighting that the bands have; it is taken off."),
    _choice("delimiter", "What is between the cells."),
    _choice("decimal", "The decimal mark."),
)
