"""Test signals: sines, bursts and sweeps, defined in continuous time and sampled on demand."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from slm.levels import Floats

AMPLITUDE = 0.5
LEVEL_DB = 114.0
FULL_SCALE_DB = LEVEL_DB - 10 * math.log10(AMPLITUDE**2 / 2)
"""With this full scale, a sine of the usual amplitude reads 114 dB."""
TOP_DB = FULL_SCALE_DB - 10 * math.log10(2)
"""The level of the loudest clean sine."""

# Above this, a converter's anti-alias filter has begun to cut.
USABLE_SHARE_OF_RATE = 0.455

_ROW = 512


@dataclass(frozen=True)
class Tone:
    """A stretch of a sine, which takes up the phase where the stretch before it left off.

    Attributes
    ----------
    level_db : float
        The level it would have if it went on. Silence is minus infinity.
    fades_in : bool
        It rises from nothing, along a raised cosine.
    decades_per_s : float
        It is an exponential sweep, up from `frequency_hz`.
    """

    frequency_hz: float
    seconds: float
    level_db: float = LEVEL_DB
    sign: int = 1
    fades_in: bool = False
    decades_per_s: float = 0.0

    def cycles(self, times_s: Floats | float) -> Floats | float:
        """Return the cycles that have gone by at times from its start."""
        growth = self.decades_per_s * math.log(10)
        return self.frequency_hz * (np.expm1(growth * times_s) / growth if growth else times_s)

    def samples(self, phase: float, first_s: float, count: int, sample_rate: int) -> Floats:
        """Return samples from `first_s` after its start, at which the phase in cycles is given."""
        amplitude = self.sign * AMPLITUDE * 10 ** ((self.level_db - LEVEL_DB) / 20)
        if self.fades_in or self.decades_per_s:
            times_s = first_s + np.arange(count) / sample_rate
            fade = np.sin(np.pi / 2 * times_s / self.seconds) ** 2 if self.fades_in else 1.0
            return amplitude * fade * np.sin(2 * np.pi * (phase + self.cycles(times_s)))
        # Hours of tones are needed, and sin(a + b) from two short tables is ten times as quick.
        step = 2 * np.pi * self.frequency_hz / sample_rate
        coarse = 2 * np.pi * (phase + self.cycles(first_s)) + step * np.arange(0, count, _ROW)
        fine = step * np.arange(_ROW)
        rows = amplitude * np.array([np.sin(coarse), np.cos(coarse)])
        return np.einsum("ki,kj->ij", rows, [np.cos(fine), np.sin(fine)]).ravel()[:count]


def silence(seconds: float) -> Tone:
    """Return a pause."""
    return Tone(0.0, seconds, -math.inf)


@dataclass(frozen=True)
class Signal:
    """Tones one after another.

    Attributes
    ----------
    name : str
        The stem of its file.
    lowest_rate : float
        The lowest sample rate that can carry it.
    interval_s : float, optional
        The intervals in which it is read.
    block_s : float
        The blocks in which it reaches the meter. They fit no interval and no tone.
    exported : bool
        It is short enough to be written to a file.
    """

    name: str
    tones: tuple[Tone, ...]
    lowest_rate: float = 0.0
    interval_s: float | None = None
    block_s: float = 1.37
    exported: bool = True

    @property
    def seconds(self) -> float:
        """Its length."""
        return math.fsum(tone.seconds for tone in self.tones)

    def blocks(self, sample_rate: int) -> Iterator[Floats]:
        """Yield the samples."""
        size = round(self.block_s * sample_rate)
        pieces: list[Floats] = []
        position, start_s, phase = 0, 0.0, 0.0
        for tone in self.tones:
            end = math.ceil((start_s + tone.seconds) * sample_rate - 1e-4)
            while position < end:
                count = min(end - position, size - position % size)
                first_s = position / sample_rate - start_s
                pieces.append(tone.samples(phase, first_s, count, sample_rate))
                position += count
                if position % size == 0:
                    yield np.concatenate(pieces) if len(pieces) > 1 else pieces[0]
                    pieces = []
            start_s, phase = start_s + tone.seconds, float(phase + tone.cycles(tone.seconds)) % 1
        if pieces:
            yield np.concatenate(pieces)


def rate_for_tone(frequency_hz: float) -> float:
    """Return the lowest sample rate that can carry a steady tone."""
    return frequency_hz / USABLE_SHARE_OF_RATE


def rate_for_burst(burst: Tone) -> float:
    """Return the lowest sample rate that can carry the main lobe of a burst's spectrum."""
    return max(rate_for_tone(burst.frequency_hz), 2 * (burst.frequency_hz + 1 / burst.seconds))


def whole_cycles_s(frequency_hz: float, seconds: float = 1.0) -> float:
    """Return the time nearest to `seconds` over which a tone's mean square has no ripple."""
    return round(frequency_hz * seconds) / frequency_hz


def steady_tone(frequency_hz: float) -> Signal:
    """Return a tone of three intervals of about 1 s, the first of which fades in."""
    interval_s = whole_cycles_s(frequency_hz)
    tones = (Tone(frequency_hz, interval_s, fades_in=True), Tone(frequency_hz, 2 * interval_s))
    return Signal(f"tone-{frequency_hz:.5g}Hz", tones, rate_for_tone(frequency_hz), interval_s)


def single_burst(name: str, burst: Tone) -> Signal:
    """Return a burst with silence on either side."""
    return Signal(name, (silence(0.5), burst, silence(0.5)), rate_for_burst(burst))


def repeated_bursts(burst: Tone, period_s: float, count: int) -> Signal:
    """Return equal bursts, one in the middle of each period."""
    pause = silence((period_s - burst.seconds) / 2)
    name = f"bursts-{burst.frequency_hz:g}Hz-{1000 * burst.seconds:g}ms-every-{1000 * period_s:g}ms"
    return Signal(name, (pause, burst, pause) * count, rate_for_burst(burst))
