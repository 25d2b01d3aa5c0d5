"""Arithmetic of hearing thresholds. It is no diagnosis."""

from collections.abc import Mapping
from dataclasses import replace

from slm.errors import InputError
from slm.ratings.checks import check_level
from slm.ratings.community.scales import TEXTBOOK, classified, judged, settled
from slm.ratings.rating import Rating

Audiogram = Mapping[float, float]
"""Hearing threshold levels of one ear in dB, by frequency in Hz."""

_SPEECH_HZ = (500, 1000, 2000)
_SHIFT_HZ = (2000, 3000, 4000)
_NOTCH_HZ = (3000, 6000)
_NORMAL_WITHIN_DB = 10.0
_STANDARD_SHIFT_DB = 10.0


def hearing_level(audiogram: Audiogram) -> Rating:
    """Return the mean threshold at 500, 1000 and 2000 Hz in dB, and whether it is impaired.

    Examples
    --------
    >>> hearing_level({500: 20, 1000: 25, 2000: 45}).label
    'impaired'
    """
    value = _mean_at(audiogram, _SPEECH_HZ)
    worst_hz = max(audiogram, key=audiogram.__getitem__)
    worst_db = audiogram[worst_hz]
    details = {
        "normal": bool(worst_db <= _NORMAL_WITHIN_DB),
        "worst_hz": float(worst_hz),
        "worst_in_noise_notch": bool(
            worst_db > _NORMAL_WITHIN_DB and _NOTCH_HZ[0] <= worst_hz <= _NOTCH_HZ[1]
        ),
    }
    rating = Rating(value, "dB HL", f"{TEXTBOOK}; ANSI 1969", details=details)
    return judged(classified(rating, "hearing"), {"low fence": 25})


def threshold_shift(baseline: Audiogram, now: Audiogram) -> Rating:
    """Return the mean shift at 2000, 3000 and 4000 Hz in dB; 10 dB is OSHA's standard shift.

    `details["shifts"]` has every frequency that both audiograms have. If they lack one of the
    three, the value is None.

    Examples
    --------
    >>> threshold_shift({2000: 0, 3000: 5, 4000: 5}, {2000: 5, 3000: 15, 4000: 20}).label
    'standard threshold shift'
    """
    shifts = {hz: now[hz] - baseline[hz] for hz in sorted(baseline.keys() & now.keys())}
    if not shifts:
        raise InputError("The audiograms have no frequency in common; key both by Hz.")
    for shift_db in shifts.values():
        check_level("A threshold shift", shift_db)
    rows = [{"frequency_hz": float(hz), "shift_db": float(db)} for hz, db in shifts.items()]
    rating = Rating(None, "dB", "29 CFR 1910.95(g)", details={"shifts": rows})
    if not shifts.keys() >= set(_SHIFT_HZ):
        return replace(rating, label="needs 2000, 3000 and 4000 Hz")
    value = _mean_at(shifts, _SHIFT_HZ)
    label = f"{'' if settled(value) >= _STANDARD_SHIFT_DB else 'no '}standard threshold shift"
    unchecked = "Unconfirmed: the standard shift was not checked against the regulation."
    return replace(rating, value=value, label=label).warned(unchecked)


def sleep_disturbance(level_db: float, *, detection_db: float) -> Rating:
    """Return the dB by which a sound of up to 3 min exceeds what a listener hears when awake.

    Examples
    --------
    >>> sleep_disturbance(55, detection_db=20).label
    'wakes from light sleep'
    """
    check_level("A level", level_db)
    check_level("A threshold", detection_db)
    return classified(Rating(float(level_db - detection_db), "dB", TEXTBOOK), "sleep")


def _mean_at(audiogram: Audiogram, frequencies_hz: tuple[int, ...]) -> float:
    if absent := [str(hz) for hz in frequencies_hz if hz not in audiogram]:
        raise InputError(f"The audiogram has no threshold at {' and '.join(absent)} Hz; add it.")
    for level_db in audiogram.values():
        check_level("A threshold", level_db)
    return sum(audiogram[hz] for hz in frequencies_hz) / len(frequencies_hz)
