"""The NC and PNC curves that NASA CR-2376 recommends for each use of a room."""

import math
import re
from dataclasses import replace
from typing import Any

from slm.errors import UsageError, suggest
from slm.ratings.rating import Rating
from slm.ratings.tables import load_table

# The NC and PNC tables call some rooms by different names.
_SYNONYMS = (
    {"bedroom", "sleeping"},
    {"classroom", "schoolroom"},
    {"conference", "meeting"},
    {"theatre", "theater"},
    {"auditorium", "assembly"},
)


def room_criteria() -> list[dict[str, Any]]:
    """Return the recommendations of 1974 (Tables NC-II, NC-III and PNC-II).

    Each has "curves" ("NC" or "PNC"), "use", "lowest" (None if there is no lower bound),
    "highest", and "restored", which marks one that was rebuilt from a damaged scan.

    Examples
    --------
    >>> [use["highest"] for use in room_criteria() if use["use"] == "Library"]
    [30]
    """
    return [
        {
            "curves": row["family"],
            "use": row["space"],
            "lowest": int(row["curve_min"]) if row["curve_min"] else None,
            "highest": int(row["curve_max"]),
            "restored": row["status"] == "restored",
        }
        for row in load_table(__package__, "room_criteria").rows
    ]


def with_uses(rating: Rating, room: str | None) -> Rating:
    """Add to an NC or PNC rating the uses that it suits, or how it compares with one use."""
    uses = [use for use in room_criteria() if use["curves"] == rating.unit]
    if room is not None:
        uses = [use for use in uses_called(room) if use["curves"] == rating.unit]
        if not uses:
            return rating.warned(f"No {rating.unit} curve is recommended for that use.")
    verdicts = [{**use, "met": _meets(rating, use["highest"])} for use in uses]
    if room is not None:
        meaning = " ".join(map(_verdict, verdicts))
        return replace(rating, meaning=meaning, details={**rating.details, "criteria": verdicts})
    met = sorted((use for use in verdicts if use["met"]), key=lambda use: use["highest"])
    strictest = [use["use"].lower() for use in met if use["highest"] == met[0]["highest"]]
    if met:
        meaning = f"Quiet enough for: {'; '.join(strictest)} (up to {_curve(met[0])})."
    elif all(use["met"] is False for use in verdicts):
        meaning = "Above what is recommended for any use."
    else:
        return rating
    details = {**rating.details, "suits": [use["use"] for use in met]}
    return replace(rating, meaning=meaning, details=details)


def uses_called(room: str) -> list[dict[str, Any]]:
    """Return the recommendations that have a word or phrase in their name; refuse if none has."""
    everything, wanted = room_criteria(), " ".join(re.findall(r"[^\s_]+", room.casefold()))
    names = next((names for names in _SYNONYMS if wanted in names), {wanted})
    pattern = re.compile(rf"\b({'|'.join(map(re.escape, names))})(?!\w)", re.IGNORECASE)
    found = [use for use in everything if wanted and pattern.search(use["use"])]
    if not found:
        words = re.findall(r"[a-z]{4,}", " ".join(use["use"] for use in everything).lower())
        raise UsageError(
            f"No curve is recommended for a room called {room[:60]!r}.{suggest(room, words)}"
            " Use a word such as office, bedroom, library, studio or restaurant."
        )
    return found


def _meets(rating: Rating, highest: int) -> bool | None:
    """Tell whether a rating is within a limit; None if both are off the top of the curves."""
    if rating.value is not None:
        return math.ceil(rating.value) <= highest
    side, _, end = (rating.label or "").partition(f" {rating.unit}-")
    if side == "below":
        return True
    return False if highest <= int(end) else None


def _verdict(use: dict[str, Any]) -> str:
    outcome = {True: "met", False: "not met", None: "cannot be judged"}[use["met"]]
    doubt = ", from a damaged table" * use["restored"]
    return f"{use['use']} (up to {_curve(use)}{doubt}): {outcome}."


def _curve(use: dict[str, Any]) -> str:
    return f"{use['curves']}-{use['highest']}"
