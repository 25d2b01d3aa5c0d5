"""Reads LAF every 10 ms, for onsets and for the fluctuation of the level."""

from slm.levels import Floats
from slm.meter.intervals import Intervals
from slm.meter.settings import Setup
from slm.ratings.entry import Options
from slm.ratings.impulsive.fast import FastAnalysis, FastHistory
from slm.ratings.impulsive.prominent import onset_settings
from slm.survey.collectors.short_rows import STEP_S, ShortRows


class OnsetCollector(ShortRows):
    """Gives the `FastHistory` of one channel."""

    def __init__(self, setup: Setup, options: Options) -> None:
        super().__init__(setup, "LAF LAeq")
        self._analysis = FastAnalysis(STEP_S, **onset_settings(options))

    def finish(self) -> FastHistory:
        """Return the digest."""
        self._end_run()
        return self._analysis.finish(self._setup.calibration.unit)

    def _take(self, starts_s: Floats, rows: Intervals) -> None:
        columns = starts_s + rows.duration_s, rows.levels["LAF"], rows.levels["LAeq"], rows.overload
        whole = rows.duration_s > 0.9 * STEP_S
        self._analysis.add_from_rest(*(column[whole] for column in columns))

    def _interrupt(self, start_s: float, end_s: float) -> None:
        self._analysis.interrupt()


def collector(setup: Setup, options: Options) -> OnsetCollector:
    """Return the collector for Need.ONSETS."""
    return OnsetCollector(setup, options)
