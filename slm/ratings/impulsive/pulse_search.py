"""Tells pulses from the chance peaks of noise, in the power of the envelope every millisecond.

The EPA report times a pulse by the envelope's stay above the rms pressure, but the envelope of
steady noise is above it for a third of the time. So a stay counts only if it stands far out of
the seconds around it, or is one of a regular train. Steady noise of any bandwidth does neither.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from slm.dsp.jit import kernel
from slm.levels import Floats, Integers
from slm.ratings.impulsive.stretches import joined, runs_of

# Times are in frames of 1 ms, and contrasts are ratios of power.
LONGEST_PULSE = 2000
_HOLD = 25
_SMOOTHING = 5
_SURROUNDINGS, _HOP, _STRIDE = 2000, 100, 4
_TAIL_WITHIN, _TAIL_SHARE = 100, 0.1

# Narrow-band noise keeps step for a few peaks by chance. Deep or slow gaps count threefold.
_LEAST_GAPS, _SLOW_PERIOD = 11, 400
_SHORTEST_PERIOD = 22  # Mains buzz and the pitch of a voice are not trains.
_IRREGULARITY, _UNLIKE = 1.25, 10.0
_STRAY_WITHIN = 400
_CONTRAST = 6.0
# Two beating tones dip by 12 dB for a third of the time, so wide pulses need deeper gaps.
_WIDE_SHARE, _DEEP_CONTRAST = 0.55, 30.0


def find_pulses(power: Floats, floor: float, hold: int | None) -> Integers:
    """Return the frames of each pulse.

    Parameters
    ----------
    floor : float
        The square of the rms pressure.
    hold : int or None
        Stays that are closer are one pulse. With None that is 25 ms, except in a regular train.

    Returns
    -------
    ndarray of shape (pulses, 4)
        The ends of the pulse's core, between those of the stretch in which it is alone.
    """
    width = _SMOOTHING if hold is None else int(np.clip(hold // 2, 1, _SMOOTHING)) | 1
    level = np.convolve(np.pad(power, width // 2, "edge"), np.full(width, 1 / width), "valid")
    lone = _lone_pulses(level, floor, _HOLD if hold is None else hold)
    cores = _merged(lone, _train_pulses(level, floor, _SHORTEST_PERIOD if hold is None else 0))
    cores = joined(cores, cores[1:, 0] - cores[:-1, 1] < (hold or 0))
    return _with_cells(cores[cores[:, 1] - cores[:, 0] <= LONGEST_PULSE], level)


def median_outside(power: Floats, spans: Integers) -> Floats:
    """Return the median power between the pulses, in the two seconds around each."""
    outside = power.copy()
    for _, first, end, _ in spans.tolist():
        outside[first:end] = np.inf
    return _running_quantiles(outside, [0.5])[0][spans[:, 1] // _HOP]


def _running_quantiles(level: Floats, shares: list[float], frames: int = _SURROUNDINGS) -> Floats:
    """Return quantiles of the finite levels around each hop; 0 where there are none."""
    padded = np.pad(level[::_STRIDE], frames // _STRIDE // 2, constant_values=np.inf)
    windows = sliding_window_view(np.append(padded, [np.inf] * _HOP), frames // _STRIDE)
    hops = -(-level.size // _HOP)
    ordered = np.sort(windows[_HOP // _STRIDE // 2 :: _HOP // _STRIDE][:hops], axis=1)
    ranks = np.multiply.outer(shares, np.isfinite(ordered).sum(axis=1)).astype(np.int64)
    return np.nan_to_num(ordered[np.arange(hops), ranks], posinf=0.0)


def _lone_pulses(level: Floats, floor: float, hold: int) -> Integers:
    """Return the stays that the spread of their surroundings cannot explain."""
    quartile, median = _running_quantiles(level, [0.25, 0.5]).repeat(_HOP, axis=1)[:, : level.size]
    # Narrow-band noise, the worst case, passes 45 times its median once in 10¹³ peaks.
    by_spread = np.clip(median + 70 * (median - quartile), 10 * median, 45 * median)
    needed = np.maximum(np.minimum(by_spread, 300 * quartile), 2 * floor)
    needed = np.maximum(needed, _needed_at_edges(level))
    stays = runs_of(level > np.maximum(floor, np.minimum(4 * median, 30 * quartile)), hold)
    if not stays.size:
        return stays
    stays = stays[_highest(level - needed, stays) > 0]
    heights, gaps = _highest(level, stays), stays[1:, 0] - stays[:-1, 1]
    stays = joined(stays, (gaps < _TAIL_WITHIN) & (heights[1:] < _TAIL_SHARE * heights[:-1]))
    return stays[_quiet_on_both_sides(level, stays, hold)]


def _needed_at_edges(level: Floats) -> Floats:
    """Where a long sound starts or stops, its own chance peaks stand out of the quiet side."""
    shift = _SURROUNDINGS // _HOP // 4
    quartile = np.pad(_running_quantiles(level, [0.25], _SURROUNDINGS // 2)[0], shift, "edge")
    low, high = np.sort([quartile[: -2 * shift], quartile[2 * shift :]], axis=0)
    return np.where(high > 10 * low, 60 * high, 0).repeat(_HOP)[: level.size]


def _quiet_on_both_sides(level: Floats, stays: Integers, hold: int) -> np.ndarray:
    """Tell pulses from a part of some longer sound."""
    lengths = stays[:, 1] - stays[:, 0]
    limits = np.diff(np.append(0, level.cumsum())[stays])[:, 0] / lengths / 4
    reach = np.maximum(hold, lengths // 2)
    before = np.column_stack([(stays[:, 0] - reach).clip(0), stays[:, 0]])
    after = np.column_stack([stays[:, 1], (stays[:, 1] + reach).clip(0, level.size)])
    opening = stays[:, 0] < _SMOOTHING
    return (opening | _mostly_below(level, before, limits)) & _mostly_below(level, after, limits)


def _highest(values: Floats, runs: Integers) -> Floats:
    return np.maximum.reduceat(np.append(values, 0), runs.ravel())[::2] if runs.size else values[:0]


def _train_pulses(level: Floats, floor: float, shortest_period: int) -> Integers:
    """Return the upper 6 dB of peaks that come at even steps, with clear gaps between them."""
    cores = np.empty((level.size // 2 + 1, 2), dtype=np.int64)
    cores = cores[: _swings(level, floor, _CONTRAST, cores)]
    if len(cores) < 3:
        return cores[:0]
    heights, periods = _highest(level, cores), np.diff(cores[:, 0])
    between = np.column_stack([cores[:-1, 1], cores[1:, 0]])
    lower = np.minimum(heights[:-1], heights[1:])
    narrow = np.diff(cores[:-1])[:, 0] <= _WIDE_SHARE * periods
    deep = _mostly_below(level, between, lower / _DEEP_CONTRAST)
    clear = deep | (narrow & _mostly_below(level, between, lower / _CONTRAST))
    clear &= periods >= shortest_period
    clear &= np.abs(np.log(heights[1:] / heights[:-1])) < np.log(_UNLIKE)
    even = np.abs(np.log(periods[1:] / periods[:-1])) < np.log(_IRREGULARITY)
    weights = np.where(deep | (periods >= _SLOW_PERIOD), 3, 1)
    chosen = np.zeros(len(cores), dtype=bool)
    for first, end in runs_of(even & clear[1:] & clear[:-1]).tolist():
        chosen[first : end + 2] |= weights[first : end + 1].sum() >= _LEAST_GAPS
    return cores[chosen | _strays(cores[:, 0], heights, chosen)]


def _strays(starts: Integers, heights: Floats, chosen: np.ndarray) -> np.ndarray:
    """Tell which peaks carry a train on: out of step, but as high and in close succession."""
    members = np.flatnonzero(chosen)
    if not members.size:
        return chosen
    nearest = members[np.searchsorted((starts[members[1:]] + starts[members[:-1]]) / 2, starts)]
    high = np.flatnonzero(2 * heights > heights[nearest])
    chain = np.cumsum(np.diff(starts[high], prepend=0) >= _STRAY_WITHIN)
    return np.isin(np.arange(starts.size), high[np.isin(chain, chain[chosen[high]])])


@kernel
def _swings(level: Floats, floor: float, contrast: float, cores: Integers) -> int:
    """Write the upper 6 dB of each peak that the level rises to and falls from by `contrast`."""
    count = valley = peak = 0
    rising = False
    for n in range(level.size):
        if not rising:
            if level[n] <= level[valley]:
                valley = n
            elif level[n] > max(contrast * level[valley], 2 * floor):
                rising, peak = True, n
        elif level[n] > level[peak]:
            peak = n
        elif contrast * level[n] < level[peak]:
            first, end = valley, n
            while 4 * level[first] < level[peak]:
                first += 1
            while 4 * level[end - 1] < level[peak]:
                end -= 1
            cores[count, 0], cores[count, 1] = first, end
            count, rising, valley = count + 1, False, n
    return count


def _mostly_below(level: Floats, runs: Integers, limits: Floats) -> np.ndarray:
    counts = np.zeros(limits.size, dtype=np.int64)
    _count_below(level, runs, limits, counts)
    return 2 * counts > runs[:, 1] - runs[:, 0]


@kernel
def _count_below(level: Floats, runs: Integers, limits: Floats, counts: Integers) -> None:
    for run in range(limits.size):
        for n in range(runs[run, 0], runs[run, 1]):
            counts[run] += level[n] < limits[run]


def _merged(lone: Integers, train: Integers) -> Integers:
    """Return both in order of time. A stay that holds several pulses of a train gives way."""
    first = np.searchsorted(train[:, 1], lone[:, 0], side="right")
    held = np.searchsorted(train[:, 0], lone[:, 1]) - first
    cores = np.vstack([lone[held < 2], train])
    cores = cores[np.argsort(cores[:, 0], kind="stable")]
    cores[:, 1] = np.maximum.accumulate(cores[:, 1])
    return joined(cores, cores[1:, 0] < cores[:-1, 1])


def _with_cells(cores: Integers, level: Floats) -> Integers:
    """Part neighbours where the level is lowest in the last third of the gap, past any tail."""
    limits = [0]
    for end, first in zip(cores[:-1, 1].tolist(), cores[1:, 0].tolist(), strict=True):
        begin = first - (first - end) // 3
        limits.append(begin + int(level[begin : first + 1].argmin()))
    edges = np.array([*limits, level.size])[: len(cores) + 1]
    before = np.maximum(edges[:-1], cores[:, 0] - LONGEST_PULSE)
    return np.column_stack([before, cores, np.minimum(edges[1:], cores[:, 1] + LONGEST_PULSE)])
