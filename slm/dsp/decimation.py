"""Halving the sample rate, block by block."""

import numpy as np

from slm.dsp.bandpass import HALF_BAND_TAPS, design_half_band
from slm.dsp.jit import kernel
from slm.dsp.vector import LANES, load_alternate, splat, store
from slm.levels import Floats

_MIDDLE = HALF_BAND_TAPS // 2
_TAPS = design_half_band()
_HISTORY = HALF_BAND_TAPS - 1


@kernel
def _halve(samples: Floats, out: Floats) -> None:
    """Write out[n] = Σ h[k]·samples[2n + k], using the symmetry and the zeros of h."""
    # With no feedback, the lanes can hold consecutive outputs. The last few go one by one.
    vectors = max(out.size - 1, 0) // LANES
    for row in range(vectors):
        first = 2 * LANES * row
        total = splat(0.5) * load_alternate(samples, first + _MIDDLE)
        for k in range(0, _MIDDLE, 2):
            early, late = first + k, first + _HISTORY - k
            pair = load_alternate(samples, early) + load_alternate(samples, late)
            total = total + splat(_TAPS[k]) * pair
        store(out, row, total)
    for n in range(vectors * LANES, out.size):
        out[n] = 0.0
        for k in range(HALF_BAND_TAPS):
            out[n] += _TAPS[k] * samples[2 * n + k]


class Halver:
    """Keeps the low-passed samples whose numbers are even, the first being number `position`."""

    def __init__(self, position: int = 0) -> None:
        self._history = np.zeros(_HISTORY)
        self._skip = position % 2

    def process(self, samples: Floats, space: Floats) -> Floats:
        """Return the next block at half the rate, written at the start of `space`."""
        out = space[: (samples.size - self._skip + 1) // 2]
        # Only the first outputs reach back into the last block; the rest need no copy.
        seam = np.concatenate([self._history, samples[:_HISTORY]])
        _halve(seam[self._skip :], out[:_MIDDLE])
        _halve(samples[self._skip :], out[_MIDDLE:])
        self._history = (samples if samples.size >= _HISTORY else seam)[-_HISTORY:].copy()
        self._skip = (self._skip + samples.size) % 2
        return out
