"""The inner loops of ISO 532-1: its filters, the ear's decay, the slopes and the smoothing."""

import math

from slm.dsp.jit import kernel, step
from slm.dsp.vector import Vector, load, splat, store
from slm.levels import Floats

RATE = 48_000
FRAME = 24
"""Samples from one frame of band levels to the next."""

_SHORT_S, _LONG_S, _CHARGE_S = 0.005, 0.015, 0.075
_NEGLIGIBLE = 1e-30


def _keep(time_constant_s: float) -> float:
    return math.exp(-1 / (RATE * time_constant_s))


def _discharge() -> tuple[float, float, float, float]:
    """Return one sample's step of the two-capacitor circuit that models post-masking."""
    half_sum = (_CHARGE_S + _LONG_S) / (_CHARGE_S * _SHORT_S) / 2
    spread = math.sqrt(half_sum**2 - 1 / (_SHORT_S * _CHARGE_S))
    roots = (spread - half_sum, -spread - half_sum)
    e1, e2 = (math.exp(root / RATE) for root in roots)
    g1, g2 = (_CHARGE_S * root + 1 for root in roots)
    d = 2 * spread * _CHARGE_S
    return (e1 - e2) / d, (g2 * e1 - g1 * e2) / d, (g1 * e1 - g2 * e2) / d, g1 * g2 * (e1 - e2) / d


_B0, _B1, _B2, _B3 = _discharge()
_KEEP_LONG, _KEEP_CHARGE = _keep(_LONG_S), _keep(_CHARGE_S)
_KEEP_QUICK, _KEEP_SLOW = _keep(0.0035), _keep(0.070)


@step
def _three(rows: Floats, first: int) -> tuple[Vector, ...]:
    return load(rows, first), load(rows, first + 1), load(rows, first + 2)


@kernel
def filter_bands(
    samples: Floats, coefficients: Floats, state: Floats, smoothed: Floats, energies: Floats
) -> None:
    """Run one band-pass to a lane over whole frames, x → u → v → y, and smooth y² thrice.

    `coefficients` holds the gain, a1 and a2 of each section, and the smoothers' feedback.
    `smoothed[frame]` lacks the smoothers' gain; `energies[frame]` is Σy².
    """
    gain, a1u, a2u = _three(coefficients, 0)
    a1v, a2v, a1y = _three(coefficients, 3)
    a2y, keep = load(coefficients, 6), load(coefficients, 7)
    x1, x2, u1 = _three(state, 0)
    u2, v1, v2 = _three(state, 3)
    y1, y2 = load(state, 6), load(state, 7)
    first, second, third = _three(state, 8)
    two = splat(2.0)
    for frame in range(len(smoothed)):
        energy = splat(0.0)
        for n in range(FRAME):
            # A faint tick in each frame keeps silence from decaying into slow subnormal numbers.
            x = gain * splat(samples[frame * FRAME + n] + (_NEGLIGIBLE if n == 0 else 0.0))
            u = x2 - a2u * u2 + two * x1 + x - a1u * u1
            v = u - (u2 + a2v * v2) - a1v * v1
            y = v2 - a2y * y2 - two * v1 + v - a1y * y1
            x1, x2, u1, u2, v1, v2, y1, y2 = x, x1, u, u1, v, v1, y, y1
            square = y * y
            energy = energy + square
            first = keep * first + square
            second = keep * second + first
            third = keep * third + second
            if n == 0:
                store(smoothed, frame, third)
        store(energies, frame, energy)
    for row, value in enumerate((x1, x2, u1, u2, v1, v2, y1, y2, first, second, third)):
        store(state, row, value)


@kernel
def decay(core: Floats, previous: Floats, output: Floats, charge: Floats) -> None:
    """Let each band's core loudness fall no faster than the ear does, in place.

    The circuit runs at the sample rate, on a straight line from each frame to the next.
    """
    for frame in range(len(core)):
        now = core[frame]
        for n in range(FRAME - 1, -1, -1):
            remaining = n / FRAME
            for band in range(now.size):
                x = now[band] + remaining * (previous[band] - now[band])
                o, u = output[band], charge[band]
                charged = x + (u - x) * _KEEP_CHARGE
                quickly = max(x, _B2 * o - _B3 * u)
                slowly = max(x, _KEEP_LONG * o)
                drained = min(_B0 * o - _B1 * u, quickly) if o > u else slowly
                output[band] = x if x >= o else (quickly if o > u else slowly)
                charge[band] = charged if x >= o else drained
        for band in range(now.size):
            if output[band] < _NEGLIGIBLE:
                output[band] = charge[band] = 0.0
            previous[band], now[band] = now[band], output[band]


@kernel
def draw_slopes(
    core: Floats,
    upper_barks: Floats,
    slope_limits: Floats,
    slopes: Floats,
    sones: Floats,
    specific: Floats,
) -> None:
    """Find the area under each row's specific loudness, which jumps up but slides down.

    `specific`, unless it is empty, gets the height every 0.1 Bark.
    """
    for frame in range(len(core)):
        bark = height = area = 0.0
        point = 0
        for band in range(upper_barks.size):
            floor = core[frame, band] if band < core.shape[1] else 0.0
            edge, row = upper_barks[band], 0
            while bark < edge:
                if height > floor:
                    while slope_limits[row] >= height:
                        row += 1
                    slope = slopes[row, min(band, slopes.shape[1]) - 1]
                    lower = max(slope_limits[row], floor)
                    end = bark + (height - lower) / slope
                    if end > edge:
                        end, lower = edge, max(lower, height - slope * (edge - bark))
                else:
                    slope, end, height, lower = 0.0, edge, floor, floor
                while point < specific.size and (point + 1) / 10 <= end + 1e-9:
                    specific[point] = max(0.0, height - slope * ((point + 1) / 10 - bark))
                    point += 1
                area += (end - bark) * (height + lower) / 2
                bark, height = end, lower
        sones[frame] = area


@kernel
def smooth(sones: Floats, state: Floats) -> None:
    """Weight the loudness of each frame over time, in place, with a quick and a slow low-pass."""
    previous, quick, slow = state[0], state[1], state[2]
    for frame in range(sones.size):
        now = sones[frame]
        for n in range(FRAME - 1, -1, -1):
            x = now + n / FRAME * (previous - now)
            quick = _KEEP_QUICK * quick + (1 - _KEEP_QUICK) * x
            slow = _KEEP_SLOW * slow + (1 - _KEEP_SLOW) * x
        quick = quick if quick > _NEGLIGIBLE else 0.0
        slow = slow if slow > _NEGLIGIBLE else 0.0
        previous, sones[frame] = now, 0.47 * quick + 0.53 * slow
    state[0], state[1], state[2] = previous, quick, slow
