"""A minimum-phase filter that takes a microphone's frequency response out of the signal."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from slm.bands import AUDIO_RANGE_HZ
from slm.levels import Floats, to_db

DEFAULT_MAX_BOOST_DB = 12.0

# Live input pays for the length at every block, so the shortest filter that is this good is used.
_CLOSE_ENOUGH_DB = 0.04
_SHORTEST_TAPS = 2**10
_LONGEST_FILTER_S = 1.0


@dataclass(frozen=True)
class Response:
    """A microphone's sensitivity in dB at rising frequencies, re the calibrated sensitivity."""

    frequencies_hz: tuple[float, ...]
    levels_db: tuple[float, ...]
    max_boost_db: float = DEFAULT_MAX_BOOST_DB

    def level_db(self, frequencies_hz: ArrayLike) -> Floats:
        """Return the response, straight between points on a log axis and level past the ends."""
        at = np.log(np.maximum(frequencies_hz, self.frequencies_hz[0]))
        return np.interp(at, np.log(self.frequencies_hz), self.levels_db)

    def correction_db(self, frequencies_hz: ArrayLike) -> Floats:
        """Return the gain that evens the response out, within the limit on boost."""
        return np.minimum(-self.level_db(frequencies_hz), self.max_boost_db)


@lru_cache(maxsize=16)
def design_correction(response: Response, sample_rate: int) -> Floats:
    """Return the impulse response of the correction, made minimum-phase by its cepstrum."""
    longest = 2 ** int(np.ceil(np.log2(_LONGEST_FILTER_S * sample_rate)))
    size = 4 * longest
    log_gain = response.correction_db(np.fft.rfftfreq(size, 1 / sample_rate)) * np.log(10) / 20
    cepstrum = np.fft.irfft(log_gain)[: size // 2 + 1]
    cepstrum[1:-1] *= 2
    whole = np.fft.irfft(np.exp(np.fft.rfft(cepstrum, size)))
    length = _SHORTEST_TAPS
    while True:
        taps = whole[:length].copy()
        taps[length // 2 :] *= np.hanning(length)[length // 2 :]
        if length >= longest or correction_error_db(response, taps, sample_rate) < _CLOSE_ENOUGH_DB:
            return taps
        length *= 2


def correction_error_db(response: Response, taps: Floats, sample_rate: int) -> float:
    """Return how far a filter strays from the correction in the audio range."""
    size = max(4 * taps.size, sample_rate)
    frequencies_hz = np.fft.rfftfreq(size, 1 / sample_rate)
    errors = to_db(np.abs(np.fft.rfft(taps, size)) ** 2) - response.correction_db(frequencies_hz)
    audible = (frequencies_hz >= AUDIO_RANGE_HZ[0]) & (frequencies_hz <= AUDIO_RANGE_HZ[1])
    return float(np.abs(errors[audible]).max())


class Corrector:
    """Applies a correction block by block, by overlap-save convolution."""

    def __init__(self, response: Response, sample_rate: int) -> None:
        self._taps = design_correction(response, sample_rate)
        self._history = np.zeros(self._taps.size - 1)
        self._spectra: dict[int, np.ndarray] = {}

    def process(self, samples: Floats, count: int) -> Floats:
        """Return the corrected block. Samples after the first `count` will be given again."""
        joined = np.concatenate([self._history, samples])
        kept = self._history.size
        self._history = joined[count : count + kept].copy()
        size = min(2 ** int(np.ceil(np.log2(joined.size))), 4 * self._taps.size)
        if size not in self._spectra:
            self._spectra[size] = np.fft.rfft(self._taps, size)
        pieces = [
            np.fft.irfft(np.fft.rfft(joined[start : start + size], size) * self._spectra[size])
            for start in range(0, samples.size, size - kept)
        ]
        return np.concatenate([piece[kept:] for piece in pieces])[: samples.size]
