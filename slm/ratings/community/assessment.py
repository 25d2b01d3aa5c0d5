"""The rating level and the NR method of ISO/R 1996, which foretell a community's response."""

import math
from dataclasses import replace

from slm.ratings.checks import check_choice, check_level, check_range
from slm.ratings.community.scales import classified, criterion, detailed, settled, step_for, table
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import HANDBOOK
from slm.ratings.spectral.rooms import nr
from slm.ratings.spectrum import Spectrum

TIMES_OF_DAY_DB = {"day": 0, "weekend": 0, "evening": -5, "night": -10, "night-strict": -15}
DISTRICTS_DB = {
    "rural": 0,
    "suburban": 5,
    "urban": 10,
    "urban-busy": 15,
    "city": 20,
    "industrial": 25,
}

_CHARACTER_DB = 5.0


def lr(
    level_db: float,
    *,
    tonal: bool = False,
    impulsive: bool = False,
    on_time_percent: float = 100.0,
    time_of_day: str = "day",
    district: str = "rural",
    basic_db: float = 40.0,
) -> Rating:
    """Return the rating sound level Lr of one source in dB(A), and the response to it.

    Parameters
    ----------
    level_db : float
        LA of a steady noise, or LAeq, while the source runs.
    tonal, impulsive : bool
        Each adds 5 dB.
    on_time_percent : float
        The share of the period that the source runs. Leave it at 100 for a whole period's LAeq.
    time_of_day : {"day", "weekend", "evening", "night", "night-strict"}
        Lowers the criterion by 0, 0, 5, 10 or 15 dB.
    district : {"rural", "suburban", "urban", "urban-busy", "city", "industrial"}
        Raises it by 0 to 25 dB. Hospitals and recreation count as rural.
    basic_db : float
        The basic criterion for housing, from 35 to 45 dB.

    Examples
    --------
    >>> rating = lr(45, tonal=True, time_of_day="evening", district="urban")
    >>> rating.value, rating.label
    (50.0, 'little')
    """
    check_level("A level", level_db)
    check_range("The basic criterion, in dB,", basic_db, 35, 45)
    parts = _corrections(tonal, impulsive, on_time_percent)
    value = level_db + sum(parts.values())
    details = {"level_db": float(level_db), **parts}
    rating = Rating(value, "dB(A)", f"{HANDBOOK}, p. 262; ISO/R 1996", details=details)
    return _response(rating, value, basic_db, time_of_day, district)


def nr_community(
    spectrum: Spectrum,
    *,
    tonal: bool = False,
    impulsive: bool = False,
    on_time_percent: float = 100.0,
    time_of_day: str = "day",
    district: str = "rural",
    basic_db: float = 35.0,
) -> Rating:
    """Return the NR of a spectrum with the corrections of `lr` in every band, and the response.

    The basic criterion is from 30 to 40. It is the NR rounded up that is held against it.

    Examples
    --------
    >>> round(nr_community(Spectrum([500, 1000], [30, 42]), tonal=True).value, 1)
    47.0
    """
    check_range("The basic criterion", basic_db, 30, 40)
    parts = _corrections(tonal, impulsive, on_time_percent)
    corrected = Spectrum(
        spectrum.frequencies_hz,
        spectrum.levels_db + sum(parts.values()),
        fraction=spectrum.fraction,
        warnings=spectrum.warnings,
    )
    found = nr(corrected)
    details = {"curve": found.label, "governing_band_hz": found.details["governing_band_hz"]}
    rating = replace(found, method=f"{HANDBOOK}, p. 272; ISO/R 1996", details=details | parts)
    if found.value is None:
        return rating
    return _response(rating, math.ceil(settled(found.value)), basic_db, time_of_day, district)


def duration_correction_db(on_time_percent: float) -> float:
    """Return the correction for the share of a period that a source runs."""
    check_on_time(on_time_percent)
    return float(step_for(table("scales").where(scale="on_time"), on_time_percent)["label"])


def check_on_time(on_time_percent: float) -> None:
    """Refuse a source that never runs, or runs for more than all of the time."""
    check_range("The share of the time, in percent,", on_time_percent, 0.001, 100)


def _corrections(tonal: bool, impulsive: bool, on_time_percent: float) -> dict[str, float]:
    return {
        "tonal_db": _CHARACTER_DB * bool(tonal),
        "impulsive_db": _CHARACTER_DB * bool(impulsive),
        "duration_db": duration_correction_db(on_time_percent),
    }


def _response(rating: Rating, level: float, basic_db: float, time: str, district: str) -> Rating:
    check_choice("time of day", time, TIMES_OF_DAY_DB)
    check_choice("district", district, DISTRICTS_DB)
    limit_db = float(basic_db + TIMES_OF_DAY_DB[time] + DISTRICTS_DB[district])
    row = criterion(f"ISO/R 1996, {district}, {time}", level, limit_db)
    rating = detailed(rating, criterion_db=limit_db, excess_db=level - limit_db, criteria=[row])
    return classified(rating, "lr_excess", level - limit_db)
