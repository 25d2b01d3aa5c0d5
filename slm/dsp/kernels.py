"""The inner loops of the meter: in each lane a filter, a detector and the true peak.

`run_lanes` takes the audio through them in tiles that stay in the first-level cache. Constant
gains are left out of the loops, for the caller to apply.
"""

from slm.dsp.jit import kernel, step
from slm.dsp.vector import LANES, Vector, above, load, lowest_bit, maximum, minimum, splat, store
from slm.levels import SILENCE, Floats, Integers

TILE = 448
REACH = 12
"""Samples on each side that the peak interpolator reads."""
PEAK_PHASES = 8

# Rows of the statistics of a stretch, all of them squares. The last four are the detector's.
ENERGY, LAST_SQUARE, PEAK, SUM, HIGHEST, LOWEST, LATEST = range(7)
STATISTICS = 7
# Rows of the coefficients and of the state that follow those of the four sections.
DECAYS, COEFFICIENTS = 16, 18
_DETECTOR, STATE = 8, 10

# A pulse midway between two samples is π/2 times as high as they are. This is that, squared.
_MOST_OVERSHOOT = 1.6**2
_NEGLIGIBLE = 1e-60

Vectors = tuple[Vector, ...]


@step
def _two(rows: Floats, first: int) -> Vectors:
    return load(rows, first), load(rows, first + 1)


@step
def _four(rows: Floats, first: int) -> Vectors:
    return _two(rows, first) + _two(rows, first + 2)


@step
def _section(x: Vector, z1: Vector, z2: Vector, c: Vectors, band_pass: bool) -> Vectors:
    """Take one sample through a second-order section; return the output and the new state."""
    g1, g2, a1, a2 = c
    if band_pass:
        # H = (1 - z⁻²) / (1 + a1·z⁻¹ + a2·z⁻²)
        w = x - a2 * z2 - a1 * z1
        return w - z2, w, z1
    # H = 1 + (g1·z⁻¹ + g2·z⁻²) / (1 + a1·z⁻¹ + a2·z⁻²), so the next section waits for one sum.
    return x + z1, g1 * x + z2 - a1 * z1, g2 * x - a2 * z1


@step
def _cascade(x: Vector, z: Vectors, c: Floats, band_pass: bool) -> tuple[Vector, Vectors]:
    """Take one sample through four sections, x → u → v → w → y; return y and the new state."""
    # Loading the coefficients anew costs nothing, and leaves the registers to the state.
    u, u1, u2 = _section(x, z[0], z[1], _four(c, 0), band_pass)
    v, v1, v2 = _section(u, z[2], z[3], _four(c, 4), band_pass)
    w, w1, w2 = _section(v, z[4], z[5], _four(c, 8), band_pass)
    y, y1, y2 = _section(w, z[6], z[7], _four(c, 12), band_pass)
    return y, (u1, u2, v1, v2, w1, w2, y1, y2)


@step
def _save(values: Vectors, rows: Floats, first: int) -> None:
    for row, value in enumerate(values):
        store(rows, first + row, value)


@step
def _weigh(samples: Floats, coefficients: Floats, state: Floats, out: Floats) -> Vectors:
    """Write the output of four biquads to `out`; return their new state, which is not saved."""
    z = _four(state, 0) + _four(state, 4)
    for n in range(samples.size):
        y, z = _cascade(splat(samples[n]), z, coefficients, False)
        store(out, n, y)
    return z


@step
def _measure(
    band_pass: bool,
    detect: bool,
    samples: Floats,
    coefficients: Floats,
    state: Floats,
    statistics: Floats,
    tile: Floats,
    suspects: Integers,
    due: int,
    reading_step: int,
    readings: Floats,
) -> tuple[int, int]:
    """Filter, square, detect and accumulate in one pass; return the counts of two lists.

    `suspects` lists the samples of the output `tile` that could lie beside a new peak, and
    `readings` the detector at sample `due` and every `reading_step` after it.

    The detector is the average y = keep·y + (1 - keep)·p², held without its factor (1 - keep),
    and then a hold that falls by `keep_hold`. That is 0, and so no hold, but for Impulse.
    """
    z = _four(state, 0) + _four(state, 4)
    (keep, keep_hold), (average, level) = _two(coefficients, DECAYS), _two(state, _DETECTOR)
    energy, square, peak, total = _four(statistics, ENERGY)
    highest, lowest = _two(statistics, HIGHEST)
    near_peak = maximum(peak * splat(1 / _MOST_OVERSHOOT), splat(SILENCE / _MOST_OVERSHOOT))
    suspected = taken = 0
    for n in range(samples.size):
        y, z = _cascade(splat(samples[n]), z, coefficients, band_pass)
        square = y * y
        energy = energy + square
        if not band_pass:
            store(tile, n, y)
            peak = maximum(peak, square)
            suspects[suspected] = n
            suspected += above(square, near_peak) != 0
        if detect:
            average = keep * average + square
            level = maximum(keep_hold * level, average)
            total, highest, lowest = total + level, maximum(highest, level), minimum(lowest, level)
            if n == due:
                store(readings, taken, level)
                due, taken = due + reading_step, taken + 1
    _save(z, state, 0)
    _save((average, level), state, _DETECTOR)
    _save((energy, square, peak, total, highest, lowest), statistics, ENERGY)
    return suspected, taken


