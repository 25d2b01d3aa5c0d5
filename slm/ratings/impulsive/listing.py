"""Keeps the lists of onsets and pulses in a result to a size that can be read."""

import numpy as np

MOST_LISTED = 5000


def listed(rows: np.ndarray, ranked_by: str, what: str) -> tuple[np.ndarray, tuple[str, ...]]:
    """Return the rows to list, in their order, and a warning if weaker ones are left out."""
    if rows.size <= MOST_LISTED:
        return rows, ()
    strongest = np.sort(np.argsort(rows[ranked_by])[-MOST_LISTED:])
    note = f"Of {rows.size} {what}, all are counted and the {MOST_LISTED} strongest are listed."
    return rows[strongest], (note,)
