"""Level linearity over 140 dB, steps in level, and stability."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from slm.bands import Band
from slm.conformance.bench import Comparison, Procedure, Reading, Reference
from slm.conformance.findings import METER, Topic
from slm.conformance.limits import single_figure
from slm.conformance.signals import TOP_DB, Signal, Tone, rate_for_tone, whole_cycles_s
from slm.dsp.weighting import weighting_db

# In dB re the loudest clean sine: small steps at both ends of the range.
_STEPS_DB = (*range(-141, -135), *range(-135, -5, 5), *range(-5, 0))
_REFERENCE_STEP_DB = -30
_FREQUENCIES_HZ = {1: (31.5, 1000, 12_500), 2: (31.5, 1000, 8000)}


def procedures(performance_class: int) -> Iterator[Procedure]:
    """Yield the tests of linearity and stability."""
    levels: list[Comparison] = []
    steps: list[Comparison] = []
    for nominal_hz in _FREQUENCIES_HZ[performance_class]:
        band = Band.containing(nominal_hz, 3)
        signal = staircase(band.mid_hz, _STEPS_DB, whole_cycles_s(band.mid_hz))
        pairs = [(_REFERENCE_STEP_DB, step) for step in _STEPS_DB]
        for metric in ("LAeq", "LAF"):
            levels += _changes(signal, band, metric, pairs, "linearity", performance_class)
        pairs = [(low, high) for low, high in combinations(_STEPS_DB, 2) if high - low <= 10]
        steps += _changes(signal, band, "LAeq", pairs, "level_step", performance_class)
    span_db = _STEPS_DB[-1] - _STEPS_DB[0]
    yield Topic("linearity", f"Linearity, {span_db} dB", METER, "5.6.5"), levels
    yield Topic("level-steps", "Steps of 1 to 10 dB", METER, "5.6.6"), steps
    drifts = [_drift(30, TOP_DB - 30, performance_class), _drift(5, TOP_DB - 1, performance_class)]
    yield Topic("stability", "Stability", METER, "5.14, 5.15"), drifts


def staircase(frequency_hz: float, steps_db: Sequence[float], interval_s: float) -> Signal:
    """Return a tone that stays two intervals at each level re the loudest clean sine."""
    tones = tuple(Tone(frequency_hz, 2 * interval_s, TOP_DB + step) for step in steps_db)
    name = f"staircase-{frequency_hz:.5g}Hz"
    return Signal(name, tones, rate_for_tone(frequency_hz), interval_s, block_s=4.37)


def _changes(
    signal: Signal,
    band: Band,
    metric: str,
    pairs: list[tuple[int, int]],
    quantity: str,
    performance_class: int,
) -> Iterator[Comparison]:
    """Yield the change in the reading from the first step of each pair to the second."""
    _, limits = single_figure(quantity, performance_class)
    top_db = TOP_DB + float(weighting_db("A", band.mid_hz))
    at = {step: Reading(signal, metric, 2 * n + 1) for n, step in enumerate(_STEPS_DB)}
    for start, end in pairs:
        where = f"{metric} {end}" if quantity == "linearity" else f"{start} to {end}"
        label = f"{band.nominal_hz:g} Hz, {where}"
        reference = Reference(at[start], top_db + start)
        yield Comparison(label, at[end], reference, end - start, limits, end - start, band.mid_hz)


def _drift(minutes: int, level_db: float, performance_class: int) -> Comparison:
    tones = (Tone(1000.0, 60 * minutes + 10, level_db),)
    signal = Signal(f"{minutes}min", tones, interval_s=10, block_s=10.37, exported=False)
    first = Reference(Reading(signal, "LAF", 0), level_db)
    goal, limits = single_figure("stability", performance_class)
    last = Reading(signal, "LAF", 6 * minutes)
    return Comparison(f"{minutes} min", last, first, goal, limits, goal)
