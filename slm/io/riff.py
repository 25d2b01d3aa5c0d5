"""The layout of WAV, RF64 and BW64 files, read from the file itself rather than on trust.

libsndfile believes a header's sizes, and so reads an unclosed or over-long recording as shorter
than it is, without a word.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

from slm.errors import InputError

PCM, FLOAT = 1, 3
MOST_CHANNELS = 256

_MAGICS = (b"RIFF", b"RIFX", b"RF64", b"BW64")
_EXTENSIBLE = 0xFFFE
_METADATA = (b"bext", b"iXML", b"LIST", b"list", b"guan", b"wamd")
_COMMON_CHUNKS = (
    *_METADATA,
    b"cue ",
    b"id3 ",
    b"ID3 ",
    b"JUNK",
    b"PAD ",
    b"FLLR",
    b"smpl",
    b"_PMX",
)
_TAGS = (b"ID3\x02", b"ID3\x03", b"ID3\x04", b"TAG", b"APETAGEX")
_CHUNK_NAME = re.compile(rb"\w[ -~]{3}")
_MOST_CHUNKS = 1000
_MOST_METADATA_BYTES = 2**20
_WRAP = 2**32


@dataclass
class WaveLayout:
    """How the samples of a WAV file are coded and where they lie.

    `data_size` is None for a stream whose header gives no length.
    """

    byte_order: str
    code: int = 0
    channels: int = 0
    sample_rate: int = 0
    frame_size: int = 0
    valid_bits: int = 0
    data_start: int = 0
    stated_size: int = 0
    data_size: int | None = None
    chunks: list[tuple[bytes, bytes]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def sample_size(self) -> int:
        """Bytes per sample."""
        return self.frame_size // self.channels

    @property
    def is_plain(self) -> bool:
        """Whether the samples are integers or floats that need no decoder."""
        return self.sample_size in {PCM: (1, 2, 3, 4), FLOAT: (4, 8)}.get(self.code, ())

    def seconds(self, size: int) -> str:
        """Describe a number of bytes of audio."""
        if not self.is_plain:
            return f"{size:,} bytes"
        return f"{round(size // self.frame_size / self.sample_rate, 3):.10g} s"


def is_wave(head: bytes) -> bool:
    """Tell from its first 12 bytes whether a file is of the WAV family."""
    return head[:4] in _MAGICS and head[8:12] == b"WAVE"


def read_header(file: BinaryIO) -> WaveLayout:
    """Read up to the first sample, taking the stated length on trust."""
    file.seek(0)
    magic = file.read(4)
    layout, long_size = WaveLayout(">" if magic == b"RIFX" else "<"), None
    for name, start, size in _chunks(file, 12, layout.byte_order):
        if name == b"fmt ":
            _read_format(file.read(min(size, 40)), layout)
        elif name == b"ds64" and len(sizes := file.read(16)) == 16:
            long_size = struct.unpack("<QQ", sizes)[1]
        elif name == b"data" and layout.channels:
            layout.data_start = start
            is_long = long_size is not None and size == _WRAP - 1
            layout.stated_size = long_size or 0 if is_long else size
            # Programs that write to a pipe put 0, or a size near 2 or 4 GiB, for "not known".
            unknown = not is_long and -size % 2**31 <= 2**16
            layout.data_size = None if unknown else layout.stated_size or None
            return layout
        else:
            _keep_metadata(file, name, size, layout)
    raise InputError(
        "the WAV header is damaged or cut short, and no audio can be found in it."
        " Copy the file from the recorder again."
    )


def read_layout(file: BinaryIO) -> WaveLayout:
    """Read the header, find where the audio really ends, and read the metadata after it."""
    layout = read_header(file)
    file_size = file.seek(0, 2)
    present, stated = file_size - layout.data_start, layout.stated_size
    size = _true_size(file, layout, file_size)
    if size != stated and layout.data_size is None:
        layout.warnings.append(
            "The header gives no length, as when a recording is not closed;"
            f" the {layout.seconds(size)} in the file were measured."
        )
    elif stated > present:
        layout.warnings.append(cut_short(layout, size))
    elif size != stated:
        layout.warnings.append(runs_on(layout, size))
    elif layout.is_plain and size % layout.frame_size:
        layout.warnings.append("The audio ends in the middle of a sample, which was left out.")
    layout.data_size = size
    for name, _, chunk_size in _chunks(file, layout.data_start + size, layout.byte_order):
        if name in (b"data", *_MAGICS):
            layout.warnings.append(
                "A second recording follows the first in this file, and was not measured."
                " Save the two as separate files."
            )
            break
        _keep_metadata(file, name, chunk_size, layout)
    return layout


def cut_short(layout: WaveLayout, size: int) -> str:
    """Return the warning for less audio than the header states."""
    return (
        f"The file is cut short: its header states {layout.seconds(layout.stated_size)}, and the"
        f" {layout.seconds(size)} that are there were measured."
    )


def runs_on(layout: WaveLayout, size: int) -> str:
    """Return the warning for more audio than the header states."""
    return (
        f"The header states {layout.seconds(layout.stated_size)}, but the audio runs on;"
        f" all {layout.seconds(size)} were measured."
    )


def starts_metadata(following: bytes) -> bool:
    """Tell whether the bytes after the stated end of the audio are a familiar chunk or tag."""
    return any(following.startswith((*_COMMON_CHUNKS, *_TAGS), pad) for pad in (0, 1))


def _chunks(file: BinaryIO, position: int, byte_order: str) -> Iterator[tuple[bytes, int, int]]:
    """Yield the name, start and size of each chunk, with the file at its start."""
    for _ in range(_MOST_CHUNKS):
        file.seek(position)
        head = file.read(9)
        # A chunk of odd size should be padded, but not every recorder does so.
        pad = head[:1] == b"\0" or (
            position % 2 == 1 and head.startswith((b"fmt ", b"data", *_COMMON_CHUNKS), 1)
        )
        head, position = head[pad : pad + 8], position + pad + 8
        if len(head) < 8 or not _CHUNK_NAME.match(head):
            return
        size = struct.unpack(f"{byte_order}I", head[4:])[0]
        file.seek(position)
        yield head[:4], position, size
        position += size


def _read_format(body: bytes, layout: WaveLayout) -> None:
    if len(body) < 16:
        return
    code, channels, rate, _, frame_size, bits = struct.unpack_from(
        f"{layout.byte_order}HHIIHH", body
    )
    valid_bits = bits
    if code == _EXTENSIBLE and len(body) >= 28:
        valid_bits, _, code = struct.unpack_from(f"{layout.byte_order}HII", body, 18)
    uneven = (
        code in (PCM, FLOAT)
        and channels
        and (frame_size % channels or not 0 < bits <= 8 * frame_size // channels < bits + 16)
    )
    if not 0 < channels <= MOST_CHANNELS or not rate or not frame_size or uneven:
        raise InputError(
            f"the WAV header makes no sense ({channels} channels of {bits} bits in {frame_size}"
            f" bytes at {rate} Hz; up to {MOST_CHANNELS} channels are read). Export it again."
        )
    layout.code, layout.channels, layout.sample_rate = code, channels, rate
    layout.frame_size = frame_size
    layout.valid_bits = valid_bits if 8 <= valid_bits <= bits else bits


def _keep_metadata(file: BinaryIO, name: bytes, size: int, layout: WaveLayout) -> None:
    kept = sum(len(body) for _, body in layout.chunks)
    if name in _METADATA and kept + size <= _MOST_METADATA_BYTES:
        layout.chunks.append((name, file.read(size)))


def _true_size(file: BinaryIO, layout: WaveLayout, file_size: int) -> int:
    present, stated = file_size - layout.data_start, layout.stated_size
    if stated > present and layout.data_size is not None:
        return present
    # Past 4 GiB, a 32-bit size wraps around.
    for size in range(stated, present + 1, _WRAP):
        if _ends_audio(file, layout.data_start + size, layout.byte_order, file_size):
            return size
    if layout.data_size and _only_zeros(file, layout.data_start + stated):
        if present - stated > 2**12:
            layout.warnings.append(
                f"{layout.seconds(present - stated)} of zeros after the stated end of the audio"
                " were taken as padding and left out."
            )
        return stated
    return _start_of_trailing_metadata(file, layout, file_size) - layout.data_start


def _ends_audio(file: BinaryIO, position: int, byte_order: str, file_size: int) -> bool:
    file.seek(position)
    following = file.read(9)
    if len(following) < 2 or starts_metadata(following):
        return True
    return _chunks_fill(file, position, byte_order, file_size)


def _chunks_fill(file: BinaryIO, position: int, byte_order: str, file_size: int) -> bool:
    """Tell whether chunks run from `position` to the end of the file, as samples never do."""
    ends = (start + size for _, start, size in _chunks(file, position, byte_order))
    return any(0 <= file_size - end <= 1 for end in ends)


def _only_zeros(file: BinaryIO, position: int) -> bool:
    file.seek(position)
    return all(data.count(0) == len(data) for data in iter(lambda: file.read(2**20), b""))


def _start_of_trailing_metadata(file: BinaryIO, layout: WaveLayout, file_size: int) -> int:
    tail_start = file.seek(max(layout.data_start, file_size - 2**18))
    names = re.finditer(b"|".join(_COMMON_CHUNKS), file.read())
    for _, name in zip(range(20), names, strict=False):
        if _chunks_fill(file, tail_start + name.start(), layout.byte_order, file_size):
            return tail_start + name.start()
    return file_size
