"""Saves the audio of events, bit for bit, with its start time and calibration."""

import re
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from slm.errors import OutputError, UsageError
from slm.io.output import open_output, writing
from slm.io.wave_writer import WaveWriter
from slm.meter.clock import time_after
from slm.survey.events import Row
from slm.survey.timeline import Gap, Timeline

LONGEST_ROLL_S = 600

_CLIP_NAME = re.compile(r"event_\d{4,}.*\.wav")


class _Clip(NamedTuple):
    first: int
    stop: int
    channel: int
    name: str


@dataclass(frozen=True)
class Clips:
    """A folder for clips. A clip stops short at a gap, and at the ends of the audio."""

    folder: Path
    pre_roll_s: float
    post_roll_s: float
    overwrite: bool = False

    def prepare(self, timelines: Sequence[Timeline]) -> None:
        """Make the folder, and refuse before any long work what would fail after it."""
        if max(self.pre_roll_s, self.post_roll_s) > LONGEST_ROLL_S:
            raise UsageError(f"--pre-roll and --post-roll can be {LONGEST_ROLL_S} s at most.")
        recordings = [recording for timeline in timelines for recording in timeline.recordings]
        if any(recording.pipe for recording in recordings):
            raise UsageError(
                "--clips reads the audio twice, which a pipe cannot give. Name a file."
            )
        with writing(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
            earlier = {f.resolve() for f in self.folder.iterdir() if _CLIP_NAME.fullmatch(f.name)}
        if earlier & {Path(recording.source).resolve() for recording in recordings}:
            raise OutputError(f"{self.folder} holds clips that are inputs. Choose another folder.")
        if earlier and not self.overwrite:
            raise OutputError(f"{self.folder} holds clips. Choose another, or add --overwrite.")

    @staticmethod
    def name(row: Row) -> str:
        """Return the name of an event's clip, such as event_0001_2026-05-04_2215.wav."""
        time = row["time"]
        minute = f"_{time[:10]}_{time[11:13]}{time[14:16]}" if time else ""
        return f"event_{row['event']:04}{minute}.wav"

    def save(self, timeline: Timeline, rows: Sequence[Row]) -> None:
        """Write the clips of a timeline's events."""
        rate, runs = timeline.sample_rate, timeline.runs()
        clips = []
        for row in rows:
            top = round(row["offset_s"] * rate)
            run = min(runs, key=lambda run: max(run[0] - top, top - run[1] + 1))
            first = max(round((row["start_offset_s"] - self.pre_roll_s) * rate), run[0])
            stop = min(round((row["end_offset_s"] + self.post_roll_s) * rate), run[1])
            clips.append(_Clip(first, stop, row["channel"], row["clip"]))
        clips.sort()
        seekable = all(recording.seekable for recording in timeline.recordings)
        for group in [[clip] for clip in clips] if seekable or not clips else [clips]:
            self._save_in_one_pass(timeline, deque(group))

    def _save_in_one_pass(self, timeline: Timeline, waiting: deque[_Clip]) -> None:
        audio = timeline.between(waiting[0].first, max(clip.stop for clip in waiting))
        begun: dict[_Clip, tuple[WaveWriter, ExitStack]] = {}
        position = 0
        with ExitStack() as files:
            for item in audio.read():
                end = position + (item.samples if isinstance(item, Gap) else item[0].size)
                while waiting and waiting[0].first < end:
                    clip, own = waiting.popleft(), files.enter_context(ExitStack())
                    begun[clip] = self._begin(timeline, clip, own), own
                for clip, (writer, own) in list(begun.items()):
                    if not isinstance(item, Gap):
                        samples = item[timeline.channels.index(clip.channel)]
                        with writing(self.folder / clip.name):
                            writer.write(
                                samples[max(clip.first - position, 0) : clip.stop - position]
                            )
                    if clip.stop <= end:
                        own.close()
                        del begun[clip]
                position = end
        timeline.errors += audio.errors

    def _begin(self, timeline: Timeline, clip: _Clip, stack: ExitStack) -> WaveWriter:
        rate, scale = timeline.sample_rate, timeline.calibration(clip.channel).full_scale_db
        path = self.folder / clip.name
        return WaveWriter(
            stack.enter_context(open_output(path, overwrite=self.overwrite, binary=True)),  # type: ignore[arg-type]
            rate,
            full_scales_db=[] if scale is None else [scale],
            start=timeline.start and time_after(timeline.start, clip.first / rate),
        )
