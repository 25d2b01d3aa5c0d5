"""Measures the one-third-octave Leq of a whole recording, and its weighted levels."""

from dataclasses import replace

import numpy as np

from slm.errors import InputError
from slm.levels import Floats
from slm.meter.meter import meter_for
from slm.meter.settings import Settings, Setup
from slm.ratings.entry import Options
from slm.ratings.spectral.options import check_options
from slm.ratings.spectral.weighted import MeasuredSpectrum
from slm.ratings.spectrum import Spectrum

_RANGE_HZ = (12.5, 20_000.0)  # the room criteria start at the 16 Hz octave
_WEIGHTINGS = "ABCDZ"


class SpectrumCollector:
    """Gives the `Spectrum` of one channel."""

    def __init__(self, setup: Setup) -> None:
        settings = Settings.of(
            metrics=[f"L{weighting}eq" for weighting in _WEIGHTINGS],
            bands=3,
            band_range_hz=_RANGE_HZ,
            z_corner_hz=setup.settings.z_corner_hz,
        )
        self._meter = meter_for(replace(setup, settings=settings, custom_grid=None))

    def process(self, samples: Floats) -> None:
        """Take the next block."""
        self._meter.process(samples)

    def skip(self, samples: int) -> None:
        """Leave a gap."""
        self._meter.skip(samples)

    def finish(self) -> Spectrum:
        """Return the spectrum of the audio that was measured."""
        result = self._meter.result()
        if np.isnan(result.levels["LZeq"]):
            raise InputError("there is no valid audio to take a spectrum from. Check the file.")
        spectrum = Spectrum(result.bands["nominal_hz"], result.bands["LZeq"], fraction=3)
        return MeasuredSpectrum(spectrum, {w: result.levels[f"L{w}eq"] for w in _WEIGHTINGS})


def collector(setup: Setup, options: Options) -> SpectrumCollector:
    """Return the collector for Need.SPECTRUM."""
    check_options(options)
    return SpectrumCollector(setup)
