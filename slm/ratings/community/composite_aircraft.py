"""The composite noise rating for aircraft."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import Any, Unpack

import numpy as np

from slm.errors import InputError
from slm.levels import energy_mean
from slm.ratings.community.counting import NO_EVENTS, CountingOptions, EventTally
from slm.ratings.community.scales import (
    classified,
    criterion,
    step_for,
    table,
)
from slm.ratings.events import EventList
from slm.ratings.periods import DAY_NIGHT
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import HANDBOOK, round_half_up

_OPERATIONS = {
    "takeoff": r"take.?offs?|departures?",
    "landing": r"landings?|arrivals?|approach",
    "runup": r"run.?ups?",
}
_ZONE_2_FROM = {"flight": 100, "runup": 80}


def cnr_aircraft(
    events: EventList,
    *,
    winter_only: bool = False,
    on_base: bool = False,
    **counting: Unpack[CountingOptions],
) -> Rating:
    """Return the composite noise rating of flights from PNLmax, and that of run-ups apart.

    A label says whether an event is a takeoff, a landing or a run-up, and the rest of it names
    the aircraft's class. Without a class, events of the same PNLmax to a whole dB make one.
    With a `count` column, each row is a class. A run-up's length is its duration_s.

    Parameters
    ----------
    winter_only, on_base : bool
        Flights only in winter, and military housing on the base, each take off 5.
        See `nef` for the other keywords.

    Examples
    --------
    >>> cnr_aircraft(EventList.of(["12:00", "23:00"], PNLmax=[103, 101], count=[35, 3])).value
    108.0
    """
    levels_db = events.column("PNLmax")
    days = EventTally(events, DAY_NIGHT, **counting)
    blank = days.rating(np.full(len(days.tally.scale), np.nan), "CNR", f"{HANDBOOK}, p. 184")
    rating = replace(blank, details={k: v for k, v in blank.details.items() if k != "days"})
    if rating.label != NO_EVENTS or not np.any(events.counts[levels_db > -np.inf]):
        return rating
    allowance_db = -5 * (winter_only + on_base)
    tally = days.tally
    segments = tally.table.locate(events.offset_s)
    period, day = tally.table.period[segments], tally.table.day[segments]
    rows = _classes(events, period, events.counts * tally.scale[0, period], allowance_db)
    groups = _groups(rows)
    for number, row in enumerate(blank.details["days"]):
        if not np.isnan(scale := tally.scale[1 + number]).any():
            weights = events.counts * scale[period] * (day == number)
            row["value"] = _overall(_groups(_classes(events, period, weights, allowance_db)))
    held = [(kind, groups[kind]) for kind in _ZONE_2_FROM if kind in groups]
    details: dict[str, Any] = {f"{kind}_cnr": value for kind, value in groups.items()}
    if "runup" in groups:
        details["runup_zone"] = classified(rating, "cnr_runup", groups["runup"]).label
    details |= blank.details | {"classes": rows}
    details["criteria"] = [
        criterion(f"CNR zone 1, {kind}s", value, _ZONE_2_FROM[kind], met=value < _ZONE_2_FROM[kind])
        for kind, value in held
    ]
    return classified(replace(rating, value=held[0][1], details=details), f"cnr_{held[0][0]}")


def _classes(
    events: EventList, period: np.ndarray, counts: np.ndarray, allowance_db: int
) -> list[dict[str, Any]]:
    """Return a row for each class of aircraft in each period."""
    levels_db, members = events.column("PNLmax"), dict[tuple, list[int]]()
    for event in np.flatnonzero((counts > 0) & (levels_db > -np.inf)).tolist():
        operation, name = _operation("" if events.labels is None else str(events.labels[event]))
        alike = event if "count" in events.values else name or round_half_up(levels_db[event])
        members.setdefault((operation, name, int(period[event]), alike), []).append(event)
    rows = []
    for (operation, name, night, _), chosen in members.items():
        when, count = DAY_NIGHT.names[night], float(counts[chosen].sum())
        level_db = energy_mean(levels_db[chosen], counts[chosen])
        if operation == "runup":
            seconds = events.values.get("duration_s", np.full(len(events), np.nan))[chosen]
            if np.isnan(seconds).any():
                raise InputError("A run-up has no duration_s; add its length.")
            minutes = float(np.average(seconds, weights=counts[chosen])) / 60
            added_db = _step(f"runups_{when}", count) + _step("runup_minutes", minutes)
        else:
            added_db = _step(f"flights_{when}", count) + allowance_db
        value = round_half_up(level_db) + added_db + 10 * night
        row = {"operation": operation, "class": name, "period": when, "count": count}
        rows.append(row | {"pnl_db": level_db, "value": value})
    return rows


@lru_cache(1024)
def _operation(label: str) -> tuple[str, str]:
    for operation, words in _OPERATIONS.items():
        rest, found = re.subn(words, "", label, flags=re.IGNORECASE)
        if found:
            return operation, rest.strip(" -_:,")
    return "flight", label.strip()


def _step(factor: str, value: float) -> int:
    return int(step_for(table("cnr_aircraft").where(factor=factor), value)["correction_db"])


def _groups(rows: list[dict[str, Any]]) -> dict[str, float]:
    """Return the value of each operation, with "flight" as the greatest but for run-ups."""
    groups = {}
    for operation in dict.fromkeys(row["operation"] for row in rows):
        values = [row["value"] for row in rows if row["operation"] == operation]
        close = sum(value >= max(values) - 3 for value in values)
        groups[operation] = float(max(values) + 5 * (close >= 3))
    flights = [value for operation, value in groups.items() if operation != "runup"]
    return groups | ({"flight": max(flights)} if flights else {})


def _overall(groups: dict[str, float]) -> float | None:
    return groups.get("flight", groups.get("runup"))
