"""The measurement of one timeline, as far as it has got."""

from collections.abc import Sequence

from slm.io.csv_log import LogRows
from slm.meter.intervals import Intervals
from slm.meter.ledger import Ledger
from slm.meter.result import Result
from slm.meter.settings import Settings
from slm.survey.stretches import Outcome
from slm.survey.timeline import Timeline


class Tally:
    """A ledger for each channel of the timeline that is number `number` in its batch."""

    def __init__(self, number: int, timeline: Timeline, settings: Settings, align: bool) -> None:
        self.number, self.timeline = number, timeline
        self.setups = tuple(timeline.setup(c, settings, align=align) for c in timeline.channels)
        self.ledgers = [Ledger(setup) for setup in self.setups]
        self.finished = False

    @property
    def position(self) -> int:
        """The sample after the last that was measured."""
        total = self.ledgers[0].total()
        return int(total.end[0]) if total else 0

    def take_caveats(self, found: Outcome | Timeline) -> None:
        """Note what turned up in reading."""
        if not (found.warnings or found.errors):
            return
        self.timeline.warnings = list(dict.fromkeys(self.timeline.warnings + found.warnings))
        self.timeline.errors = list(dict.fromkeys(self.timeline.errors + found.errors))

    def rows(self, tables: Sequence[Intervals]) -> list[LogRows]:
        """Return each channel's intervals for a log."""
        by_channel = zip(tables, self.timeline.channels, self.setups, strict=True)
        return [
            LogRows(table, self.timeline.source, channel, setup.calibration.unit)
            for table, channel, setup in by_channel
        ]

    def results(self) -> list[Result]:
        """Return a result for each channel, or none if there was no audio."""
        timeline = self.timeline
        if not self.position:
            timeline.errors = [*timeline.errors] or [timeline.no_audio()]
            return []
        by_channel = zip(self.ledgers, timeline.channels, strict=True)
        return [timeline.labelled(ledger.result(), channel) for ledger, channel in by_channel]
