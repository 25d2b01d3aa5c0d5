"""What happens to raw samples before any filter: checks, and removal of a DC offset."""

import numpy as np

from slm.dsp.jit import kernel
from slm.levels import Floats, Integers

OPENING_S = 0.5
"""The stretch at the start from which the offset is estimated."""

# Far above any sound, and low enough that no sum of squares overflows.
_LARGEST_SAMPLE = 1e30
_SILENT_START = 8


def estimate_offset(opening: Floats) -> float:
    """Return the DC offset of the first samples, so that filters can start without a step.

    A Hann-weighted mean lets little of a tone or of an early bang through. Audio that starts in
    digital silence is at rest, whatever follows.
    """
    valid = np.abs(opening) < _LARGEST_SAMPLE
    if not opening[:_SILENT_START].any() or not valid.any():
        return 0.0
    weights = np.hanning(opening.size + 2)[1:-1]
    return float(np.average(opening[valid], weights=weights[valid]))


@kernel
def condition(
    piece: Floats,
    first: int,
    ends: Integers,
    offset: float,
    clip_level: float,
    out: Floats,
    counts: Integers,
) -> None:
    """Write `piece - offset` to `out` from index `first`, with silence for NaN and infinity.

    `counts[stretch]` gains the numbers of overloaded and of invalid samples up to each end.
    """
    start = 0
    for stretch in range(ends.size):
        stop = max(ends[stretch] - first, 0)
        source, target = piece[start:stop], out[first + start :]
        overloaded = invalid = 0
        for n in range(source.size):
            size = abs(source[n])
            valid = size < _LARGEST_SAMPLE
            target[n] = source[n] - offset if valid else 0.0
            overloaded += valid & (size >= clip_level)
            invalid += not valid
        counts[stretch, 0] += overloaded
        counts[stretch, 1] += invalid
        start = stop
