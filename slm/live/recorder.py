"""Keeps live audio in timed WAV files that carry their start and calibration."""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

from slm.errors import OutputError
from slm.io.output import writing
from slm.io.wave_writer import WaveWriter
from slm.levels import Floats
from slm.live.notices import Notify
from slm.live.timebase import Timebase, end_of
from slm.meter.calibration import Calibration

SPARE_BYTES = 100 * 2**20
"""Recording stops with this much room left, so that the log can go on."""

_ROOM_CHECK_S = 5


def prepare_folder(folder: Path) -> None:
    """Make the folder, and refuse now if it cannot be written to."""
    if folder.exists() and not folder.is_dir():
        raise OutputError(f"{folder} is a file. Give --record a folder.")
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        check_writable(folder)


def check_writable(folder: Path) -> None:
    """Raise the system's error if no file can be made in a folder."""
    TemporaryFile(dir=folder).close()


def free_names(path: Path) -> Iterator[Path]:
    """Yield those of name.ext, name_2.ext and so on that are not taken."""
    names = (path.with_stem(f"{path.stem}_{n}") if n > 1 else path for n in count(1))
    return (name for name in names if not name.exists())


class Recorder:
    """Writes samples as they came, in 32-bit floats. A file ends at a gap or a quarter hour.

    A failure to write never stops the measurement: it is told, and the next file is tried.
    """

    def __init__(
        self, folder: Path, timebase: Timebase, calibration: Calibration, notify: Notify
    ) -> None:
        self.failed = False
        self.path: Path | None = None
        self._folder, self._timebase, self._notify = folder, timebase, notify
        self._calibration = calibration
        self._file: BinaryIO | None = None
        self._writer: WaveWriter | None = None
        self._position = self._file_end = self._next_room_check = -1

    @property
    def active(self) -> bool:
        """Whether a file is open."""
        return self._writer is not None

    def write(self, position: int, samples: Floats) -> None:
        """Keep samples, given the number of the first."""
        while samples.size:
            begins = position != self._position or position >= self._file_end
            # The end moves when a correction of the clock is planned.
            self._file_end = end_of(self._timebase.quarters, position)
            part, samples = (
                samples[: self._file_end - position],
                samples[self._file_end - position :],
            )
            try:
                if begins:
                    self._open(position)
                if self._writer:
                    self._check_room(position)
                    self._writer.write(part)
            except OSError as error:
                self._fail(error)
            position = self._position = position + part.size

    def close(self) -> None:
        """End the present file."""
        if self._file:
            with suppress(OSError):
                self._file.close()
        self._file = self._writer = None

    def _open(self, position: int) -> None:
        self.close()
        self._next_room_check = position
        self._check_room(position)
        start, calibration = self._timebase.time(position), self._calibration
        self.path = next(free_names(self._folder / f"slm_{start:%Y-%m-%dT%H%M%S%z}.wav"))
        self._file = self.path.open("xb")
        self._writer = WaveWriter(
            self._file,
            self._timebase.sample_rate,
            full_scales_db=[calibration.full_scale_db] if calibration.full_scale_db else [],
            start=start,
            note="Not corrected for the microphone's response." if calibration.response else "",
        )

    def _check_room(self, position: int) -> None:
        if position >= self._next_room_check:
            self._next_room_check = position + _ROOM_CHECK_S * self._timebase.sample_rate
            if shutil.disk_usage(self._folder).free < SPARE_BYTES:
                raise OSError(0, "the disk is nearly full")

    def _fail(self, error: OSError) -> None:
        self.close()
        self.failed = True
        self._notify(
            "recording",
            f"Audio cannot be written to {self._folder} ({error.strerror}). Measuring goes on;"
            " make room there, and recording resumes with the next file.",
        )
