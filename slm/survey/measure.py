"""`slm.measure`: one call for a file or an array."""

from dataclasses import replace
from datetime import datetime
from os import PathLike

import numpy as np
from numpy.typing import ArrayLike

from slm.dsp.weighting import DEFAULT_Z_CORNER_HZ
from slm.errors import InputError, UsageError
from slm.io.full_scale import CalibrationChoice
from slm.meter.calibration import Calibration
from slm.meter.meter import meter_for
from slm.meter.result import Result
from slm.meter.settings import Names, Settings, Setup
from slm.survey.batch import Batch
from slm.survey.clock import Clock
from slm.survey.inputs import open_survey

_ARRAY_BLOCK = 2**19


def measure(
    source: str | PathLike[str] | ArrayLike,
    *,
    sample_rate: int | None = None,
    channel: int | None = None,
    full_scale_db: float | None = None,
    calibration: str | PathLike[str] | Calibration | None = None,
    metrics: Names | None = None,
    bands: int | None = None,
    band_metrics: Names | None = None,
    band_range_hz: tuple[float, float] | None = None,
    interval_s: float | None = None,
    z_corner_hz: float = DEFAULT_Z_CORNER_HZ,
    start: datetime | None = None,
) -> Result:
    """Measure one channel of an audio file or an array.

    Parameters
    ----------
    source : path, or array of shape (samples,) or (samples, channels)
        An array holds floats with full scale at 1, or integers that are scaled by their type.
    sample_rate : int
        For an array only.
    channel : int, optional
        Counted from 1. Needed when there is more than one, as channels are never mixed.
    full_scale_db : float, optional
        The *peak* sound pressure level that a sample of 1.0 stands for. It overrides
        `calibration`, which overrides the file's own metadata. With none, levels are in dBFS.
    calibration : path or Calibration, optional
        A profile from `slm calibrate`.
    metrics, bands, band_metrics, band_range_hz, interval_s, z_corner_hz, start
        As for `Meter`.

    Examples
    --------
    >>> tone = 0.1 * np.sin(2 * np.pi * 100 * np.arange(96000) / 48000)
    >>> result = measure(tone, sample_rate=48000, full_scale_db=117.0)
    >>> round(result.levels["LZeq"], 1), round(result.levels["LAeq"])
    (94.0, 75)
    """
    settings = Settings.of(
        metrics=metrics,
        bands=bands,
        band_metrics=band_metrics,
        band_range_hz=band_range_hz,
        interval_s=interval_s,
        z_corner_hz=z_corner_hz,
    )
    choice = CalibrationChoice.of(full_scale_db, calibration)
    if not isinstance(source, str | PathLike):
        return _measure_array(np.asarray(source), sample_rate, channel, settings, choice, start)
    with open_survey([source], Clock.of(start=start), choice, channel=channel) as survey:
        if len(survey.files) > 1:
            raise InputError(f"{source}: there are several files. Use slm.measure_survey.")
        for timeline in survey.timelines:
            with survey.attempt(timeline.source):
                if sample_rate not in (None, timeline.sample_rate):
                    raise InputError(
                        f"its sample rate is {timeline.sample_rate} Hz, and audio is never"
                        " resampled. Leave sample_rate out."
                    )
                if not channel:
                    _check_channel(len(timeline.channels), channel)
        results = [] if survey.errors else Batch(survey.timelines, settings).run()
        for failure in survey.failures():
            raise InputError(failure.message)
    return results[0]


def _measure_array(
    array: np.ndarray,
    sample_rate: int | None,
    channel: int | None,
    settings: Settings,
    choice: CalibrationChoice,
    start: datetime | None,
) -> Result:
    if sample_rate is None:
        raise UsageError("An array needs its rate: add sample_rate=48000, or whatever it is.")
    if array.ndim not in (1, 2) or not array.size or array.size > len(array) ** 2:
        raise InputError(
            f"An array of shape {array.shape} cannot be measured. Give (samples,) or"
            " (samples, channels), with at least one sample."
        )
    frames = array.reshape(len(array), -1)
    channel = _check_channel(frames.shape[1], channel)
    meter = meter_for(Setup(sample_rate, settings, choice.resolve(channel), start))
    for first in range(0, len(frames), _ARRAY_BLOCK):
        meter.process(frames[first : first + _ARRAY_BLOCK, channel - 1])
    return replace(meter.result(), channel=channel)


def _check_channel(channels: int, channel: int | None) -> int:
    if (channel is None and channels > 1) or not 1 <= (
        1 if channel is None else channel
    ) <= channels:
        raise InputError(f"choose a channel with channel=1 to {channels}; they are never mixed.")
    return channel or 1
