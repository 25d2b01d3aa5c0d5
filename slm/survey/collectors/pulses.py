"""Takes from the waveform all that the ratings of impulses need, in one pass."""

from dataclasses import replace

import numpy as np

from slm.bands import Band
from slm.dsp.bandpass import design_band
from slm.dsp.conditioning import OPENING_S, estimate_offset
from slm.dsp.correction import Corrector
from slm.dsp.lanes import BlockFilter
from slm.dsp.weighting import design_weighting
from slm.levels import Floats, to_db
from slm.meter.meter import meter_for
from slm.meter.settings import Settings, Setup
from slm.ratings.entry import Options
from slm.ratings.impulsive.moments import Moments
from slm.ratings.impulsive.pulse_finder import PulseFinder
from slm.ratings.impulsive.waveform import METRICS, Waveform

_LEVERTON_OCTAVE = Band.containing(250, 1)
_PIECE = 2**16
# Beyond this a sample is damage, like NaN, and its square would overflow single precision.
_LARGEST_SAMPLE = 1e12


class PulseCollector:
    """Gives the `Waveform` of one channel."""

    def __init__(self, setup: Setup, options: Options) -> None:
        settings = Settings.of(metrics=METRICS, z_corner_hz=setup.settings.z_corner_hz)
        self._setup = replace(setup, settings=settings, custom_grid=None)
        self._meter = meter_for(self._setup)
        rate, offset_db = setup.sample_rate, setup.calibration.offset_db
        self._finder = PulseFinder(rate, offset_db, options.get("pulse_hold"))
        self._moments, self._octave_peak = Moments(rate), 0.0
        self._chain: _Chain | None = None
        self._opening = np.empty(0)

    def process(self, samples: Floats) -> None:
        """Take the next block."""
        self._meter.process(samples)
        if self._chain:
            self._run(self._chain, samples)
            return
        self._opening = np.concatenate([self._opening, samples])
        if self._opening.size >= OPENING_S * self._setup.sample_rate:
            self._start()

    def skip(self, samples: int) -> None:
        """Leave a gap. No pulse and no period spans it."""
        if samples:
            self._meter.skip(samples)
            self._interrupt(samples)

    def finish(self) -> Waveform:
        """Return the digest."""
        self._interrupt(0)
        self._moments.finish()
        result = self._meter.result()
        return Waveform(
            sample_rate=result.sample_rate,
            duration_s=result.duration_s,
            unit=result.unit,
            overload=result.overload,
            levels=result.levels,
            octave_peak_db=float(to_db(self._octave_peak**2)) + self._setup.calibration.offset_db,
            pulses=self._finder.pulses,
            windows=self._moments.windows,
            helicopter_db=self._moments.helicopter_db,
        )

    def _start(self) -> None:
        opening, self._opening = self._opening, np.empty(0)
        offset = estimate_offset(opening[: round(OPENING_S * self._setup.sample_rate)])
        self._chain = _Chain(self._setup, offset)
        self._run(self._chain, opening)

    def _interrupt(self, gap: int) -> None:
        if self._opening.size:
            self._start()
        self._finder.interrupt(gap)
        self._chain = None

    def _run(self, chain: "_Chain", samples: Floats) -> None:
        for first in range(0, samples.size, _PIECE):
            raw = samples[first : first + _PIECE]
            flat, unweighted, a_weighted, octave = chain.process(raw)
            self._finder.add(flat, np.abs(raw) >= self._setup.clip_level)
            self._moments.add(unweighted, a_weighted)
            self._octave_peak = max(self._octave_peak, octave.max(), -octave.min())


class _Chain:
    """The meter's conditioning and weightings, for one unbroken run, with the samples as output."""

    def __init__(self, setup: Setup, offset: float) -> None:
        rate, response = setup.sample_rate, setup.calibration.response
        self._offset = offset
        self._corrector = Corrector(response, rate) if response else None
        designs = (
            design_weighting("Z", rate, setup.settings.z_corner_hz),
            design_weighting("A", rate),
            design_band(_LEVERTON_OCTAVE, rate),
        )
        self._filters = [BlockFilter(sections) for sections in designs]

    def process(self, raw: Floats) -> list[Floats]:
        samples = np.where(np.abs(raw) < _LARGEST_SAMPLE, raw - self._offset, 0.0)
        if self._corrector:
            samples = self._corrector.process(samples, samples.size)
        return [samples, *(one.process(samples) for one in self._filters)]


def collector(setup: Setup, options: Options) -> PulseCollector:
    """Return the collector for Need.PULSES."""
    return PulseCollector(setup, options)
