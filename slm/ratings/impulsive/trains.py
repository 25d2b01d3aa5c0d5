"""Closed forms for pulses and gated tones: levels, spectra, and Leq from a needle meter.

After EPA 550/9-79-103, Appendices A and C. Frequencies are in hertz and times in seconds.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from slm.dsp.detectors import TIME_CONSTANTS_S
from slm.errors import InputError
from slm.levels import Floats, energy_mean, to_db
from slm.ratings.checks import check_level, check_positive
from slm.ratings.columns import as_column
from slm.ratings.rating import Rating

_NEEDLE_METHOD = "EPA 550/9-79-103, pp. A-30 to A-32"
_NEEDLE_TOLERANCE_DB = 1.5


def duty_cycle(duration_s: float, period_s: float) -> float:
    """Return the share of the period that a pulse lasts; an infinite period is a lone pulse."""
    check_positive(duration_s=duration_s)
    if not duration_s <= period_s:
        raise InputError(f"A pulse of {duration_s:g} s does not fit a period of {period_s:g} s.")
    return duration_s / period_s


def detector_maximum_db(duration_s: float, period_s: float, time_constant_s: float) -> float:
    """Return the highest reading of an exponential detector, re that of the unbroken sound.

    >>> round(detector_maximum_db(0.005, math.inf, 0.035), 2)
    -8.76
    """
    duty_cycle(duration_s, period_s)
    check_positive(time_constant_s=time_constant_s)
    rise, cycle = (math.expm1(-seconds / time_constant_s) for seconds in (duration_s, period_s))
    return float(to_db(rise / cycle))


def gated_tone_levels(level_db: float, duration_s: float, period_s: float) -> dict[str, float]:
    """Return the steady state of a tone of `level_db` that is gated, with many cycles a burst.

    >>> levels = gated_tone_levels(94, 0.005, 0.05)
    >>> round(levels["Leq"], 1), round(levels["LImax"], 1), round(levels["kurtosis"])
    (84.0, 86.4, 15)
    """
    check_positive(period_s=period_s)
    duty = duty_cycle(duration_s, period_s)
    levels = {"Leq": level_db + 10 * math.log10(duty)}
    for name, time_constant_s in TIME_CONSTANTS_S.items():
        highest = level_db + detector_maximum_db(duration_s, period_s, time_constant_s)
        levels[f"L{name}max"] = highest
        if name != "I":
            fall_db = 10 * math.log10(math.e) * (period_s - duration_s) / time_constant_s
            levels[f"L{name}min"] = highest - fall_db
    return levels | {"crest_db": 10 * math.log10(2 / duty), "kurtosis": 1.5 / duty}


def johnson_robinson_level_db(band_exposure_db: float) -> float:
    """Return the band level to give Stevens's Mark VI: a burst's exposure spread over 70 ms.

    >>> round(johnson_robinson_level_db(70), 1)
    81.5
    """
    return band_exposure_db - 10 * math.log10(0.070)


def pulse_spectrum(
    frequencies_hz: ArrayLike, duration_s: float, *, tone_hz: float | None = None
) -> Floats:
    """Return |X(f)| in seconds, of a rectangular pulse of height 1 or a sine burst from zero phase.

    The main lobe is 1/duration wide, and 0.886/duration at half power.

    >>> pulse_spectrum([0, 50], 0.02).round(6).tolist()
    [0.02, 0.0]
    """
    check_positive(duration_s=duration_s, tone_hz=tone_hz)
    frequencies = np.asarray(frequencies_hz, dtype=np.float64)

    def gate(offsets_hz: Floats) -> np.ndarray:
        cycles = offsets_hz * duration_s
        return duration_s * np.sinc(cycles) * np.exp(-1j * np.pi * cycles)

    if tone_hz is None:
        return np.abs(gate(frequencies))
    return np.abs(gate(frequencies - tone_hz) - gate(frequencies + tone_hz)) / 2


def train_lines(
    harmonics: ArrayLike, duration_s: float, period_s: float, *, tone_hz: float | None = None
) -> Floats:
    """Return the amplitudes of the lines at n/period, for pulses or bursts of amplitude 1.

    Line 0 is the mean.

    >>> train_lines([0, 1], 0.01, 0.1).round(3).tolist()
    [0.1, 0.197]
    """
    duty_cycle(duration_s, period_s)
    numbers = np.asarray(harmonics, dtype=np.float64)
    spectrum = pulse_spectrum(numbers / period_s, duration_s, tone_hz=tone_hz)
    return np.where(numbers == 0, 1, 2) * spectrum / period_s


def needle_leq(
    lasmax_db: ArrayLike,
    *,
    rate_hz: float | None = None,
    duration_s: float | None = None,
    count: float | None = None,
) -> Rating:
    """Return LAeq in dB(A) from the LASmax readings of a meter that cannot integrate.

    The report advises C weighting for pulses below 100 Hz.

    Parameters
    ----------
    lasmax_db : float or list of float
        The readings, which are averaged by energy.
    rate_hz : float, optional
        For a steady train, whose LAeq is taken as LASmax. `details["ideal_meter_db"]` is the LAeq
        if the meter is exact and the pulses short.
    duration_s, count : float, optional
        For isolated pulses (Eq. A-2): the time, and the pulses in it; by default one a reading.

    Examples
    --------
    >>> round(needle_leq([90, 90], duration_s=600, count=60).value, 1)
    80.0
    """
    readings = as_column("lasmax_db", np.atleast_1d(lasmax_db))
    if not readings.size or (rate_hz is None) == (duration_s is None):
        raise InputError("Give readings, with rate_hz for a train or duration_s for lone pulses.")
    check_positive(rate_hz=rate_hz, duration_s=duration_s, count=count)
    mean_db = energy_mean(readings)
    check_level("A reading", mean_db)
    if duration_s is not None:
        level_db = mean_db + 10 * math.log10((count or readings.size) / duration_s)
        return Rating(level_db, "dB(A)", _NEEDLE_METHOD)
    period_s = 1 / (rate_hz or 1)
    excess_db = 10 * math.log10(period_s / -math.expm1(-period_s))
    rating = Rating(
        mean_db, "dB(A)", _NEEDLE_METHOD, details={"ideal_meter_db": mean_db - excess_db}
    )
    if excess_db <= _NEEDLE_TOLERANCE_DB:
        return rating
    return rating.warned(
        f"Below 1.4 pulses a second LASmax overstates LAeq, here by up to {excess_db:.1f} dB."
    )
