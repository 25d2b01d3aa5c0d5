"""The tests of IEC 61260-1, for every band of the audio range."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from slm.bands import AUDIO_RANGE_HZ, OCTAVE_RATIO, Band, bands_between
from slm.conformance.band_responses import (
    HIGHEST_SHARE_OF_RATE,
    corner_ratios,
    interval_of,
    settled_interval_s,
    stepped_tones,
)
from slm.conformance.bench import Comparison, Procedure, Reading, Reference
from slm.conformance.findings import FILTERS, BandResponse, Check, Point, Topic, checks_of
from slm.conformance.limits import Limits, attenuation_mask, breakpoints, single_figure
from slm.conformance.linearity import staircase
from slm.conformance.signals import LEVEL_DB, TOP_DB, Signal, Tone, silence, whole_cycles_s
from slm.dsp.bandpass import can_carry
from slm.levels import to_db, to_power

_SWEEP_FROM_HZ, _SECONDS_PER_DECADE = 1.0, 5.0
_LINEARITY_STEPS_DB = range(-81, 0, 10)


def audio_bands(fraction: int) -> tuple[Band, ...]:
    """Return the bands that the meter gives unless it is asked for others."""
    return bands_between(fraction, *AUDIO_RANGE_HZ)


def checks(responses: Sequence[BandResponse], performance_class: int) -> Iterator[Check]:
    """Yield the checks on the responses of the bands that the sample rate can carry."""
    by_band = {response.band: response for response in responses}
    fraction = responses[0].band.fraction
    bands = audio_bands(fraction)

    def masked(choose: Callable[[BandResponse], np.ndarray]) -> Iterator[Point]:
        for band in bands:
            if band not in by_band:
                yield _point(band, None, Limits(math.nan, math.nan))
            elif (chosen := choose(by_band[band])).any():
                yield _against_mask(by_band[band].where(chosen), performance_class)

    passing = masked(_in_band)
    yield from checks_of(_topic(fraction, "pass-band", "Table 1"), list(passing))
    stopping = masked(lambda response: ~_in_band(response, edges=False) & ~response.aliased)
    yield from checks_of(_topic(fraction, "stop-band", "Table 1"), list(stopping))
    aliases = [p for p in masked(lambda response: response.aliased) if p.measured is not None]
    yield from checks_of(_topic(fraction, "aliases", "Table 1"), aliases)

    _, limits = single_figure("effective_bandwidth", performance_class)
    widths = [_point(b, _bandwidth_db(by_band[b]) if b in by_band else None, limits) for b in bands]
    yield from checks_of(_topic(fraction, "bandwidth", "5.12"), widths)

    _, limits = single_figure("summation", performance_class)
    sums = [
        _point(trio[1], _summation_db(*map(by_band.__getitem__, trio)), limits)
        if trio[2] in by_band
        else _point(trio[1], None, limits)
        for trio in zip(bands, bands[1:], bands[2:], strict=False)
    ]
    yield from checks_of(_topic(fraction, "summation", "5.16"), sums)


def procedures(fraction: int, sample_rate: int, performance_class: int) -> Iterator[Procedure]:
    """Yield the tests of linearity and time invariance."""
    bands = audio_bands(fraction)
    steps = [step for band in bands for step in _linearity(band, performance_class)]
    yield _topic(fraction, "linearity", "5.13"), steps
    yield _topic(fraction, "sweep", "5.14"), list(_sweep(bands, sample_rate, performance_class))


def spot_checks(fraction: int, sample_rate: int, performance_class: int) -> Procedure:
    """Return the part of the mask that is short enough to play to another meter.

    That is the middle of every band, and the breakpoints of the lowest, highest and 1 kHz bands.
    """
    bands = [band for band in audio_bands(fraction) if can_carry(band, sample_rate)]
    thorough = (bands[0], Band.containing(1000, fraction), bands[-1])
    comparisons = []
    for band in bands:
        ratios = corner_ratios(fraction) if band in thorough else np.ones(1)
        ratios = ratios[ratios * band.mid_hz < HIGHEST_SHARE_OF_RATE * sample_rate]
        name = f"band-{fraction}-{band.nominal_hz:g}Hz"
        signal = stepped_tones(name, ratios * band.mid_hz, math.ceil(settled_interval_s(band)))
        least, most = attenuation_mask(ratios, fraction, performance_class)
        for n, ratio in enumerate(ratios):
            reading = Reading(signal, "LZeq", interval_of(n), band)
            label, limits = f"{ratio * band.mid_hz:.5g} Hz", Limits(-most[n], -least[n])
            comparisons.append(Comparison(label, reading, None, LEVEL_DB, limits))
    return _topic(fraction, "mask", "Table 1"), comparisons


def _topic(fraction: int, name: str, clause: str) -> Topic:
    return Topic(f"bands-{fraction}-{name}", f"1/{fraction} octave {name}", FILTERS, clause)


def _point(band: Band, measured: float | None, limits: Limits) -> Point:
    return Point(f"{band.nominal_hz:g} Hz", measured, 0, limits, frequency_hz=band.mid_hz)


def _in_band(response: BandResponse, *, edges: bool = True) -> np.ndarray:
    edge = breakpoints(response.band.fraction, "pass")[-1] * (1 + (1e-9 if edges else -1e-9))
    return np.abs(np.log(response.frequencies_hz / response.band.mid_hz)) < np.log(edge)


def _against_mask(response: BandResponse, performance_class: int) -> Point:
    """Return the tone that uses most of its tolerance, or is nearest to its least attenuation."""
    band, attenuation_db = response.band, response.attenuation_db
    ratios = response.frequencies_hz / band.mid_hz
    least, most = attenuation_mask(ratios, band.fraction, performance_class)
    if _in_band(response).all():
        least = np.full(least.shape, attenuation_mask(1, band.fraction, performance_class)[0])
        worst = np.maximum(attenuation_db / least, attenuation_db / most).argmax()
    else:
        most = np.full(most.shape, np.inf)
        worst = (attenuation_db - least).argmin()
    return _point(band, float(attenuation_db[worst]), Limits(least[worst], most[worst]))


def _bandwidth_db(response: BandResponse) -> float:
    tones = response.where(~response.aliased)
    effective = np.trapezoid(to_power(-tones.attenuation_db), np.log(tones.frequencies_hz))
    return float(to_db(effective * response.band.fraction / math.log(OCTAVE_RATIO)))


def _summation_db(below: BandResponse, middle: BandResponse, above: BandResponse) -> float:
    """Return the largest error in the sum of three bands, for any tone in the middle one."""
    tones_hz = middle.frequencies_hz[_in_band(middle)]
    attenuations_db = [
        np.interp(tones_hz, response.frequencies_hz, response.attenuation_db)
        for response in (below, middle, above)
    ]
    errors = to_db(to_power(np.negative(attenuations_db)).sum(axis=0))
    return float(errors[np.abs(errors).argmax()])


def _linearity(band: Band, performance_class: int) -> Iterator[Comparison]:
    interval_s = whole_cycles_s(band.mid_hz, 1.5 * settled_interval_s(band))
    signal = staircase(band.mid_hz, _LINEARITY_STEPS_DB, interval_s)
    signal = replace(signal, lowest_rate=0, exported=False)
    *lower, top = (
        Reading(signal, "LZeq", 2 * n + 1, band) for n in range(len(_LINEARITY_STEPS_DB))
    )
    reference = Reference(top, TOP_DB + _LINEARITY_STEPS_DB[-1])
    for reading, step in zip(lower, _LINEARITY_STEPS_DB, strict=False):
        change = step - _LINEARITY_STEPS_DB[-1]
        quantity = "band_linearity_top_40_db" if change >= -40 else "band_linearity_below"
        _, limits = single_figure(quantity, performance_class)
        label = f"{band.nominal_hz:g} Hz, {change} dB"
        yield Comparison(label, reading, reference, change, limits, change, band.mid_hz)


def _sweep(bands: Sequence[Band], sample_rate: int, performance_class: int) -> Iterator[Comparison]:
    fraction = bands[0].fraction
    beyond_hz = bands[-1].mid_hz * breakpoints(fraction, "stop")[-1]
    decades = math.log10(min(beyond_hz, HIGHEST_SHARE_OF_RATE * sample_rate) / _SWEEP_FROM_HZ)
    sweep = Tone(
        _SWEEP_FROM_HZ, decades * _SECONDS_PER_DECADE, decades_per_s=1 / _SECONDS_PER_DECADE
    )
    # Short blocks, so that state lost between them would show in every band.
    signal = Signal(f"sweep-{fraction}", (silence(0.5), sweep, silence(2)), block_s=0.137)
    goal = LEVEL_DB + 10 * math.log10(sweep.seconds / signal.seconds * 0.3 / fraction / decades)
    _, limits = single_figure("sweep", performance_class)
    for band in bands:
        reading, label = Reading(signal, "LZeq", band=band), f"{band.nominal_hz:g} Hz"
        yield Comparison(label, reading, None, goal, limits, frequency_hz=band.mid_hz)
