"""Finds the events of a recording, with what aircraft and road ratings need of each."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from slm.levels import Floats
from slm.meter.settings import Setup
from slm.ratings.entry import Options
from slm.ratings.events import EventList
from slm.survey import event_noisiness
from slm.survey.event_detector import Event, EventDetector
from slm.survey.event_spans import EventRule

COLUMNS = ("duration_s", "duration_10db_s", "LAE", "LAmax", "LCE", "LCpeak", "LZpeak")

_BATCH_S = 10
_FLAG_WARNINGS = {
    "cut": "run into a gap or an end of the audio, or last an hour, so they may read low",
    "no_10db_down": "do not fall 10 dB below their maximum on both sides, so LAE may read low",
    "epnl_truncated": "lack a 10 dB-down point of PNLT, so EPNL is uncertain",
    "overload": "are overloaded, so they may read low",
}


class EventCollector:
    """Gives the `EventList` of one channel, and tells `found` of each event as it ends."""

    def __init__(
        self, setup: Setup, rule: EventRule, found: Callable[[list[Event]], None] | None = None
    ) -> None:
        self._setup, self._found = setup, found
        noisiness = event_noisiness.EventNoisiness(setup)
        perceived = noisiness.spectra.complete and setup.calibration.full_scale_db is not None
        self._columns = COLUMNS + event_noisiness.COLUMNS * perceived
        self._detector = EventDetector(setup, rule, noisiness if perceived else None)
        self._observed: list[list[int]] = [[0, 0]]
        self._unread = 0
        self.events: list[Event] = []

    def process(self, samples: Floats) -> None:
        """Take the next block."""
        self._detector.process(samples)
        self._observed[-1][1] += samples.size
        self._unread += samples.size
        if self._unread >= _BATCH_S * self._setup.sample_rate:
            self._take(last=False)

    def skip(self, samples: int) -> None:
        """Leave a gap."""
        self._detector.skip(samples)
        self._observed.append([self._observed[-1][1] + samples] * 2)

    def finish(self) -> EventList:
        """Return the events."""
        self._take(last=True)
        events, observed = self.events, [run for run in self._observed if run[1] > run[0]]
        counts = Counter(flag for e in events for flag in e.flags + ("overload",) * e.overload)
        return EventList(
            origin=self._setup.start,
            offset_s=np.array([event.offset_s for event in events]),
            values={name: np.array([e.values[name] for e in events]) for name in self._columns},
            observed_s=np.array(observed) / self._setup.sample_rate,
            warnings=tuple(
                f"{counts[flag]} of {len(events)} events {text}."
                for flag, text in _FLAG_WARNINGS.items()
                if counts[flag]
            ),
        )

    def _take(self, *, last: bool) -> None:
        events, self._unread = self._detector.take(last=last), 0
        self.events += events
        if self._found and events:
            self._found(events)


def collector(setup: Setup, options: Options) -> EventCollector:
    """Return the collector for Need.EVENTS."""
    return EventCollector(setup, EventRule.of(options))
