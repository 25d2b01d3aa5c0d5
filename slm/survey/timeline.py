"""Audio in order of time, with gaps where nothing was recorded or something is left out."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

from slm.errors import InputError
from slm.levels import Floats
from slm.meter.calibration import Calibration
from slm.meter.grid import clock_grid
from slm.meter.result import Result
from slm.meter.settings import Settings, Setup
from slm.survey.collectors import Listener
from slm.survey.recording import NO_AUDIO, Recording

Progress = Callable[[float], None]

ENDLESS = 2**48
"""Stands for the length of a file that is known only once it has been read."""


class Failure(NamedTuple):
    """An input that could not be used. The message starts with its name."""

    source: str
    message: str


class Gap(NamedTuple):
    """Time without audio."""

    samples: int


@dataclass(frozen=True, slots=True)
class Piece:
    """The samples of a timeline from `first` up to `stop`, from a file that began at `origin`."""

    recording: Recording
    origin: int
    first: int
    stop: int

    @property
    def expected(self) -> int:
        """The number of samples that the piece should hold, by its file's header."""
        return max(min(self.stop, self.origin + (self.recording.frames or 0)) - self.first, 0)


@dataclass(kw_only=True)
class Timeline:
    """One file, or several of one recorder that are joined. Sample 0 is at `start`.

    Attributes
    ----------
    source : str
        The name for the output.
    recordings : list of Recording
        The files in order of time. They agree in rate, channels and calibration.
    excluded_s : float
        The audio that the user left out.
    warnings : list of str
        What qualifies every result: repairs, overlaps, exclusions. Reading can add to it.
    errors : list of Failure
        Files that failed while they were read. What they did not give is a gap.
    """

    source: str
    recordings: list[Recording]
    pieces: list[Piece]
    start: datetime | None = None
    start_source: str | None = None
    excluded_s: float = 0.0
    warnings: list[str] = field(default_factory=list)
    errors: list[Failure] = field(default_factory=list)

    @property
    def sample_rate(self) -> int:
        """The rate of every file."""
        return self.recordings[0].sample_rate

    @property
    def channels(self) -> tuple[int, ...]:
        """The channels that are read, counted from 1."""
        return self.recordings[0].channels

    @property
    def files(self) -> tuple[str, ...]:
        """The names of the files, in order of time."""
        return tuple(recording.source for recording in self.recordings)

    @property
    def expected(self) -> int:
        """The number of samples of audio, as far as the headers tell."""
        return sum(piece.expected for piece in self.pieces)

    @property
    def workload(self) -> int:
        """The number of samples expected in all channels together."""
        return self.expected * len(self.channels)

    def calibration(self, channel: int) -> Calibration:
        """Return the calibration of a channel."""
        return self.recordings[0].calibrations[self.channels.index(channel)]

    @property
    def span_s(self) -> float:
        """The time from the start to the end of the last file, as far as the headers tell."""
        return (self.pieces[-1].first + self.pieces[-1].expected) / self.sample_rate

    def setup(self, channel: int, settings: Settings, *, align: bool = False) -> Setup:
        """Return the setup of a channel; with `align`, intervals follow any known clock."""
        rate, interval_s = self.sample_rate, settings.interval_s
        return Setup(
            rate,
            settings,
            self.calibration(channel),
            self.start,
            min(recording.clip_level for recording in self.recordings),
            clock_grid(interval_s, rate, self.start)
            if align and interval_s and self.start
            else None,
        )

    def runs(self) -> list[tuple[int, int]]:
        """Return the first sample, and the one after the last, of each stretch without a gap."""
        runs: list[tuple[int, int]] = []
        for piece in self.pieces:
            first = runs.pop()[0] if runs and runs[-1][1] == piece.first else piece.first
            runs.append((first, piece.stop))
        return runs

    def between(self, first: int, stop: int) -> "Timeline":
        """Return a range of samples under the same numbers, with caveats of its own."""
        pieces = [
            replace(piece, first=max(piece.first, first), stop=min(piece.stop, stop))
            for piece in self.pieces
            if piece.first < stop and piece.stop > first
        ]
        # The first and the last file are kept so that names in messages stay the same.
        ends = self.recordings[:1] + self.recordings[1:][-1:]
        return replace(self, recordings=ends, pieces=pieces, warnings=[], errors=[])

    def read(self, progress: Progress | None = None) -> Iterator[list[Floats] | Gap]:
        """Yield gaps, and blocks as an array for each channel. `progress` gets the share done."""
        position, done, expected = 0, 0, self.expected if progress else 0
        for pieces in self._by_file():
            for first, block in self._read_file(pieces):
                if first > position:
                    yield Gap(first - position)
                yield block
                position, done = first + block[0].size, done + block[0].size
                if progress and expected:
                    progress(min(done / expected, 1.0))

    def feed(
        self, collectors: Mapping[int, Sequence[Listener]], progress: Progress | None = None
    ) -> None:
        """Give all the audio and gaps to each channel's collectors. No audio at all is an error."""
        heard = False
        for item in self.read(progress):
            for channel, of_channel in collectors.items():
                for collector in of_channel:
                    if isinstance(item, Gap):
                        collector.skip(item.samples)
                    else:
                        collector.process(item[self.channels.index(channel)])
                        heard = True
        if not heard:
            raise InputError(self.no_audio().message)

    def labelled(self, result: Result, channel: int) -> Result:
        """Return a meter's result with the timeline's name and caveats."""
        return replace(
            result,
            source=self.source,
            files=self.files if len(self.recordings) > 1 else (),
            channel=channel,
            start_source=self.start_source,
            flags=result.flags + ("excluded",) * bool(self.excluded_s),
            warnings=(*self.warnings, *result.warnings),
        )

    def no_audio(self) -> Failure:
        """Return the reason why reading gave nothing."""
        return self.errors[0] if self.errors else Failure(self.source, f"{self.source}: {NO_AUDIO}")

    def warn(self, notes: Iterable[tuple[Recording, str]]) -> None:
        """Note what qualifies some of the files: once, and by name if there are several."""
        files: dict[str, list[str]] = {}
        for recording, warning in notes:
            files.setdefault(warning, []).append(recording.source)
        for warning, (first, *others) in files.items():
            name = f"{first} and {len(others)} more" if others else first
            self.warnings.append(f"{name}: {warning}" if len(self.recordings) > 1 else warning)

    def _by_file(self) -> Iterator[list[Piece]]:
        """Group the pieces of a lossy file or a pipe, which must be read in one go."""
        group: list[Piece] = []
        for piece in self.pieces:
            if group and (piece.recording.seekable or piece.recording is not group[0].recording):
                yield group
                group = []
            group.append(piece)
        if group:
            yield group

    def _read_file(self, pieces: list[Piece]) -> Iterator[tuple[int, list[Floats]]]:
        recording, origin, position = pieces[0].recording, pieces[0].origin, pieces[0].first
        try:
            with recording.open() as audio:
                if recording.seekable:
                    audio.jump(position - origin)
                # A decoder tells of damage only once it has run into the end.
                last = pieces[-1].stop - origin
                until = None if last == recording.frames and not recording.plain else last
                for block in audio.blocks(self.channels, position - origin, until):
                    end = position + block[0].size
                    for piece in pieces:
                        first, stop = max(piece.first, position), min(piece.stop, end)
                        if first < stop:
                            yield first, [b[first - position : stop - position] for b in block]
                    position = end
                self.warn((recording, w) for w in audio.warnings if w not in recording.warnings)
        except InputError as error:
            self.errors.append(Failure(recording.source, str(error)))
