"""Ratings of how the level varies: percentiles, NPL, TNI and Q."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slm.errors import InputError
from slm.levels import Floats, energy_mean, to_db
from slm.ratings.checks import check_level, check_range
from slm.ratings.community.distribution import Distribution
from slm.ratings.community.equivalent import day_rows, rated
from slm.ratings.community.scales import TEXTBOOK, classified, detailed, judged
from slm.ratings.community.series import Series, energy_series, varying_series
from slm.ratings.history import LevelHistory
from slm.ratings.periods import WHOLE_DAY
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import HANDBOOK, finite

_NPL_FACTOR = 2.56
_Q_SLOPE = 13.3
_HUD_NPL_DB = 74.0


def ln(
    history: LevelHistory, percent: float, *, column: str | None = None, split_days_h: float = 0.0
) -> Rating:
    """Return the level in dB that is exceeded for a percentage of the time.

    Parameters
    ----------
    column : str, optional
        The level to use. By default LAF, or else LAS, or else LAeq with a warning.
    split_days_h : float
        The hour at which each day of `details["days"]` begins.

    Examples
    --------
    >>> ln(LevelHistory.of({"LAF": range(50, 61)}), 90).value
    51.0
    """
    check_range("The percentage of the time", percent, 0, 100)
    levels = varying_series(history, column)
    return _of_spread(levels, lambda spread: spread.exceeded(percent), TEXTBOOK, split_days_h)


def exceedance(history: LevelHistory, *, column: str | None = None) -> tuple[Floats, Floats]:
    """Return each level that occurs, in dB, and the percentage of the time at or above it.

    Examples
    --------
    >>> [curve.tolist() for curve in exceedance(LevelHistory.of([50, 50, 60, 70]))]
    [[50.0, 60.0, 70.0], [100.0, 50.0, 25.0]]
    """
    spread = varying_series(history, column).distribution
    return spread.levels_db.copy(), spread.percent_at_or_above


def histogram(
    history: LevelHistory, *, class_db: float = 1.0, column: str | None = None
) -> tuple[Floats, Floats]:
    """Return the lower edge in dB of each class that occurs, and its percentage of the time.

    Examples
    --------
    >>> [part.tolist() for part in histogram(LevelHistory.of([50, 54, 55, 61]), class_db=5)]
    [[50.0, 55.0, 60.0], [50.0, 25.0, 25.0]]
    """
    check_range("The width of a class, in dB,", class_db, 0.01, 100)
    levels_db, seconds, _ = varying_series(history, column).distribution
    edges, classes = np.unique(np.floor(np.round(levels_db / class_db, 9)), return_inverse=True)
    return edges * class_db, 100 * np.bincount(classes, seconds) / seconds.sum()


def npl(history: LevelHistory, *, column: str | None = None, split_days_h: float = 0.0) -> Rating:
    """Return the noise pollution level, Leq + 2.56 σ, in dB. The keywords are those of `ln`.

    Examples
    --------
    >>> round(npl(LevelHistory.of([67, 74, 76])).value, 1)
    83.6
    """
    levels = varying_series(history, column)
    spread = levels.distribution
    if spread.levels_db[0] == -np.inf:
        raise InputError("NPL cannot take digital silence, which has no level; cut it out.")
    rating = _of_spread(levels, _npl, f"{HANDBOOK}, p. 218", split_days_h)
    leq_db = _mean_db(spread)
    if levels.tallied:
        # The detector's readings leave out its settling time, and the true Leq does not.
        whole = energy_series(history)
        leq_db = float(to_db(whole.exposure / whole.measured_s))
    rating = detailed(
        replace(rating, value=leq_db + _NPL_FACTOR * spread.sigma_db),
        leq_db=leq_db,
        sigma_db=spread.sigma_db,
        from_percentiles_db=npl_from_percentiles(*map(spread.exceeded, (10, 50, 90))).value,
    )
    if not levels.name.startswith("LA"):
        return rating
    return judged(classified(rating, "npl"), {"HUD, superseded": _HUD_NPL_DB})


def npl_from_percentiles(l10_db: float, l50_db: float, l90_db: float) -> Rating:
    """Return the estimate of NPL in dB that holds for normally distributed levels.

    Examples
    --------
    >>> round(npl_from_percentiles(80, 75, 70).value, 1)
    86.7
    """
    _check_order(l10_db, l50_db, l90_db)
    climate_db = l10_db - l90_db
    rating = Rating(l50_db + climate_db + climate_db**2 / 60, "dB(A)", f"{HANDBOOK}, p. 218")
    return classified(rating, "npl").warned("This form holds only for near-normal levels.")


def tni(history: LevelHistory, *, column: str | None = None, split_days_h: float = 0.0) -> Rating:
    """Return the traffic noise index, 4 (L10 - L90) + L90 - 30. The keywords are those of `ln`.

    Examples
    --------
    >>> tni(LevelHistory.of({"LAF": [70, 70, 80, 80]})).value
    80.0
    """
    levels = varying_series(history, column)
    l10_db, l90_db = map(levels.distribution.exceeded, (10, 90))
    if l90_db == -np.inf:
        raise InputError(
            "TNI needs an L90, and a tenth of the time is digital silence; cut it out."
        )
    rating = _of_spread(
        levels,
        lambda spread: _tni(spread.exceeded(10), spread.exceeded(90)),
        f"{HANDBOOK}, p. 290",
        split_days_h,
    )
    return detailed(rating, l10_db=l10_db, l90_db=l90_db)


def tni_from_percentiles(l10_db: float, l90_db: float) -> Rating:
    """Return the traffic noise index of two percentile levels.

    Examples
    --------
    >>> tni_from_percentiles(80, 70).value
    80.0
    """
    _check_order(l10_db, l90_db)
    return Rating(_tni(l10_db, l90_db), "dB(A)", f"{HANDBOOK}, p. 290")


def q(
    history: LevelHistory,
    *,
    span_s: float | None = None,
    column: str | None = None,
    split_days_h: float = 0.0,
) -> Rating:
    """Return the mean annoyance level Q of Germany and Austria, which trades 4 dB for a doubling.

    Parameters
    ----------
    span_s : float, optional
        The time to average over, if it is longer than the history. The rest counts as silent.
    column, split_days_h
        As for `ln`. The column may hold PNL.

    Examples
    --------
    >>> round(q(LevelHistory.of([70, 75, 80, 85, 65], interval_s=[4, 2, 3, 1, 2])).value, 1)
    76.9
    """
    levels = varying_series(history, column)
    check_range("The span, in seconds,", span_s, levels.measured_s * (1 - 1e-9), 1e10)
    share = 1.0 if span_s is None else levels.measured_s / span_s
    rating = _of_spread(levels, lambda s: _q(s, share), f"{HANDBOOK}, p. 236", split_days_h)
    rating = classified(rating, "q")
    if rating.meaning and rating.unit != "PNdB":
        caution = "; the limits may be meant for PNL, which is about 13 dB above LA"
        return replace(rating, meaning=rating.meaning + caution)
    return rating


def _of_spread(
    levels: Series, formula: Callable[[Distribution], float], method: str, split_days_h: float
) -> Rating:
    """Rate the whole series and each day, and say what kind of level was used."""
    rating = rated(levels, formula(levels.distribution), method)
    table = levels.timetable(WHOLE_DAY, split_days_h)
    days = levels.daily_distributions(table) if len(table.dates) > 1 else []
    with np.errstate(invalid="ignore"):
        values = [formula(day) if day else np.nan for day in days]
    step_s = levels.step_s
    details = {"level": levels.name} | ({} if step_s is None else {"step_s": finite(step_s)})
    rating = detailed(rating, **details, **day_rows(levels, table, values))
    return rating.warned(
        *levels.averaging_warnings(), *levels.gap_warnings("the level is for that part")
    )


def _mean_db(spread: Distribution) -> float:
    return energy_mean(spread.levels_db, spread.seconds)


def _npl(spread: Distribution) -> float:
    return _mean_db(spread) + _NPL_FACTOR * spread.sigma_db


def _tni(l10_db: float, l90_db: float) -> float:
    return 4.0 * (l10_db - l90_db) + l90_db - 30


def _q(spread: Distribution, share: float) -> float:
    mean_db = energy_mean(spread.levels_db * 10 / _Q_SLOPE, spread.seconds)
    return _Q_SLOPE / 10 * float(mean_db + to_db(share))


def _check_order(*falling_db: float) -> None:
    for level_db in falling_db:
        check_level("A percentile level", level_db)
    if np.any(np.diff(falling_db) > 0):
        raise InputError("L10 cannot be under L50 or L90; give the highest level first.")
