"""Cuts audio into short frames, and says of each whether it holds a calibrator's tone."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from slm.levels import Floats, to_db

FRAME_S = 0.1
CALIBRATOR_FREQUENCIES_HZ = (1000.0, 250.0)
MOST_DISTORTION = 0.04
"""Clipping a sine by 1 dB gives 4.6 %, and lowers it by 0.3 dB."""

_FREQUENCY_TOLERANCE = 0.05
_LEAST_TONAL_SHARE = 0.9
_SILENT_DB = -120.0
# In bins of 10 Hz: a Hann window keeps 99.99 % of a tone within the first; below the second
# are offset, wind and handling, which do not touch the tone.
_HALF_WIDTH, _LOWEST_BIN = 4, 3
_HARMONICS = np.arange(1, 11)


class Kind(Enum):
    """What a frame holds."""

    SILENCE = auto()
    NOISE = auto()
    OTHER_TONE = auto()
    CLIPPED = auto()
    DISTORTED = auto()
    TONE = auto()


class Frame(NamedTuple):
    """The strongest sine in a frame. Its level is in dB re a sample of 1.0, without the noise."""

    kind: Kind
    level_db: float
    frequency_hz: float


class FrameAnalyser:
    """Takes blocks of one channel and adds to `frames`."""

    def __init__(
        self, sample_rate: int, clip_level: float, frequency_hz: float | None = None
    ) -> None:
        self.frames: list[Frame] = []
        self.wanted_hz = (frequency_hz,) if frequency_hz else CALIBRATOR_FREQUENCIES_HZ
        self._sample_rate, self._clip_level = sample_rate, clip_level
        self._window = np.hanning(round(FRAME_S * sample_rate) + 1)[:-1]
        self._waiting = np.empty(0)

    def process(self, samples: Floats) -> None:
        """Analyse the frames that the next block completes."""
        samples, size = np.append(self._waiting, samples), self._window.size
        whole = samples.size - samples.size % size
        self.frames += map(self._analyse, samples[:whole].reshape(-1, size))
        self._waiting = samples[whole:]

    def _analyse(self, samples: Floats) -> Frame:
        peak, window = np.abs(samples).max(), self._window
        if not peak < 1e30:  # NaN, too
            return Frame(Kind.NOISE, np.nan, np.nan)
        powers = np.abs(np.fft.rfft(samples * window)) ** 2 * 2 / (window.size * window @ window)
        powers[:_LOWEST_BIN] = 0
        if to_db(powers.sum()) < _SILENT_DB:
            return Frame(Kind.SILENCE, -np.inf, np.nan)

        def around(middle: float) -> Floats:
            return np.abs(np.arange(powers.size) - round(middle)) <= _HALF_WIDTH

        lobe = around(int(powers.argmax()))
        tone, middle = powers[lobe].sum(), np.average(np.flatnonzero(lobe), weights=powers[lobe])
        with_harmonics = powers[np.any([around(bin_) for bin_ in middle * _HARMONICS], 0)].sum()
        frequency_hz = float(middle * self._sample_rate / window.size)
        if with_harmonics < _LEAST_TONAL_SHARE * powers.sum():
            kind = Kind.NOISE
        elif all(abs(frequency_hz / hz - 1) > _FREQUENCY_TOLERANCE for hz in self.wanted_hz):
            kind = Kind.OTHER_TONE
        elif peak >= self._clip_level:
            kind = Kind.CLIPPED
        else:
            distorted = with_harmonics - tone > MOST_DISTORTION**2 * tone
            kind = Kind.DISTORTED if distorted else Kind.TONE
        return Frame(kind, float(to_db(tone)), frequency_hz)
