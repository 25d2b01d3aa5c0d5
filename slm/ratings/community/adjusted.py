"""Today's rating levels: ISO 1996 and BS 4142, with the correction for residual sound."""

from slm.errors import InputError, UsageError
from slm.levels import energy_mean, to_db, to_power
from slm.ratings.checks import check_choice, check_level, check_range
from slm.ratings.community.assessment import check_on_time
from slm.ratings.community.scales import classified, criterion, settled
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import round_half_up

RESIDUAL_METHOD = "ISO 1996-2:2017"
ISO_METHOD = "ISO 1996-1:2016, Table A.1"
BS_METHOD = "BS 4142:2014+A1:2019"

SOURCES_DB = {"road": (0, 0), "rail": (-3, -6), "aircraft": (5, 8), "industry": (0, 0)}
"""The range of each source's adjustment, with the end nearer to 0 first."""

_IMPULSES_DB = {"none": None, "regular": 5.0, "highly": 12.0}
_TIMES_DB = {"day": 0.0, "weekend": 5.0, "evening": 5.0, "night": 10.0}
_LEAST_CLEARANCE_DB = 3.0
_FEATURE_DB = 3.0


def residual_correction(measured_db: float, residual_db: float) -> Rating:
    """Return the level in dB without the residual sound.

    If the two are within 3 dB, the measured level is returned, labelled as an upper bound.

    Examples
    --------
    >>> round(residual_correction(58, 52).value, 1)
    56.7
    """
    check_level("A measured level", measured_db)
    check_level("A residual level", residual_db)
    allowed = bool(settled(measured_db - residual_db) > _LEAST_CLEARANCE_DB)
    value = _without(measured_db, residual_db) if allowed else float(measured_db)
    details = {"measured_db": measured_db, "residual_db": residual_db, "corrected": allowed}
    if allowed:
        return Rating(value, "dB(A)", RESIDUAL_METHOD, details=details)
    return Rating(value, "dB(A)", RESIDUAL_METHOD, "upper bound", details=details).warned(
        "The level is not over 3 dB above the residual sound, so it is an uncorrected upper bound."
    )


def residual_from_percentiles(
    l50_db: float, *, l90_db: float | None = None, l95_db: float | None = None
) -> Rating:
    """Return the Leq in dB of residual sound with normal levels, from L50 and L90 or L95.

    Examples
    --------
    >>> round(residual_from_percentiles(50, l90_db=44).value, 1)
    52.5
    """
    given = [pair for pair in ((l90_db, 1.28), (l95_db, 1.65)) if pair[0] is not None]
    if len(given) != 1:
        raise UsageError("Give one of l90_db and l95_db.")
    low_db, deviations = given[0]
    check_level("An L50", l50_db)
    check_range("L90 or L95, in dB,", low_db, -100, l50_db)
    return Rating(
        l50_db + 0.115 * ((l50_db - (low_db or 0)) / deviations) ** 2, "dB(A)", RESIDUAL_METHOD
    )


def iso1996(
    level_db: float,
    *,
    source: str = "industry",
    source_db: float | None = None,
    tonal: bool = False,
    tone_db: float | None = None,
    impulsive: str = "none",
    present_percent: float = 100.0,
    time_of_day: str = "day",
) -> Rating:
    """Return the rating level in dB(A): the greatest adjustment for the sound, plus the time's.

    Parameters
    ----------
    level_db : float
        LAeq over the period.
    source : {"road", "rail", "aircraft", "industry"}
    source_db, tone_db : float, optional
        The choice within the standard's range: -6 to -3 dB for rail, 5 to 8 dB for aircraft, and
        3 to 6 dB for prominent tones. By default it is the end nearer to 0, with a warning.
    impulsive : {"none", "regular", "highly"}
        Adds 0, 5 or 12 dB.
    present_percent : float
        The share of the time that the tones or impulses are there, at an unchanged level.
    time_of_day : {"day", "weekend", "evening", "night"}
        Adds 0, 5, 5 or 10 dB.

    Examples
    --------
    >>> iso1996(52, tone_db=4, impulsive="regular", time_of_day="night").value
    67.0
    """
    check_level("A level", level_db)
    check_choice("source", source, SOURCES_DB)
    check_choice("kind of impulse", impulsive, _IMPULSES_DB)
    check_choice("time of day", time_of_day, _TIMES_DB)
    check_on_time(present_percent)
    notes = ["Unconfirmed: the source and weekend values, and how adjustments combine."]
    base_db = _within(f"{source} noise", source_db, SOURCES_DB[source], "--source-db", notes)
    character = {"impulses": _IMPULSES_DB[impulsive]}
    if tonal or tone_db is not None:
        character["tones"] = _within("tones", tone_db, (3, 6), "--tone-db", notes)
    candidates = {source: base_db} | {k: db for k, db in character.items() if db is not None}
    governing = max(candidates, key=candidates.__getitem__)
    shares = [present_percent, 100 - present_percent]
    adjustment_db = settled(energy_mean([candidates[governing], base_db], shares))
    details = {"level_db": float(level_db), "adjusted_for": governing}
    details |= {"adjustment_db": adjustment_db, "time_db": _TIMES_DB[time_of_day]}
    value = level_db + adjustment_db + _TIMES_DB[time_of_day]
    return Rating(value, "dB(A)", ISO_METHOD, details=details).warned(*notes)


