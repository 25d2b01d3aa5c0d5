"""Impulses and hearing: the kurtosis adjustment, and the CHABA limit of 1968."""

import math

import numpy as np

from slm.errors import InputError
from slm.levels import energy_mean, to_db
from slm.ratings.checks import check_positive
from slm.ratings.impulsive.waveform import WINDOW_S, Window
from slm.ratings.rating import Rating

KURTOSIS_METHOD = "m4/m2² of the unweighted pressure, in 60 s windows"
CHABA_METHOD = "CHABA 1968 [U]"

_GAUSSIAN = 3.0
_WORKERS, _ANIMALS = 6.5, 4.02
_LONGEST_A_S, _LONGEST_B_S, _SHORTEST_S = 1.5e-3, 0.2, 25e-6


def kurtosis_adjustment_db(kurtosis: float, slope: float = _WORKERS) -> float:
    """Return λ lg(β/3), which is never negative."""
    return slope * math.log10(max(kurtosis / _GAUSSIAN, 1))


def kurtosis_of(windows: list[Window]) -> Rating:
    """Return the geometric mean of the windows' kurtosis."""
    durations_s, values, powers = np.array(windows).T
    mean = float(np.exp(np.average(np.log(values), weights=durations_s)))
    adjustments_db = np.array([kurtosis_adjustment_db(value) for value in values])
    levels_db = to_db(powers)
    by_window_db = energy_mean(levels_db + adjustments_db, durations_s)
    details = {
        "adjustment_db": kurtosis_adjustment_db(mean),
        "adjustment_by_window_db": by_window_db - energy_mean(levels_db, durations_s),
        "adjustment_goley_db": kurtosis_adjustment_db(mean, _ANIMALS),
        "arithmetic_mean": float(np.average(values, weights=durations_s)),
        "windows": len(windows),
    }
    meaning = (
        f"Gaussian noise gives 3. As a research measure of hearing risk,"
        f" add {details['adjustment_db']:.1f} dB to LAeq."
    )
    rating = Rating(mean, "", KURTOSIS_METHOD, None, meaning, details)
    if durations_s.sum() < WINDOW_S - 1e-6 and details["adjustment_db"] >= 0.5:
        return rating.warned("The adjustment was fitted to windows of 60 s, and there is less.")
    return rating


def chaba_limit(
    *,
    a_duration_s: float | None = None,
    b_duration_s: float | None = None,
    count: float = 100,
    grazing: bool = False,
) -> Rating:
    """Return CHABA's 1968 limit on the peak level [U], in dB. It is history, not a safety limit.

    Parameters
    ----------
    a_duration_s, b_duration_s : float
        One of them: that of a single pulse, or that of a ringing one.
    count : float, default 100
        Impulses a day, from 1 to 1000.
    grazing : bool
        The sound passes the ear instead of meeting it, which allows 5 dB more.

    Examples
    --------
    >>> round(chaba_limit(b_duration_s=0.0126, count=1, grazing=True).value)
    161
    """
    if (a_duration_s is None) == (b_duration_s is None):
        raise InputError("Give either a_duration_s or b_duration_s.")
    check_positive(a_duration_s=a_duration_s, b_duration_s=b_duration_s, count=count)
    longest_s = _LONGEST_A_S if a_duration_s else _LONGEST_B_S
    held_s = min(max(a_duration_s or b_duration_s or 0, _SHORTEST_S), longest_s)
    limit_db = 138 + 6.67 * math.log10(_LONGEST_B_S / held_s) + 5 * math.log10(100 / count)
    rating = Rating(limit_db + 5 * grazing, "dB", CHABA_METHOD).warned(
        "[U] unconfirmed: not checked against its source. It is history, not a safety limit."
    )
    if 1 <= count <= 1000:
        return rating
    return rating.warned(f"The criterion covers 1 to 1000 impulses a day, not {count:g}.")
