"""One live measurement: audio and gaps in; intervals, notices and a result out."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, tzinfo
from pathlib import Path

import numpy as np
from dateutil.tz import tzlocal

from slm.errors import UsageError
from slm.levels import Floats
from slm.live.clips import ClipRule, Clips
from slm.live.health import Health
from slm.live.monitor import Monitor, Watchlist
from slm.live.notices import Notice
from slm.live.recorder import Recorder
from slm.live.stepper import Stepper
from slm.live.timebase import Timebase
from slm.live.timekeeper import Gap
from slm.meter.clock import find_zone, stamp
from slm.meter.grid import clock_grid
from slm.meter.intervals import Interval, Intervals
from slm.meter.ledger import Ledger
from slm.meter.result import Result
from slm.meter.settings import INTERVAL_RANGE_S, Setup

MOST_NOTICES = 1000
ALIGNED_FROM_S = 60
"""Intervals this long or longer follow the clock; shorter ones count from the start."""


def choose_zone(name: str | tzinfo | None) -> tzinfo:
    """Return the zone named, or else the computer's, with its changes of the clocks."""
    return tzlocal() if name is None else find_zone(name)


@dataclass(frozen=True)
class Plan:
    """What a measurement does besides measuring, and whom it tells."""

    zone: tzinfo = UTC
    duration_s: float | None = None
    watchlist: Watchlist | None = None
    record: Path | None = None
    clips: ClipRule | None = None
    on_intervals: list[Callable[[Intervals], None]] = field(default_factory=list)
    on_notice: list[Callable[[Notice], None]] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.duration_s is not None and not INTERVAL_RANGE_S[0] <= self.duration_s < 1e10:
            raise UsageError(
                f"A duration of {self.duration_s:g} s cannot be used; give 10 ms or more, or leave"
                " it out to go on until stopped."
            )


