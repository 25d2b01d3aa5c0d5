"""Writes WAV files that carry their start time and calibration."""

import struct
from collections.abc import Sequence
from datetime import datetime
from typing import BinaryIO

import numpy as np

from slm.errors import OutputError
from slm.io.bext import write_bext
from slm.io.riff import FLOAT, PCM

MOST_AUDIO_BYTES = 2**32 - 2**12


class WaveWriter:
    """Appends frames to a Broadcast Wave file that is complete after every write.

    Parameters
    ----------
    bits : {16, 24, 32}
        16 and 24 are integers, which clip at full scale; 32 is float.
    full_scales_db : sequence of float
        One for each channel, or none for uncalibrated audio.
    """

    def __init__(
        self,
        file: BinaryIO,
        sample_rate: int,
        channels: int = 1,
        *,
        bits: int = 32,
        full_scales_db: Sequence[float] = (),
        start: datetime | None = None,
        note: str = "",
    ) -> None:
        self._file, self._bits, self._size = file, bits, 0
        frame_size, code = channels * bits // 8, FLOAT if bits == 32 else PCM
        layout = (code, channels, sample_rate, sample_rate * frame_size, frame_size, bits)
        bext = write_bext(sample_rate, full_scales_db, start, note)
        self._chunks = b"WAVEfmt " + struct.pack("<IHHIIHH", 16, *layout)
        self._chunks += b"bext" + struct.pack("<I", len(bext)) + bext + b"data"
        self._write_header()

    def write(self, frames: np.ndarray) -> None:
        """Append floats of shape (frames,) or (frames, channels), with full scale at 1."""
        if self._bits == 32:
            data = frames.astype("<f4").tobytes()
        else:
            top = 2 ** (self._bits - 1)
            words = np.clip(np.round(frames.ravel() * top), -top, top - 1).astype("<i4")
            data = words.view(np.uint8).reshape(-1, 4)[:, : self._bits // 8].tobytes()
        if self._size + len(data) > MOST_AUDIO_BYTES:
            raise OutputError("A WAV file holds 4 GiB at most. Write shorter files.")
        self._file.seek(12 + len(self._chunks) + self._size)
        self._size += len(data)
        self._file.write(data + b"\0" * (self._size % 2))
        self._write_header()

    def _write_header(self) -> None:
        riff_size = len(self._chunks) + 4 + self._size + self._size % 2
        self._file.seek(0)
        self._file.write(b"RIFF" + struct.pack("<I", riff_size) + self._chunks)
        self._file.write(struct.pack("<I", self._size))
        self._file.flush()
