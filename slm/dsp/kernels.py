"""The inner loops of the meter: filters, detectors and the true peak, one filter to a lane.

`run_lanes` takes the audio through them in tiles that stay in the first-level cache. Constant
gains are left out of the loops, for the caller to apply.
"""

from slm.dsp.jit import kernel, step
from slm.dsp.vector import (
    LANES,
    Vector,
    any_above,
    load,
    magnitude,
    maximum,
    minimum,
    splat,
    store,
)
from slm.levels import Floats, Integers

TILE = 448
REACH = 12
"""Samples on each side that the peak interpolator reads."""
PEAK_PHASES = 8

# Rows of the statistics of a stretch. SUM to LATEST each start three rows: Fast, Slow, Impulse.
ENERGY, LAST_SQUARE, PEAK, SUM, HIGHEST, LOWEST, LATEST = 0, 1, 2, 3, 6, 9, 12
STATISTICS = 15

# A pulse midway between two samples is π/2 times as high as they are.
_MOST_OVERSHOOT = 1.6
_NEGLIGIBLE = 1e-60


@step
def _biquad(
    x: Vector, x1: Vector, x2: Vector, y1: Vector, y2: Vector, c: tuple[Vector, ...]
) -> Vector:
    b1, b2, a1, a2 = c
    # Oldest terms first: little is left to do when the newest arrive.
    return b2 * x2 - a2 * y2 + b1 * x1 + x - a1 * y1


@step
def _resonator(x: Vector, x2: Vector, y1: Vector, y2: Vector, c: tuple[Vector, ...]) -> Vector:
    _, _, a1, a2 = c
    return x - (x2 + a2 * y2) - a1 * y1


@step
def _four(rows: Floats, first: int) -> tuple[Vector, ...]:
    return load(rows, first), load(rows, first + 1), load(rows, first + 2), load(rows, first + 3)


@step
def _filter(
    samples: Floats, coefficients: Floats, state: Floats, band_pass: bool, out: Floats
) -> tuple[Vector, Vector]:
    """Run four sections in direct form I, x → u → v → w → y; return Σy² and the highest |y|."""
    first, second = _four(coefficients, 0), _four(coefficients, 4)
    third, fourth = _four(coefficients, 8), _four(coefficients, 12)
    x1, x2, u1, u2 = _four(state, 0)
    v1, v2, w1, w2 = _four(state, 4)
    y1, y2 = load(state, 8), load(state, 9)
    energy = highest = splat(0.0)
    for n in range(samples.size):
        x = splat(samples[n])
        if band_pass:
            u = _resonator(x, x2, u1, u2, first)
            v = _resonator(u, u2, v1, v2, second)
            w = _resonator(v, v2, w1, w2, third)
            y = _resonator(w, w2, y1, y2, fourth)
        else:
            u = _biquad(x, x1, x2, u1, u2, first)
            v = _biquad(u, u1, u2, v1, v2, second)
            w = _biquad(v, v1, v2, w1, w2, third)
            y = _biquad(w, w1, w2, y1, y2, fourth)
            highest = maximum(highest, magnitude(y))
        x1, x2, u1, u2, v1, v2, w1, w2, y1, y2 = x, x1, u, u1, v, v1, w, w1, y, y1
        energy = energy + y * y
        store(out, n, y)
    for row, value in enumerate((x1, x2, u1, u2, v1, v2, w1, w2, y1, y2)):
        store(state, row, value)
    return energy, highest


@step
def _detect(
    signal: Floats,
    decays: Floats,
    state: Floats,
    statistics: Floats,
    first_reading: int,
    reading_step: int,
    readings: Floats,
) -> int:
    """Run the Fast, Slow and Impulse detectors; return how many readings were taken.

    Each average y = k·y + (1 - k)·p² is held without its factor (1 - k).
    """
    keep_fast, keep_slow, keep_rise, keep_hold = _four(decays, 0)
    fast, slow, rise, hold = _four(state, 0)
    sum_f, sum_s, sum_i, _ = _four(statistics, SUM)
    max_f, max_s, max_i, _ = _four(statistics, HIGHEST)
    min_f, min_s, min_i, _ = _four(statistics, LOWEST)
    due, taken = first_reading, 0
    for n in range(len(signal)):
        square = load(signal, n) * load(signal, n)
        fast = keep_fast * fast + square
        slow = keep_slow * slow + square
        rise = keep_rise * rise + square
        hold = maximum(keep_hold * hold, rise)
        sum_f, sum_s, sum_i = sum_f + fast, sum_s + slow, sum_i + hold
        max_f, max_s, max_i = maximum(max_f, fast), maximum(max_s, slow), maximum(max_i, hold)
        min_f, min_s, min_i = minimum(min_f, fast), minimum(min_s, slow), minimum(min_i, hold)
        if n == due:
            store(readings, 3 * taken, fast)
            store(readings, 3 * taken + 1, slow)
            store(readings, 3 * taken + 2, hold)
            due, taken = due + reading_step, taken + 1
    for row, value in enumerate((fast, slow, rise, hold)):
        store(state, row, value)
    for row, value in enumerate((sum_f, sum_s, sum_i, max_f, max_s, max_i, min_f, min_s, min_i)):
        store(statistics, SUM + row, value)
    return taken


