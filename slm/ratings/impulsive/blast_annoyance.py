"""How a community responds to blasts: CERL TR N-167, and Working Group 84 in its appendix."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from slm.errors import InputError
from slm.levels import energy_sum
from slm.ratings.checks import check_choice, check_level, check_range
from slm.ratings.columns import as_column
from slm.ratings.community.scales import settled
from slm.ratings.rating import Rating

REPORT = "CERL TR N-167"
WG84 = f"{REPORT}, Working Group 84"


class _Curve(NamedTuple):
    percent: Callable[[float], float]
    range_db: tuple[float, float]
    method: str


def _curve_of_1977(level: float) -> float:
    below = 0.2 * 10 ** (0.03 * level) + 1.43e-4 * 10 ** (0.08 * level)
    return 1.24e-4 * 10 ** (0.103 * level) / below


_CURVES = {
    "blast": _Curve(lambda x: 100 / (1 + math.exp(11.17 - 0.153 * x)), (40, 68), f"{WG84}, p. 16"),
    "general": _Curve(
        lambda x: 100 / (1 + math.exp(10.43 - 0.132 * x)), (40, 80), f"{WG84}, p. 16"
    ),
    "1977": _Curve(_curve_of_1977, (40, 80), f"{WG84}, p. 16"),
    "schultz": _Curve(lambda x: 0.8553 * x - 0.0401 * x**2 + 0.00047 * x**3, (45, 85), "Schultz"),
    "booms": _Curve(lambda x: 3.09 * x - 164.0, (54, 64), f"{REPORT}, Paper 5, Appendix A"),
}
_EQUIVALENTS: dict[str, Callable[[float], float]] = {
    "1981": lambda cdnl_db: (0.153 * cdnl_db - 0.74) / 0.132,
    "plus-6": lambda cdnl_db: cdnl_db + 6,
    "1977": lambda cdnl_db: cdnl_db,
}
COMBINATIONS = tuple(_EQUIVALENTS)

_DOUBTFUL_BELOW_DB = 60.0
_UNIT_WEIGHT_DB = 75.0
_ZONE_LIMITS_DB = {"cdnl": (62, 70), "dnl": (65, 75), "small-arms-peak": (87, 104)}
_PLANNING_MARGIN_DB = 5.0
_ZONES = {"I": "acceptable", "II": "moderately high", "III": "high"}


def percent_highly_annoyed(
    level_db: float, *, curve: str = "blast", shift_db: float = 0.0
) -> Rating:
    """Return the share of a community that is highly annoyed, in percent.

    Parameters
    ----------
    level_db : float
        CDNL for the curves "blast" and "booms" (rattles at Oklahoma City); the A-weighted DNL
        for "general" (Harris's fit), "1977" and "schultz" (the cubic).
    shift_db : float
        The curve is read this much higher. The report suggests 3 to 4 dB for blasts.

    Examples
    --------
    >>> round(percent_highly_annoyed(70).value, 1)
    38.7
    """
    check_choice("curve", curve, _CURVES)
    check_level("A day-night level", level_db)
    check_range("The shift of the curve, in dB,", shift_db, -20, 20)
    percent, (lowest, highest), method = _CURVES[curve]
    rating = Rating(min(100.0, max(0.0, percent(level_db + shift_db))), "%", method)
    if not lowest <= settled(level_db) <= highest:
        return rating.warned(
            f"The {curve} curve of annoyance rests on data from {lowest} to {highest} dB,"
            f" and is read here at {level_db:.1f} dB."
        )
    if curve == "blast" and level_db < _DOUBTFUL_BELOW_DB:
        return rating.warned("Below 60 dB the data behind the blast curve are doubtful.")
    return rating


def combined_dnl(
    cdnl_db: float, dnl_db: float | None, *, combination: str = "1981", shift_db: float = 0.0
) -> Rating:
    """Return the A-weighted DNL that annoys as much as blasts and other noise together.

    Parameters
    ----------
    dnl_db : float or None
        The A-weighted DNL of the other noise.
    combination : {"1981", "plus-6", "1977"}
        CDNL counts as the DNL of equal annoyance, as 6 dB more (Paper 5), or as it is.

    Examples
    --------
    >>> rating = combined_dnl(70, 65)
    >>> round(rating.value, 1), round(rating.details["highly_annoyed_percent"], 1)
    (75.9, 39.9)
    """
    check_choice("combination", combination, COMBINATIONS)
    check_level("A CDNL", cdnl_db)
    check_range("The A-weighted DNL, in dB,", dnl_db, 0, 150)
    equivalent_db = _EQUIVALENTS[combination](cdnl_db + shift_db)
    total_db = equivalent_db if dnl_db is None else energy_sum([equivalent_db, dnl_db])
    annoyed = percent_highly_annoyed(total_db, curve="1977" if combination == "1977" else "general")
    return Rating(
        total_db,
        "dB",
        f"{WG84}, pp. 17-18",
        meaning="No meter reads this total, so label maps by zone and not in dB.",
        details={"equivalent_dnl_db": equivalent_db, "highly_annoyed_percent": annoyed.value},
        warnings=annoyed.warnings,
    )


def weighted_population(dnl_db: ArrayLike, people: ArrayLike, *, curve: str = "1977") -> Rating:
    """Return the level-weighted population: a person at a total DNL of 75 dB counts as 1.

    `dnl_db` is the A-weighted or combined DNL of each group of `people`. The curve is "1977" or
    "general".

    Examples
    --------
    >>> round(weighted_population([75, 65], [100, 1000]).value)
    512
    """
    check_choice("curve", curve, ("1977", "general"))
    levels_db = as_column("dnl_db", np.atleast_1d(dnl_db))
    counts = as_column("people", people, levels_db.size)
    if not np.all((counts >= 0) & (counts < np.inf)):
        raise InputError("A number of people is negative or blank; give 0 or more.")
    shares = [percent_highly_annoyed(level, curve=curve) for level in levels_db.tolist()]
    annoyed = float(counts @ [share.value for share in shares]) / 100
    value = 100 * annoyed / _CURVES[curve].percent(_UNIT_WEIGHT_DB)
    rating = Rating(value, "people", f"{WG84}, p. 17", details={"highly_annoyed": annoyed})
    return rating.warned(*(warning for share in shares for warning in share.warnings))


def land_use_zone(level_db: float, *, metric: str = "cdnl") -> Rating:
    """Return the US Army's noise zone, I to III. Both limits belong to zone II.

    The metric is "cdnl" (Paper 8), or from later Army practice "dnl" or "small-arms-peak".
    `details["planning_zone"]` is true in the 5 dB below zone II, for the day-night levels.

    Examples
    --------
    >>> land_use_zone(62).label
    'zone II'
    """
    check_choice("metric", metric, _ZONE_LIMITS_DB)
    check_level("A level", level_db)
    (lower, upper), level = _ZONE_LIMITS_DB[metric], settled(level_db)
    zone = "I" if level < lower else "II" if level <= upper else "III"
    planning = metric.endswith("dnl") and lower - _PLANNING_MARGIN_DB <= level < lower
    return Rating(
        float(level_db),
        "dB",
        f"{REPORT}, Paper 8" if metric == "cdnl" else "US Army practice",
        f"zone {zone}",
        f"{_ZONES[zone]} noise (zone II is {lower} to {upper} dB)",
        {"planning_zone": planning},
    )
