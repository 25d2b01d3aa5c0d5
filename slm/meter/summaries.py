"""Stretches of time held so that merging two gives what measuring both would."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slm.levels import Floats, Integers
from slm.meter.histograms import Histograms
from slm.meter.metrics import Quantity, Statistic

_MERGE = {
    Statistic.ENERGY: np.add,
    Statistic.DETECTOR_SUM: np.add,
    Statistic.TAKT: np.add,
    Statistic.PEAK: np.maximum,
    Statistic.HIGHEST: np.maximum,
    Statistic.LOWEST: np.minimum,
}


@dataclass(frozen=True)
class Summaries:
    """Stretches of one channel in order of time, one to a row.

    Attributes
    ----------
    first, end : ndarray of shape (rows,)
        The first sample, and the one after the last. A gap may lie between them.
    counts : ndarray of shape (rows, 3)
        The samples measured, those overloaded and those that were NaN or infinite.
    values : dict of ndarray of shape (rows, columns)
        Squared samples, or sums of them. There is a column for each band, or just one. A Takt
        has two: its maxima times their lengths, and those lengths.
    """

    first: Integers
    end: Integers
    counts: Integers
    values: dict[Quantity, Floats]
    histograms: dict[Quantity, Histograms]

    def __len__(self) -> int:
        return self.first.size

    @property
    def samples(self) -> Integers:
        """The number of samples measured in each row."""
        return self.counts[:, 0]

    @property
    def overloaded(self) -> Integers:
        """The number of samples at or past full scale in each row."""
        return self.counts[:, 1]

    @property
    def invalid(self) -> Integers:
        """The number of NaN or infinite samples in each row."""
        return self.counts[:, 2]

    @classmethod
    def stack(cls, parts: Sequence["Summaries"]) -> "Summaries":
        """Put the rows of one or more summaries one after another."""
        if len(parts) == 1:
            return parts[0]
        first_rows = np.cumsum([0, *map(len, parts[:-1])])
        return cls(
            np.concatenate([part.first for part in parts]),
            np.concatenate([part.end for part in parts]),
            np.concatenate([part.counts for part in parts]),
            {key: np.concatenate([part.values[key] for part in parts]) for key in parts[0].values},
            {
                key: Histograms.stack([part.histograms[key] for part in parts], first_rows)
                for key in parts[0].histograms
            },
        )

    def rows(self, first: int, stop: int | None = None) -> "Summaries":
        """Return the rows from `first` up to `stop`, which work as in a slice."""
        first, stop, _ = slice(first, stop).indices(len(self))
        return Summaries(
            self.first[first:stop],
            self.end[first:stop],
            self.counts[first:stop],
            {key: value[first:stop] for key, value in self.values.items()},
            {key: value.rows(first, stop) for key, value in self.histograms.items()},
        )

    def merged(self, labels: Integers | None = None) -> "Summaries":
        """Merge each run of rows that have the same label, or all rows into one."""
        opens = np.arange(len(self)) == 0
        if labels is not None:
            opens[1:] = labels[1:] != labels[:-1]
        if opens.all():
            return self
        starts = np.flatnonzero(opens)
        lasts = np.append(starts[1:], len(self)) - 1

        def merge(statistic: Statistic, value: Floats) -> Floats:
            if statistic is Statistic.LATEST:
                return value[lasts]
            return _MERGE[statistic].reduceat(value, starts)

        return Summaries(
            self.first[starts],
            self.end[lasts],
            np.add.reduceat(self.counts, starts),
            {key: merge(key.statistic, value) for key, value in self.values.items()},
            {key: value.merged(np.cumsum(opens) - 1) for key, value in self.histograms.items()},
        )
