"""What a recording supplies to the ratings, collected in one pass over its audio."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from importlib import import_module
from typing import Any

from slm.errors import InputError
from slm.meter.meter import meter_for
from slm.meter.result import Result
from slm.meter.settings import Settings, Setup
from slm.ratings.entry import Entry, Need, Options
from slm.ratings.rating import Rating
from slm.survey.collectors import Collector
from slm.survey.timeline import Progress, Timeline

UNCALIBRATED = (
    "the recording is not calibrated, and absolute levels are needed. Give --full-scale, or"
    " --calibration with a profile from slm calibrate."
)


@dataclass(frozen=True, kw_only=True)
class RecordingEvidence:
    """One channel of a recording, with the same face as a `TableEvidence`.

    Attributes
    ----------
    result : Result
        The plain measurement, whose caveats go with every rating.
    withheld : dict of str
        Why a value that was wanted could not be collected.
    """

    result: Result
    source: str
    channel: int
    unit: str
    start: datetime | None
    duration_s: float
    overload: bool
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = ()
    evidence: dict[Need, Any] = field(default_factory=dict)
    withheld: dict[Need, str] = field(default_factory=dict)

    def rate(self, entry: Entry, options: Options) -> Rating:
        """Return a rating with the recording's caveats, or raise InputError with the reason."""
        if entry.absolute and self.result.full_scale_db is None:
            raise InputError(UNCALIBRATED)
        if not any(need in self.evidence for need in entry.needs):
            raise InputError(self.withheld[entry.needs[0]])
        return entry.compute(self.evidence, options).warned(*self.warnings)


class _Channel:
    """The collectors of one channel. One that refuses does not stop the rest."""

    def __init__(
        self, setup: Setup, entries: Iterable[Entry], needs: Iterable[Need], options: Options
    ) -> None:
        calibrated = setup.calibration.full_scale_db is not None
        possible = [entry for entry in entries if calibrated or not entry.absolute]
        options = {**options, "ratings": [entry.id for entry in possible]}
        self.meter = meter_for(setup)
        self.collectors: dict[Need, Collector] = {}
        self._withheld: dict[Need, str] = {}
        wanted = (need for entry in possible for need in (entry.needs[0], *entry.also_uses))
        for need in dict.fromkeys([*needs, *wanted]):
            module = import_module(f"slm.survey.collectors.{need.name.lower()}")
            with self._attempt(need):
                self.collectors[need] = module.collector(setup, options)

    def finish(self, timeline: Timeline, channel: int) -> RecordingEvidence:
        result, evidence = timeline.labelled(self.meter.result(), channel), {}
        for need, collector in self.collectors.items():
            with self._attempt(need):
                evidence[need] = collector.finish()
        return RecordingEvidence(
            result=result,
            source=timeline.source,
            channel=channel,
            unit=result.unit,
            start=result.start,
            duration_s=result.duration_s,
            overload=result.overload,
            warnings=result.warnings,
            evidence=evidence,
            withheld=self._withheld,
        )

    @contextmanager
    def _attempt(self, need: Need) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._withheld[need] = str(error)


def collect(
    timeline: Timeline,
    entries: Sequence[Entry],
    needs: Sequence[Need],
    options: Options,
    settings: Settings,
    progress: Progress | None = None,
) -> list[RecordingEvidence]:
    """Return each channel's `needs` and those of `entries`, and its levels with `settings`."""
    setups = {n: timeline.setup(n, settings, align=True) for n in timeline.channels}
    channels = {n: _Channel(setup, entries, needs, options) for n, setup in setups.items()}
    fed: dict[int, Any] = {n: [c.meter, *c.collectors.values()] for n, c in channels.items()}
    timeline.feed(fed, progress)
    return [channel.finish(timeline, number) for number, channel in channels.items()]