@step
def _crest_between_samples(around: Floats, lane: int, phases: Floats) -> float:
    """Return the height of the crest at `around[REACH, lane]`, or 0 if that is on a slope."""
    previous, here, following = (
        around[REACH - 1, lane],
        around[REACH, lane],
        around[REACH + 1, lane],
    )
    if here * (here - previous) < 0 or here * (here - following) <= 0:
        return 0.0
    heights, scratch = splat(0.0), len(phases) - 1
    for group in range(PEAK_PHASES // LANES):
        middle = group * (2 * REACH + 1) + REACH
        before, after = splat(0.0), load(phases, middle) * splat(here)
        for k in range(1, REACH + 1):
            before = before + load(phases, middle - k) * splat(around[REACH - k, lane])
            after = after + load(phases, middle + k) * splat(around[REACH + k, lane])
        heights = maximum(heights, magnitude(before + after))
    store(phases, scratch, heights)
    height = 0.0
    for phase in range(LANES):
        height = max(height, phases[scratch, phase])
    return min(height, _MOST_OVERSHOOT * abs(here))


@step
def _track_peak(
    window: Floats, highest: Vector, first: int, last: int, phases: Floats, statistics: Floats
) -> None:
    """Raise the peak to the `highest` sample, then to the crests from `first` up to `last`.

    Only crests that could beat the peak so far are interpolated. No crest counts for more than
    _MOST_OVERSHOOT times its sample, so skipping the rest never changes the result.
    """
    store(statistics, PEAK, maximum(load(statistics, PEAK), highest))
    threshold = load(statistics, PEAK) * splat(1 / _MOST_OVERSHOOT)
    if not any_above(highest, threshold):
        return
    for n in range(REACH + first, REACH + last):
        if any_above(magnitude(load(window, n)), threshold):
            for lane in range(LANES):
                if abs(window[n, lane]) * _MOST_OVERSHOOT > statistics[PEAK, lane]:
                    crest = _crest_between_samples(window[n - REACH :], lane, phases)
                    statistics[PEAK, lane] = max(statistics[PEAK, lane], crest)


@step
def _flush_negligible(state: Floats) -> None:
    """Zero what has died away, before it turns subnormal and slows the CPU a hundredfold."""
    for row in range(len(state)):
        for lane in range(LANES):
            state[row, lane] = 0.0 if abs(state[row, lane]) < _NEGLIGIBLE else state[row, lane]


@step
def _copy_rows(source: Floats, first: int, count: int, target: Floats) -> None:
    for row in range(count):
        store(target, row, load(source, first + row))


@kernel
def run_lanes(
    samples: Floats,
    ends: Integers,
    age: int,
    band_pass: bool,
    coefficients: Floats,
    state: Floats,
    window: Floats,
    decays: Floats,
    phases: Floats,
    first_reading: int,
    reading_step: int,
    readings: Floats,
    statistics: Floats,
) -> None:
    """Measure the stretches of `samples` that stop at `ends`, into `statistics[stretch]`.

    Samples past the last end are only looked ahead to. `age` counts the samples seen before.
    Empty `decays` turn the detectors off, and empty `phases` the peak.
    """
    filter_state, detector_state, spare_state = state[:10], state[10:14], state[14:]
    start, due, taken = 0, first_reading, 0
    for stretch in range(ends.size):
        found = statistics[stretch]
        while start < ends[stretch]:
            count = min(TILE, ends[stretch] - start)
            stop = start + count
            tile = window[REACH : REACH + count]
            energy, highest = _filter(
                samples[start:stop], coefficients, filter_state, band_pass, tile
            )
            store(found, ENERGY, load(found, ENERGY) + energy)
            if len(decays):
                free = readings[3 * taken :]
                more = _detect(tile, decays, detector_state, found, due - start, reading_step, free)
                due, taken = due + more * reading_step, taken + more
            if len(phases):
                ahead = samples[stop : stop + REACH]
                _copy_rows(filter_state, 0, 10, spare_state)
                _filter(ahead, coefficients, spare_state, band_pass, window[REACH + count :])
                # The cut ends of a recording would ring, so there the samples stand as they are.
                first, last = max(REACH - age - start, 0), count + ahead.size - REACH
                _track_peak(window, highest, first, last, phases, found)
                _copy_rows(window, count, REACH, window)
            _flush_negligible(state[:14])
            start = stop
        store(found, LAST_SQUARE, load(state, 8) * load(state, 8))
        for row, detector in enumerate((0, 1, 3)):
            store(found, LATEST + row, load(detector_state, detector))


@kernel
def run_filter(
    samples: Floats,
    band_pass: bool,
    coefficients: Floats,
    state: Floats,
    window: Floats,
    out: Floats,
) -> None:
    """Write the output of the first lane's filter to `out`."""
    for start in range(0, samples.size, TILE):
        tile = samples[start : start + TILE]
        _filter(tile, coefficients, state, band_pass, window)
        for n in range(tile.size):
            out[start + n] = window[n, 0]
        _flush_negligible(state)
