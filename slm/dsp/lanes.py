"""Filters with their detectors, side by side in one vector: the Python face of the kernels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slm.dsp import kernels
from slm.dsp.detectors import IMPULSE_HOLD_S, TIME_CONSTANTS_S
from slm.dsp.kernels import PEAK_PHASES, REACH, TILE
from slm.dsp.scratch import aligned_zeros, scratch
from slm.dsp.vector import LANES
from slm.levels import Floats, Integers

READINGS_PER_SECOND = 1000


class Lane(NamedTuple):
    """A cascade of four sections, its time weighting (F, S, I or none), and if to find its peak."""

    sections: Floats
    detector: str = ""
    peak: bool = False


@dataclass(frozen=True)
class LaneOutput:
    """What a run found.

    Attributes
    ----------
    statistics : ndarray of shape (stretches, kernels.STATISTICS, lanes)
        Squares and sums of squares, in the rows that `kernels` names.
    readings : ndarray of shape (times, lanes)
        The detectors at regular times, to be multiplied by `scales`. The next run of any lanes
        overwrites them.
    reading_positions : range
        The sample of each reading.
    """

    statistics: Floats
    readings: Floats
    reading_positions: range
    scales: Floats

    def lane(self, lane: int) -> "LaneOutput":
        """Return the output of one lane."""
        only = np.s_[..., lane : lane + 1]
        positions = self.reading_positions
        return LaneOutput(self.statistics[only], self.readings[only], positions, self.scales[only])


class Lanes:
    """Up to LANES lanes that take the same input.

    Parameters
    ----------
    band_pass : bool
        Every numerator is 1 - z⁻², and there is no peak.
    readings : bool
        Sample the detectors, for percentiles.
    position : int
        The number of the first sample, which fixes the times of the readings.
    """

    def __init__(
        self,
        lanes: Sequence[Lane],
        sample_rate: float,
        *,
        band_pass: bool = False,
        readings: bool = False,
        position: int = 0,
    ) -> None:
        self._count = len(lanes)
        self._band_pass, self._detect = band_pass, any(lane.detector for lane in lanes)
        self._first = self._position = position
        self._coefficients = _pack(lanes, sample_rate)
        self._state = _vectors(kernels.STATE)
        self._window = _vectors(TILE + 2 * REACH)
        self._suspects = np.empty(TILE, dtype=np.int64)
        self._phases = _interpolator() if any(lane.peak for lane in lanes) else _vectors(0)
        self._reading_step = max(1, int(sample_rate / READINGS_PER_SECOND)) if readings else 0
        power_gains = [np.prod(lane.sections[:, 0]) ** 2 for lane in lanes]
        self._scales = np.tile(power_gains, (kernels.STATISTICS, 1))
        self._scales[kernels.SUM :] *= 1 - self._coefficients[kernels.DECAYS, : self._count]
        self._blank = np.zeros((1, kernels.STATISTICS, LANES))
        # An infinite peak is never beaten, so the lanes that need none cost nothing.
        self._blank[0, [kernels.LOWEST, kernels.PEAK]] = np.inf
        self._blank[0, kernels.PEAK, np.flatnonzero([lane.peak for lane in lanes])] = 0

    def run(self, samples: Floats, ends: Integers) -> LaneOutput:
        """Measure the stretches that stop at `ends`; samples past the last are only foreseen."""
        start, stop, step = self._position, self._position + int(ends[-1]), self._reading_step
        times = range(start + -start % step, stop, step) if step else range(stop, stop)
        readings = scratch("readings", len(times) * LANES).reshape(-1, LANES)
        statistics = self._blank.repeat(ends.size, axis=0)
        kernels.run_lanes(
            samples,
            ends,
            start - self._first,
            self._band_pass,
            self._detect,
            self._coefficients,
            self._state,
            self._window,
            self._suspects,
            self._phases,
            times.start - start,
            step,
            readings,
            statistics,
        )
        self._position = stop
        used = np.s_[..., : self._count]
        return LaneOutput(
            statistics[used] * self._scales, readings[used], times, self._scales[kernels.LATEST]
        )


class BlockFilter:
    """One cascade of four sections, such as a weighting, that turns blocks into blocks."""

    def __init__(self, sections: Floats) -> None:
        self._coefficients = _pack([Lane(sections)], 1)
        self._gain = np.prod(sections[:, 0])
        self._state = _vectors(kernels.STATE)
        self._window = _vectors(TILE)

    def process(self, samples: Floats) -> Floats:
        """Return the next block of output for a contiguous float64 block."""
        out = np.empty(samples.size)
        kernels.run_filter(samples, self._coefficients, self._state, self._window, out)
        out *= self._gain
        return out


def _vectors(count: int) -> Floats:
    return aligned_zeros(count * LANES).reshape(count, LANES)


def _pack(lanes: Sequence[Lane], sample_rate: float) -> Floats:
    """Return g1, g2, a1 and a2 of each section scaled to b0 = 1, then the detector's decays."""
    packed = _vectors(kernels.COEFFICIENTS)
    for column, (sections, detector, _) in enumerate(lanes):
        b, a = sections[:, 1:3] / sections[:, :1], sections[:, 4:]
        packed[: kernels.DECAYS, column] = np.hstack([b - a, a]).ravel()
        if detector:
            packed[kernels.DECAYS, column] = np.exp(-1 / sample_rate / TIME_CONSTANTS_S[detector])
        if detector == "I":
            packed[kernels.DECAYS + 1, column] = np.exp(-1 / sample_rate / IMPULSE_HOLD_S)
    return packed


def _interpolator() -> Floats:
    """Return windowed sincs for shifts of ±1/8 to ±1/2 of a sample, and a spare row."""
    shifts = np.array([-4, -3, -2, -1, 1, 2, 3, 4]) / PEAK_PHASES
    distances = np.arange(-REACH, REACH + 1)[:, np.newaxis] - shifts
    taps = np.sinc(distances) * np.i0(7 * np.sqrt(1 - (distances / (REACH + 1)) ** 2))
    phases = _vectors(taps.size // LANES + 1)
    phases[:-1] = np.vstack(np.hsplit(taps / taps.sum(axis=0), PEAK_PHASES // LANES))
    return phases