def bs4142(
    ambient_db: float,
    *,
    background_db: float,
    residual_db: float | None = None,
    on_time_percent: float = 100.0,
    tonal_db: float = 0.0,
    impulsive_db: float = 0.0,
    intermittent: bool = False,
    distinctive: bool = False,
) -> Rating:
    """Return the rating level's excess over the background, in whole dB.

    Parameters
    ----------
    ambient_db, residual_db : float
        LAeq while the source runs, and while it does not.
    background_db : float
        LAF90 without the source.
    on_time_percent : float
        Its share of the reference interval: 1 h from 07:00 to 23:00, and otherwise 15 min.
    tonal_db, impulsive_db : float
        Just, clearly and highly perceptible are 2, 4 and 6 dB for tones (or see
        `tone_adjustment`), and 3, 6 and 9 dB for impulses (or take KI from `prominence`).
    intermittent, distinctive : bool
        Each adds 3 dB; `distinctive` only if the sound is neither tonal nor impulsive.

    Examples
    --------
    >>> bs4142(52, background_db=41, residual_db=45, on_time_percent=50, tonal_db=4).value
    11.0
    """
    check_level("An ambient level", ambient_db)
    check_level("A background level", background_db)
    check_on_time(on_time_percent)
    check_range("The correction for tones, in dB,", tonal_db, 0, 6)
    check_range("The correction for impulses, in dB,", impulsive_db, 0, 30)
    notes = ["Unconfirmed: the corrections and the scale were not checked against BS 4142."]
    if impulsive_db > 9:
        notes.append("The correction for impulses is above the 9 dB for highly perceptible ones.")
    if residual_db is None:
        notes.append("There is no residual level, so all the sound counts as the source's.")
    else:
        check_level("A residual level", residual_db)
        if ambient_db <= residual_db:
            raise InputError(
                f"The ambient level, {ambient_db:.1f} dB, is not above the residual level of"
                f" {residual_db:g} dB; measure nearer to the source, or at a quieter time."
            )
        if settled(ambient_db - residual_db) <= _LEAST_CLEARANCE_DB:
            notes.append("The ambient level is within 3 dB of the residual: the result is unsure.")
    running_db = ambient_db if residual_db is None else _without(ambient_db, residual_db)
    specific_db = running_db + float(to_db(on_time_percent / 100))
    parts = {
        "tonal_db": float(tonal_db),
        "impulsive_db": float(impulsive_db),
        "intermittency_db": _FEATURE_DB * intermittent,
        "distinctive_db": _FEATURE_DB * (distinctive and not (tonal_db or impulsive_db)),
    }
    rating_db, background = (
        round_half_up(specific_db + sum(parts.values())),
        round_half_up(background_db),
    )
    details = {"ambient_db": float(ambient_db), "specific_db": specific_db, **parts}
    details |= {"rating_level_db": rating_db, "background_db": background}
    rows = {"criteria": [criterion("BS 4142, low impact", rating_db, background)]}
    rating = Rating(float(rating_db - background), "dB", BS_METHOD, details={**details, **rows})
    return classified(rating, "bs4142").warned(*notes)


def tone_adjustment(audibility_db: float) -> float:
    """Return the correction Kt in dB for a tone's audibility ΔLta.

    Examples
    --------
    >>> tone_adjustment(7.5)
    3.5
    """
    check_level("An audibility", audibility_db)
    return min(6.0, max(0.0, audibility_db - 4.0))


def _without(total_db: float, residual_db: float) -> float:
    return float(to_db(to_power(total_db) - to_power(residual_db)))


def _within(
    what: str, chosen_db: float | None, ends_db: tuple[int, int], flag: str, notes: list[str]
) -> float:
    lowest, highest = sorted(ends_db)
    check_range(f"The adjustment for {what}, in dB,", chosen_db, lowest, highest)
    if chosen_db is None and lowest < highest:
        notes.append(
            f"The adjustment for {what} may be {lowest} to {highest} dB, and {ends_db[0]} dB is"
            f" used; choose with {flag}."
        )
    return float(ends_db[0] if chosen_db is None else chosen_db)
