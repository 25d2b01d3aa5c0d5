"""Arrays as users have them, turned into float64 samples with full scale at 1."""

import numpy as np
from numpy.typing import ArrayLike

from slm.errors import InputError
from slm.levels import Floats
from slm.meter.settings import clip_level


def as_samples(block: ArrayLike) -> tuple[Floats, float]:
    """Return one channel as floats, and the level at which the block's type clips at the latest."""
    array = np.asarray(block)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise InputError(
            f"A block of shape {array.shape} is not one channel. Channels are never mixed:"
            " pick one, as in block[:, 0]."
        )
    if array.dtype.kind == "f":
        return array.astype(np.float64, copy=False), 1.0
    bits = 8 * array.dtype.itemsize
    if array.dtype.kind not in "iu" or bits > 32:
        raise InputError(
            f"Samples of type {array.dtype} have no clear full scale. Give floats with full scale"
            " at 1.0, or integers of the audio's own width (8, 16 or 32 bits)."
        )
    middle = 1.0 if array.dtype.kind == "u" else 0.0
    return array * 2.0 ** (1 - bits) - middle, clip_level(bits)
