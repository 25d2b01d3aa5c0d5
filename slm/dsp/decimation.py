"""Halving the sample rate, block by block."""

import numpy as np

from slm.dsp.bandpass import HALF_BAND_TAPS, design_half_band
from slm.dsp.jit import kernel
from slm.dsp.scratch import aligned_zeros
from slm.dsp.vector import LANES, load_alternate, load_from, splat, store
from slm.levels import Floats

_MIDDLE = HALF_BAND_TAPS // 2
_TAPS = design_half_band()
_HISTORY = HALF_BAND_TAPS - 1
_TILE = 512


@kernel
def _halve(samples: Floats, evens: Floats, out: Floats) -> None:
    """Write out[n] = Σ h[k]·samples[2n + k], using the symmetry and the zeros of h.

    With no feedback, the lanes can hold consecutive outputs. Only the middle tap meets an odd
    sample, so the even ones are gathered first, a tile at a time. The last few go one by one.
    """
    in_vectors = max(out.size - LANES, 0) // LANES * LANES
    for first in range(0, in_vectors, _TILE):
        rows = min(_TILE, in_vectors - first) // LANES
        tile, halved = samples[2 * first :], out[first:]
        for row in range(rows + _MIDDLE // LANES + 1):
            store(evens, row, load_alternate(tile, 2 * LANES * row))
        for row in range(rows):
            n = LANES * row
            total = splat(0.5) * load_alternate(tile, 2 * n + _MIDDLE)
            for k in range(_MIDDLE // 2 + 1):
                pair = load_from(evens, n + k) + load_from(evens, n + _MIDDLE - k)
                total = total + splat(_TAPS[2 * k]) * pair
            store(halved, row, total)
    for n in range(in_vectors, out.size):
        out[n] = 0.0
        for k in range(HALF_BAND_TAPS):
            out[n] += _TAPS[k] * samples[2 * n + k]


class Halver:
    """Keeps the low-passed samples whose numbers are even, the first being number `position`."""

    def __init__(self, position: int = 0) -> None:
        self._history = np.zeros(_HISTORY)
        self._skip = position % 2
        self._evens = aligned_zeros(_TILE + 2 * _MIDDLE)

    def process(self, samples: Floats, space: Floats) -> Floats:
        """Return the next block at half the rate, written at the start of `space`."""
        out = space[: (samples.size - self._skip + 1) // 2]
        # Only the first outputs reach back into the last block; the rest need no copy.
        seam = np.concatenate([self._history, samples[:_HISTORY]])
        _halve(seam[self._skip :], self._evens, out[:_MIDDLE])
        _halve(samples[self._skip :], self._evens, out[_MIDDLE:])
        self._history = (samples if samples.size >= _HISTORY else seam)[-_HISTORY:].copy()
        self._skip = (self._skip + samples.size) % 2
        return out
