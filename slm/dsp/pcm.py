"""Decoding of 24-bit samples, for which NumPy has no type."""

import numpy as np
from numpy.typing import NDArray

from slm.dsp.jit import kernel, step
from slm.levels import Floats, Integers

_TILE = 512


@step
def _decode(data: NDArray[np.uint8], stride: int, out: Floats) -> None:
    for n in range(out.size):
        # Unsigned indices spare the check for counting from the end.
        at = stride * n
        low, middle, high = data[np.uintp(at)], data[np.uintp(at + 1)], data[np.uintp(at + 2)]
        word = np.int32(np.uint32(low) << 8 | np.uint32(middle) << 16 | np.uint32(high) << 24)
        out[n] = word * 2.0**-31


@kernel
def decode_24_bit(data: NDArray[np.uint8], channels: int, wanted: Integers, out: Floats) -> None:
    """Write the `wanted` channels (from 0) of little-endian frames to the rows of `out`.

    A constant stride lets one channel vectorise. Several are taken a cached tile at a time.
    """
    if channels == 1:
        _decode(data, 3, out[0])
        return
    for first in range(0, out.shape[1], _TILE):
        for row, channel in enumerate(wanted):
            tile = out[row][first : first + _TILE]
            _decode(data[3 * (first * channels + channel) :], 3 * channels, tile)
