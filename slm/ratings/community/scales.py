"""Reads the classes and corrections that the sources give in steps."""

import math
from collections.abc import Collection
from dataclasses import replace

from slm.errors import UsageError, suggest
from slm.ratings.rating import Rating
from slm.ratings.tables import DataTable, load_table

HANDBOOK = "NASA CR-2376"

# Keeps a level that is on a limit from crossing it by the rounding of a logarithm.
_DECIMALS = 9


def table(name: str) -> DataTable:
    """Return one of this package's tables."""
    return load_table("slm.ratings.community", name)


def settled(value: float) -> float:
    """Return a value without its rounding noise, to compare with a limit."""
    return round(value, _DECIMALS)


def whole(value: float) -> int:
    """Round to a whole number, with halves going up."""
    return math.floor(settled(value) + 0.5)


def step_for(steps: DataTable, value: float) -> dict[str, str]:
    """Return the first row whose `test` (lt, le or any) holds against its `limit`."""
    value = settled(value)
    return next(
        row
        for row in steps.rows
        if row["test"] == "any"
        or (value <= float(row["limit"]) if row["test"] == "le" else value < float(row["limit"]))
    )


def classified(rating: Rating, scale: str, value: float | None = None) -> Rating:
    """Add the class and meaning that a scale gives to the rating's value, or to another."""
    value = rating.value if value is None else value
    if value is None:
        return rating
    row = step_for(table("scales").where(scale=scale), value)
    meaning = row["meaning"] + (" (inferred from an illegible chart)" if row["inferred"] else "")
    return replace(rating, label=row["label"], meaning=meaning)


def check_choice(what: str, choice: str, choices: Collection[str]) -> None:
    """Refuse a word that is not one of the choices."""
    if choice not in choices:
        raise UsageError(
            f"Unknown {what} {choice!r:.40}.{suggest(str(choice), choices)}"
            f" Use one of: {', '.join(choices)}."
        )


def check_range(what: str, value: float | None, lowest: float, highest: float) -> None:
    """Refuse a setting that is given and is outside its range, or is NaN."""
    if value is not None and not lowest <= value <= highest:
        raise UsageError(f"{what} cannot be {value:g}; give {lowest:g} to {highest:g}.")
