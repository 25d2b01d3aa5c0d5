"""Design of the band filters, and of the half-band filter that lets low bands run slower."""

from functools import lru_cache

import numpy as np

from slm.bands import AUDIO_RANGE_HZ, Band
from slm.dsp.sections import SECTIONS, from_roots, with_unit_gain
from slm.levels import Floats

# Nearer to half the rate, warping flattens the lower skirt until it misses class 1.
HIGHEST_EDGE_SHARE_OF_RATE = 0.47
HALF_BAND_TAPS = 23

_WARPED_SHARE_OF_RATE = 0.44
_BANDS_SHARING_A_RATE = 8
_EDGE_SHARE_OF_REDUCED_RATE = 0.2
# Going lower would save next to nothing, and would delay the low bands by more than 5 ms.
_LOWEST_REDUCED_RATE = 2400


def can_carry(band: Band, sample_rate: float) -> bool:
    """Tell whether a band's filter meets class 1 at this sample rate."""
    return band.upper_hz <= HIGHEST_EDGE_SHARE_OF_RATE * sample_rate


def settling_s(band: Band) -> float:
    """Return the time in which a band's filter comes within 0.05 dB of a steady tone's level."""
    return 4.5 / (band.upper_hz - band.lower_hz)


def halvings(band: Band, sample_rate: float) -> int:
    """Return how often the sample rate is halved before a band's filter.

    Eight neighbours share a rate, so that they fill a vector. The groups are counted from the
    top of the audio range, so a band's filter depends on neither the range asked for nor the CPU.
    """
    top = Band.containing(AUDIO_RANGE_HZ[1], band.fraction)
    while not can_carry(top, sample_rate):
        top = Band(top.fraction, top.index - 1)
    leader = Band(band.fraction, band.index + (top.index - band.index) % _BANDS_SHARING_A_RATE)
    needed_rate = max(leader.upper_hz / _EDGE_SHARE_OF_REDUCED_RATE, _LOWEST_REDUCED_RATE)
    return max(0, int(np.log2(sample_rate / needed_rate)))


def design_edges_hz(band: Band, sample_rate: float) -> tuple[float, float]:
    """Return where a band's filter is 3 dB down: at the band edges, unless it is badly warped.

    Near half the rate, the flattened lower skirt overlaps the band below by more than the limit on
    summation allows. Raising that edge by up to 0.6 %, in step with the warping, mends it.
    """
    if band.upper_hz < _WARPED_SHARE_OF_RATE * sample_rate:
        return band.lower_hz, band.upper_hz
    frequencies_hz = np.array([band.lower_hz, band.mid_hz, band.upper_hz])
    lower_half, upper_half = np.diff(np.log(np.tan(np.pi * frequencies_hz / sample_rate)))
    return band.lower_hz * (1 + 0.003 * (upper_half / lower_half - 1)), band.upper_hz


@lru_cache(maxsize=2048)
def design_band(band: Band, sample_rate: float) -> Floats:
    """Return an eighth-order Butterworth band-pass, 3 dB down at the edges, of shape (4, 6).

    `sample_rate` is the rate at which the filter runs. Every numerator is a multiple of 1 - z⁻².
    """
    lower, upper = np.tan(np.pi * np.array(design_edges_hz(band, sample_rate)) / sample_rate)
    prototype = np.exp(1j * np.pi * (0.5 + (np.arange(SECTIONS // 2) + 0.5) / SECTIONS))
    half_width = prototype * (upper - lower) / 2
    spread = np.sqrt(half_width**2 - lower * upper)
    analogue = np.concatenate([half_width + spread, half_width - spread])
    poles = (1 + analogue) / (1 - analogue)
    sections = from_roots([1, -1] * SECTIONS, np.column_stack([poles, poles.conj()]).ravel())
    centre_hz = np.arctan(np.sqrt(lower * upper)) * sample_rate / np.pi
    sections = with_unit_gain(sections, centre_hz, sample_rate)
    sections.setflags(write=False)
    return sections


def design_half_band() -> Floats:
    """Return the low-pass that precedes each halving. Every second tap but the middle is zero.

    A Kaiser-windowed sinc: what would fold into a band is at least 86 dB down.
    """
    offsets = np.arange(HALF_BAND_TAPS) - HALF_BAND_TAPS // 2
    window = np.kaiser(HALF_BAND_TAPS + 2, 9.3)[1:-1]
    taps = np.where(offsets % 2, np.sinc(offsets / 2) * window, 0.0)
    taps *= 0.5 / taps.sum()
    taps[HALF_BAND_TAPS // 2] = 0.5
    return taps
