"""Sparse histograms of detector readings, from which percentiles come in bounded memory."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slm.levels import Floats, Integers

# A class is a float's exponent and first 8 bits of mantissa: at most 0.017 dB wide, with no
# logarithm to take and no range to exceed. A key is the row, the column and the class.
_DROPPED_BITS = 44
_COLUMN_SHIFT = 19
_ROW_SHIFT = 29
_CLASS_MASK = (1 << _COLUMN_SHIFT) - 1
_WITHIN_ROW_MASK = (1 << _ROW_SHIFT) - 1


@dataclass(frozen=True)
class Histograms:
    """One histogram for each row (a stretch of time) and column (a band), as sorted keys."""

    keys: Integers
    counts: Integers

    @classmethod
    def of(
        cls, squares: Floats, rows: Integers, first_column: int, counted: np.ndarray | slice
    ) -> "Histograms":
        """Tally the `counted` ones of `squares[time, column]`, each time in its row."""
        keys = squares.view(np.int64) >> _DROPPED_BITS
        keys |= (rows << _ROW_SHIFT)[:, np.newaxis]
        keys |= (first_column + np.arange(squares.shape[1])) << _COLUMN_SHIFT
        return cls(*np.unique(keys[counted], return_counts=True))

    @classmethod
    def side_by_side(cls, parts: Sequence["Histograms"]) -> "Histograms":
        """Join different columns of the same rows."""
        if len(parts) == 1:
            return parts[0]
        none = np.empty(0, dtype=np.int64)
        keys = np.concatenate([none, *(part.keys for part in parts)])
        order = np.argsort(keys, kind="stable")
        return cls(keys[order], np.concatenate([none, *(part.counts for part in parts)])[order])

    @classmethod
    def stack(cls, parts: Sequence["Histograms"], first_rows: Integers) -> "Histograms":
        """Put sets of rows one after another."""
        keys = [
            part.keys + (row << _ROW_SHIFT) for part, row in zip(parts, first_rows, strict=True)
        ]
        return cls(np.concatenate(keys), np.concatenate([part.counts for part in parts]))

    def rows(self, first: int, stop: int) -> "Histograms":
        """Return a range of rows, renumbered from 0."""
        kept = slice(*np.searchsorted(self.keys, [first << _ROW_SHIFT, stop << _ROW_SHIFT]))
        return Histograms(self.keys[kept] - (first << _ROW_SHIFT), self.counts[kept])

    def merged(self, new_rows: Integers) -> "Histograms":
        """Add up the rows that `new_rows` gives the same number."""
        keys = new_rows[self.keys >> _ROW_SHIFT] << _ROW_SHIFT | self.keys & _WITHIN_ROW_MASK
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        return Histograms(keys[starts], np.add.reduceat(self.counts[order], starts))

    def exceeded(self, percent: float, shape: tuple[int, ...]) -> Floats:
        """Return the value exceeded `percent` of the time in each histogram, or NaN if empty."""
        found = np.full(shape, np.nan)
        starts = np.flatnonzero(np.diff(self.keys >> _COLUMN_SHIFT, prepend=-1))
        below = np.cumsum(self.counts)
        before = below[starts] - self.counts[starts]
        ranks = (np.add.reduceat(self.counts, starts) - 1) * (1 - percent / 100)
        lower, upper = (
            self._class_middles(np.searchsorted(below, before + nearest(ranks), side="right"))
            for nearest in (np.floor, np.ceil)
        )
        keys, share = self.keys[starts], ranks % 1
        cells = keys >> _ROW_SHIFT, (keys & _WITHIN_ROW_MASK) >> _COLUMN_SHIFT
        found[cells] = lower ** (1 - share) * upper**share
        return found

    def classes(self) -> tuple[Integers, Floats]:
        """Return the row and the middle of the class that each count belongs to."""
        return self.keys >> _ROW_SHIFT, self._class_middles(np.arange(self.keys.size))

    def _class_middles(self, entries: np.ndarray) -> Floats:
        classes = self.keys[entries] & _CLASS_MASK
        return (classes << _DROPPED_BITS | 1 << (_DROPPED_BITS - 1)).view(np.float64)
