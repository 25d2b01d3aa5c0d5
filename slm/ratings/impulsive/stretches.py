"""Stretches of a sequence in which something holds."""

import numpy as np

from slm.levels import Integers


def runs_of(holds: np.ndarray, join_within: int = 0) -> Integers:
    """Return the first index and the end of each run of True, joining those that close."""
    runs = np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2)
    return joined(runs, runs[1:, 0] - runs[:-1, 1] < join_within)


def joined(runs: Integers, to_next: np.ndarray) -> Integers:
    """Return the runs with each one for which `to_next` holds joined to the one after."""
    if not runs.size:
        return runs
    return np.column_stack([runs[np.append(True, ~to_next), 0], runs[np.append(~to_next, True), 1]])
