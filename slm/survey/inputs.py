"""From what the user names to timelines."""

import os
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from os import PathLike

from slm.errors import InputError
from slm.io.full_scale import CalibrationChoice
from slm.io.inputs import find_audio
from slm.meter.clock import seconds_between, stamp, time_after
from slm.survey.clock import Clock
from slm.survey.joining import back_to_back, by_the_clock, lone_timeline
from slm.survey.recording import NO_AUDIO, Recording, probe
from slm.survey.timeline import Failure, Piece, Progress, Timeline

# A pipe of unknown length is taken to end within this time, for ranges that recur every day.
_LONGEST_PIPE_S = 366 * 86_400


@dataclass
class Survey:
    """The timelines of some inputs, the files that were found, and the inputs that failed."""

    timelines: list[Timeline] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    errors: list[Failure] = field(default_factory=list)

    @contextmanager
    def attempt(self, source: str) -> Iterator[None]:
        """Note the failure of one input, so that it does not stop the rest."""
        try:
            yield
        except InputError as error:
            named = str(error).startswith(source)
            self.errors.append(Failure(source, str(error) if named else f"{source}: {error}"))

    def with_progress(self, progress: Progress) -> Iterator[tuple[Timeline, Progress]]:
        """Yield each timeline, and a function that turns its share done into that of all."""
        whole, before = sum(timeline.expected for timeline in self.timelines) or 1, 0
        for timeline in self.timelines:
            own = timeline.expected
            yield timeline, lambda share, a=before, b=own: progress((a + share * b) / whole)  # type: ignore[misc]
            before += own

    def failures(self) -> list[Failure]:
        """Return every failure so far, also those met in reading, each once."""
        in_reading = (error for timeline in self.timelines for error in timeline.errors)
        return list(dict.fromkeys([*self.errors, *in_reading]))


@contextmanager
def open_survey(
    inputs: Iterable[str | PathLike[str]],
    clock: Clock | None = None,
    calibration: CalibrationChoice | None = None,
    *,
    channel: int | None = None,
    join: bool = False,
) -> Iterator[Survey]:
    """Find the files of names, folders and patterns, and read their headers.

    Each file has a timeline of its own. With `join`, there is one for each recorder.
    """
    names, survey, clock = [os.fspath(name) for name in inputs], Survey(), clock or Clock()
    for name in names:
        with survey.attempt(name):
            survey.files += find_audio(name)
    with ExitStack() as pipes:
        recordings = []
        for file in survey.files:
            with survey.attempt(file):
                recording = probe(file, clock, calibration or CalibrationChoice(), channel, pipes)
                several = join and len(survey.files) > 1
                recordings.append(_with_length(recording) if several else recording)
        if join:
            timelines = _join(recordings, names, clock, survey)
        else:
            timelines = [lone_timeline(recording, clock) for recording in recordings]
            if clock.start and len(timelines) > 1:
                timelines[1].warnings.append(
                    "Every file was given the same start. If they follow each other, add --join."
                )
        idle = dict.fromkeys(exclusion.name for exclusion in clock.exclusions)
        for timeline in timelines:
            with survey.attempt(timeline.source):
                ranges = list(_excluded(timeline, clock))
                for name, *_ in ranges:
                    idle.pop(name, None)
                _exclude(timeline, [(first, stop) for _, first, stop in ranges])
                survey.timelines.append(timeline)
        for timeline in survey.timelines[:1]:
            hint = f", which starts at {stamp(timeline.start)}" if timeline.start else ""
            timeline.warnings += [
                f"The exclusion {n} covers none of the audio{hint}." for n in idle
            ]
        yield survey


def _with_length(recording: Recording) -> Recording:
    """Count the frames of a file that states none, or only an estimate as an MP3 may."""
    if recording.pipe:
        raise InputError("a pipe cannot be joined to other inputs. Save it as a file first.")
    if recording.frames and not recording.source.lower().endswith(".mp3"):
        return recording
    with recording.open() as audio:
        if not (frames := sum(block[0].size for block in audio.blocks([1]))):
            raise InputError(NO_AUDIO)
        warnings = tuple(dict.fromkeys([*recording.warnings, *audio.warnings]))
    return replace(recording, frames=frames, warnings=warnings)


