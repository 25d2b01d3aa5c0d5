"""Decoding of 24-bit samples, for which NumPy has no type."""

import numpy as np
from numpy.typing import NDArray

from slm.dsp.jit import kernel
from slm.levels import Floats


@kernel
def decode_24_bit(data: NDArray[np.uint8], stride: int, out: Floats) -> None:
    """Write every little-endian sample `stride` bytes apart to `out`, with full scale as 1."""
    for n in range(out.size):
        # Unsigned indices spare the check for counting from the end.
        at = np.uintp(n * stride)
        low, middle, high = data[at], data[at + np.uintp(1)], data[at + np.uintp(2)]
        word = np.int32(np.uint32(low) << 8 | np.uint32(middle) << 16 | np.uint32(high) << 24)
        out[n] = word * 2.0**-31
