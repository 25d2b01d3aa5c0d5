"""Filters with their detectors, side by side in one vector: the Python face of the kernels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slm.dsp import kernels
from slm.dsp.detectors import IMPULSE_HOLD_S, TIME_CONSTANTS_S
from slm.dsp.kernels import PEAK_PHASES, REACH, TILE
from slm.dsp.scratch import aligned_zeros, scratch
from slm.dsp.vector import LANES
from slm.levels import Floats, Integers

READINGS_PER_SECOND = 1000
_NO_READINGS = 2**62


@dataclass(frozen=True)
class LaneOutput:
    """What a run found.

    Attributes
    ----------
    statistics : ndarray of shape (stretches, kernels.STATISTICS, filters)
        Squares and sums of squares, in the rows that `kernels` names.
    readings : ndarray of shape (times, 3, filters)
        The Fast, Slow and Impulse detectors at regular times, to be multiplied by `scales`.
        The next run of any lanes overwrites them.
    reading_positions : ndarray of shape (times,)
        The sample of each reading.
    """

    statistics: Floats
    readings: Floats
    reading_positions: Integers
    scales: Floats

    def lane(self, lane: int) -> "LaneOutput":
        """Return the output of one filter."""
        only = np.s_[..., lane : lane + 1]
        positions = self.reading_positions
        return LaneOutput(self.statistics[only], self.readings[only], positions, self.scales[only])


class Lanes:
    """Up to LANES filters that take the same input.

    Parameters
    ----------
    filters : sequence of ndarray
        Cascades of four sections.
    band_pass : bool
        Every numerator is 1 - z⁻², which halves the work.
    detectors, readings : bool
        Run the time weightings; also sample them, for percentiles.
    peaks : sequence of bool
        The filters whose true peak is wanted.
    position : int
        The number of the first sample, which fixes the times of the readings.
    """

    def __init__(
        self,
        filters: Sequence[Floats],
        sample_rate: float,
        *,
        band_pass: bool = False,
        detectors: bool = False,
        readings: bool = False,
        peaks: Sequence[bool] = (),
        position: int = 0,
    ) -> None:
        self._count = len(filters)
        self._band_pass = band_pass
        self._first = self._position = position
        self._coefficients = _pack(filters)
        self._state = _vectors(24)
        self._window = _vectors(TILE + 2 * REACH)
        self._phases = _interpolator() if any(peaks) else _vectors(0)
        self._reading_step = max(1, int(sample_rate / READINGS_PER_SECOND)) if readings else 0
        keep = np.exp(-1 / (sample_rate * np.array([*TIME_CONSTANTS_S.values(), IMPULSE_HOLD_S])))
        power_gains = np.array([np.prod(sections[:, 0]) ** 2 for sections in filters])
        factors = np.concatenate([np.ones(kernels.SUM), np.tile(1 - keep[:3], 4)])
        self._scales = np.outer(factors, power_gains)
        self._decays = _vectors(4 if detectors else 0)
        self._decays[:] = keep[: len(self._decays), np.newaxis]
        self._blank = np.zeros((kernels.STATISTICS, LANES))
        self._blank[kernels.LOWEST : kernels.LATEST] = np.inf
        # An infinite peak is never beaten, so the lanes that need none cost nothing.
        self._blank[kernels.PEAK] = np.inf
        self._blank[kernels.PEAK, np.flatnonzero(peaks)] = 0

    def run(self, samples: Floats, ends: Integers) -> LaneOutput:
        """Measure the stretches that stop at `ends`; samples past the last are only foreseen."""
        count, step = int(ends[-1]), self._reading_step or _NO_READINGS
        first_reading = -self._position % step if self._reading_step else _NO_READINGS
        times = np.arange(first_reading, max(count, first_reading), step)
        readings = scratch("readings", 3 * times.size * LANES).reshape(-1, LANES)
        statistics = np.repeat(self._blank[np.newaxis], ends.size, axis=0)
        kernels.run_lanes(
            samples,
            ends,
            self._position - self._first,
            self._band_pass,
            self._coefficients,
            self._state,
            self._window,
            self._decays,
            self._phases,
            first_reading,
            step,
            readings,
            statistics,
        )
        statistics[:, kernels.PEAK] **= 2
        times += self._position
        self._position += count
        return LaneOutput(
            statistics[..., : self._count] * self._scales,
            readings.reshape(-1, 3, LANES)[..., : self._count],
            times,
            self._scales[kernels.LATEST :],
        )


class BlockFilter:
    """One cascade of four sections, such as a weighting, that turns blocks into blocks."""

    def __init__(self, sections: Floats) -> None:
        self._coefficients = _pack([sections])
        self._gain = np.prod(sections[:, 0])
        self._state = _vectors(10)
        self._window = _vectors(TILE)

    def process(self, samples: Floats) -> Floats:
        """Return the next block of output for a contiguous float64 block."""
        out = np.empty(samples.size)
        kernels.run_filter(samples, False, self._coefficients, self._state, self._window, out)
        out *= self._gain
        return out


def _vectors(count: int) -> Floats:
    return aligned_zeros(count * LANES).reshape(count, LANES)


def _pack(filters: Sequence[Floats]) -> Floats:
    """Return b1, b2, a1 and a2 of each section scaled to b0 = 1, with one filter to a lane."""
    packed = _vectors(16)
    for lane, sections in enumerate(filters):
        numerators = sections[:, 1:3] / sections[:, :1]
        packed[:, lane] = np.hstack([numerators, sections[:, 4:]]).ravel()
    return packed


def _interpolator() -> Floats:
    """Return windowed sincs for shifts of ±1/8 to ±1/2 of a sample, and a spare row."""
    shifts = np.array([-4, -3, -2, -1, 1, 2, 3, 4]) / PEAK_PHASES
    distances = np.arange(-REACH, REACH + 1)[:, np.newaxis] - shifts
    taps = np.sinc(distances) * np.i0(7 * np.sqrt(1 - (distances / (REACH + 1)) ** 2))
    phases = _vectors(taps.size // LANES + 1)
    phases[:-1] = np.vstack(np.hsplit(taps / taps.sum(axis=0), PEAK_PHASES // LANES))
    return phases
