"""Reads the classes and corrections that the sources give in steps."""

from dataclasses import replace
from typing import Any

from slm.ratings.rating import Rating
from slm.ratings.tables import DataTable, load_table

TEXTBOOK = "Davis and Masten, chapter 15"

# Keeps a level that is on a limit from crossing it by the rounding of a logarithm.
_DECIMALS = 9


def table(name: str) -> DataTable:
    """Return one of this package's tables."""
    return load_table("slm.ratings.community", name)


def settled(value: float) -> float:
    """Return a value without its rounding noise, to compare with a limit."""
    return round(value, _DECIMALS)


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
    return replace(rating, label=row["label"] or None, meaning=meaning)


def criterion(
    name: str, level_db: float, limit_db: float, *, met: bool | None = None
) -> dict[str, Any]:
    """Return a row of `details["criteria"]`. By default a level on the limit meets it."""
    met = settled(level_db) <= limit_db if met is None else met
    return {
        "criterion": name,
        "level_db": float(level_db),
        "limit_db": float(limit_db),
        "margin_db": settled(float(limit_db - level_db)),
        "met": bool(met),
    }


def detailed(rating: Rating, **details: Any) -> Rating:
    """Return the rating with more details, ahead of its tables."""
    merged = rating.details | details
    ordered = sorted(merged.items(), key=lambda item: isinstance(item[1], list))
    return replace(rating, details=dict(ordered))


def judged(rating: Rating, limits_db: dict[str, float]) -> Rating:
    """Hold the rating's value, if it has one, against limits by name."""
    if rating.value is None:
        return rating
    rows = [criterion(name, rating.value, limit) for name, limit in limits_db.items()]
    return detailed(rating, criteria=rows)
