"""The settings with which blasts are found and screened."""

from typing import Any

from slm.ratings.entry import Option, Options

DAY_THRESHOLD_DB = 85.0
WIND_LIMIT_M_S = 5.0

BLAST_THRESHOLD = Option(
    "blast_threshold",
    "number",
    "The CSEL that a blast must exceed by day; 10 dB less at night.",
    DAY_THRESHOLD_DB,
    metavar="DB",
)
WIND = Option(
    "wind", "path", "A log of wind speed; blasts in windy blocks are discarded.", metavar="FILE"
)
WIND_LIMIT = Option(
    "wind_limit", "number", "The highest wind speed allowed.", WIND_LIMIT_M_S, metavar="M/S"
)
BLAST_OPTIONS = (BLAST_THRESHOLD, WIND, WIND_LIMIT)


def chosen(options: Options, option: Option) -> Any:
    """Return an option's value, or its default if none is given."""
    value = options.get(option.name)
    return option.default if value is None else value
