"""Finds events in audio as it comes, in bounded memory and whatever the size of its blocks."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from slm.dsp.detectors import TIME_CONSTANTS_S
from slm.errors import InputError
from slm.levels import Floats, energy_sum
from slm.meter.intervals import Intervals
from slm.meter.meter import meter_for
from slm.meter.settings import Settings, Setup
from slm.survey import event_spans
from slm.survey.event_spans import STEP_S, Background, EventRule, Span, steps

if TYPE_CHECKING:
    from slm.survey.event_noisiness import EventNoisiness

_SUMMED, _PEAKS = ("LAE", "LCE"), ("LCpeak", "LZpeak")
_NUMBERS = ("time_s", "length_s", "level", "threshold", *_SUMMED, *_PEAKS)
_ROW = np.dtype([*((name, float) for name in _NUMBERS), ("overload", bool), ("invalid", bool)])
# Digital silence has no level to rise above; no real chain is quieter than this, re full scale.
_LOWEST_BACKGROUND_DB = -130.0
_LOUDEST_DBFS = 6.0


@dataclass(frozen=True)
class Event:
    """One event. Times are in seconds from sample 0, and `offset_s` is that of the maximum.

    Attributes
    ----------
    values : dict of float
        By column of the event list; NaN is "not available".
    flags : tuple of str
        "cut" by a gap or an end of the audio, "no_10db_down", "epnl_truncated", "invalid_samples".
    """

    start_s: float
    offset_s: float
    end_s: float
    values: dict[str, float]
    overload: bool = False
    flags: tuple[str, ...] = ()
    status: str = ""


class EventDetector:
    """Takes one channel with `process` and `skip`, and hands events over with `take`.

    Exposures and peaks cover the event and, where that is longer, its 10 dB-down time.
    """

    def __init__(
        self, setup: Setup, rule: EventRule, noisiness: "EventNoisiness | None" = None
    ) -> None:
        if setup.calibration.full_scale_db is None and (rule.threshold_db or 0) > _LOUDEST_DBFS:
            raise InputError(
                f"the audio is not calibrated, so it never reaches {rule.threshold_db:g} dB. Give"
                " --full-scale or --calibration, or a threshold in dBFS, or --above."
            )
        self._rule, self._noisiness, self._level = rule, noisiness, f"LA{rule.detector}max"
        settings = Settings.of(
            metrics=[self._level, *_SUMMED, *_PEAKS],
            interval_s=STEP_S,
            z_corner_hz=setup.settings.z_corner_hz,
        )
        self._meter = meter_for(replace(setup, settings=settings, custom_grid=None))
        floor_db = setup.calibration.offset_db + _LOWEST_BACKGROUND_DB
        self._background = Background(rule.background_s, floor_db)
        self._tail = steps(noisiness.MARGIN_S) if noisiness else 0
        self._waiting, self._rows = np.empty(0, _ROW), np.empty(0, _ROW)
        self._run_start_s = self._end_s = self._previous_end_s = -np.inf
        self.pending_since_s: float | None = None
        """The start of what may be the next event, if it has begun."""

    def process(self, samples: Floats) -> None:
        """Take the next block."""
        self._meter.process(samples)
        if self._noisiness:
            self._noisiness.spectra.process(samples)

    def skip(self, samples: int) -> None:
        """Leave a gap, which ends any event."""
        self._meter.skip(samples)
        if self._noisiness:
            self._noisiness.spectra.skip(samples)

    def take(self, *, last: bool = False) -> list[Event]:
        """Return the events that are complete; with `last`, all, as the audio is over."""
        intervals = self._meter.result().intervals if last else self._meter.take_intervals()
        if self._noisiness:
            self._noisiness.read(last=last)
        rows, events = self._with_thresholds(intervals, last), []
        ends_s = np.append(self._end_s, rows["time_s"] + rows["length_s"])
        breaks = np.flatnonzero(rows["time_s"] - ends_s[:-1] > STEP_S / 100)
        self._end_s = ends_s[-1]
        for number, run in enumerate(np.split(rows, breaks)):
            if number:
                self._run_start_s = run["time_s"][0]
            self._rows = np.concatenate([self._rows, run])
            events += self._settle(over=last or number < breaks.size)
        if self._noisiness and rows.size:
            self._noisiness.forget_before(self._rows["time_s"].min(initial=self._end_s))
        return events

    def _with_thresholds(self, intervals: Intervals, last: bool) -> np.ndarray:
        new, rule = np.zeros(len(intervals), _ROW), self._rule
        if new.size:
            new["time_s"], new["length_s"] = intervals.offset_s, intervals.duration_s
            new["overload"], new["invalid"] = intervals.overload, intervals.flags["invalid_samples"]
            new["level"] = intervals.levels[self._level]
            for name in (*_SUMMED, *_PEAKS):
                new[name] = np.nan_to_num(intervals.levels[name], nan=-np.inf, neginf=-np.inf)
        new["threshold"] = -np.inf if rule.threshold_db is None else rule.threshold_db
        if rule.above_db is None:
            return new
        rows = self._waiting = np.concatenate([self._waiting, new])
        if rows.size < self._background.needs and not last:
            return rows[:0]
        self._waiting = rows[:0]
        running = self._background.follow(rows["level"]) + rule.above_db
        rows["threshold"] = np.maximum(rows["threshold"], running)
        return rows

    def _settle(self, *, over: bool) -> list[Event]:
        """Describe the events that later levels cannot change, and drop the rows behind them."""
        rows, rule, longest = self._rows, self._rule, steps(event_spans.LONGEST_EVENT_S)
        levels = rows["level"]
        spans = event_spans.spans_above(levels, rows["threshold"], rule)
        may_grow = bool(spans) and not over and rows.size - spans[-1].stop <= steps(rule.merge_s)
        known_until = spans[-1].first if may_grow else rows.size
        queue = [
            Span(first, min(first + longest, span.stop))
            for span in spans
            if span.stop - span.first >= steps(rule.least_s)
            for first in range(span.first, span.stop, longest)
        ]
        events, free = [], 0
        for span, following in zip(queue, [*queue[1:], None], strict=False):
            reach, limit = event_spans.reach(span), following.first if following else known_until
            if may_grow and span.stop == spans[-1].stop:
                known_until = span.first
                break
            bounds = Span(max(free, span.first - reach), min(limit, span.stop + reach))
            down = event_spans.down_points(levels, span, bounds)
            needs = max(down[1] or span.stop + reach, span.stop) + self._tail
            if needs > limit and not (over or following):
                known_until = span.first
                break
            events.append(self._describe(span, down, limit))
            free, self._previous_end_s = max(span.stop, down[1] or 0), events[-1].end_s
        self.pending_since_s = (
            float(rows["time_s"][known_until]) if known_until < rows.size else None
        )
        keep = max(free, known_until - steps(event_spans.LONGEST_REACH_S))
        self._rows = rows[rows.size if over else keep :]
        return events

    def _describe(self, span: Span, down: tuple[int | None, int | None], limit: int) -> Event:
        rows, (rise, fall) = self._rows, down
        inside = rows[span.first : span.stop]
        whole = rows[
            span.first if rise is None else min(rise, span.first) : max(span.stop, fall or 0)
        ]
        top = inside[np.nanargmax(inside["level"])]
        start_s, end_s = float(inside["time_s"][0]), _end_s(inside)
        # From rest, the detector takes a moment to show a sound that was already there.
        cut = start_s - self._run_start_s < TIME_CONSTANTS_S[self._rule.detector]
        cut |= start_s - self._previous_end_s < STEP_S / 2
        cut |= span.stop == rows.size or inside.size == steps(event_spans.LONGEST_EVENT_S)
        down_s = np.nan if rise is None or fall is None else rows["length_s"][rise:fall].sum()
        values = {
            "duration_s": end_s - start_s,
            "duration_10db_s": down_s,
            "LAE": energy_sum(whole["LAE"]),
            "LAmax": top["level"],
            "LCE": energy_sum(whole["LCE"]),
            **{name: whole[name].max() for name in _PEAKS},
        }
        flags = {"cut": cut, "no_10db_down": np.isnan(down_s)}
        flags["invalid_samples"] = whole["invalid"].any()
        if self._noisiness:
            latest_s = _end_s(rows[: min(limit, max(span.stop, fall or 0) + self._tail)])
            margin_start_s = whole["time_s"][0] - self._noisiness.MARGIN_S
            earliest_s = max(margin_start_s, self._run_start_s, self._previous_end_s)
            perceived, flags["epnl_truncated"] = self._noisiness.of(
                earliest_s, start_s, top["time_s"], latest_s
            )
            values |= perceived
        return Event(
            start_s,
            float(top["time_s"]),
            end_s,
            {name: float(value) for name, value in values.items()},
            bool(whole["overload"].any()),
            tuple(name for name, raised in flags.items() if raised),
        )


def _end_s(rows: np.ndarray) -> float:
    return float(rows["time_s"][-1] + rows["length_s"][-1])
