"""Decoding of 24-bit samples, for which NumPy has no type."""

import numpy as np
from numpy.typing import NDArray

from slm.dsp.jit import kernel, step
from slm.levels import Floats


@step
def _sample(data: NDArray[np.uint8], at: int) -> float:
    # Unsigned indices spare the check for counting from the end.
    low, middle, high = data[np.uintp(at)], data[np.uintp(at + 1)], data[np.uintp(at + 2)]
    word = np.int32(np.uint32(low) << 8 | np.uint32(middle) << 16 | np.uint32(high) << 24)
    return float(word) * 2.0**-31


@kernel
def decode_24_bit(data: NDArray[np.uint8], stride: int, out: Floats) -> None:
    """Write every little-endian sample `stride` bytes apart to `out`, with full scale as 1."""
    if stride == 3:
        # A constant stride lets this loop vectorise.
        for n in range(out.size):
            out[n] = _sample(data, 3 * n)
    else:
        for n in range(out.size):
            out[n] = _sample(data, stride * n)
