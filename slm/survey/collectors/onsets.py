"""Reads LAF every 10 ms, for onsets and for the fluctuation of the level."""

from dataclasses import replace

from slm.levels import Floats
from slm.meter.intervals import Intervals
from slm.meter.meter import meter_for
from slm.meter.settings import Settings, Setup
from slm.ratings.entry import Options
from slm.ratings.impulsive.fast import STEP_RANGE_S, FastAnalysis, FastHistory
from slm.ratings.impulsive.prominent import onset_settings

_STEP_S = STEP_RANGE_S[0]
_BATCH_S = 10


class OnsetCollector:
    """Gives the `FastHistory` of one channel."""

    def __init__(self, setup: Setup, options: Options) -> None:
        settings = Settings.of(metrics="LAF LAeq", interval_s=_STEP_S)
        self._setup = replace(setup, settings=settings, custom_grid=None)
        self._meter = meter_for(self._setup)
        self._analysis = FastAnalysis(_STEP_S, **onset_settings(options))
        self._position = self._origin = self._unread = 0

    def process(self, samples: Floats) -> None:
        """Take the next block."""
        self._meter.process(samples)
        self._position += samples.size
        self._unread += samples.size
        if self._unread >= _BATCH_S * self._setup.sample_rate:
            self._read(self._meter.take_intervals())

    def skip(self, samples: int) -> None:
        """Leave a gap. What follows it is a new start, and so no onset."""
        if samples:
            self._read(self._meter.result().intervals)
            self._analysis.interrupt()
            self._meter = meter_for(self._setup)
            self._origin = self._position = self._position + samples

    def finish(self) -> FastHistory:
        """Return the digest."""
        self._read(self._meter.result().intervals)
        return self._analysis.finish(self._setup.calibration.unit)

    def _read(self, rows: Intervals) -> None:
        self._unread = 0
        if len(rows):
            ends_s = self._origin / self._setup.sample_rate + rows.offset_s + rows.duration_s
            columns = ends_s, rows.levels["LAF"], rows.levels["LAeq"], rows.overload
            whole = rows.duration_s > 0.9 * _STEP_S
            self._analysis.add_from_rest(*(column[whole] for column in columns))


def collector(setup: Setup, options: Options) -> OnsetCollector:
    """Return the collector for Need.ONSETS."""
    return OnsetCollector(setup, options)
