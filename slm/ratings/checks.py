"""Refuses the single values and settings that no rating can use."""

import math
from collections.abc import Collection

from slm.errors import InputError, UsageError, suggest
from slm.ratings.columns import HIGHEST_LEVEL_DB


def check_choice(name: str, value: str, choices: Collection[str]) -> None:
    """Refuse an unknown edition, field or the like."""
    if value not in choices:
        raise UsageError(
            f"There is no {name} {value!r:.40}.{suggest(str(value), choices)}"
            f" Use one of: {', '.join(choices)}."
        )


def check_level(what: str, level_db: float) -> None:
    """Refuse a level that is silent, blank or beyond any sound."""
    if not -HIGHEST_LEVEL_DB <= level_db <= HIGHEST_LEVEL_DB:
        raise InputError(f"{what} of {level_db:g} dB cannot be rated; give a sound level.")


def check_range(what: str, value: float | None, lowest: float, highest: float) -> None:
    """Refuse a setting that is given and is outside its range, or is NaN."""
    if value is not None and not lowest <= value <= highest:
        raise UsageError(f"{what} cannot be {value:g}; give {round(lowest, 3):g} to {highest:g}.")


def check_positive(*, zero_too: bool = False, **values: float | None) -> None:
    """Refuse any given value that is not a finite number above 0."""
    for name, value in values.items():
        if value is not None and not (0 < value < math.inf or (zero_too and value == 0)):
            least = "0 or more" if zero_too else "above 0"
            raise InputError(f"{name} is {value:g}; it must be {least}.")
