"""What is watched ten times a second: the present level, rolling Leq, limits and dose."""

import math
from collections import deque
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from slm.bands import AUDIO_RANGE_HZ, bands_between
from slm.levels import Floats
from slm.live.dose import DOSE_METRICS, DoseWatch
from slm.live.limits import Limit, LimitWatch
from slm.live.notices import Notify
from slm.live.rolling import TICK_S, Rolling, window_label
from slm.live.stepper import Stepper
from slm.meter.grid import EvenGrid
from slm.meter.intervals import Interval, Intervals
from slm.meter.metrics import Metric
from slm.meter.settings import Setup
from slm.ratings.community.dosimetry import WORKING_DAY_S

HISTORY_S = 600

_LAEQ, _LCEQ = Metric("A", "", "eq"), Metric("C", "", "eq")
_TICKS_PER_S = round(1 / TICK_S)


@dataclass(frozen=True)
class Watchlist:
    """What to watch.

    Attributes
    ----------
    shown : Metric
        The large reading.
    windows_s : tuple of float
        For the rolling LAeq and LCeq.
    spectrum : bool
        Whether anything shows band levels.
    """

    shown: Metric = Metric("A", "F", "")  # noqa: RUF009
    windows_s: tuple[float, ...] = (60, 900, 3600)
    limits: tuple[Limit, ...] = ()
    dose_rules: tuple[str, ...] = ()
    shift_s: float = WORKING_DAY_S
    spectrum: bool = True

    def setup(self, measured: Setup) -> Setup:
        """Return the setup of the ticks that go with a measurement."""
        settings = measured.settings
        metrics = (self.shown, _LAEQ, _LCEQ, *(limit.watched for limit in self.limits))
        metrics += DOSE_METRICS * bool(self.dose_rules)
        weighting = settings.band_metrics[0].weighting if settings.band_metrics else "Z"
        ticks = replace(
            settings,
            metrics=tuple(dict.fromkeys(metrics)),
            band_metrics=(Metric(weighting, "F", "", banded=True),) * self.spectrum,
            bands=(settings.bands or bands_between(3, *AUDIO_RANGE_HZ)) * self.spectrum,
            interval_s=TICK_S,
        )
        return replace(measured, settings=ticks, start=None, custom_grid=None)


class Monitor:
    """Measures ticks beside the measurement proper, which it never alters.

    Attributes
    ----------
    latest : Interval or None
        The last tick, or None during a gap.
    history : deque of float
        LAeq of each second, NaN where nothing was measured.
    counting : bool
        While False, ticks are shown but add to nothing.
    """

    def __init__(self, measured: Setup, watchlist: Watchlist, notify: Notify) -> None:
        self.watchlist, self._notify = watchlist, notify
        self.setup = watchlist.setup(measured)
        self.latest: Interval | None = None
        self.history: deque[float] = deque(maxlen=HISTORY_S)
        self.counting = True
        self.tick = -1
        self._stepper = Stepper(self.setup)
        self._grid = EvenGrid.of(TICK_S, measured.sample_rate)
        self._second, self._seconds_done = Rolling(_LAEQ, 1), 0
        self.reset()

    def reset(self) -> None:
        """Forget all but the history."""
        wanted = self.watchlist
        self.overload = False
        self.limits = [LimitWatch(limit, self._notify) for limit in wanted.limits]
        self.doses = [DoseWatch(rule, wanted.shift_s, self._notify) for rule in wanted.dose_rules]
        self._windows = [(Rolling(_LAEQ, s), Rolling(_LCEQ, s)) for s in wanted.windows_s]
        self._rolling = [self._second, *(watch.rolling for watch in self.limits)]
        self._rolling += [rolling for pair in self._windows for rolling in pair]

    def process(self, samples: Floats) -> list[Interval]:
        """Take audio, and return the ticks in which a limit was exceeded."""
        return self._take(self._stepper.process(samples))

    def skip(self, frames: int) -> list[Interval]:
        """Leave a gap, and return the last ticks before it in which a limit was exceeded."""
        exceeding = self._take(self._stepper.skip(frames))
        self.latest = None
        self._advance(self._number(self._stepper.position) - 1)
        return exceeding

    def finish(self) -> list[Interval]:
        """Take the last partial tick, as `process` does."""
        return self._take(self._stepper.finish())

    def windows(self) -> list[dict[str, Any]]:
        """Return each rolling window's levels, and the share of it that was measured."""
        found = []
        for window_s, (a_weighted, c_weighted) in zip(
            self.watchlist.windows_s, self._windows, strict=True
        ):
            level_db, seconds = a_weighted.read()
            levels = {"LAeq": level_db, "LCeq": c_weighted.read()[0]}
            state = {"coverage": seconds / window_s, "overload": a_weighted.overload}
            found.append({"name": window_label(window_s), **levels, **state})
        return found

    def _take(self, ticks: Intervals | None) -> list[Interval]:
        exceeding = []
        for tick in ticks or ():
            self.latest = tick
            self._advance(self._number(round(tick.offset_s * self.setup.sample_rate)))
            if not self.counting:
                continue
            self.overload |= tick.overload
            for rolling in self._rolling:
                rolling.add(tick)
            for dose in self.doses:
                dose.add(tick)
            if sum(watch.judge(tick) for watch in self.limits):
                exceeding.append(tick)
        return exceeding

    def _number(self, position: int) -> int:
        return int(self._grid.index(np.int64(position)))  # type: ignore[arg-type]

    def _advance(self, tick: int) -> None:
        if (ended := tick // _TICKS_PER_S - self._seconds_done) > 0:
            self._second.advance((self._seconds_done + 1) * _TICKS_PER_S - 1)
            self.history.extend([self._second.read()[0], *[math.nan] * min(ended - 1, HISTORY_S)])
            self._seconds_done += ended
        self.tick = max(self.tick, tick)
        for rolling in self._rolling:
            rolling.advance(self.tick)
