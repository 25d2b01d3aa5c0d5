"""Audio files and standard input, read in blocks: never resampled, mixed or normalised."""

import shutil
import sys
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from slm.errors import InputError, unreadable
from slm.io import riff
from slm.levels import Floats
from slm.meter.settings import clip_level

STANDARD_INPUT = "-"

_PIPE_HEAD_BYTES = 2**20
# One decoder frame at a time, so that damage costs no more audio than that.
_DECODER_FRAMES = 4096
_DECODED_CLIP_LEVELS = {
    **{f"PCM_{name}": clip_level(8) for name in ("S8", "U8")},
    **{name: clip_level(24) for name in ("PCM_24", "PCM_32", "ALAC_24", "ALAC_32")},
    "ULAW": 32124 / 32768,
    "ALAW": 32256 / 32768,
}


@dataclass(kw_only=True)
class Audio(ABC):
    """An open recording.

    Attributes
    ----------
    frames : int or None
        The length, if it is known before reading. Only for plain WAV is it certain.
    chunks : list of (bytes, bytes)
        The names and bodies of a WAV file's metadata chunks.
    comment : str
        The comment tag of other formats.
    warnings : list of str
        Damage that was found. Reading to the end can add to it.
    """

    source: str
    sample_rate: int
    channels: int
    frames: int | None
    clip_level: float
    chunks: list[tuple[bytes, bytes]] = field(default_factory=list)
    comment: str = ""
    warnings: list[str] = field(default_factory=list)

    @abstractmethod
    def blocks(
        self, channels: Sequence[int], first: int = 0, stop: int | None = None
    ) -> Iterator[list[Floats]]:
        """Yield the frames from `first` up to `stop`, as an array for each channel (from 1).

        Except from a plain WAV file, the audio can be read only once.
        """

    def can_jump(self) -> bool:
        """Tell whether `jump` is quick and exact. Finding out may use the audio up."""
        return False

    def jump(self, frame: int) -> None:  # noqa: B027
        """Spare `blocks` the decoding of the frames before this one."""

    def select(self, channel: int | None) -> list[int]:
        """Return the one channel asked for, or all of them."""
        if channel is not None and not 1 <= channel <= self.channels:
            has = "only one" if self.channels == 1 else f"channels 1 to {self.channels}"
            raise InputError(f"there is no channel {channel}; the audio has {has}.")
        return [channel] if channel else list(range(1, self.channels + 1))

    @property
    def _block_frames(self) -> int:
        return min(2**19, 3 * 2**20 // self.channels)


@dataclass(kw_only=True)
class PlainWave(Audio):
    """Integer or float samples, decoded here at a tenth of libsndfile's cost."""

    file: BinaryIO
    layout: riff.WaveLayout

    def can_jump(self) -> bool:
        """Tell whether `jump` is quick and exact."""
        return self.frames is not None

    def blocks(
        self, channels: Sequence[int], first: int = 0, stop: int | None = None
    ) -> Iterator[list[Floats]]:
        """Yield the frames from `first` up to `stop`, as an array for each channel (from 1)."""
        stop = min(sys.maxsize if stop is None else stop, self.frames or 0)
        buffer = np.empty((self._block_frames, self.layout.frame_size), dtype=np.uint8)
        for start in range(first, stop, len(buffer)):
            data = buffer[: stop - start]
            self.file.seek(self.layout.data_start + start * self.layout.frame_size)
            if self.file.readinto(data) < data.size:  # type: ignore[attr-defined]
                raise InputError("the file got shorter while it was read. Measure a copy.")
            yield self._decode(data, channels)

    def _decode(self, frames: np.ndarray, channels: Sequence[int]) -> list[Floats]:
        size, order = self.layout.sample_size, self.layout.byte_order
        # One allocation for all channels is recycled; several would be returned to the system.
        wanted, out = np.array(channels) - 1, np.empty((len(channels), len(frames)))
        if size == 3:
            from slm.dsp.pcm import decode_24_bit

            data = frames.reshape(-1, 3)[:, ::-1] if order == ">" else frames
            decode_24_bit(data.ravel(), self.channels, wanted, out)
            return list(out)
        kind = "f" if self.layout.code == riff.FLOAT else "i"
        signed = frames ^ 0x80 if size == 1 else frames
        values, scale = signed.view(f"{order}{kind}{size}"), 2.0 ** (1 - 8 * size)
        with np.errstate(invalid="ignore"):
            for row, column in zip(out, wanted, strict=True):
                np.multiply(values[:, column], 1 if kind == "f" else scale, out=row, dtype=float)
        return list(out)


@dataclass(kw_only=True)
class PipedWave(PlainWave):
    """Plain samples from a pipe, the first bytes of which have been read already."""

    head: bytes

    def blocks(
        self, channels: Sequence[int], first: int = 0, stop: int | None = None
    ) -> Iterator[list[Floats]]:
        """Yield the frames from `first` up to `stop`, as an array for each channel (from 1)."""
        whole = (np.frombuffer(bytearray(data), dtype=np.uint8) for data in self._whole_frames())
        frames = (data.reshape(-1, self.layout.frame_size) for data in whole)
        for block in _between(frames, first, stop):
            yield self._decode(block, channels)

    def _whole_frames(self) -> Iterator[bytes]:
        layout, stated = self.layout, self.layout.data_size
        waiting, done = self.head[layout.data_start :], 0
        while True:
            more = self.file.read(self._block_frames * layout.frame_size)
            # What is at hand is judged with the next bytes in view.
            usable, waiting = len(waiting), waiting + more
            if stated is not None and done <= stated <= done + usable:
                following = waiting[stated - done : stated - done + 9]
                if len(following) < 2 or riff.starts_metadata(following) or self._fills(following):
                    usable, more = stated - done, b""
            usable -= usable % layout.frame_size
            yield waiting[:usable]
            waiting, done = waiting[usable:], done + usable
            if not more:
                break
        if stated is not None and abs(done - stated) >= layout.frame_size:
            self.warnings.append((riff.runs_on if done > stated else riff.cut_short)(layout, done))

    def _fills(self, following: bytes) -> bool:
        """Tell whether an unfamiliar chunk follows: a name, and a size that the header allows."""
        riff_size = int.from_bytes(self.head[4:8], "little")
        chunk = following.removeprefix(b"\0")
        end = (
            self.layout.data_start + self.layout.stated_size + int.from_bytes(chunk[4:8], "little")
        )
        return chunk[:3].isalnum() and end <= riff_size


@dataclass(kw_only=True)
class DecodedAudio(Audio):
    """Any other format that libsndfile reads: FLAC, Ogg, MP3, AIFF, W64 and more."""

    decoder: Any
    _skipped: int = 0

    def can_jump(self) -> bool:
        """Tell whether the format is lossless and the file's last frame can be reached."""
        if not self.frames or not self.decoder.subtype.startswith(("PCM", "FLOAT", "DOUBLE")):
            return False
        try:
            self.jump(self.frames - 1)
            return len(self.decoder.read(1)) == 1
        except (InputError, RuntimeError):
            return False

    def jump(self, frame: int) -> None:
        """Spare `blocks` the decoding of the frames before this one."""
        try:
            self._skipped = self.decoder.seek(frame) if frame else 0
        except RuntimeError as error:
            at_s = frame / self.sample_rate
            raise InputError(f"the file is damaged near {at_s:.0f} s. Copy it again.") from error

    def blocks(
        self, channels: Sequence[int], first: int = 0, stop: int | None = None
    ) -> Iterator[list[Floats]]:
        """Yield the frames from `first` up to `stop`, as an array for each channel (from 1)."""
        for block in _between(self._decoded(), first, stop, self._skipped):
            yield [block[:, channel - 1] for channel in channels]

    def _decoded(self) -> Iterator[Floats]:
        import soundfile

        pieces, done, damaged = [], self._skipped, False
        try:
            while len(piece := self.decoder.read(_DECODER_FRAMES, always_2d=True)):
                pieces.append(piece)
                done += len(piece)
                if len(pieces) * _DECODER_FRAMES >= self._block_frames:
                    yield np.concatenate(pieces)
                    pieces = []
        except soundfile.LibsndfileError:
            damaged = True
        if pieces:
            yield np.concatenate(pieces)
        notes = self.decoder.extra_info
        damaged |= "(should be" in notes or "lacks an end-of-stream" in notes
        # Without an index, an MP3's length is only an estimate.
        slack = self.sample_rate // 10 if self.decoder.format == "MP3" else 0
        stated = self.frames or 0
        if not self.warnings and (damaged or done + slack < stated):
            of = f" of {stated / self.sample_rate:.3f} s" if done < stated else ""
            self.warnings.append(
                "The file is cut short or damaged; the first"
                f" {done / self.sample_rate:.3f} s{of} could be read and were measured."
            )


@contextmanager
def open_audio(source: str | PathLike[str]) -> Iterator[Audio]:
    """Open a file, or "-" for standard input. Errors raised within are given the file's name."""
    name = str(source)
    try:
        with ExitStack() as stack:
            is_stdin = name == STANDARD_INPUT
            if is_stdin and sys.stdin.isatty():
                raise InputError("nothing is piped to standard input. Give a file's name.")
            file = sys.stdin.buffer if is_stdin else stack.enter_context(Path(name).open("rb"))
            yield (
                _open_file(name, file, stack) if file.seekable() else _open_pipe(name, file, stack)
            )
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except BrokenPipeError:
        raise
    except OSError as error:
        raise unreadable(name, error) from error


def _open_file(name: str, file: BinaryIO, stack: ExitStack) -> Audio:
    head = file.read(12)
    if not head:
        raise InputError("the file is empty. Copy it from the recorder again.")
    if not riff.is_wave(head):
        return _open_decoder(name, file, head, stack)
    layout = riff.read_layout(file)
    size = layout.data_size or 0
    if layout.is_plain:
        return PlainWave(frames=size // layout.frame_size, **_wave_fields(name, file, layout))
    if size > layout.stated_size:
        raise InputError(
            "the header of this compressed WAV file states too little audio. Convert it with"
            " `ffmpeg -ignore_length 1 -i FILE fixed.wav`."
        )
    audio = _open_decoder(name, file, head, stack)
    audio.chunks, audio.warnings = layout.chunks, layout.warnings
    return audio


def _open_pipe(name: str, pipe: BinaryIO, stack: ExitStack) -> Audio:
    head = pipe.read(_PIPE_HEAD_BYTES)
    if len(head) == _PIPE_HEAD_BYTES and riff.is_wave(head) and b"data" in head:
        layout = riff.read_header(BytesIO(head))
        if layout.is_plain:
            return PipedWave(frames=None, head=head, **_wave_fields(name, pipe, layout))
    # Decoders need to seek, so anything else goes through a temporary file.
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    copy.write(head)
    shutil.copyfileobj(pipe, copy)
    copy.seek(0)
    return _open_file(name, copy, stack)


def _wave_fields(name: str, file: BinaryIO, layout: riff.WaveLayout) -> dict[str, Any]:
    return {
        "source": name,
        "sample_rate": layout.sample_rate,
        "channels": layout.channels,
        "clip_level": clip_level(layout.valid_bits) if layout.code == riff.PCM else clip_level(),
        "chunks": layout.chunks,
        "warnings": layout.warnings,
        "file": file,
        "layout": layout,
    }


def _open_decoder(name: str, file: BinaryIO, head: bytes, stack: ExitStack) -> Audio:
    import soundfile

    class Sequential(soundfile.SoundFile):
        # soundfile otherwise seeks after every read, which corrupts MP3 audio.
        def seekable(self) -> bool:
            return False

    file.seek(0)
    try:
        decoder = stack.enter_context(Sequential(_Unnamed(file)))
    except soundfile.LibsndfileError as error:
        what = "MP4 or M4A audio cannot be read" if head[4:8] == b"ftyp" else "this is not audio"
        raise InputError(
            f"{what}; slm reads WAV, FLAC, Ogg, MP3, AIFF, CAF and W64. Convert other formats"
            " with `ffmpeg -i FILE audio.wav`."
        ) from error
    return DecodedAudio(
        source=name,
        sample_rate=decoder.samplerate,
        channels=decoder.channels,
        frames=decoder.frames if decoder.frames < 2**62 else None,
        clip_level=_DECODED_CLIP_LEVELS.get(decoder.subtype, clip_level()),
        comment=decoder.comment,
        decoder=decoder,
    )


class _Unnamed:
    """A file without its name, so that soundfile goes by the content and not the extension."""

    def __init__(self, file: Any) -> None:
        self.readinto, self.tell, self._seek = file.readinto, file.tell, file.seek

    def seek(self, offset: int, whence: int = 0) -> None:
        # A damaged file can send the decoder anywhere, and an exception here would be printed.
        try:
            self._seek(offset, whence)
        except (OSError, ValueError):
            self._seek(0, 2)


def _between(
    blocks: Iterator[np.ndarray], first: int, stop: int | None, position: int = 0
) -> Iterator[np.ndarray]:
    for block in blocks:
        kept = block[max(first - position, 0) : None if stop is None else stop - position]
        position += len(block)
        if len(kept):
            yield kept
        if stop is not None and position >= stop:
            return
