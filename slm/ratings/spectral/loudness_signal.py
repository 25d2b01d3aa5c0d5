"""Zwicker loudness of a waveform (ISO 532-1:2017): stationary, and time-varying."""

from dataclasses import replace
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from slm.errors import InputError, UsageError
from slm.ratings.checks import check_choice
from slm.ratings.rating import Rating
from slm.ratings.spectral import loudness
from slm.ratings.spectral.common import finite_list
from slm.ratings.spectral.loudness_history import LoudnessHistory
from slm.ratings.spectrum import Spectrum

if TYPE_CHECKING:
    from slm.ratings.spectral.loudness_meter import Loudness

_POINTS_FOR_A_PLOT = 2**13
_POINTS_FOR_A_TRACE = 2**21  # 70 minutes at full resolution


def zwicker_signal(
    samples: ArrayLike, *, sample_rate: int, full_scale_db: float, field: str = "free"
) -> Rating:
    """Return the stationary loudness level of a waveform in phon, leaving out its first 0.2 s.

    The arguments are those of `zwicker_time`, and the result is that of `zwicker`.

    Examples
    --------
    >>> import numpy as np
    >>> tone = np.sin(2 * np.pi * 1000 * np.arange(48000) / 48000)
    >>> round(zwicker_signal(tone, sample_rate=48000, full_scale_db=63.01).value)
    60
    """
    return rate_stationary(_measure(samples, sample_rate, full_scale_db, field, None))


def zwicker_time(
    samples: ArrayLike,
    *,
    sample_rate: int,
    full_scale_db: float,
    field: str = "free",
    trace: bool = False,
) -> Rating:
    """Return N5, the loudness in sone that is exceeded for 5 % of the time.

    Parameters
    ----------
    samples : array_like of shape (samples,)
        Floats with full scale at 1, or integers that are scaled by their type.
    sample_rate : int
        Any rate but 48 kHz is resampled, with a warning.
    full_scale_db : float
        The *peak* sound pressure level that a sample of 1.0 stands for; 93.98 for pascals.
    field : {"free", "diffuse"}
    trace : bool
        Put the loudness every 2 ms in `details["trace_sone"]`. Past 70 minutes it is thinned to
        the maximum in each `details["trace_step_s"]`.

    Examples
    --------
    >>> import numpy as np
    >>> tone = np.sin(2 * np.pi * 1000 * np.arange(48000) / 48000)
    >>> round(zwicker_time(tone / 10, sample_rate=48000, full_scale_db=83.01).value)
    4
    """
    found = _measure(samples, sample_rate, full_scale_db, field, new_history(trace=trace))
    return rate_time_varying(found, trace=trace)


def new_history(*, trace: bool) -> LoudnessHistory:
    """Return a history with room for a full trace, or else for a plot."""
    return LoudnessHistory(_POINTS_FOR_A_TRACE if trace else _POINTS_FOR_A_PLOT)


def rate_stationary(found: "Loudness") -> Rating:
    """Return the stationary rating of what a meter found."""
    if found.levels_db is None:
        raise InputError("stationary loudness skips the first 0.2 s. Give a longer recording.")
    spectrum = Spectrum(loudness.THIRDS_HZ, found.levels_db, warnings=found.warnings)
    return loudness.zwicker(spectrum, field=found.field)


def rate_time_varying(found: "Loudness", *, trace: bool = False) -> Rating:
    """Return the time-varying rating of what a meter found."""
    history = found.history
    if history is None or not history.count:
        raise InputError("time-varying loudness needs at least 2 ms. Give a longer recording.")
    exceeded = history.exceeded(5)
    _, specific = loudness.specific_loudness(found.loudest_core)
    details = {
        "max_sone": history.max_sone,
        "max_time_s": round(history.max_time_s, 3),
        "mean_sone": history.mean_sone,
        "n5_phon": loudness.loudness_level(exceeded),
        "field": found.field,
        "loudest_specific_sone_per_bark": specific.tolist(),
    }
    if trace:
        step_s, sones = history.trace()
        details.update(trace_step_s=step_s, trace_sone=finite_list(sones))
    method = f"{loudness.STANDARD}, time-varying, {found.field} field"
    return Rating(exceeded, "sone", method, label="N5", details=details).warned(
        *found.warnings, *loudness.range_warnings(found.highest_db)
    )


def _measure(
    samples: ArrayLike,
    sample_rate: int,
    full_scale_db: float,
    field: str,
    history: LoudnessHistory | None,
) -> "Loudness":
    from slm.meter.calibration import Calibration
    from slm.meter.meter import Meter
    from slm.meter.samples import as_samples
    from slm.ratings.spectral.loudness_meter import LoudnessMeter

    check_choice("field", field, loudness.FIELDS)
    if full_scale_db is None:
        raise UsageError("Loudness needs calibrated audio; give full_scale_db.")
    # The level meter checks the rate, and notices overloads and invalid samples.
    levels = Meter(sample_rate, full_scale_db=full_scale_db, metrics=["LZeq"])
    levels.process(samples)
    meter = LoudnessMeter(
        int(sample_rate), Calibration(full_scale_db), field=field, history=history
    )
    meter.process(as_samples(samples)[0])
    found = meter.finish()
    return replace(found, warnings=(*levels.result().warnings, *found.warnings))
