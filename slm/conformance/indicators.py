"""The overload and under-range indications, with a simulated converter that clips and hisses."""

import math
from collections.abc import Iterator

import numpy as np

from slm.conformance.bench import play
from slm.conformance.findings import FAULTS, METER, Check, Point, Topic, checks_of
from slm.conformance.limits import Limits, limits_in, single_figure, table
from slm.conformance.signals import TOP_DB, Signal, Tone, rate_for_tone, silence
from slm.levels import Floats
from slm.meter.calibration import Calibration
from slm.meter.result import Result

_BURST_HZ = 4000.0
# Past the loudest clean sine in steps of 0.1 dB, and far enough for any alignment of the samples.
_RISING_DB = TOP_DB + np.arange(-1.05, 9, 0.1)
_FORMATS = ("16-bit", "float")


def checks(sample_rate: int, performance_class: int) -> Iterator[Check]:
    """Yield the checks of both indications."""
    for topic, measure in {
        Topic("overload-polarity", "Overload symmetry", METER, "5.11.3"): _polarity,
        Topic("overload-in-time", "Overload in time", METER, "5.11"): _error_before_overload,
        Topic("overload-latch", "Overload latches", METER, "5.11", FAULTS): _latch,
    }.items():
        points = [p for kind in _FORMATS for p in measure(kind, sample_rate, performance_class)]
        yield from checks_of(topic, points)
    topic = Topic("under-range", "Under-range in time", METER, "5.12")
    yield from checks_of(topic, [_error_before_under_range(sample_rate, performance_class)])


def _converted(signal: Signal, kind: str, sample_rate: int) -> Result:
    """Measure a signal as a converter would deliver it: integers stop one code short of +1."""

    def clipped(block: Floats) -> np.ndarray:
        if kind == "float":
            return np.clip(block, -1, 1)
        return np.clip(np.round(block * 2**15), -(2**15), 2**15 - 1).astype(np.int16)

    blocks = map(clipped, signal.blocks(sample_rate))
    return play(blocks, sample_rate, metrics="LAeq", interval_s=signal.interval_s)


def _rising(hz: float, cycles: float, sign: int, kind: str, sample_rate: int) -> Result:
    """Measure a piece of a sine in each interval, ever louder, and always sampled alike."""
    interval_s = round(0.1 * sample_rate) / sample_rate
    pause = silence((interval_s - cycles / hz) / 2)
    tones: list[Tone] = []
    for number, level_db in enumerate(_RISING_DB):
        # The phase runs on, so every second half cycle would point the other way.
        turned = -1 if number * cycles % 1 else 1
        tones += [pause, Tone(hz, cycles / hz, level_db, sign * turned), pause]
    return _converted(Signal("rising", tuple(tones), interval_s=interval_s), kind, sample_rate)


def _polarity(kind: str, sample_rate: int, performance_class: int) -> Iterator[Point]:
    def trips_at_db(sign: int) -> float:
        overload = _rising(_BURST_HZ, 0.5, sign, kind, sample_rate).intervals.overload
        return float(_RISING_DB[overload.argmax()]) if overload.any() else math.nan

    goal, limits = single_figure("overload_polarity", performance_class)
    carried = sample_rate >= rate_for_tone(_BURST_HZ)
    difference = trips_at_db(1) - trips_at_db(-1) if carried else None
    yield Point(f"{_BURST_HZ:g} Hz, {kind}", difference, goal, limits, goal)


def _error_before_overload(kind: str, sample_rate: int, performance_class: int) -> Iterator[Point]:
    """Yield the largest error that clipping causes in an interval that is not flagged."""
    (shortest,) = table("tonebursts").where(quantity="E", burst_ms="0.25").rows
    for hz, cycles, limits in [
        (1000.0, 80, single_figure("linearity", performance_class)[1]),
        (_BURST_HZ, 1, limits_in(shortest, performance_class)),
    ]:
        error = None
        if sample_rate >= rate_for_tone(hz):
            intervals = _rising(hz, cycles, 1, kind, sample_rate).intervals
            gains = intervals.levels["LAeq"] - _RISING_DB
            error = _largest((gains - gains[0])[~intervals.overload])
        yield Point(f"{hz:g} Hz, {kind}", error, 0, Limits(limits.lower, limits.upper, 1), 0)


def _latch(kind: str, sample_rate: int, _: int) -> Iterator[Point]:
    """Count wrong indications: one clipped cycle must mark its own second and the whole result."""
    clean, clipped = Tone(1000.0, 1.5, TOP_DB - 1), Tone(1000.0, 0.001, TOP_DB + 3)
    signal = Signal("latch", (clean, clipped, *[clean] * 5), interval_s=1)
    result = _converted(signal, kind, sample_rate)
    wrong = result.intervals.overload != (np.arange(len(result.intervals)) == 1)
    yield Point(f"1000 Hz, {kind}", float(wrong.sum() + (not result.overload)), 0, Limits(0, 0), 0)


def _error_before_under_range(sample_rate: int, performance_class: int) -> Point:
    """Return the largest error that the noise floor causes in an interval that is not flagged."""
    hiss = 1e-5 * np.random.default_rng(0).standard_normal(sample_rate)
    floor_db = play([hiss], sample_rate, metrics="LAeq").levels["LAeq"]
    levels_db = floor_db + np.arange(-4.75, 20, 0.5)
    signal = Signal("quiet", tuple(Tone(1000.0, 1, level) for level in levels_db), block_s=1)
    intervals = play(
        (block + hiss for block in signal.blocks(sample_rate)),
        sample_rate,
        metrics="LAeq",
        interval_s=1,
        calibration=Calibration(noise_floor_db=floor_db),
    ).intervals
    errors = (intervals.levels["LAeq"] - levels_db)[~intervals.flags["under_range"]]
    return Point("1000 Hz", _largest(errors), *single_figure("linearity", performance_class))


def _largest(errors: Floats) -> float:
    """Return the error of greatest size. If every interval was flagged, that is a failure too."""
    return float(errors[np.abs(errors).argmax()]) if errors.size else math.nan
