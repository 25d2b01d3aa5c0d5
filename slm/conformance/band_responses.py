"""Measures the attenuation of every band with steady tones."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from slm.bands import OCTAVE_RATIO, Band
from slm.conformance.bench import band_options, play
from slm.conformance.findings import BandResponse
from slm.conformance.limits import breakpoints
from slm.conformance.signals import LEVEL_DB, Signal, Tone
from slm.dsp.bandpass import halvings
from slm.levels import Floats

TONES_PER_BAND = 24
"""The least that IEC 61260-1 allows for the effective bandwidth."""
HIGHEST_SHARE_OF_RATE = 0.499

# Each tone lasts two intervals, and is read in the second.
_INTERVALS = 2
_SHORTEST_INTERVAL_S = 0.06
# An interval of this many cycles has under 0.012 dB of ripple. This many reciprocal
# bandwidths let a filter's ringing fall by 36 dB, which is ample after a small step in frequency.
_CYCLES, _RECIPROCAL_BANDWIDTHS = 60, 3.5
_DEEPEST_DB = 200.0


def measure_responses(bands: Sequence[Band], sample_rate: int) -> list[BandResponse]:
    """Return the response of each of these neighbouring bands, from far below to half the rate."""
    found: dict[Band, list[Floats]] = defaultdict(list)
    for tones_hz, interval_s, readers, aliased in _runs(bands, sample_rate):
        signal = stepped_tones("steps", tones_hz, interval_s)
        options = band_options(readers) | {"metrics": [], "interval_s": interval_s}
        intervals = play(signal.blocks(sample_rate), sample_rate, **options).intervals
        levels = intervals.bands["LZeq"][[interval_of(n) for n in range(len(tones_hz))]]
        for band, column in zip(readers, np.minimum(LEVEL_DB - levels, _DEEPEST_DB).T, strict=True):
            found[band].append(np.array([tones_hz, column, np.full(column.size, aliased)]))
    responses = []
    for band in bands:
        tones_hz, attenuation_db, folded = np.hstack(found[band])
        response = BandResponse(band, tones_hz, attenuation_db, folded.astype(bool))
        responses.append(response.where(np.argsort(tones_hz)))
    return responses


def stepped_tones(name: str, tones_hz: Sequence[float] | Floats, interval_s: float) -> Signal:
    """Return tones that follow one another without a click."""
    steps = (Tone(float(hz), _INTERVALS * interval_s) for hz in tones_hz)
    tones = (Tone(float(tones_hz[0]), interval_s, fades_in=True), *steps)
    return Signal(name, tones, interval_s=interval_s, block_s=10.37)


def interval_of(tone: int) -> int:
    """Return the interval in which one of the stepped tones is read."""
    return _INTERVALS * (tone + 1)


def settled_interval_s(band: Band) -> float:
    """Return an interval that is long enough for a steady reading in a band."""
    ringing_s = _RECIPROCAL_BANDWIDTHS / (band.upper_hz - band.lower_hz)
    return round(max(ringing_s, _CYCLES / band.mid_hz, _SHORTEST_INTERVAL_S), 3)


def corner_ratios(fraction: int) -> Floats:
    """Return the breakpoints of the mask on both sides of mid-band."""
    above = np.append(breakpoints(fraction, "pass"), breakpoints(fraction, "stop")[1:])
    return np.append(1 / above[:0:-1], above)


def _runs(
    bands: Sequence[Band], sample_rate: int
) -> Iterator[tuple[Floats, float, Sequence[Band], bool]]:
    """Yield tones, their interval, the bands that read them, and whether they are aliases."""
    lowest, fraction = bands[0], bands[0].fraction
    top_hz, corners = HIGHEST_SHARE_OF_RATE * sample_rate, corner_ratios(fraction)

    # Close to a band: a fine grid and every breakpoint, read as far as the masks still bend.
    steps = np.arange(-2.5 * TONES_PER_BAND, (len(bands) + 1.5) * TONES_PER_BAND + 1)
    grid = lowest.mid_hz * OCTAVE_RATIO ** (steps / (TONES_PER_BAND * fraction))
    near = np.sort(np.append(grid, np.outer([band.mid_hz for band in bands], corners)))
    near = near[(np.diff(np.log(near), prepend=-np.inf) > 1e-10) & (near < top_hz)]
    reach = np.log(corners[-1]) / np.log(OCTAVE_RATIO) * fraction + 1
    for home, tones_hz in groupby(near, lambda hz: Band.containing(hz, fraction)):
        readers = [band for band in bands if abs(band.index - home.index) <= reach]
        yield np.array(list(tones_hz)), settled_interval_s(max(home, lowest)), readers, False

    # Far from it: a third of an octave apart over the whole range, between the grid's tones.
    far = top_hz * OCTAVE_RATIO ** -(np.arange(3 * np.log2(top_hz / near[0]))[::-1] / 3)
    ringing_s = 2.5 * _RECIPROCAL_BANDWIDTHS / (lowest.upper_hz - lowest.lower_hz)
    yield far, round(max(ringing_s, settled_interval_s(lowest)), 3), bands, False

    # A band that runs at a reduced rate: every tone that would fold onto its middle.
    for band in bands:
        reduced_rate = sample_rate / 2 ** halvings(band, sample_rate)
        multiples = np.arange(reduced_rate, sample_rate, reduced_rate)
        images = np.add.outer(multiples, [-band.mid_hz, band.mid_hz]).ravel()
        if (images := images[images < sample_rate / 2]).size:
            yield images, settled_interval_s(band), [band], True
