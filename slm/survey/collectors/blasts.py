"""Finds blasts in audio, and screens them."""

from dataclasses import replace

import numpy as np

from slm.errors import InputError
from slm.levels import Floats
from slm.meter.intervals import Intervals
from slm.meter.settings import Setup
from slm.ratings.entry import Options
from slm.ratings.impulsive.blast_finder import BlastFinder
from slm.ratings.impulsive.blast_options import BLAST_THRESHOLD, chosen
from slm.ratings.impulsive.screening import BlastList, faults
from slm.survey.collectors.short_rows import STEP_S, ShortRows
from slm.survey.wind import screener


class BlastCollector(ShortRows):
    """Gives the `BlastList` of one channel."""

    def __init__(self, setup: Setup, options: Options) -> None:
        if setup.calibration.full_scale_db is None:
            raise InputError(
                "blasts are found by their level, so give --full-scale or --calibration."
            )
        super().__init__(setup, "LCeq LZpeak")
        self._finder = BlastFinder(STEP_S, setup.start, chosen(options, BLAST_THRESHOLD))
        self._screen = screener(options, setup.start)
        self._observed_s: list[tuple[float, float]] = []

    def finish(self) -> BlastList:
        """Return every event, with its status."""
        self._end_run()
        blasts = self._screen(self._finder.finish(np.array(self._observed_s)))
        return replace(blasts, warnings=blasts.warnings + faults(blasts))

    def _take(self, starts_s: Floats, rows: Intervals) -> None:
        self._finder.add(starts_s, rows.levels["LCeq"], rows.levels["LZpeak"], rows.overload)

    def _interrupt(self, start_s: float, end_s: float) -> None:
        self._finder.interrupt()
        self._observed_s.append((start_s, end_s))


def collector(setup: Setup, options: Options) -> BlastCollector:
    """Return the collector for Need.BLASTS."""
    return BlastCollector(setup, options)
