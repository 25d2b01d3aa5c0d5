"""PNLmax, EPNL and the tone-corrected A-level of events, from the spectra around each."""

import numpy as np

from slm.levels import Floats
from slm.meter.settings import Setup
from slm.ratings.community.aircraft_maxima import tone_corrected_a_level
from slm.ratings.spectral.flyover import STEP_S, epnl
from slm.ratings.spectral.noisiness import THIRDS_HZ, tone_corrected_levels
from slm.ratings.spectrum import Spectrum, SpectrumHistory
from slm.survey.collectors.spectrum_history import SlowSpectra

COLUMNS = ("PNLmax", "EPNL", "ALT")


class EventNoisiness:
    """Keeps the recent Slow spectra of one channel. Feed the audio to `spectra`."""

    MARGIN_S = 5.0
    """Slow falls only 4.3 dB a second, so an event lasts longer in these spectra."""

    def __init__(self, setup: Setup) -> None:
        self.spectra = SlowSpectra(setup)
        self._times_s, self._levels_db = self.spectra.take()

    def read(self, *, last: bool) -> None:
        """Take in the spectra of the audio so far."""
        times_s, levels_db = self.spectra.take(last=last)
        self._times_s = np.concatenate([self._times_s, times_s])
        self._levels_db = np.concatenate([self._levels_db, levels_db])

    def forget_before(self, time_s: float) -> None:
        """Drop the spectra that no event from this time on can need."""
        kept = self._times_s >= time_s - self.MARGIN_S
        self._times_s, self._levels_db = self._times_s[kept], self._levels_db[kept]

    def of(
        self, earliest_s: float, start_s: float, top_s: float, latest_s: float
    ) -> tuple[dict[str, float], bool]:
        """Return an event's columns, and whether EPNL lacks a 10 dB-down point.

        The event begins at `start_s`, peaks at `top_s`, and has the time between the other two.
        """
        near = (self._times_s > earliest_s) & (self._times_s <= latest_s + 1e-6)
        times_s, levels_db = self._times_s[near], self._levels_db[near]
        blank = dict.fromkeys(COLUMNS, np.nan)
        if not (times_s > start_s).any() or np.ptp(times_s) > STEP_S * (times_s.size - 0.5):
            return blank, False
        first = _lull(levels_db[times_s <= start_s])
        rating = epnl(SpectrumHistory(times_s[first:], THIRDS_HZ, levels_db[first:], fraction=3))
        if rating.value is None:
            return blank, False
        at_top = levels_db[min(int(np.searchsorted(times_s, top_s)), times_s.size - 1)]
        corrected = tone_corrected_a_level(Spectrum(THIRDS_HZ, at_top)).value
        values = rating.details["pnl_max_db"], rating.value, corrected or np.nan
        return dict(zip(COLUMNS, values, strict=True)), rating.details["truncated"]


def _lull(levels_db: Floats) -> int:
    """Return the quietest spectrum before an event; earlier ones may be another's tail."""
    return int(np.add(*tone_corrected_levels(levels_db)).argmin()) if len(levels_db) else 0
