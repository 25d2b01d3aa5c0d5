"""The sound level meter."""

from copy import deepcopy
from datetime import datetime

from numpy.typing import ArrayLike

from slm.dsp.weighting import DEFAULT_Z_CORNER_HZ
from slm.errors import UsageError
from slm.meter.calibration import Calibration
from slm.meter.integrator import Integrator
from slm.meter.intervals import Intervals
from slm.meter.ledger import Ledger
from slm.meter.result import Result
from slm.meter.samples import as_samples
from slm.meter.settings import Names, Settings, Setup


class Meter:
    """A sound level meter for one channel, fed with blocks of any size.

    Parameters
    ----------
    sample_rate : int
        From 8000 to 384000 Hz.
    full_scale_db : float, optional
        The *peak* sound pressure level that a sample of 1.0 stands for; a full-scale sine reads
        3.01 dB less. Without it or `calibration`, levels are in dB re a sample of 1.0.
    calibration : Calibration, optional
        From `slm.load_calibration`. `full_scale_db` overrides its full scale.
    metrics : list of str, optional
        Standard symbols, such as "LAeq", "LCpeak" and "LAF90".
    bands : {1, 2, 3, 6, 12, 24}, optional
        Bands per octave.
    band_metrics : list of str, default ["LZeq"]
        What to measure in each band.
    band_range_hz : (float, float), default (20, 20000)
        Frequencies in the lowest and the highest band.
    interval_s : float, optional
        Also give levels for each interval of this length, from 0.01 s up.
    z_corner_hz : float, default 0.5
        The corner of the first-order high-pass that keeps DC out of Z levels; 0 turns it off.
    start : datetime, optional
        The clock time of the first sample.

    Examples
    --------
    >>> import numpy as np
    >>> tone = 0.1 * np.sin(2 * np.pi * 1000 * np.arange(48000) / 48000)
    >>> meter = Meter(48000, full_scale_db=117.0, metrics=["LAeq", "LZpeak"])
    >>> meter.process(tone)
    >>> {name: round(level, 1) for name, level in meter.result().levels.items()}
    {'LAeq': 94.0, 'LZpeak': 97.0}
    """

    def __init__(
        self,
        sample_rate: int,
        *,
        full_scale_db: float | None = None,
        calibration: Calibration | None = None,
        metrics: Names | None = None,
        bands: int | None = None,
        band_metrics: Names | None = None,
        band_range_hz: tuple[float, float] | None = None,
        interval_s: float | None = None,
        z_corner_hz: float = DEFAULT_Z_CORNER_HZ,
        start: datetime | None = None,
    ) -> None:
        settings = Settings.of(
            metrics=metrics,
            bands=bands,
            band_metrics=band_metrics,
            band_range_hz=band_range_hz,
            interval_s=interval_s,
            z_corner_hz=z_corner_hz,
        )
        calibration = (calibration or Calibration()).overridden(full_scale_db)
        self._begin(Setup(sample_rate, settings, calibration, start))

    def process(self, block: ArrayLike) -> None:
        """Measure the next samples: floats, or integers that are scaled by their type."""
        samples, clip_level = as_samples(block)
        self._integrator.clip_level = min(self._integrator.clip_level, clip_level)
        self._ledger.add(self._integrator.process(samples))

    def skip(self, samples: int) -> None:
        """Leave a gap: the clock runs on, and the filters then start again from rest."""
        if samples < 0:
            raise UsageError(f"A gap cannot be {samples} samples long; give 0 or more.")
        if samples:
            self._ledger.add(self._integrator.skip(int(samples)))

    def take_intervals(self) -> Intervals:
        """Return the intervals finished since the last call, and forget them to save memory.

        An interval is finished 12 samples after its end, and no sooner than 0.5 s into the audio.
        """
        self._ledger.add(self._integrator.drain())
        return self._ledger.take_intervals()

    def result(self) -> Result:
        """Return the levels so far, with the intervals not yet taken. Measuring can go on."""
        setup = self._setup
        return self._ledger.result(deepcopy(self._integrator, {id(setup): setup}).finish())

    def _begin(self, setup: Setup) -> None:
        self._setup = setup
        self._integrator, self._ledger = Integrator(setup), Ledger(setup)


def meter_for(setup: Setup) -> Meter:
    """Return a meter for a setup that is already resolved."""
    meter = Meter.__new__(Meter)
    meter._begin(setup)
    return meter
