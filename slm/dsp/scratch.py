"""Working arrays that are used again and again.

Fresh arrays of a few megabytes come from the system page by page, which can cost as much as
the filters do.
"""

import threading

import numpy as np

from slm.levels import Floats

_of_thread = threading.local()


def aligned_zeros(size: int) -> Floats:
    """Return zeros that start on a cache line, as vectors that straddle two are twice as slow."""
    memory = np.zeros(size + 8)
    skip = -memory.ctypes.data % 64 // 8
    return memory[skip : skip + size]


def scratch(purpose: str, size: int) -> Floats:
    """Return an array that is good until this thread next asks for the same purpose."""
    arrays = vars(_of_thread)
    if purpose not in arrays or arrays[purpose].size < size:
        arrays[purpose] = aligned_zeros(size + size // 8)
    return arrays[purpose][:size]
