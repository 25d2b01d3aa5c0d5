"""Collects levels against time, in rows that grow longer as the recording does."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from slm.dsp.detectors import TIME_CONSTANTS_S
from slm.errors import InputError
from slm.levels import Floats, Integers, to_db, to_power
from slm.meter.grid import clock_grid
from slm.meter.integrator import Integrator
from slm.meter.metrics import parse_metrics
from slm.meter.readout import read_level
from slm.meter.settings import Settings, Setup
from slm.meter.summaries import Summaries
from slm.ratings.community.dosimetry import DOSE_RULES
from slm.ratings.community.equivalent import above_name
from slm.ratings.community.options import check_clock_options
from slm.ratings.entry import Options
from slm.ratings.history import LevelHistory, Readings
from slm.ratings.periods import NO_CLOCK, Timetable

_STEP_S = 0.1
# In steps: 0.1 s, 1 s, 10 s, 1 min, 15 min and 1 h. Rows keep to the clock, and so to its periods.
_ROW_LENGTHS = (1, 10, 100, 600, 9000, 36_000)
_MOST_ROWS = 2**16
_BATCH_S = 30
_OPENING_ROWS = 10
_SILENT_DBFS = -300.0
_LAEQ, _LAS, _FAST = parse_metrics("LAeq LAS LAF50")
_MAXIMA = parse_metrics("LASmax LCpeak LZpeak")


class _Rows(NamedTuple):
    """Rows that merge: `sums` are seconds, exposure, and exposure above the threshold."""

    step: Integers
    offset_s: Floats
    sums: Floats
    maxima: Floats

    def merged(self, steps: int) -> "_Rows":
        firsts = np.flatnonzero(np.diff(self.step // steps, prepend=-1))
        sums, maxima = np.add.reduceat(self.sums, firsts), np.fmax.reduceat(self.maxima, firsts)
        return _Rows(self.step[firsts], self.offset_s[firsts], sums, maxima)


class LevelCollector:
    """Gives the `LevelHistory` of one channel, with the distributions of LAF and LAS by day."""

    def __init__(self, setup: Setup, options: Options) -> None:
        check_clock_options(options)
        self._for_dose = bool(DOSE_RULES.keys() & options.get("ratings", DOSE_RULES))
        self._maxima = _MAXIMA if self._for_dose else ()
        metrics = (_LAEQ, _FAST, *self._maxima, *[_LAS] * self._for_dose)
        settings = Settings(metrics, interval_s=_STEP_S, z_corner_hz=setup.settings.z_corner_hz)
        self._grid = clock_grid(_STEP_S, setup.sample_rate, setup.start or NO_CLOCK)
        self._setup = replace(setup, settings=settings, custom_grid=self._grid)
        self._threshold_db, self._split_days_h = options.get("floor"), options.get("split_days")
        self._integrator, self._read_to = Integrator(self._setup), 0
        self._waiting: list[Summaries] = []
        self._rows: list[_Rows] = []
        self._lengths = list(_ROW_LENGTHS)
        self._opening: tuple[float, float] | None = None
        self._tallies: dict[str, dict[date, Readings]] = {"LAF": {}, "LAS": {}}

    def process(self, samples: Floats) -> None:
        """Take the next block."""
        self._waiting += self._integrator.process(samples)
        if self._integrator.position - self._read_to >= _BATCH_S * self._setup.sample_rate:
            self._read(close=False)

    def skip(self, samples: int) -> None:
        """Leave a gap."""
        if samples:
            self._waiting += self._integrator.skip(samples)
            self._read(close=True)
            self._opening = None

    def finish(self) -> LevelHistory:
        """Return the history."""
        self._waiting += self._integrator.finish()
        self._read(close=True)
        if not self._rows:
            raise InputError("there is no valid audio to take levels from.")
        rows = self._joined()
        seconds, exposure, above = rows.sums.T
        levels = {"LAeq": to_db(exposure / seconds)}
        levels |= {metric.name: rows.maxima[:, n] for n, metric in enumerate(self._maxima)}
        if self._threshold_db is not None:
            levels[above_name(self._threshold_db)] = to_db(above / seconds)
        distributions = {
            name: Readings(*map(np.concatenate, zip(*days.values(), strict=True)))
            for name, days in self._tallies.items()
            if days
        }
        if "LAF" in distributions:
            counts = distributions["LAF"].duration_s
            counts *= seconds.sum() / counts.sum()
        return LevelHistory(
            origin=self._setup.start,
            offset_s=rows.offset_s,
            duration_s=seconds,
            levels=levels,
            distributions=distributions,
        )

    def _read(self, *, close: bool) -> None:
        """Take the steps that are whole, or with `close`, all of them."""
        self._read_to = self._integrator.position
        if not self._waiting:
            return
        steps = Summaries.stack(self._waiting)
        steps = steps.merged(self._grid.index(steps.first))
        steps, self._waiting = (steps, []) if close else (steps.rows(0, -1), [steps.rows(-1)])
        setup, rate = self._setup, self._setup.sample_rate
        offset_s, seconds = steps.first / rate, (steps.samples - steps.invalid) / rate
        levels_db, valid = read_level(steps, _LAEQ, setup)[:, 0], seconds > 0
        if not valid.any():
            return
        exposure = seconds * to_power(levels_db)
        above = exposure * (levels_db > (self._threshold_db or 0))
        maxima = [np.empty((len(steps), 0)), *(read_level(steps, m, setup) for m in self._maxima)]
        sums = np.column_stack([seconds, exposure, above])
        numbers = self._grid.index(steps.first)
        self._keep(_Rows(numbers[valid], offset_s[valid], sums[valid], np.hstack(maxima)[valid]))
        slow_db = self._slow(steps, levels_db[valid]) if self._for_dose else None

        origin, span_s = setup.start or NO_CLOCK, (offset_s[0], offset_s[-1])
        table = Timetable(origin, *span_s, day_start_h=self._split_days_h or 0)
        day = table.day[table.locate(offset_s)]
        step, squares = steps.histograms[_FAST.quantities[0]].classes()
        fast_db = np.where(to_db(squares) < _SILENT_DBFS, -np.inf, to_db(squares))
        counts = steps.histograms[_FAST.quantities[0]].counts.astype(np.float64)
        fast = Readings(offset_s[step], counts, fast_db + setup.calibration.offset_db)
        for number in np.unique(day).tolist():
            chosen = valid & (day == number)
            self._tally("LAF", table.dates[number], fast.where(chosen[step]))
            if slow_db is not None:
                slow = Readings(offset_s, seconds, slow_db.round(2))
                self._tally("LAS", table.dates[number], slow.where(chosen))

    def _slow(self, steps: Summaries, levels_db: Floats) -> Floats:
        """Return LAS as if the opening sound had been going on before the detector started."""
        rate = self._setup.sample_rate
        if self._opening is None:
            power = float(np.median(to_power(levels_db[:_OPENING_ROWS])))
            self._opening = steps.first[0] / rate, power
        began_s, power = self._opening
        remembered = power * np.exp((began_s - steps.end / rate) / TIME_CONSTANTS_S["S"])
        return to_db(to_power(read_level(steps, _LAS, self._setup)[:, 0]) + remembered)

    def _tally(self, name: str, day: date, readings: Readings) -> None:
        if readings.offset_s.size:
            parts = [self._tallies[name].get(day, readings.where(slice(0))), readings]
            offset_s, seconds, levels_db = map(np.concatenate, zip(*parts, strict=True))
            levels_db, classes = np.unique(levels_db, return_inverse=True)
            firsts_s = np.full(levels_db.size, offset_s[0])
            totals = np.bincount(classes, seconds).astype(np.float64)
            self._tallies[name][day] = Readings(firsts_s, totals, levels_db)

    def _keep(self, rows: _Rows) -> None:
        self._rows.append(rows.merged(self._lengths[0]))
        # Parts are joined now and then, as many small arrays cost more than their rows do.
        if len(self._rows) >= 16:
            self._rows = [self._joined()]

    def _joined(self) -> _Rows:
        rows = _Rows(*map(np.concatenate, zip(*self._rows, strict=True))).merged(self._lengths[0])
        while rows.step.size > _MOST_ROWS and len(self._lengths) > 1:
            del self._lengths[0]
            rows = rows.merged(self._lengths[0])
        return rows


def collector(setup: Setup, options: Options) -> LevelCollector:
    """Return the collector for Need.LEVEL_HISTORY."""
    return LevelCollector(setup, options)
