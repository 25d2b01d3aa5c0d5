"""Fast, Slow, Impulse and exposure: decay, steady tones and tonebursts."""

import math
from collections.abc import Iterator
from dataclasses import replace

from slm.conformance.bench import Comparison, Procedure, Reading, Reference, steady
from slm.conformance.findings import METER, WITHDRAWN, Topic
from slm.conformance.limits import Limits, Row, limits_in, single_figure, table
from slm.conformance.signals import (
    LEVEL_DB,
    Signal,
    Tone,
    rate_for_tone,
    repeated_bursts,
    silence,
    single_burst,
)

_BURST_HZ, _IMPULSE_BURST_HZ = 4000.0, 2000.0
_SETTLED_S = 10
# The standards' own figures, so that a wrong constant in the meter cannot agree with itself.
_DECAY_CONSTANTS_S = {"F": 0.125, "S": 1.0, "I": 1.5}
_SINGLE_BURSTS = {"Fmax": "F toneburst", "Smax": "S toneburst", "E": "Toneburst exposure"}


def procedures(performance_class: int) -> Iterator[Procedure]:
    """Yield the tests of F, S and exposure, and of the withdrawn I."""
    for detector in "FS":
        topic = Topic(f"decay-{detector}", f"{detector} decay", METER, "5.8.2", "dB/s")
        yield topic, [_decay(detector, performance_class)]
    yield Topic("steady-S", "S against F", METER, "5.8.3"), [_against_fast("S", performance_class)]
    for quantity, name in _SINGLE_BURSTS.items():
        rows = table("tonebursts").where(quantity=quantity).rows
        bursts = [_burst(w, row, performance_class) for row in rows for w in "ACZ"]
        yield Topic(f"toneburst-{quantity}", name, METER, "5.9, Table 4"), bursts
    rows = table("tonebursts").where(quantity="E").rows
    repeated = [_repeated(w, row, performance_class) for row in rows for w in "ACZ"]
    yield Topic("toneburst-repeated", "Repeated tonebursts", METER, "5.10"), repeated
    yield from _impulse_procedures(performance_class)


def _impulse_procedures(performance_class: int) -> Iterator[Procedure]:
    bursts = [_impulse_burst(row, performance_class) for row in table("impulse").rows]
    limited = [burst for burst in bursts if math.isfinite(burst.limits.upper)]
    single = [burst for burst in limited if "every" not in burst.reading.signal.name]
    yield Topic("impulse-single", "I single burst", WITHDRAWN), single
    repeated = [burst for burst in limited if burst not in single]
    yield Topic("impulse-repeated", "I repeated bursts", WITHDRAWN), repeated
    step = _impulse_step(single[-1], performance_class)
    yield Topic("impulse-step", "I burst 5 dB higher", WITHDRAWN), [step]
    yield Topic("decay-I", "I decay", WITHDRAWN, unit="dB/s"), [_decay("I", performance_class)]
    yield Topic("steady-I", "I against F", WITHDRAWN), [_against_fast("I", performance_class)]


def _tone_that_stops(frequency_hz: float) -> Signal:
    tones = (Tone(frequency_hz, _SETTLED_S), silence(2))
    return Signal(f"decay-{frequency_hz:g}Hz", tones, rate_for_tone(frequency_hz), interval_s=1)


def _decay(detector: str, performance_class: int) -> Comparison:
    """Return the change in the second after a tone stops, which is the rate in dB/s."""
    hz = _IMPULSE_BURST_HZ if detector == "I" else _BURST_HZ
    at_the_end = Reading(_tone_that_stops(hz), f"LA{detector}", _SETTLED_S - 1)
    fall, limits = single_figure(f"decay_{detector}", performance_class)
    return Comparison(
        f"{hz:g} Hz",
        replace(at_the_end, interval=_SETTLED_S),
        Reference(at_the_end, steady(hz, "A").ideal_db),
        -fall,
        Limits(-limits.upper, -limits.lower, limits.sources),
        -10 * math.log10(math.e) / _DECAY_CONSTANTS_S[detector],
    )


def _against_fast(detector: str, performance_class: int) -> Comparison:
    fast = Reading(_tone_that_stops(1000.0), "LAF", _SETTLED_S - 1)
    goal, limits = single_figure(f"steady_{detector}", performance_class)
    reading = replace(fast, metric=f"LA{detector}")
    return Comparison("1000 Hz", reading, Reference(fast, LEVEL_DB), goal, limits, goal)


def _burst_signal(frequency_hz: float, row: Row) -> Signal:
    burst = Tone(frequency_hz, float(row["burst_ms"]) / 1000)
    return single_burst(f"burst-{frequency_hz:g}Hz-{row['burst_ms']}ms", burst)


def _burst(weighting: str, row: Row, performance_class: int) -> Comparison:
    return Comparison(
        f"{row['burst_ms']} ms, {weighting}",
        Reading(_burst_signal(_BURST_HZ, row), f"L{weighting}{row['quantity']}"),
        steady(_BURST_HZ, weighting),
        float(row["reference_db"]),
        limits_in(row, performance_class, sources=1 if row["quantity"] == "Smax" else 2),
        float(row["exact_db"]),
    )


def _repeated(weighting: str, row: Row, performance_class: int) -> Comparison:
    burst = Tone(_BURST_HZ, float(row["burst_ms"]) / 1000)
    period_s = max(0.25, 2 * burst.seconds)
    goal = 10 * math.log10(burst.seconds / period_s)
    return Comparison(
        f"{row['burst_ms']} ms, {weighting}",
        Reading(repeated_bursts(burst, period_s, round(4 / period_s)), f"L{weighting}eq"),
        steady(_BURST_HZ, weighting),
        goal,
        limits_in(row, performance_class),
        goal,
    )


def _impulse_burst(row: Row, performance_class: int) -> Comparison:
    signal, label = _burst_signal(_IMPULSE_BURST_HZ, row), f"{row['burst_ms']} ms"
    if repeat_hz := int(row["repeat_hz"]):
        signal = repeated_bursts(signal.tones[1], 1 / repeat_hz, 3 * repeat_hz)
        label += f" at {repeat_hz} Hz"
    return Comparison(
        label,
        Reading(signal, "LAImax"),
        steady(_IMPULSE_BURST_HZ, "A"),
        float(row["reference_db"]),
        limits_in(row, performance_class),
        float(row["exact_db"]),
    )


def _impulse_step(shortest: Comparison, performance_class: int) -> Comparison:
    step_db, limits = single_figure("impulse_step", performance_class)
    signal = shortest.reading.signal
    higher = replace(signal.tones[1], level_db=LEVEL_DB + step_db)
    reading = Reading(single_burst(f"{signal.name}-plus-{step_db:g}dB", higher), "LAImax")
    ideal_db = steady(_IMPULSE_BURST_HZ, "A").ideal_db + shortest.exact
    reference = Reference(shortest.reading, ideal_db)
    return Comparison(shortest.label, reading, reference, step_db, limits, step_db)
