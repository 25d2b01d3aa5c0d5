"""The test bench: plays signals to the public `Meter`, and compares its readings."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from slm.bands import Band
from slm.conformance.findings import Check, Point, Topic, checks_of
from slm.conformance.limits import Limits
from slm.conformance.signals import FULL_SCALE_DB, LEVEL_DB, Signal, steady_tone
from slm.dsp.bandpass import can_carry
from slm.dsp.weighting import weighting_db
from slm.levels import Floats
from slm.meter.intervals import Intervals
from slm.meter.meter import Meter
from slm.meter.result import Result


@dataclass(frozen=True)
class Reading:
    """A metric over a whole signal or one of its intervals, and in one band if that is given."""

    signal: Signal
    metric: str
    interval: int | None = None
    band: Band | None = None

    def is_carried(self, sample_rate: int) -> bool:
        """Tell whether a sample rate can carry the signal and the band."""
        in_range = self.band is None or can_carry(self.band, sample_rate)
        return in_range and sample_rate >= self.signal.lowest_rate


@dataclass(frozen=True)
class Reference:
    """A reading that others are taken relative to, and what a perfect meter would show for it."""

    reading: Reading
    ideal_db: float


@dataclass(frozen=True)
class Comparison:
    """A point yet to be measured: a reading, minus its reference if it has one, against a goal."""

    label: str
    reading: Reading
    reference: Reference | None
    goal: float
    limits: Limits
    exact: float = math.nan
    frequency_hz: float | None = None

    @property
    def readings(self) -> list[Reading]:
        """What must be measured."""
        return [self.reading, self.reference.reading] if self.reference else [self.reading]

    def is_carried(self, sample_rate: int) -> bool:
        """Tell whether it can be measured at a sample rate."""
        return all(reading.is_carried(sample_rate) for reading in self.readings)


Procedure = tuple[Topic, list[Comparison]]


def steady(frequency_hz: float, weighting: str) -> Reference:
    """Return the equivalent level of a steady tone."""
    reading = Reading(steady_tone(frequency_hz), f"L{weighting}eq", interval=2)
    return Reference(reading, LEVEL_DB + float(weighting_db(weighting, frequency_hz)))


def play(blocks: Iterable[Floats], sample_rate: int, **options: Any) -> Result:
    """Measure blocks as live input would be, taking the intervals after each."""
    meter, taken = Meter(sample_rate, full_scale_db=FULL_SCALE_DB, **options), []
    for block in blocks:
        meter.process(block)
        taken.append(meter.take_intervals())
    result = meter.result()
    return replace(result, intervals=Intervals.join([*taken, result.intervals]))


def band_options(bands: Sequence[Band]) -> dict[str, Any]:
    """Return the meter's options for the bands from the lowest of these to the highest."""
    return {"bands": bands[0].fraction, "band_range_hz": (min(bands).mid_hz, max(bands).mid_hz)}


def carry_out(procedures: Sequence[Procedure], sample_rate: int) -> Iterator[Check]:
    """Play each signal once, and yield the checks."""
    by_signal: dict[Signal, list[Reading]] = defaultdict(list)
    for _, comparisons in procedures:
        for comparison in comparisons:
            for reading in comparison.readings if comparison.is_carried(sample_rate) else []:
                by_signal[reading.signal].append(reading)
    levels: dict[Reading, float] = {}
    for signal, readings in by_signal.items():
        levels |= _take(signal, readings, sample_rate)

    def point(comparison: Comparison) -> Point:
        c, measured = comparison, None
        if c.is_carried(sample_rate):
            measured = levels[c.reading] - (levels[c.reference.reading] if c.reference else 0)
        return Point(c.label, measured, c.goal, c.limits, c.exact, c.frequency_hz)

    for topic, comparisons in procedures:
        yield from checks_of(topic, [point(comparison) for comparison in comparisons])


def _take(signal: Signal, readings: list[Reading], sample_rate: int) -> dict[Reading, float]:
    options: dict[str, Any] = {"metrics": [r.metric for r in readings if r.band is None]}
    if bands := [reading.band for reading in readings if reading.band]:
        options |= band_options(bands) | {"band_metrics": [r.metric for r in readings if r.band]}
    result = play(signal.blocks(sample_rate), sample_rate, interval_s=signal.interval_s, **options)

    def level(reading: Reading) -> float:
        span = result if reading.interval is None else result.intervals[reading.interval]
        if reading.band is None:
            return span.levels[reading.metric]
        return float(span.bands[reading.metric][reading.band.index - min(bands).index])

    return {reading: level(reading) for reading in readings}
