"""Counts onsets or pulses, and keeps only as many as can be read."""

import numpy as np

MOST_LISTED = 5000


class Shortlist:
    """The rows that rank highest by one field, in the order in which they came.

    Attributes
    ----------
    count, clipped : int
        Of all the rows that were added.
    """

    def __init__(self, kind: np.dtype, ranked_by: str, name: str) -> None:
        self.rows = np.empty(0, kind)
        self.count = self.clipped = 0
        self._ranked_by, self._name = ranked_by, name

    def add(self, rows: np.ndarray) -> None:
        """Take the next rows."""
        self.count += rows.size
        self.clipped += int(rows["clipped"].sum())
        self.rows = np.concatenate([self.rows, rows])
        if self.rows.size > MOST_LISTED:
            self.rows = self.rows[np.sort(np.argsort(self.rows[self._ranked_by])[-MOST_LISTED:])]

    @property
    def warnings(self) -> tuple[str, ...]:
        """A note if weaker rows are left out."""
        note = f"Of {self.count} {self._name}, the {MOST_LISTED} strongest are listed."
        return (note,) if self.count > MOST_LISTED else ()
