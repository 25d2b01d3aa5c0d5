"""Levels held against the criteria of US agencies. A margin is the limit minus the level."""

import math
from dataclasses import replace

from slm.errors import InputError, UsageError
from slm.ratings.community.scales import check_choice, check_range, classified, settled, table
from slm.ratings.rating import Rating

FHWA_EDITIONS = ("2010", "pre2010")
FHWA_METRICS = ("Leq", "L10")
EPA_LAND_USES = (
    *("residential", "apartment", "hospital", "educational", "commercial"),
    *("industrial", "recreational", "transport", "farm"),
)

_HUD_LIMIT_DB = 65.0
_HUD_IMPULSIVE_DB = 8.0
_EPA_HEARING_DB = 70.0
_CONSTRUCTION_DB = 70.0


def fhwa(
    level_db: float,
    *,
    category: str = "B",
    edition: str = "2010",
    metric: str = "Leq",
    approach_db: float = 1.0,
    existing_db: float | None = None,
    increase_db: float = 10.0,
) -> Rating:
    """Hold the level of the worst traffic hour against FHWA's criteria (23 CFR 772).

    Parameters
    ----------
    level_db : float
        The A-weighted Leq or L10 of one hour, as `metric` says.
    category, edition : str
        The land use. B is housing in both editions; the letters from C on changed in 2010.
    approach_db : float
        A level this close to the limit is already an impact. Each state sets it, at 1 dB or more.
    existing_db, increase_db : float
        The level before the project, and the rise over it that the state takes as an impact.
    """
    check_choice("FHWA edition", edition, FHWA_EDITIONS)
    check_choice("FHWA metric", metric, FHWA_METRICS)
    check_range("The approach to the limit, in dB,", approach_db, 0, 20)
    check_range("The substantial increase, in dB,", increase_db, 5, 15)
    check_range("The existing level, in dB,", existing_db, 0, 200)
    rows = table("fhwa").where(edition=edition)
    check_choice("FHWA category", category.upper(), rows.text("category"))
    row = rows.where(category=category.upper()).rows[0]
    limit = row[f"{metric.lower()}_1h"]
    limit_db = float(limit) if limit else None
    rating = _held(level_db, limit_db, f"23 CFR 772, Table 1 ({edition}), hourly {metric}")
    place = f"category {row['category']} ({row['land_use'].replace(';', ',')})"
    if limit_db is None:
        return replace(rating, label="no limit", meaning=f"there is no criterion for {place}")
    near = settled(level_db) >= limit_db - approach_db
    verb = "approaches or exceeds" if near else "is below"
    meaning = f"{verb} the {row['position']} criterion of {limit} dB for {place}"
    risen = existing_db is not None and settled(level_db - existing_db) >= increase_db
    if existing_db is not None:
        rating.details["increase_db"] = level_db - existing_db
        meaning += f"; the increase is {'' if risen else 'not '}substantial"
    rating = replace(rating, label="impact" if near or risen else "no impact", meaning=meaning)
    unchecked = ["Unconfirmed: the 2010 criteria were not checked against the regulation's text."]
    return rating.warned(*(unchecked if edition == "2010" else []))


def hud(ldn_db: float, *, loud_impulsive: bool = False) -> Rating:
    """Hold an outdoor Ldn against HUD's site standards for housing (24 CFR 51.103).

    With `loud_impulsive`, for blasts and sonic booms, 8 dB is added first.
    """
    level_db = ldn_db + _HUD_IMPULSIVE_DB * loud_impulsive
    return classified(_held(level_db, _HUD_LIMIT_DB, "24 CFR 51.103"), "hud")


def epa(
    ldn_db: float | None = None,
    leq24_db: float | None = None,
    *,
    land_use: str = "residential",
    indoors: bool = False,
) -> Rating:
    """Hold yearly levels against those that EPA identifies as protective (EPA 550/9-74-004).

    The value is the level that the land use is judged by: Ldn where people sleep, and otherwise
    Leq(24). Hearing is protected by an Leq(24) of 70 dB everywhere.
    """
    check_choice("land use", land_use, EPA_LAND_USES)
    position = "indoor" if indoors else "outdoor"
    rows = table("epa").where(land_use=land_use, position=position).rows
    if not rows:
        way_out = "leave out" if indoors else "add"
        raise UsageError(f"EPA has no {position} level for {land_use} use; {way_out} --indoors.")
    limit_db, metric = float(rows[0]["limit_db"] or _EPA_HEARING_DB), rows[0]["metric"] or "Leq24"
    level_db = ldn_db if metric == "Ldn" else leq24_db
    if level_db is None:
        raise InputError(f"EPA judges {land_use} use by {metric}; give that level.")
    rating = _held(level_db, limit_db, "EPA 550/9-74-004")
    rating.details["metric"] = metric
    if leq24_db is not None:
        rating.details["hearing_margin_db"] = _EPA_HEARING_DB - leq24_db
    verdict = "within" if settled(level_db) <= limit_db else "above"
    effect = "activities" if rows[0]["limit_db"] else "hearing"
    meaning = f"{verdict} the yearly {position} {metric} of {limit_db:g} dB that protects {effect}"
    rating = replace(rating, label=f"{verdict} guideline", meaning=f"{meaning}; this is not law")
    return rating.warned("Unconfirmed: the metric for each land use was not checked against EPA.")


def construction(leq8_db: float) -> Rating:
    """Give the response to an 8 h LAeq of building work, at a boundary in a suburb."""
    method = "Davis and Masten, chapter 15"
    return classified(_held(leq8_db, _CONSTRUCTION_DB, method), "construction")


def _held(level_db: float, limit_db: float | None, method: str) -> Rating:
    if not math.isfinite(level_db):
        raise InputError(f"A level of {level_db} dB cannot be held against a limit.")
    margin_db = None if limit_db is None else limit_db - level_db
    details = {"limit_db": limit_db, "margin_db": margin_db}
    return Rating(float(level_db), "dB(A)", method, details=details)
