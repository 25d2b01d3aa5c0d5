"""One input file: what its header says, and when it began."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import TypeVar, cast

from slm.errors import InputError
from slm.io.audio import STANDARD_INPUT, Audio, PlainWave, open_audio
from slm.io.full_scale import CalibrationChoice
from slm.io.name_times import time_in_name
from slm.io.recorders import Stamp, read_notes
from slm.meter.calibration import Calibration
from slm.meter.clock import stamp, time_after
from slm.meter.settings import Settings, Setup
from slm.survey.clock import Clock

NO_AUDIO = "the file holds no audio. Check that the recording was saved."

Value = TypeVar("Value")


@dataclass(frozen=True, slots=True, kw_only=True)
class Recording:
    """A file that is not held open, or a pipe that is.

    Attributes
    ----------
    frames : int or None
        The length that the file states, or None if it is not known before reading.
    plain : bool
        It is an uncompressed WAV file, so its length is certain.
    seekable : bool
        Reading can start anywhere at no cost.
    calibrations : tuple of Calibration
        One for each of `channels`, which are those to be measured.
    stamp : Stamp or None
        The start as the recorder wrote it.
    """

    source: str
    folder: Path
    sample_rate: int
    frames: int | None
    plain: bool
    seekable: bool
    clip_level: float
    channels: tuple[int, ...]
    calibrations: tuple[Calibration, ...]
    stamp: Stamp | None
    recorder: str
    warnings: tuple[str, ...]
    pipe: Audio | None = field(default=None, repr=False)

    @contextmanager
    def open(self) -> Iterator[Audio]:
        """Give the audio. Errors raised within are given the file's name."""
        if self.pipe is None:
            # A cluster's workers have working folders of their own.
            path = self.source if self.folder == Path.cwd() else self.folder / self.source
            with open_audio(path) as audio:
                if audio.sample_rate != self.sample_rate or audio.channels < max(self.channels):
                    raise InputError("the file changed while it was measured. Measure a copy.")
                yield audio
        else:
            try:
                yield self.pipe
            except InputError as error:
                raise InputError(f"{self.source}: {error}") from error


def probe(
    source: str,
    clock: Clock,
    calibration: CalibrationChoice,
    channel: int | None,
    pipes: ExitStack,
) -> Recording:
    """Read a file's header. A pipe can be opened only once, so it stays open in `pipes`."""
    with ExitStack() as stack:
        audio = stack.enter_context(open_audio(source))
        is_pipe = source == STANDARD_INPUT or not Path(source).is_file()
        channels = tuple(audio.select(channel))
        if audio.frames == 0:
            raise InputError(NO_AUDIO)
        Setup(audio.sample_rate, Settings(()))
        notes = read_notes(audio.chunks, audio.comment, audio.sample_rate, source)
        start, doubts = _choose_start(source, notes.stamps, clock)
        if clock.from_modified:
            start, doubts = _start_from_modified(audio, is_pipe), []
        recording = Recording(
            source=source,
            sample_rate=audio.sample_rate,
            frames=audio.frames,
            plain=isinstance(audio, PlainWave) and not is_pipe,
            seekable=not is_pipe and audio.can_jump(),
            folder=_shared(Path.cwd()),
            clip_level=audio.clip_level,
            channels=_shared(channels),
            calibrations=_shared(tuple(calibration.resolve(c, audio) for c in channels)),
            stamp=start,
            recorder=_shared(notes.recorder),
            warnings=(*audio.warnings, *notes.warnings, *(() if clock.start else doubts)),
            pipe=audio if is_pipe else None,
        )
        if is_pipe:
            pipes.callback(stack.pop_all().close)
        return recording


def _choose_start(
    source: str, own: tuple[Stamp, ...], clock: Clock
) -> tuple[Stamp | None, list[str]]:
    """Return the best start time, and what speaks against it."""
    doubts = []
    if pattern := clock.name_pattern:
        if time := pattern.read(source):
            return Stamp(time, "name pattern", exact=bool(time.microsecond)), []
        doubts.append(f"The name does not fit the pattern {pattern.text}.")
    named = time_in_name(source)
    stamps = [*own, *([Stamp(named, "file name", bool(named.microsecond))] if named else [])]
    best = next((s for s in stamps if s.time.tzinfo), stamps[0] if stamps else None)
    if best and named:
        apart_s = (named.replace(tzinfo=None) - best.time.replace(tzinfo=None)).total_seconds()
        # Whole quarters of an hour are two zones' ways of writing the same time.
        if abs(apart_s) > 86_400 or 2 < apart_s % 900 < 898:
            doubts.append(
                f"The name says {stamp(named)}, but the start was taken from the {best.source}."
                " To go by the name, give --name-pattern."
            )
    return best, doubts


def _start_from_modified(audio: Audio, is_pipe: bool) -> Stamp:
    if is_pipe or audio.frames is None:
        raise InputError("its length or modification time is not known. Give --start a time.")
    closed = datetime.fromtimestamp(Path(audio.source).stat().st_mtime, UTC).astimezone()
    return Stamp(time_after(closed, -audio.frames / audio.sample_rate), "modification time")


def _shared(value: Value) -> Value:
    """Return one object for equal values, so that a file costs little memory."""
    return cast(Value, _first_seen(value))


@lru_cache(maxsize=64)
def _first_seen(value: object) -> object:
    return value