@step
def _crest_between_samples(around: Floats, lane: int, phases: Floats) -> float:
    """Return the highest square within half a sample of `around[REACH, lane]`."""
    here = around[REACH, lane]
    squares, spare = splat(0.0), len(phases) - 1
    for group in range(PEAK_PHASES // LANES):
        middle = group * (2 * REACH + 1) + REACH
        before, after = splat(0.0), load(phases, middle) * splat(here)
        for k in range(1, REACH + 1):
            before = before + load(phases, middle - k) * splat(around[REACH - k, lane])
            after = after + load(phases, middle + k) * splat(around[REACH + k, lane])
        squares = maximum(squares, (before + after) * (before + after))
    store(phases, spare, squares)
    square = 0.0
    for phase in range(LANES):
        square = max(square, phases[spare, phase])
    return min(square, _MOST_OVERSHOOT * here * here)


@step
def _refine_peak(
    window: Floats, suspects: Integers, first: int, last: int, phases: Floats, statistics: Floats
) -> None:
    """Raise the peak to the crests between samples, from sample `first` of a tile up to `last`.

    Only crests that could beat the peak so far are interpolated. No crest counts for more than
    _MOST_OVERSHOOT times its sample, so skipping the rest never changes the result.
    """
    near_peak = load(statistics, PEAK) * splat(1 / _MOST_OVERSHOOT)
    for n in suspects:
        previous, (here, following) = load(window, REACH + n - 1), _two(window, REACH + n)
        falling = above(here * previous, here * here)
        crests = above(here * here, maximum(near_peak, here * following)) & ~falling
        while crests and first <= n < last:
            lane = lowest_bit(crests)
            crest = _crest_between_samples(window[n:], lane, phases)
            statistics[PEAK, lane] = max(statistics[PEAK, lane], crest)
            crests &= crests - 1


@step
def _flush_negligible(state: Floats) -> None:
    """Zero what has died away, before it turns subnormal and slows the CPU a hundredfold."""
    for row in range(STATE):
        for lane in range(LANES):
            state[row, lane] = 0.0 if abs(state[row, lane]) < _NEGLIGIBLE else state[row, lane]


@kernel
def run_lanes(
    samples: Floats,
    ends: Integers,
    age: int,
    band_pass: bool,
    detect: bool,
    coefficients: Floats,
    state: Floats,
    window: Floats,
    suspects: Integers,
    phases: Floats,
    due: int,
    reading_step: int,
    readings: Floats,
    statistics: Floats,
) -> None:
    """Measure the stretches of `samples` that stop at `ends`, into `statistics[stretch]`.

    Samples past the last end are only looked ahead to. `age` counts the samples seen before.
    `window` holds a tile of output with REACH samples on each side.
    """
    start = 0
    for stretch in range(ends.size):
        found = statistics[stretch]
        while start < ends[stretch]:
            count = min(TILE, ends[stretch] - start)
            stop = start + count
            tile = (samples[start:stop], coefficients, state, found, window[REACH:], suspects)
            timing = (due - start, reading_step, readings)
            # Constant flags give the weightings a loop of their own, which is a fifth faster.
            if band_pass:
                suspected, taken = _measure(True, detect, *(tile + timing))
            else:
                suspected, taken = _measure(False, True, *(tile + timing))
            due, readings = due + taken * reading_step, readings[taken:]
            if suspected:
                ahead = samples[stop : stop + REACH]
                _weigh(ahead, coefficients, state, window[REACH + count :])
                # The cut ends of a recording would ring, so there the samples stand as they are.
                first, last = REACH - age - start, count + ahead.size - REACH
                _refine_peak(window, suspects[:suspected], first, last, phases, found)
            for row in range(0 if band_pass else REACH):
                store(window, row, load(window, count + row))
            _flush_negligible(state)
            start = stop
        store(found, LATEST, load(state, _DETECTOR + 1))


@kernel
def run_filter(
    samples: Floats, coefficients: Floats, state: Floats, window: Floats, out: Floats
) -> None:
    """Write the output of the first lane's biquads to `out`."""
    for start in range(0, samples.size, TILE):
        tile = samples[start : start + TILE]
        _save(_weigh(tile, coefficients, state, window), state, 0)
        for n in range(tile.size):
            out[start + n] = window[n, 0]
        _flush_negligible(state)