def _join(
    recordings: list[Recording], names: list[str], clock: Clock, survey: Survey
) -> list[Timeline]:
    groups = _by_recorder(_placeable(recordings, clock, survey))
    timelines = []
    for group in groups.values():
        whole = len(names) == len(groups) == 1
        source = names[0] if whole else f"{group[0].source} and {len(group) - 1} more"
        if len(group) == 1:
            timelines.append(lone_timeline(group[0], replace(clock, start=None)))
        else:
            timelines.append(
                (by_the_clock if group[0].stamp else back_to_back)(group, source, clock)
            )
    if len(groups) > 1:
        for timeline, kind in zip(timelines, groups, strict=True):
            timeline.warnings.append(
                f"The sample rate, recorder, channels or calibration change, so there are"
                f" {len(groups)} separate results. This one is for {kind}."
            )
    if timelines and (reference := timelines[0].start):
        timelines.sort(key=lambda line: seconds_between(reference, line.start or reference))
    if timelines and clock.start:
        earliest = timelines[0].start
        for timeline in timelines:
            later_s = (
                seconds_between(earliest, timeline.start) if earliest and timeline.start else 0
            )
            timeline.start, timeline.start_source = time_after(clock.start, later_s), "option"
    return timelines


def _placeable(recordings: list[Recording], clock: Clock, survey: Survey) -> list[Recording]:
    """Keep the files whose times can be compared with those of the best-stamped ones."""

    def grade(recording: Recording) -> int:
        return 1 + bool(recording.stamp.time.tzinfo or clock.zone) if recording.stamp else 0

    best = max(map(grade, recordings), default=0)
    reasons = (
        "it has no start time, so it cannot be joined to files that do. If its name holds the"
        " time, give --name-pattern.",
        "its start time has no UTC offset, but those of other files do. Add --tz.",
    )
    survey.errors += [
        Failure(r.source, f"{r.source}: {reasons[grade(r)]}") for r in recordings if grade(r) < best
    ]
    return [recording for recording in recordings if grade(recording) == best]


def _by_recorder(recordings: list[Recording]) -> dict[str, list[Recording]]:
    """Group the files that may be joined, under a description of what they share."""
    named = {recording.recorder for recording in recordings} - {""}
    groups: dict[str, list[Recording]] = {}
    for recording in recordings:
        scales = (c.full_scale_db for c in recording.calibrations)
        shared = [
            f"{recording.sample_rate} Hz",
            (recording.recorder or "an unnamed recorder") if len(named) > 1 else "",
            f"{len(recording.channels)} channel{'s' * (len(recording.channels) > 1)}",
            *(f"full scale {scale:g} dB" if scale else "not calibrated" for scale in scales),
        ]
        groups.setdefault(", ".join(filter(None, shared)), []).append(recording)
    return groups


def _excluded(timeline: Timeline, clock: Clock) -> Iterator[tuple[str, int, int]]:
    """Yield the name, first sample and end of each range that touches the timeline."""
    rate, last = timeline.sample_rate, timeline.pieces[-1]
    frames = last.recording.frames
    length_s = (last.origin + frames) / rate if frames else _LONGEST_PIPE_S
    for exclusion in clock.exclusions:
        for first_s, last_s in exclusion.offsets_s(timeline.start, length_s):
            if max(first_s, 0) < min(last_s, length_s):
                yield exclusion.name, round(first_s * rate), round(last_s * rate)


def _exclude(timeline: Timeline, excluded: list[tuple[int, int]]) -> None:
    ranges: list[tuple[int, int]] = []
    for first, stop in sorted(excluded):
        if ranges and first <= ranges[-1][1]:
            first, stop = ranges[-1][0], max(stop, ranges.pop()[1])
        ranges.append((first, stop))
    before = timeline.expected
    timeline.pieces = [part for piece in timeline.pieces for part in _outside(piece, ranges)]
    if before and not timeline.expected:
        raise InputError("all of its audio is excluded. Check the ranges.")
    timeline.excluded_s = (before - timeline.expected) / timeline.sample_rate
    if timeline.excluded_s or (ranges and not before):
        amount = f"{timeline.excluded_s:.10g} s of audio" if before else "Parts of the audio"
        timeline.warnings.append(f"{amount} were excluded.")


def _outside(piece: Piece, ranges: list[tuple[int, int]]) -> Iterator[Piece]:
    position = piece.first
    for index in range(bisect_right(ranges, position, key=lambda r: r[1]), len(ranges)):
        first, stop = ranges[index]
        if first >= piece.stop:
            break
        if first > position:
            yield replace(piece, first=position, stop=first)
        position = stop
    if position < piece.stop:
        yield piece if position == piece.first else replace(piece, first=position)