class Measurement:
    """Knows nothing of devices, threads or the time of day, but for its `start`.

    Attributes
    ----------
    notices : deque of Notice
        The latest thousand.
    """

    def __init__(self, setup: Setup, start: datetime, plan: Plan) -> None:
        rate, interval_s = setup.sample_rate, setup.settings.interval_s
        aligned = interval_s and interval_s >= ALIGNED_FROM_S
        grid = clock_grid(interval_s, rate, start) if interval_s and aligned else setup.grid
        self.timebase = Timebase(start, rate, grid)
        self.setup = replace(setup, start=start, custom_grid=self.timebase.intervals)
        self.notices: deque[Notice] = deque(maxlen=MOST_NOTICES)
        self.paused = False
        self.health = Health(rate, self.notify)
        self.monitor = plan.watchlist and Monitor(setup, plan.watchlist, self.notify)
        self.recorder: Recorder | None = None
        if plan.record:
            self.recorder = Recorder(plan.record, self.timebase, setup.calibration, self.notify)
        self._clips = plan.clips and Clips(
            plan.clips, setup, self.timebase, self.recorder, self.notify
        )
        self._plan, self._stepper = plan, Stepper(self.setup)
        self._end = round(plan.duration_s * rate) if plan.duration_s else 2**62
        self._flagged: dict[str, set[int]] = {"limit": set(), "mark": set(), "paused": set()}
        self._marks = 0
        self._begin_total()

    @property
    def position(self) -> int:
        """The number of the next sample."""
        return self._stepper.position

    @property
    def done(self) -> bool:
        """Whether the planned duration is over."""
        return self.position >= self._end

    def take(self, item: Floats | Gap, drift_s: float = 0.0) -> None:
        """Take the next audio or gap, and how far the count of frames is behind the clock."""
        if (room := self._end - self.position) <= 0:
            return
        self.timebase.steer(self.position, drift_s)
        if isinstance(item, Gap):
            self._miss(item._replace(frames=min(item.frames, room)))
        else:
            self._hear(item[:room])
        self.health.drift(drift_s, self.position / self.setup.sample_rate)

    def finish(self) -> None:
        """Give out the last interval and close the recording."""
        try:
            self.health.end_gap()
            self._flag_limits(self.monitor.finish() if self.monitor else [])
            if self._clips:
                self._clips.finish()
            self._give(self._stepper.finish())
        finally:
            if self.recorder:
                self.recorder.close()

    def toggle_pause(self) -> None:
        """Leave out what follows, or go on again. The present level is still shown."""
        self.paused = not self.paused
        if self.monitor:
            self.monitor.counting = not self.paused
        self.notify(*(("pause", "Paused.") if self.paused else ("resume", "Resumed.")))

    def reset(self) -> None:
        """Start the overall levels afresh. The filters and the log run on."""
        self._stepper.drain()
        before = self.result()
        was = [f"{name} {level:.1f}" for name, level in before.levels.items() if np.isfinite(level)]
        self._begin_total()
        if self.monitor:
            self.monitor.reset()
        first = f", with {was[0]} dB" if was else ""
        self.notify("reset", f"Reset after {before.duration_s:.0f} s{first}.")

    def mark(self) -> None:
        """Note this moment."""
        self._marks += 1
        self._flag("mark", self.position)
        self.notify("mark", f"Mark {self._marks}.")

    def notify(self, kind: str, message: str) -> None:
        """Tell of something that has just happened."""
        time, offset_s = self.timebase.time(self.position), self.timebase.offset_s(self.position)
        self.notices.append(Notice(time, round(offset_s, 3), kind, message))
        for listener in self._plan.on_notice:
            listener(self.notices[-1])

    def result(self) -> Result:
        """Return the overall levels since the start or the last reset."""
        self._stepper.drain()
        rate, ledger = self.setup.sample_rate, Ledger(self._total_setup)
        if total := self._total.total():
            # A gap at either end is missing time too.
            end = np.maximum(total.end, self._gap_end)
            first = np.minimum(total.first, self._total_from)
            ledger.add([replace(total, first=first, end=end)])
        result, start = ledger.result(), self.timebase.time(self._total_from)
        warnings = self.health.warnings(self.timebase.corrected_s)
        if self._paused_frames:
            warnings.append(f"The meter was paused for {self._paused_frames / rate:.1f} s.")
        if self._total_from:
            warnings.append(f"The meter was reset: overall levels are from {stamp(start)} on.")
        if self.recorder and self.recorder.failed:
            warnings.append("Some audio could not be recorded. The levels are not affected.")
        return replace(
            result, start=start, start_source="system clock", warnings=(*result.warnings, *warnings)
        )

    def _begin_total(self) -> None:
        overall = replace(self.setup.settings, interval_s=None)
        self._total_setup = replace(self.setup, settings=overall, custom_grid=None)
        self._total = self._stepper.total = Ledger(self._total_setup)
        self._total_from, self._gap_end, self._paused_frames = self.position, 0, 0

    def _hear(self, samples: Floats) -> None:
        self.health.hear(samples)
        self._flag_limits(self.monitor.process(samples) if self.monitor else [])
        if self.paused:
            self._flag("paused", self.position)
            self._paused_frames += samples.size
            self._skip(samples.size)
            return
        if self._clips:
            self._clips.process(self.position, samples)
        elif self.recorder:
            self.recorder.write(self.position, samples)
        self._give(self._stepper.process(samples))

    def _miss(self, gap: Gap) -> None:
        self.health.miss(gap)
        self._flag_limits(self.monitor.skip(gap.frames) if self.monitor else [])
        self._skip(gap.frames)

    def _skip(self, frames: int) -> None:
        if self._clips:
            self._clips.skip(frames)
        if self.recorder:
            self.recorder.close()
        self._gap_end = self.position + frames
        self._give(self._stepper.skip(frames))

    def _flag_limits(self, ticks: list[Interval]) -> None:
        for tick in ticks:
            first = round(tick.offset_s * self.setup.sample_rate)
            self._flag("limit", first + round(tick.duration_s * self.setup.sample_rate) - 1)

    def _flag(self, name: str, position: int) -> None:
        if grid := self.setup.grid:
            self._flagged[name].add(int(grid.index(np.array([position]))[0]))

    def _give(self, intervals: Intervals | None) -> None:
        grid, rate = self.setup.grid, self.setup.sample_rate
        if not (intervals and grid):
            return
        firsts = np.round(intervals.offset_s * rate).astype(np.int64)
        numbers, flags = grid.index(firsts).tolist(), dict(intervals.flags)
        for name, flagged in self._flagged.items():
            flags[name] = np.array([number in flagged for number in numbers])
            self._flagged[name] = {number for number in flagged if number > numbers[-1]}
        intervals = replace(intervals, offset_s=self.timebase.readings(firsts) / rate, flags=flags)
        for listener in self._plan.on_intervals:
            listener(intervals)
