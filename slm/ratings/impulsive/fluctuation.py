"""How much the Fast level varies: what the EPA report's σ and peak-index methods start from."""

from dataclasses import dataclass

import numpy as np

from slm.levels import Floats, energy_mean
from slm.ratings.impulsive.onsets import SILENCE_DB

_PEAK_MARGINS_DB = (5, 10, 15, 20)
_COUNTING_TIME_S = 60.0
# A level that wavers about a margin is one peak, not many.
_HYSTERESIS_DB = 1.0


@dataclass(frozen=True)
class Fluctuation:
    """Statistics of LAF.

    Attributes
    ----------
    sigma_db : float
        The standard deviation.
    peak_index, peak_index_re_leq : float
        Keighley's count per minute, above the arithmetic and above the energy mean level.
    mean_square_slope : float
        The mean of (dL/dt)² in (dB/s)², which Matschat's correction is proportional to.
    """

    sigma_db: float
    peak_index: float
    peak_index_re_leq: float
    mean_square_slope: float


class FluctuationTally:
    """Sums up LAF readings a minute at a time. Digital silence has no level and is left out."""

    def __init__(self, step_s: float) -> None:
        self._step_s, self._minute = step_s, round(_COUNTING_TIME_S / step_s)
        self._held = np.empty(0)
        self._moments, self._peaks, self._slopes = np.zeros(3), np.zeros(2), np.zeros(2)

    def add(self, levels_db: Floats) -> None:
        """Take the next readings."""
        self._held = np.concatenate([self._held, levels_db[levels_db > SILENCE_DB]])
        # The last minute takes the remainder with it, so that no mean rests on a scrap.
        while self._held.size >= 2 * self._minute:
            self._count(self._held[: self._minute])
            self._held = self._held[self._minute :]

    def interrupt(self) -> None:
        """Mark a break in the readings."""
        if self._held.size > 1:
            self._count(self._held)
        self._held = np.empty(0)

    def finish(self) -> Fluctuation | None:
        """Return the statistics, or None if there was no sound."""
        self.interrupt()
        count, total, squares = self._moments.tolist()
        if not count:
            return None
        per_minute = self._peaks * self._minute / count
        return Fluctuation(
            max(squares / count - (total / count) ** 2, 0.0) ** 0.5,
            float(per_minute[0]),
            float(per_minute[1]),
            float(self._slopes[1] / self._slopes[0]),
        )

    def _count(self, levels: Floats) -> None:
        slopes = np.diff(levels) / self._step_s
        self._moments += levels.size, levels.sum(), np.square(levels).sum()
        self._slopes += slopes.size, np.square(slopes).sum()
        self._peaks += [
            sum(_peaks_above(levels, mean + margin) for margin in _PEAK_MARGINS_DB)
            for mean in (float(levels.mean()), energy_mean(levels))
        ]


def _peaks_above(levels: Floats, limit_db: float) -> int:
    above = levels >= limit_db
    decided = above[above | (levels < limit_db - _HYSTERESIS_DB)]
    return int(np.count_nonzero(decided[1:] & ~decided[:-1]))
