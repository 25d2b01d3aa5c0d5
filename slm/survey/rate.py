"""Rates recordings, folders, logs and typed tables alike."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from slm.dsp.weighting import DEFAULT_Z_CORNER_HZ
from slm.errors import InputError, UsageError
from slm.io.full_scale import CalibrationChoice
from slm.io.inputs import find_audio
from slm.io.tables import is_table
from slm.meter.calibration import Calibration
from slm.ratings.catalogue import ENTRIES, OPTIONS, find_entries, with_defaults
from slm.ratings.entry import Entry, Need, Options
from slm.ratings.rating import Rating, Ratings
from slm.survey.clock import Clock
from slm.survey.table_options import TABLE_OPTIONS
from slm.survey.timeline import Failure, Progress, Timeline
from slm.survey.wind import with_wind

if TYPE_CHECKING:
    from slm.meter.settings import Settings
    from slm.survey.recording_evidence import RecordingEvidence
    from slm.survey.table_evidence import TableEvidence

Subject: TypeAlias = "RecordingEvidence | TableEvidence"

ALL_OPTIONS = OPTIONS | {option.name: option for option in TABLE_OPTIONS}


@dataclass(frozen=True)
class Rated:
    """One channel of an input, its files, its ratings by id, and why others were not given."""

    subject: Subject
    files: Sequence[str]
    ratings: Ratings = field(default_factory=Ratings)
    refused: dict[str, str] = field(default_factory=dict)


@dataclass(kw_only=True)
class Rater:
    """Applies ratings to inputs. What fails is noted in `errors`, and does not stop the rest.

    Attributes
    ----------
    named : list of Entry
        The ratings asked for. A refusal of one is an error.
    unasked : list of Entry
        Ratings to give where they apply.
    needs : list of Need
        Values to collect from a recording even if no rating asks for them.
    join : bool or None
        Whether all inputs are one survey. With None, only a folder of timed recordings is.
    settings : callable, optional
        Gives the plain measurement to make of a timeline in the same pass.
    """

    named: Sequence[Entry] = ()
    unasked: Sequence[Entry] = ()
    needs: Sequence[Need] = ()
    options: Options = field(default_factory=lambda: with_defaults({}, ALL_OPTIONS))
    clock: Clock = field(default_factory=Clock)
    calibration: CalibrationChoice = field(default_factory=CalibrationChoice)
    channel: int | None = None
    join: bool | None = None
    z_corner_hz: float = DEFAULT_Z_CORNER_HZ
    settings: "Callable[[Timeline], Settings] | None" = None
    progress: Callable[[str], AbstractContextManager[Progress | None]] = lambda _: nullcontext()
    errors: list[Failure] = field(default_factory=list)

    def run(self, inputs: Iterable[str | PathLike[str]]) -> Iterator[Rated]:
        """Yield a result for each input and channel, or for each position in a log."""
        names = [name for given in inputs for name in _tables_or_itself(fspath(given))]
        tables = [name for name in names if is_table(name)]
        recordings = [name for name in names if name not in tables]
        for group in filter(None, [recordings, tables] if self.join else [[n] for n in names]):
            try:
                yield from self._tables(group) if group[0] in tables else self._recordings(group)
            except InputError as error:
                self._fail(group[0], str(error))

    def _tables(self, names: list[str]) -> Iterator[Rated]:
        from slm.survey.table_evidence import read_evidence

        clock = self.clock
        if clock.exclusions:
            raise InputError("--exclude works on recordings. Take the rows out of the log instead.")
        if self.calibration != CalibrationChoice():
            raise InputError("a table holds levels already. Leave out the calibration.")
        options = self.options
        for table in read_evidence(
            names, options, clock.zone, channel=self.channel, start=clock.start
        ):
            screened = replace(table, evidence=with_wind(table.evidence, options))
            yield self._rate(screened, names, self.unasked)

    def _recordings(self, names: list[str]) -> Iterator[Rated]:
        from slm.meter.settings import Settings
        from slm.survey.inputs import open_survey
        from slm.survey.recording_evidence import collect

        def survey_of(*, join: bool) -> Any:
            return open_survey(names, self.clock, self.calibration, channel=self.channel, join=join)

        join = bool(self.join)
        if self.join is None and Path(names[0]).is_dir():
            with survey_of(join=False) as apart:
                join = any(timeline.start for timeline in apart.timelines)
        caveats_only = Settings.of(metrics="LAeq", z_corner_hz=self.z_corner_hz)
        with survey_of(join=join) as survey:
            for timeline in survey.timelines:
                seconds = timeline.expected / timeline.sample_rate
                unasked = [entry for entry in self.unasked if seconds <= entry.default_up_to_s]
                settings = self.settings(timeline) if self.settings else caveats_only
                subjects = []
                with survey.attempt(timeline.source), self.progress(timeline.source) as progress:
                    entries = [*self.named, *unasked]
                    subjects = collect(
                        timeline, entries, self.needs, self.options, settings, progress
                    )
                for subject in subjects:
                    yield self._rate(subject, timeline.files, unasked)
            self.errors += survey.failures()

    def _rate(self, subject: Subject, files: Sequence[str], unasked: Sequence[Entry]) -> Rated:
        rated, reasons = Rated(subject, files), dict[str, list[str]]()
        for entry in dict.fromkeys([*self.named, *unasked]):
            try:
                rating = subject.rate(entry, self.options)
            except InputError as error:
                reason = str(error).removeprefix(f"{subject.source}: ")
                if entry in self.named:
                    reasons.setdefault(reason, []).append(entry.id)
                elif any(n in subject.evidence or n in subject.withheld for n in entry.needs):
                    rated.refused[entry.id] = reason
            else:
                if entry in self.named or entry.applies(rating):
                    rated.ratings[entry.id] = rating
        for reason, ids in reasons.items():
            self._fail(subject.source, f"no {', '.join(ids)}: {reason}")
        if not (rated.ratings or self.named or self.settings):
            reason = next(iter(rated.refused.values()), "name one with --ratings to see why.")
            self._fail(subject.source, f"no rating applies: {reason}")
        return rated

    def _fail(self, source: str, message: str) -> None:
        failure = Failure(source, message if message.startswith(source) else f"{source}: {message}")
        self.errors += [] if failure in self.errors else [failure]


def default_entries() -> list[Entry]:
    """Return the ratings that are tried when none are named."""
    return [entry for entry in ENTRIES.values() if entry.by_default]


def rate(
    source: str | PathLike[str],
    ratings: str | Iterable[str] | None = None,
    *,
    channel: int | None = None,
    full_scale_db: float | None = None,
    calibration: str | PathLike[str] | Calibration | None = None,
    start: datetime | str | None = None,
    tz: tzinfo | str | None = None,
    **options: Any,
) -> dict[str, Rating]:
    """Rate a recording, a folder of timed recordings, a meter's log or a typed table.

    Parameters
    ----------
    ratings : list of str, optional
        Ids, as `slm rate --list` shows them. By default, every rating that applies.
    channel : int, optional
        Counted from 1. Needed when there is more than one.
    full_scale_db, calibration
        As for `measure`.
    start, tz : str, optional
        The clock time of the start, if the input has none, and the local time zone.
    **options
        The flags of `slm rate` as keywords, such as `field="diffuse"`, with durations in seconds.

    Examples
    --------
    >>> rate("recordings/flyover.wav", "epnl")["epnl"].unit
    'EPNdB'
    """
    rater = Rater(
        named=[] if ratings is None else find_entries(ratings),
        unasked=default_entries() if ratings is None else [],
        options=with_defaults(options, ALL_OPTIONS),
        clock=Clock.of(start=start, tz=tz),
        calibration=CalibrationChoice.of(full_scale_db, calibration),
        channel=channel,
    )
    return only_one(rater, source).ratings


def only_one(rater: Rater, source: str | PathLike[str]) -> Rated:
    """Return the result for an input that must give just one, raising the first failure."""
    results = list(rater.run([source]))
    if rater.errors:
        raise InputError(rater.errors[0].message)
    if len(results) != 1:
        raise UsageError(
            f"{source} holds {len(results)} channels or measurements, which are never mixed."
            " Choose a channel, or name one file."
        )
    return results[0]


def _tables_or_itself(name: str) -> list[str]:
    """Return the tables in a folder that holds no audio, or else the name."""
    if Path(name).is_dir():
        try:
            find_audio(name)
        except InputError:
            files = sorted(Path(name).iterdir())
            return [str(f) for f in files if is_table(f) and f.name[0] not in ".~"] or [name]
    return [name]
