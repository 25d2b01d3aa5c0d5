"""The events of a timeline, as the rows of an event list."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from slm.io.documents import DECIMALS
from slm.meter.clock import stamp, time_after
from slm.meter.meter import meter_for
from slm.meter.result import Result
from slm.meter.settings import Settings
from slm.ratings.entry import Options
from slm.ratings.events import EventList
from slm.survey.collectors import blasts, events
from slm.survey.event_detector import Event
from slm.survey.event_noisiness import COLUMNS as NOISINESS_COLUMNS
from slm.survey.event_spans import EventRule
from slm.survey.timeline import Progress, Timeline

Row = dict[str, Any]

_BLAST_COLUMNS = ("duration_s", "LCE", "LZpeak", "margin_db", "qualifying", "wind_m_s")


@dataclass(frozen=True)
class Findings:
    """The events of one channel, and the measurement of all its audio with the caveats."""

    overall: Result
    rows: list[Row]


@dataclass
class EventSearch:
    """A search for events by a rule, or else for blasts with these options.

    Attributes
    ----------
    clip_name : callable, optional
        Names the clip of a row.
    found : callable, optional
        Is told of rows as soon as they are known.
    """

    settings: Settings
    rule: EventRule | None
    blast_options: Options = field(default_factory=dict)
    clip_name: Callable[[Row], str] | None = None
    found: Callable[[list[Row]], None] | None = None
    _count: int = 0

    @property
    def columns(self) -> list[str]:
        """The keys of every row. `time` and `offset_s` are those of the maximum."""
        ruled = (*events.COLUMNS, *NOISINESS_COLUMNS)
        return [
            "time",
            *(ruled if self.rule else _BLAST_COLUMNS),
            *("overload", "flags" if self.rule else "status", "event", "channel"),
            *("offset_s", "start_offset_s", "end_offset_s", "unit", "source"),
            *(["clip"] if self.clip_name else []),
        ]

    def search(self, timeline: Timeline, progress: Progress | None = None) -> list[Findings]:
        """Read the timeline once, and return what each channel holds."""
        rows: dict[int, list[Row]] = {channel: [] for channel in timeline.channels}

        def take(channel: int, new: Sequence[Event]) -> None:
            added = [self._row(event, timeline, channel) for event in new]
            rows[channel] += added
            if self.found:
                self.found(added)

        setups = {channel: timeline.setup(channel, self.settings) for channel in rows}
        meters = {channel: meter_for(setup) for channel, setup in setups.items()}
        finders: dict[int, Any] = {
            channel: events.EventCollector(setup, self.rule, partial(take, channel))
            if self.rule
            else blasts.collector(setup, self.blast_options)
            for channel, setup in setups.items()
        }
        timeline.feed({channel: [meters[channel], finders[channel]] for channel in rows}, progress)
        findings = []
        for channel, finder in finders.items():
            listed = finder.finish()
            if not self.rule:
                take(channel, _blasts(listed))
            overall = timeline.labelled(meters[channel].result(), channel)
            warnings = overall.warnings + listed.warnings
            findings.append(Findings(replace(overall, warnings=warnings), rows[channel]))
        return findings

    def _row(self, event: Event, timeline: Timeline, channel: int) -> Row:
        self._count += 1
        time = timeline.start and time_after(timeline.start, event.offset_s)
        known = {
            "time": time and stamp(time, milliseconds=True),
            **{name: round(value, DECIMALS) for name, value in event.values.items()},
            "overload": event.overload,
            "flags": " ".join(event.flags),
            "status": event.status,
            "event": self._count,
            "channel": channel,
            "offset_s": round(event.offset_s, DECIMALS),
            "start_offset_s": round(event.start_s, DECIMALS),
            "end_offset_s": round(event.end_s, DECIMALS),
            "unit": timeline.calibration(channel).unit,
            "source": timeline.source,
        }
        if self.clip_name:
            known["clip"] = self.clip_name(known)
        return {name: known.get(name) for name in self.columns}


def _blasts(listed: EventList) -> list[Event]:
    """Return blasts as events. A blast rises at once, so it begins with its maximum."""
    found = []
    for row, offset_s in enumerate(listed.offset_s.tolist()):
        values = {name: float(column[row]) for name, column in listed.values.items()}
        end_s, overload = offset_s + values["duration_s"], bool(values.pop("overload"))
        status = "" if listed.labels is None else str(listed.labels[row])
        found.append(Event(offset_s, offset_s, end_s, values, overload, status=status))
    return found
