"""Reads the Slow one-third-octave levels every half second, as aircraft noise ratings need."""

from dataclasses import replace

import numpy as np

from slm.errors import InputError
from slm.levels import Floats
from slm.meter.meter import meter_for
from slm.meter.settings import Settings, Setup
from slm.ratings.entry import Options
from slm.ratings.spectral.flyover import STEP_S
from slm.ratings.spectral.noisiness import THIRDS_HZ, tone_corrected_levels
from slm.ratings.spectrum import SpectrumHistory

LONGEST_S = 3600.0
"""Of a longer recording, this much around the noisiest moment is kept."""

_BATCH_S = 60
_FIRST_READING_LOW_DB = 4.05  # a Slow detector, 0.5 s after it starts from rest


class SlowSpectra:
    """The Slow levels of the thirds from 50 Hz to 10 kHz, every 0.5 s from the first sample.

    Attributes
    ----------
    bands_hz : ndarray
        The bands that the sample rate can carry.
    complete : bool
        That is all 24 of them.
    """

    def __init__(self, setup: Setup) -> None:
        settings = Settings.of(
            metrics=[],
            bands=3,
            band_metrics="LZS",
            band_range_hz=(THIRDS_HZ[0], THIRDS_HZ[-1]),
            interval_s=STEP_S,
        )
        self._setup = replace(setup, settings=settings, custom_grid=None)
        self._meter = meter_for(self._setup)
        self.bands_hz = THIRDS_HZ[: len(self._setup.bands)]
        self.complete = self.bands_hz.size == THIRDS_HZ.size

    def process(self, samples: Floats) -> None:
        """Take the next block."""
        self._meter.process(samples)

    def skip(self, samples: int) -> None:
        """Leave a gap, in which there are no readings."""
        self._meter.skip(samples)

    def take(self, *, last: bool = False) -> tuple[Floats, Floats]:
        """Return the times and levels of the readings since the last call, and forget them."""
        rows = self._meter.result().intervals if last else self._meter.take_intervals()
        if not len(rows):
            return np.empty(0), np.empty((0, self.bands_hz.size))
        levels, steps = rows.bands["LZS"], (rows.offset_s + rows.duration_s) / STEP_S
        # An interval cut short by a gap or by the end has no reading on the half second.
        on_time = np.abs(steps - steps.round()) * STEP_S * self._setup.sample_rate < 1
        usable = on_time & ~np.isnan(levels).any(axis=1)
        return steps.round()[usable] * STEP_S, levels[usable]


class SpectrumHistoryCollector:
    """Gives the `SpectrumHistory` of one channel, or of its noisiest hour."""

    def __init__(self, setup: Setup) -> None:
        self._spectra, self._batch = SlowSpectra(setup), _BATCH_S * setup.sample_rate
        self._times_s, self._levels_db = self._spectra.take()
        self._highest_db, self._highest_time_s = -np.inf, 0.0
        self._unread = 0

    def process(self, samples: Floats) -> None:
        """Take the next block."""
        self._spectra.process(samples)
        self._unread += samples.size
        if self._unread >= self._batch:
            self._add(*self._spectra.take())

    def skip(self, samples: int) -> None:
        """Leave a gap."""
        self._spectra.skip(samples)

    def finish(self) -> SpectrumHistory:
        """Return the spectra."""
        self._add(*self._spectra.take(last=True))
        if not self._times_s.size:
            raise InputError(f"there is not {STEP_S} s of valid audio. Give a longer recording.")
        warnings = []
        if self._times_s[-1] > LONGEST_S:
            self._keep(self._near(self._highest_time_s))
            warnings.append(
                f"Only the hour around the noisiest moment, {self._highest_time_s:.1f} s from the"
                " start, is rated."
            )
        if self._spectra.complete and self._times_s[0] == STEP_S:
            first_db = np.add(*tone_corrected_levels(self._levels_db[:1]))[0]
            if first_db <= self._highest_db - 10 < first_db + _FIRST_READING_LOW_DB:
                warnings.append(
                    "The recording seems to start within the event, while the Slow detector is"
                    " still rising, so EPNL may read low."
                )
        bands_hz = self._spectra.bands_hz
        return SpectrumHistory(
            self._times_s, bands_hz, self._levels_db, fraction=3, warnings=warnings
        )

    def _add(self, times_s: Floats, levels_db: Floats) -> None:
        self._unread = 0
        if not times_s.size:
            return
        if self._highest_db == -np.inf:
            self._highest_time_s = float(times_s[0])
        if self._spectra.complete:
            pnlt = np.add(*tone_corrected_levels(levels_db))
            if pnlt.max() > self._highest_db:
                self._highest_db, self._highest_time_s = pnlt.max(), float(times_s[pnlt.argmax()])
        self._times_s = np.concatenate([self._times_s, times_s])
        self._levels_db = np.concatenate([self._levels_db, levels_db])
        if times_s[-1] > LONGEST_S:
            # The latest spectra may yet turn out to lead up to a noisier moment.
            self._keep(self._near(self._highest_time_s) | self._near(times_s[-1]))

    def _near(self, time_s: float) -> np.ndarray:
        return np.abs(self._times_s - time_s) <= LONGEST_S / 2

    def _keep(self, rows: np.ndarray) -> None:
        self._times_s, self._levels_db = self._times_s[rows], self._levels_db[rows]


def collector(setup: Setup, options: Options) -> SpectrumHistoryCollector:
    """Return the collector for Need.SPECTRUM_HISTORY."""
    return SpectrumHistoryCollector(setup)
