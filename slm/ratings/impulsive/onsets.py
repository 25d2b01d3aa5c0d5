"""Finds the onsets of NT ACOU 112 in a stream of LAF readings."""

import numpy as np
from numpy.typing import ArrayLike

from slm.levels import Floats

LEAST_RATE_DB_PER_S = 10.0
PROMINENT_ABOVE = 5.0
DEEPEST_RISE_DB = 100.0
"""A rise out of digital silence has no size. Only this much of it is counted."""
SILENCE_DB = -300.0

ONSET = np.dtype(
    [
        *((name, float) for name in ("start_s", "end_s", "start_db", "end_db")),
        *((name, float) for name in ("rate_db_per_s", "prominence")),
        ("clipped", bool),
    ]
)

_MERGE_WITHIN_S = 0.050
# Keeps a logged step of exactly 0.1 dB in 10 ms from passing by a rounding error.
_STEEP = LEAST_RATE_DB_PER_S + 1e-6


def predicted_prominence(rate_db_per_s: ArrayLike, rise_db: ArrayLike) -> Floats:
    """Return P = 3 lg(onset rate) + 2 lg(level difference)."""
    return 3 * np.log10(rate_db_per_s) + 2 * np.log10(rise_db)


def adjustment_db(prominence: float) -> float:
    """Return KI, the adjustment to LAeq for a prominence."""
    return max(0.0, 1.8 * (prominence - PROMINENT_ABOVE))


class OnsetFinder:
    """Holds back only the readings of an onset that may yet go on.

    A rise that is under way at the first reading, or starts before `ignore_until_s`, has no known
    beginning and is left out.
    """

    def __init__(self, step_s: float, *, pass_by: bool = False) -> None:
        self.ignore_until_s = -np.inf
        self._step_s, self._pass_by = step_s, pass_by
        self._merge_steps = int(_MERGE_WITHIN_S / step_s + 1e-6)
        self._held = np.empty((3, 0))

    def add(self, times_s: Floats, levels_db: Floats, overload: np.ndarray) -> np.ndarray:
        """Take the next readings, and return the onsets that are now complete."""
        if not self._held.size:
            self.ignore_until_s = max(self.ignore_until_s, times_s[0])
        new = [times_s, np.maximum(levels_db, SILENCE_DB), overload]
        self._held = np.hstack([self._held, new])
        spans, last = self._spans(), self._held.shape[1] - 1
        still_open = spans and last - spans[-1][1] <= self._merge_steps
        # A later rise may yet join the last one, and the two together the one before.
        kept = spans[-2:] if still_open else []
        found = self._measure(spans[: len(spans) - len(kept)])
        self._held = self._held[:, kept[0][0] if kept else last :]
        return found

    def close(self) -> np.ndarray:
        """Return the onsets that were held back, and start afresh."""
        found = self._measure(self._spans())
        self._held = np.empty((3, 0))
        return found

    def _spans(self) -> list[tuple[int, int]]:
        """Return the first and last reading of each onset, with close ones merged."""
        levels, least_db = self._held[1], _STEEP * self._step_s
        rising = np.diff(levels) > least_db
        edges = np.flatnonzero(np.diff(rising, prepend=False, append=False))
        spans: list[tuple[int, int]] = []
        for start, end in edges.reshape(-1, 2).tolist():
            if spans and start - spans[-1][1] <= self._merge_steps:
                first, last = spans[-1]
                starts_climb = levels[start] - levels[first] > least_db * (start - first)
                if starts_climb and levels[end] - levels[last] > least_db * (end - last):
                    spans[-1] = first, end
                    continue
            spans.append((start, end))
        return spans

    def _measure(self, spans: list[tuple[int, int]]) -> np.ndarray:
        times_s, levels, overload = self._held
        rows = []
        for start, end in spans:
            if times_s[start] <= self.ignore_until_s:
                continue
            rise = np.maximum(levels[start : end + 1], levels[end] - DEEPEST_RISE_DB)
            rate = self._slope(rise)
            if rate > LEAST_RATE_DB_PER_S:
                clipped = overload[start + 1 : end + 2].any()
                rows.append((times_s[start], times_s[end], rise[0], rise[-1], rate, 0, clipped))
        onsets = np.array(rows, ONSET)
        rise_db = onsets["end_db"] - onsets["start_db"]
        onsets["prominence"] = predicted_prominence(onsets["rate_db_per_s"], rise_db)
        return onsets

    def _slope(self, rise: Floats) -> float:
        """Return the least-squares slope in dB/s; for a pass-by, that of the upper half."""
        if self._pass_by:
            rise = rise[min(int(np.argmax(rise >= (rise[0] + rise[-1]) / 2)), rise.size - 2) :]
        steps = np.arange(rise.size) - (rise.size - 1) / 2
        return float(steps @ rise / (steps @ steps)) / self._step_s
