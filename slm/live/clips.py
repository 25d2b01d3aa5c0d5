"""Events in live audio: each is told, and the audio around it can be kept."""

import math
from collections import deque
from dataclasses import dataclass

from slm.errors import UsageError
from slm.levels import Floats
from slm.live.notices import Notify
from slm.live.recorder import Recorder
from slm.live.timebase import Timebase
from slm.meter.clock import stamp
from slm.meter.settings import Setup
from slm.survey.event_detector import EventDetector
from slm.survey.event_spans import EventRule

LONGEST_WAIT_S = 120

_LOOK_S = 1.0
# A running background is first known after half a minute.
_BACKGROUND_S = 31


@dataclass(frozen=True)
class ClipRule:
    """What an event is, and how much audio is kept before and after one."""

    events: EventRule
    pre_roll_s: float
    post_roll_s: float

    def __post_init__(self) -> None:
        if max(self.pre_roll_s, self.events.least_s, self.events.merge_s) > LONGEST_WAIT_S:
            raise UsageError(
                "Live audio waits in memory for --pre-roll, --min-duration and --merge-gap; give"
                f" each {LONGEST_WAIT_S} s at most."
            )

    @property
    def delay_s(self) -> float:
        """How long audio must wait until it is known whether a clip needs it."""
        events = self.events
        opening_s = _BACKGROUND_S * (events.above_db is not None)
        return self.pre_roll_s + events.least_s + events.merge_s + opening_s + 2 * _LOOK_S


class Clips:
    """Stands between the audio and the recorder. Clips that overlap are one file."""

    def __init__(
        self,
        rule: ClipRule,
        setup: Setup,
        timebase: Timebase,
        recorder: Recorder | None,
        notify: Notify,
    ) -> None:
        self._rule, self._timebase, self._recorder, self._notify = rule, timebase, recorder, notify
        self._rate = setup.sample_rate
        self._detector = EventDetector(setup, rule.events)
        self._waiting: deque[tuple[int, Floats]] = deque()
        self._wanted_s: list[tuple[float, float]] = []
        self._next_look = 0.0

    def process(self, position: int, samples: Floats) -> None:
        """Take audio, given the number of its first sample."""
        self._detector.process(samples)
        self._waiting.append((position, samples))
        if position >= self._next_look:
            self._next_look = position + _LOOK_S * self._rate
            self._settle(position - self._rule.delay_s * self._rate)

    def skip(self, frames: int) -> None:
        """Leave a gap, which ends any clip."""
        self._detector.skip(frames)
        if self._waiting:
            self._settle(math.inf)

    def finish(self) -> None:
        """Deal with all that is waiting."""
        self._settle(math.inf, last=True)

    def _settle(self, before: float, *, last: bool = False) -> None:
        rule = self._rule
        for event in self._detector.take(last=last):
            self._wanted_s.append((event.start_s - rule.pre_roll_s, event.end_s + rule.post_roll_s))
            began, values = self._timebase.time(round(event.start_s * self._rate)), event.values
            self._notify(
                "event",
                f"Event at {stamp(began, milliseconds=False)}: {values['duration_s']:.1f} s,"
                f" LAmax {values['LAmax']:.1f} dB, LAE {values['LAE']:.1f} dB"
                f"{', overloaded' * event.overload}{', cut short' * ('cut' in event.flags)}.",
            )
        pending_s = self._detector.pending_since_s
        pending = [] if pending_s is None else [(pending_s - rule.pre_roll_s, math.inf)]
        while self._waiting and self._waiting[0][0] < before:
            position, samples = self._waiting.popleft()
            start_s, end_s = position / self._rate, (position + samples.size) / self._rate
            self._wanted_s = [span for span in self._wanted_s if span[1] > start_s]
            if self._recorder and any(first < end_s for first, _ in self._wanted_s + pending):
                self._recorder.write(position, samples)
            elif self._recorder:
                self._recorder.close()
