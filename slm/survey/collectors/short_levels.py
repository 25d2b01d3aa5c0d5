"""Collects LAeq every 10 ms; of a long recording, only the stretch with the highest level."""

import numpy as np

from slm.errors import InputError
from slm.levels import Floats
from slm.meter.intervals import Intervals
from slm.meter.settings import Setup
from slm.ratings.entry import Options
from slm.ratings.history import LevelHistory
from slm.survey.collectors.short_rows import STEP_S, ShortRows

_STRETCH_ROWS = round(600 / STEP_S)


class ShortLevelCollector(ShortRows):
    """Gives a `LevelHistory` of 20 minutes at most."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, "LAeq")
        self._recent = self._loudest = np.empty((2, 0))
        self._cut = False

    def finish(self) -> LevelHistory:
        """Return the history."""
        self._end_run()
        self._consider(self._recent)
        offset_s, levels_db = self._loudest
        if not offset_s.size:
            raise InputError("there is less than 10 ms of valid audio.")
        minutes = offset_s.size * STEP_S / 60
        note = f"Judged on the {minutes:.0f} min from {offset_s[0]:.0f} s, which hold the maximum."
        return LevelHistory(
            origin=self._setup.start,
            offset_s=offset_s,
            duration_s=np.full(offset_s.size, STEP_S),
            levels={"LAeq": levels_db},
            warnings=(note,) * self._cut,
        )

    def _take(self, starts_s: Floats, rows: Intervals) -> None:
        levels_db = rows.levels["LAeq"]
        whole = (rows.duration_s > 0.9 * STEP_S) & ~np.isnan(levels_db)
        self._recent = np.hstack([self._recent, [starts_s[whole], levels_db[whole]]])
        while self._recent.shape[1] > 2 * _STRETCH_ROWS:
            self._consider(self._recent[:, :_STRETCH_ROWS].copy())
            self._recent, self._cut = self._recent[:, _STRETCH_ROWS:], True

    def _interrupt(self, start_s: float, end_s: float) -> None:
        """Runs are judged end to end, as a gap is no break in the sound."""

    def _consider(self, stretch: Floats) -> None:
        if not self._loudest.size or stretch[1].max(initial=-np.inf) > self._loudest[1].max():
            self._loudest = stretch


def collector(setup: Setup, _: Options) -> ShortLevelCollector:
    """Return the collector for Need.SHORT_LEVELS."""
    return ShortLevelCollector(setup)
