"""Times each pulse to the sample: duration, rise time, and the A and B durations."""

import numpy as np

from slm.dsp.jit import kernel, step
from slm.levels import Floats, Integers

FIELDS = ("start", "duration", "rise", "a_duration", "b_duration", "lobes", "peak", "mean_square")
"""Times are in samples, and NaN where they cannot be told."""

_START, _DURATION, _RISE, _A_DURATION, _B_DURATION, _LOBES, _PEAK, _MEAN_SQUARE = range(len(FIELDS))
# The envelope's power must be this far above that of the background to be told from it.
_CLEAR = 3.0


@kernel
def measure_shapes(
    pressure: np.ndarray,
    envelope: np.ndarray,
    spans: Integers,
    backgrounds: Floats,
    floor: float,
    patience: int,
    out: Floats,
) -> None:
    """Write the FIELDS of each pulse to a row of `out`.

    `envelope`, `backgrounds` and `floor` are squares. `spans` is from `find_pulses`, in samples.
    A search beyond a pulse's core gives up after `patience` quiet samples.
    """
    for pulse in range(backgrounds.size):
        span, background, row = spans[pulse], backgrounds[pulse], out[pulse]
        top = span[1]
        for n in range(span[1], span[2]):
            if abs(pressure[n]) > abs(pressure[top]):
                top = n
        peak = np.float64(abs(pressure[top]))
        limit = max(floor, min(_CLEAR * background, peak * np.sqrt(background) / 2))
        first, end = _stay(envelope, span, top, limit, patience)
        first, end = _whole_lobes(pressure, first, end, top, np.sqrt(limit))
        energy = 0.0
        for n in range(first, end):
            energy += pressure[n] ** 2
        row[_START], row[_DURATION] = first, end - first
        row[_PEAK], row[_MEAN_SQUARE] = peak, energy / (end - first)
        lobe = _lobe_end(pressure, top, span[3], 1) - _lobe_end(pressure, top, span[0] - 1, -1)
        row[_A_DURATION] = lobe
        began = _departure(pressure, span[0], first, top, background, lobe)
        row[_RISE] = max(0, _first_crest(envelope, began, end, 0.81 * peak**2) - began)
        row[_B_DURATION] = row[_LOBES] = np.nan
        if (peak / 10) ** 2 > _CLEAR * background:
            first, end = _stay(envelope, span, top, max(2 * background, peak**2 / 800), patience)
            row[_B_DURATION], row[_LOBES] = _ringing(pressure, first, end, peak / 10)


@step
def _stay(
    envelope: np.ndarray, span: Integers, top: int, limit: float, patience: int
) -> tuple[int, int]:
    """Return the stretch about `top` over which the envelope's excess over `limit` is greatest.

    For a smooth envelope its ends are the crossings; for a noisy one, those of the trend.
    """
    first = _reach(envelope, top, span[1], span[0] - 1, -1, limit, patience)
    return first, _reach(envelope, top, span[2], span[3], 1, limit, patience) + 1


@step
def _reach(
    envelope: np.ndarray, top: int, core: int, stop: int, way: int, limit: float, patience: int
) -> int:
    best, excess = top, 0.0
    for n in range(top + way, stop, way):
        excess += envelope[n] - limit
        if excess > 0:
            best, excess = n, 0.0
        elif way * (n - core) > 0 and way * (n - best) > patience:
            break
    return best


@step
def _whole_lobes(
    pressure: np.ndarray, first: int, end: int, top: int, limit: float
) -> tuple[int, int]:
    """Trim a stay to the lobes that pass `limit`: an envelope also rings before a sharp edge."""
    low, high = first, end - 1
    while low < top and abs(pressure[low]) < limit:
        low += 1
    while high > top and abs(pressure[high]) < limit:
        high -= 1
    while low > first and pressure[low - 1] * np.sign(pressure[low]) > limit / 10:
        low -= 1
    while high < end - 1 and pressure[high + 1] * np.sign(pressure[high]) > limit / 10:
        high += 1
    return max(first, low - 1), high + 1


@step
def _lobe_end(pressure: np.ndarray, top: int, stop: int, way: int) -> float:
    """Return where the peak's lobe crosses zero, or 1 % of the peak if it only dies away."""
    peak, faded = np.float64(pressure[top]), np.nan
    for n in range(top + way, stop, way):
        last, now = pressure[n - way] / peak, pressure[n] / peak
        if now <= 0:
            return n - way * now / (now - last)
        if np.isnan(faded) and now < 0.01:
            faded = n - way * (now - 0.01) / (now - last)
        elif abs(n - faded) > 2 + 0.1 * abs(faded - top):
            break
    return faded


@step
def _departure(
    pressure: np.ndarray, earliest: int, first: int, top: int, background: float, lobe: float
) -> int:
    """Return where the sound last leaves the background, judged one cycle at a time."""
    cycle = 2 * int(lobe) + 2 if lobe > 0 else top - first + 2
    quiet = max(background, (pressure[top] / 100) ** 2 / 2)
    while first - cycle >= earliest:
        energy = 0.0
        for n in range(first - cycle, first):
            energy += pressure[n] ** 2
        if energy <= quiet * cycle:
            break
        first -= cycle
    while first < top and pressure[first] ** 2 <= 2 * quiet:
        first += 1
    return first - 1 if first else 0


@step
def _first_crest(envelope: np.ndarray, first: int, end: int, least: float) -> int:
    """Return the first crest that is near the peak, since a flat top has no one highest point."""
    n = first
    while n < end - 1 and (envelope[n] < least or envelope[n + 1] > envelope[n]):
        n += 1
    return n


@step
def _ringing(pressure: np.ndarray, first: int, end: int, limit: float) -> tuple[int, int]:
    """Return the time from the first to the last sample that reaches `limit`, and their lobes."""
    began, last, lobes = first, first, 0
    for n in range(first, end):
        if abs(pressure[n]) >= limit:
            if not lobes:
                began = n
            lobes += not lobes or pressure[n] * pressure[last] < 0
            last = n
    return last - began + 1, lobes
