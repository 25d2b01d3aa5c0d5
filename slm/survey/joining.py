"""Puts the files of one recorder in order on one clock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise

from slm.io.recorders import Stamp
from slm.meter.clock import seconds_between, stamp, time_after
from slm.survey.clock import Clock, clock_change_s
from slm.survey.recording import Recording
from slm.survey.timeline import ENDLESS, Piece, Timeline

# Two stamps rounded to a second are less than a second out against each other.
_ROUNDING_S = 1.0
_EXACT_S = 0.002


@dataclass(frozen=True, slots=True)
class _Timed:
    recording: Recording
    stamp: Stamp
    time: datetime

    @property
    def frames(self) -> int:
        return self.recording.frames or 0

    def overlaps(self, other: "_Timed") -> bool:
        rate, after_s = self.recording.sample_rate, seconds_between(self.time, other.time)
        return _ROUNDING_S - other.frames / rate <= after_s <= self.frames / rate - _ROUNDING_S


def lone_timeline(recording: Recording, clock: Clock) -> Timeline:
    """Return the timeline of a file that is measured by itself."""
    length = recording.frames if recording.plain and recording.frames else ENDLESS
    timeline = Timeline(
        source=recording.source,
        recordings=[recording],
        pieces=[Piece(recording, 0, 0, length)],
        warnings=list(recording.warnings),
    )
    if clock.start:
        timeline.start, timeline.start_source = clock.start, "option"
    elif own := recording.stamp:
        timeline.start, timeline.start_source = clock.shown(own.time), own.source
        timeline.warnings += filter(None, [clock.doubt(own.time)])
    return timeline


def back_to_back(recordings: list[Recording], source: str, clock: Clock) -> Timeline:
    """Join files that have no start times, in the order given."""
    timeline = Timeline(source=source, recordings=recordings, pieces=[])
    timeline.start, timeline.start_source = clock.start, "option" if clock.start else None
    timeline.warnings.append(
        f"The {len(recordings)} files have no start times, so they were joined without gaps in the"
        " order given. If their names hold the times, give --name-pattern."
    )
    end = 0
    for recording in recordings:
        timeline.pieces.append(Piece(recording, end, end, end := end + (recording.frames or 0)))
    timeline.warn((r, warning) for r in recordings for warning in r.warnings)
    return timeline


def by_the_clock(recordings: list[Recording], source: str, clock: Clock) -> Timeline:
    """Join files by their start times. Where two overlap, the earlier one is kept."""
    timed = _settle_repeated_hour(
        [_Timed(r, r.stamp, clock.shown(r.stamp.time)) for r in recordings if r.stamp], clock
    )
    reference = timed[0].time
    timed.sort(key=lambda file: (seconds_between(reference, file.time), -file.frames))
    start, rate = timed[0].time, recordings[0].sample_rate
    timeline = Timeline(
        source=source,
        recordings=[file.recording for file in timed],
        pieces=[],
        start=start,
        start_source=", ".join(dict.fromkeys(file.stamp.source for file in timed)),
    )
    stated = [round(seconds_between(start, file.time) * rate) for file in timed]
    end, previous = 0, timed[0]
    for file, origin, pauses in zip(timed, stated, _pauses(timed, stated), strict=True):
        exact = pauses or (file.stamp.exact and previous.stamp.exact)
        repeats = file is not previous and not seconds_between(previous.time, file.time)
        if abs(origin - end) < rate * (_EXACT_S if exact else _ROUNDING_S) and not repeats:
            origin = end
        elif repeats:
            origin = timeline.pieces[-1].origin
        if origin < end:
            timeline.warn([(file.recording, _overlap(file, previous, (end - origin) / rate))])
        if origin + file.frames > end:
            piece = Piece(file.recording, origin, max(origin, end), origin + file.frames)
            timeline.pieces.append(piece)
            end, previous = piece.stop, file
    timeline.warn((r, warning) for r in timeline.recordings for warning in r.warnings)
    timeline.warnings += _clock_change(timed, time_after(start, end / rate), clock)
    return timeline


def _pauses(timed: Sequence[_Timed], stated: Sequence[int]) -> Iterator[bool]:
    """Tell for each file whether a pause of under a second comes before it.

    Rounding errs both ways. Shortfalls that all have one sign and add up to a second are real,
    as when a recorder stops to close each file.
    """
    rate, short = timed[0].recording.sample_rate, list[int]()
    yield False
    for file, (first, following) in zip(timed, pairwise([*stated, 0]), strict=True):
        if 0 < (missing := following - first - file.frames) < rate * _ROUNDING_S:
            short.append(missing)
            continue
        yield from [sum(short) >= rate * _ROUNDING_S] * len(short)
        if file is not timed[-1]:
            yield False
        short = []


def _settle_repeated_hour(timed: list[_Timed], clock: Clock) -> list[_Timed]:
    """Move a file to the second pass of a repeated hour if the first is taken, or is past."""
    settled: list[_Timed] = []
    doubtful: list[_Timed] = []
    for file in timed:
        repeated = clock_change_s(file.stamp.time, clock.recorder_zone) < 0
        (doubtful if repeated else settled).append(file)
    gone_back = False
    for before, file in pairwise(doubtful[:1] + doubtful):
        same_night = before.stamp.time.date() == file.stamp.time.date()
        gone_back = same_night and (gone_back or file.stamp.time < before.stamp.time)
        if gone_back or any(other.overlaps(file) for other in reversed(settled)):
            file = replace(file, time=clock.shown(file.stamp.time.replace(fold=1)))
        settled.append(file)
    return settled


def _overlap(file: _Timed, previous: _Timed, seconds: float) -> str:
    other = previous.recording.source
    if file.frames == previous.frames and not seconds_between(previous.time, file.time):
        return f"A duplicate of {other}, with the same start and length; it was left out."
    whole = seconds >= file.frames / file.recording.sample_rate
    left_out = "it was" if whole else f"its first {seconds:.6g} s were"
    return f"Overlaps {other} from {stamp(file.time)}; {left_out} left out."


def _clock_change(timed: Sequence[_Timed], end: datetime, clock: Clock) -> list[str]:
    zone = clock.recorder_zone
    if zone is None or all(file.stamp.time.tzinfo for file in timed):
        return []
    first, last = (time.astimezone(zone) for time in (timed[0].time, end))
    if first.utcoffset() == last.utcoffset():
        return list(filter(None, [clock.doubt(timed[0].stamp.time)]))
    return [
        "The clocks changed during the survey, and the recorder's was taken to have changed too."
        f" If it did not, add --recorder-tz {first.isoformat()[-6:]}."
    ]
