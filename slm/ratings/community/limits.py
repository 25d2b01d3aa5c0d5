"""Levels held against the criteria of US agencies. A margin is the limit minus the level."""

import math
from dataclasses import replace

from slm.errors import InputError, UsageError
from slm.ratings.checks import check_choice, check_range
from slm.ratings.community.scales import TEXTBOOK, classified, criterion, detailed, settled, table
from slm.ratings.community.series import varying_series
from slm.ratings.history import LevelHistory
from slm.ratings.periods import DAY_S
from slm.ratings.rating import Rating

FHWA_EDITIONS = ("2010", "pre2010")
FHWA_METRICS = ("Leq", "L10")
EPA_LAND_USES = (
    *("residential", "apartment", "hospital", "educational", "commercial"),
    *("industrial", "recreational", "transport", "farm"),
)

HUD_LIMIT_DB = 65.0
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

    Examples
    --------
    >>> fhwa(66.2).label
    'impact'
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
    method = f"23 CFR 772, Table 1 ({edition}), hourly {metric}"
    rating = _held(level_db, limit_db, method, f"FHWA, category {row['category']}")
    place = f"category {row['category']} ({row['land_use'].replace(';', ',')})"
    if limit_db is None:
        return replace(rating, label="no limit", meaning=f"there is no criterion for {place}")
    near = settled(level_db) >= limit_db - approach_db
    verb = "approaches or exceeds" if near else "is below"
    meaning = f"{verb} the {row['position']} criterion of {limit} dB for {place}"
    risen = existing_db is not None and settled(level_db - existing_db) >= increase_db
    name = f"FHWA {row['category']}, {approach_db:g} dB under the limit"
    rating.details["criteria"].append(
        criterion(name, level_db, limit_db - approach_db, met=not near)
    )
    if existing_db is not None:
        rating = detailed(rating, increase_db=level_db - existing_db)
        held = criterion("FHWA, increase", level_db, existing_db + increase_db, met=not risen)
        rating.details["criteria"].append(held)
        meaning += f"; the increase is {'' if risen else 'not '}substantial"
    rating = replace(rating, label="impact" if near or risen else "no impact", meaning=meaning)
    unchecked = ["Unconfirmed: the 2010 criteria were not checked against the regulation's text."]
    return rating.warned(*(unchecked if edition == "2010" else []))


def hud(ldn_db: float, *, loud_impulsive: bool = False) -> Rating:
    """Hold an outdoor Ldn against HUD's site standards for housing (24 CFR 51.103).

    With `loud_impulsive`, for blasts and sonic booms, 8 dB is added first.

    Examples
    --------
    >>> hud(68).label, hud(68).details["margin_db"]
    ('normally unacceptable', -3.0)
    """
    level_db = ldn_db + _HUD_IMPULSIVE_DB * loud_impulsive
    return classified(_held(level_db, HUD_LIMIT_DB, "24 CFR 51.103", "HUD, acceptable site"), "hud")


def hud_legacy(
    history: LevelHistory, *, loud_repetitive: bool = False, highest_db: float = 89.0
) -> Rating:
    """Class a site by HUD's superseded criteria, which limit the time above a level in 24 h.

    The value is the level in dB(A) that is exceeded for 8 h a day.

    Parameters
    ----------
    loud_repetitive : bool
        Such sounds make a site normally unacceptable.
    highest_db : float
        The level that may be exceeded for an hour. The source's 89 may be a misprint of 80.

    Examples
    --------
    >>> hud_legacy(LevelHistory.of([60] * 24, interval_s=3600)).label
    'normally acceptable'
    """
    check_range("The highest level, in dB,", highest_db, 75, 120)
    levels = varying_series(history)
    spread, rows = levels.distribution, []
    for limit_db, minutes in ((highest_db, 60), (75, 480), (65, 480), (45, 30)):
        share = 60 * minutes / DAY_S
        level_db = max(spread.exceeded(100 * share), 0.0)
        met = settled(spread.share_above(limit_db) - share) <= 0
        rows.append(
            criterion(f"HUD, exceeded for {minutes} min a day", level_db, limit_db, met=met)
        )
    loudest, loud, moderate, quiet = (row["met"] for row in rows)
    if not (loudest and loud):
        label = "unacceptable"
    elif loud_repetitive or not moderate:
        label = "normally unacceptable"
    else:
        label = "acceptable" if quiet else "normally acceptable"
    meaning = table("scales").where(scale="npl", label=label).rows[0]["meaning"]
    rating = Rating(rows[1]["level_db"], "dB(A)", TEXTBOOK, label, meaning, {"criteria": rows})
    notes = [*levels.warnings, *levels.averaging_warnings()]
    if levels.measured_s < 0.95 * DAY_S:
        notes.append("Less than 24 h was measured, and stands for the whole day.")
    if highest_db == 89:
        notes.append("Unconfirmed: the source's 89 dB may be a misprint of 80 dB.")
    return rating.warned(*notes)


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

    Examples
    --------
    >>> epa(ldn_db=52).details["margin_db"]
    3.0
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
    rating = _held(level_db, limit_db, "EPA 550/9-74-004", f"EPA, {land_use} {position} {metric}")
    rating = detailed(rating, metric=metric)
    if leq24_db is not None and rows[0]["limit_db"]:
        rating.details["criteria"].append(
            criterion("EPA, hearing Leq24", leq24_db, _EPA_HEARING_DB)
        )
    verdict = "within" if settled(level_db) <= limit_db else "above"
    effect = "activities" if rows[0]["limit_db"] else "hearing"
    meaning = f"{verdict} the yearly {position} {metric} of {limit_db:g} dB that protects {effect}"
    rating = replace(rating, label=f"{verdict} guideline", meaning=f"{meaning}; this is not law")
    return rating.warned("Unconfirmed: the metric for each land use was not checked against EPA.")


def construction(leq8_db: float) -> Rating:
    """Give the response to an 8 h LAeq of building work, at a boundary in a suburb.

    Examples
    --------
    >>> construction(74).label
    'sporadic complaints'
    """
    rating = _held(leq8_db, _CONSTRUCTION_DB, TEXTBOOK, "construction, sporadic complaints")
    rating.details["criteria"].append(criterion("construction, legal threats", leq8_db, 85))
    return classified(rating, "construction")


def _held(level_db: float, limit_db: float | None, method: str, name: str) -> Rating:
    if not math.isfinite(level_db):
        raise InputError(f"A level of {level_db} dB cannot be held against a limit.")
    margin_db = None if limit_db is None else limit_db - level_db
    criteria = [] if limit_db is None else [criterion(name, level_db, limit_db)]
    details = {"limit_db": limit_db, "margin_db": margin_db, "criteria": criteria}
    return Rating(float(level_db), "dB(A)", method, details=details)
