"""Merges summaries into intervals and a total."""

from copy import copy
from dataclasses import replace

import numpy as np

from slm.levels import Integers
from slm.meter import readout
from slm.meter.intervals import Intervals
from slm.meter.metrics import ByMetric
from slm.meter.result import Result
from slm.meter.settings import Setup
from slm.meter.summaries import Summaries

# Merging costs nearly the same for one part as for several, so a few are saved up.
_PARTS_PER_MERGE = 8


class Ledger:
    """Takes the summaries of one channel in order of time, from one integrator or from many.

    One that `continues` another holds back its first interval, which the two may share, until the
    other absorbs it.
    """

    def __init__(self, setup: Setup, *, continues: bool = False) -> None:
        self._setup = setup
        self._holds_back = continues
        self._held: list[Summaries] = []
        self._parts: list[Summaries] = []
        self._open: list[Summaries] = []
        self._total: Summaries | None = None
        self._finished: list[Intervals] = []

    def add(self, parts: list[Summaries]) -> None:
        """Take the next summaries."""
        self._parts += parts
        if len(self._parts) >= _PARTS_PER_MERGE:
            self._merge(close=False)

    def take_intervals(self, *, close: bool = False) -> Intervals:
        """Hand over and forget the finished intervals; with `close`, the last partial one too."""
        self._merge(close=close)
        finished, self._finished = self._finished, []
        return Intervals.join(finished)

    def total(self) -> Summaries | None:
        """Return everything so far as one row, or None before any audio."""
        self._merge(close=False)
        return self._total

    def absorb(self, later: "Ledger") -> None:
        """Take over a ledger that continues this one."""
        self._merge(close=False)
        if total := later.total():
            self._add_to_total(total)
            self._enter(later._held, whole=True)
            self._finished += later._finished
            self._enter(later._open)

    def state(self) -> list[Summaries]:
        """Return all but the finished intervals: the total, then any open interval."""
        total = self.total()
        return [total, *self._open] if total else []

    def restore(self, state: list[Summaries]) -> None:
        """Go on from an earlier `state`."""
        if state:
            self._total, *self._open = state

    def result(self, last_parts: list[Summaries] | None = None) -> Result:
        """Return the result as if `last_parts` ended the measurement. The ledger is unchanged."""
        ended = copy(self)
        ended._parts, ended._finished = self._parts + (last_parts or []), list(self._finished)
        intervals = ended.take_intervals(close=True)
        return _result(ended._total, intervals, self._setup)

    def _merge(self, *, close: bool) -> None:
        new = [Summaries.stack(self._parts)] if self._parts else []
        self._parts = []
        if new:
            self._add_to_total(new[0])
        self._enter(new, close=close)

    def _add_to_total(self, rows: Summaries) -> None:
        self._total = Summaries.stack([self._total, rows] if self._total else [rows]).merged()

    def _enter(self, new: list[Summaries], *, close: bool = False, whole: bool = False) -> None:
        """Sort rows into intervals. The last is over if `whole`, or ends early with `close`."""
        grid = self._setup.grid
        if grid is None or self._total is None or not (new or (close and self._open)):
            return
        rows = Summaries.stack(self._open + new)
        rows = rows.merged(grid.index(rows.first))
        indices = grid.index(rows.first)
        starts, ends = np.maximum(grid.start(indices), self._total.first), grid.start(indices + 1)
        done = len(rows) if close or whole or rows.end[-1] == ends[-1] else len(rows) - 1
        self._open = [rows.rows(done)] if done < len(rows) else []
        first = 0
        if done and self._holds_back:
            first, self._held, self._holds_back = 1, [rows.rows(0, 1)], False
        if done > first:
            spans = (np.minimum(ends, rows.end[-1]) if close else ends) - starts
            finished = rows.rows(first, done)
            if self._setup.custom_grid:
                # On the clock, an interval keeps its time even if its audio begins later.
                finished = replace(finished, first=starts[first:done])
            self._finished.append(read_intervals(finished, spans[first:done], self._setup))


def read_intervals(rows: Summaries, spans: Integers, setup: Setup) -> Intervals:
    """Return the levels of each row, given the samples that it would hold without a gap."""
    return Intervals(
        origin=setup.start,
        interval_s=setup.settings.interval_s,
        offset_s=rows.first / setup.sample_rate,
        duration_s=rows.samples / setup.sample_rate,
        overload=rows.overloaded > 0,
        flags=readout.read_flags(rows, spans, setup),
        levels=readout.read_levels(rows, setup),
        nominal_hz=tuple(band.nominal_hz for band in setup.bands),
        bands=readout.read_bands(rows, setup),
    )


def _result(total: Summaries | None, intervals: Intervals, setup: Setup) -> Result:
    settings, calibration = setup.settings, setup.calibration
    nominal_hz = np.array([band.nominal_hz for band in setup.bands])
    warnings = readout.setup_warnings(setup)
    if total is None:
        levels = ByMetric({metric.name: np.nan for metric in settings.metrics})
        bands = {metric.name: nominal_hz * np.nan for metric in settings.band_metrics}
        flags: tuple[str, ...] = ()
        warnings.append("No audio was measured.")
    else:
        overall = read_intervals(total, total.end - total.first, setup)[0]
        levels, bands, flags = overall.levels, overall.bands, overall.flags
        warnings += readout.result_warnings(total, flags, setup)
    return Result(
        sample_rate=setup.sample_rate,
        start=setup.start,
        duration_s=float(total.samples[0] / setup.sample_rate) if total else 0.0,
        coverage=float(total.samples[0] / (total.end[0] - total.first[0])) if total else 0.0,
        unit=calibration.unit,
        full_scale_db=calibration.full_scale_db,
        calibration_source=calibration.source,
        overload=bool(total and total.overloaded[0]),
        flags=flags,
        warnings=tuple(warnings),
        levels=levels,
        bands=ByMetric({"nominal_hz": nominal_hz, **bands} if settings.bands else {}),
        intervals=intervals,
    )
