"""Classes a noise as impulse, continuous, intermittent or fluctuating."""

import numpy as np

from slm.dsp.detectors import SETTLING_S, TIME_CONSTANTS_S
from slm.errors import InputError
from slm.levels import Floats, to_db, to_power
from slm.ratings.checks import check_choice, check_range
from slm.ratings.community.scales import TEXTBOOK, settled
from slm.ratings.community.series import duration_text, energy_series
from slm.ratings.history import LevelHistory
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import SILENT

LONGEST_STEP_S = 0.01
SPREADS = {"range": (0, 100), "percentiles": (5, 95)}

_EVENT_WITHIN_DB = 20.0
_STEADY_WITHIN_DB = 5.0
_IMPULSE_CHANGE_DB, _IMPULSE_CHANGE_S = 40.0, 0.5
_BRIEF_S = 1.0
_DEEPEST_DB = 200.0
_MEANINGS = {
    "impulse": "it changes by 40 dB or more within 0.5 s, and lasts under 1 s",
    "continuous": "it is unbroken, and varies by less than 5 dB",
    "intermittent": "it lasts over 1 s at a time, with breaks of over 1 s",
    "fluctuating": "it is neither steady nor intermittent, and no impulse changes by 40 dB",
}


def noise_type(
    history: LevelHistory,
    *,
    threshold_db: float | None = None,
    gap_s: float = 0.5,
    spread: str = "range",
) -> Rating:
    """Return the type of a noise in `label`. There is no value, and no need for a calibration.

    Parameters
    ----------
    history : LevelHistory
        LAeq every 10 ms or sooner.
    threshold_db : float, optional
        An event is a run above it; by default, within 20 dB of the maximum.
    gap_s : float
        Events that are closer together make one steady sound.
    spread : {"range", "percentiles"}
        Judge steadiness by the whole range of the Fast level, or by L5 - L95, which suits random
        noise of low frequency.

    Examples
    --------
    >>> noise_type(LevelHistory.of(([70] * 200 + [40] * 200) * 2, interval_s=0.01)).label
    'intermittent'
    """
    check_choice("spread", spread, SPREADS)
    check_range("The gap, in seconds,", gap_s, 0, 60)
    check_range("The threshold, in dB,", threshold_db, -200, 200)
    series = energy_series(history)
    step_s, highest_db = series.step_s or 0.0, series.highest_db
    if step_s > 1.06 * LONGEST_STEP_S:
        raise InputError(
            f"The noise type needs a level every 10 ms, not every {duration_text(step_s)}; rate"
            " the recording."
        )
    rating = Rating(None, "", TEXTBOOK, SILENT, warnings=series.warnings)
    levels_db = series.readings.levels_db.clip(highest_db - _DEEPEST_DB)
    on = levels_db > (
        highest_db - _EVENT_WITHIN_DB - 1e-9 if threshold_db is None else threshold_db
    )
    if not on.any():
        return rating
    starts, ends = np.flatnonzero(np.diff(on, prepend=False, append=False)).reshape(-1, 2).T
    apart = ((starts[1:] - ends[:-1]) * step_s).round(6) >= gap_s
    stride_s = _stride_s(starts, ends, step_s) if apart.size and not apart.any() else None
    starts, ends = starts[np.append(True, apart)], ends[np.append(apart, True)]
    lengths_s = ((ends - starts) * step_s).round(6)
    breaks_s = ((np.append(starts, on.size) - np.append(0, ends)) * step_s).round(6)
    brief = zip(starts[lengths_s < _BRIEF_S], ends[lengths_s < _BRIEF_S], strict=True)
    changes_db = [_change_db(levels_db, start, end, step_s) for start, end in brief]
    impulses = sum(settled(change_db) >= _IMPULSE_CHANGE_DB for change_db in changes_db)
    envelope_db = _envelope(levels_db[starts[0] : ends[-1]], step_s, stride_s)
    spread_db = float(np.ptp(np.percentile(envelope_db, SPREADS[spread])))

    if 2 * impulses >= starts.size:
        label = "impulse"
    elif starts.size == 1 and breaks_s.max() <= _BRIEF_S and settled(spread_db) < _STEADY_WITHIN_DB:
        label = "continuous"
    elif np.median(lengths_s) > _BRIEF_S and breaks_s.max() > _BRIEF_S:
        label = "intermittent"
    else:
        label = "fluctuating"
    details = {"events": int(starts.size), "impulses": int(impulses), "spread_db": spread_db}
    details |= {
        "median_event_s": float(np.median(lengths_s)),
        "longest_break_s": float(breaks_s.max()),
    }
    meaning = _MEANINGS[label]
    if label == "continuous" and stride_s:
        meaning = f"its bursts are alike and under {gap_s:g} s apart, which counts as steady"
    return Rating(None, "", TEXTBOOK, label, meaning, details, series.warnings)


def _change_db(levels_db: Floats, start: int, end: int, step_s: float) -> float:
    """Return the greatest change within half a second of an event's maximum."""
    top, reach = start + int(levels_db[start:end].argmax()), round(_IMPULSE_CHANGE_S / step_s)
    return float(levels_db[top] - levels_db[max(0, top - reach) : top + reach + 1].min())


def _stride_s(starts: np.ndarray, ends: np.ndarray, step_s: float) -> float:
    """Return a time that is long enough to hold the top of one run in a train of them."""
    longest_gap_s = float(np.max(starts[1:] - ends[:-1])) * step_s
    return longest_gap_s + min(float(np.median(np.diff(starts))) * step_s, _BRIEF_S)


def _envelope(levels_db: Floats, step_s: float, stride_s: float | None) -> Floats:
    """Return the settled Fast level or, where gaps are bridged, the maxima that stand over them."""
    if stride_s is not None:
        blocks = max(1, int(levels_db.size * step_s / stride_s))
        return np.maximum.reduceat(levels_db, np.arange(blocks) * levels_db.size // blocks)
    taps = min(round(SETTLING_S["F"] / step_s), (levels_db.size + 1) // 2)
    decay = np.exp(-np.arange(taps) * step_s / TIME_CONSTANTS_S["F"])
    return to_db(np.convolve(to_power(levels_db), decay / decay.sum(), "valid"))
