"""What a recorder says about a file: when it began, and which device made it."""

import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import PurePath

from slm.io.bext import ORIGINATOR, read_bext
from slm.io.name_times import time_from

Chunks = Sequence[tuple[bytes, bytes]]

_LONGEST_FIELD = 200
_AUDIOMOTH = re.compile(
    r"Recorded at (?P<H>\d\d):(?P<M>\d\d):(?P<S>\d\d)(?:\.(?P<f>\d{1,6}))?"
    r" (?P<d>\d\d)/(?P<m>\d\d)/(?P<Y>\d{4}) \((?P<z>UTC[-+:\d]{0,6})\)"
    r"(?: (?:by|during) (?P<device>(?:AudioMoth|deployment) \w{1,32}))?"
    r"(?: using external microphone)?(?: at (?P<gain>gain setting \d|[a-z-]{1,12} gain))?",
    re.ASCII,
)
_TRIGGERED = re.compile(r"Amplitude threshold was|Frequency trigger")
_TIMESTAMP = re.compile(
    r"(?P<Y>\d{4})\D(?P<m>\d\d)\D(?P<d>\d\d)[T ](?P<H>\d\d)\D(?P<M>\d\d)\D(?P<S>\d\d)"
    r"(?:[.,](?P<f>\d{1,9}))? ?(?P<z>Z|[+-][\d:]{1,5})?",
    re.ASCII,
)
_SERIAL_IN_NAME = re.compile(r"([S2][A-Z0-9]{2}\d{5}|[0-9A-F]{16})_\d{8}_", re.ASCII)
_WAMD_MODEL, _WAMD_SERIAL, _WAMD_TIME = 1, 2, 5


@dataclass(frozen=True)
class Stamp:
    """A start time and where it came from. Unless `exact`, it may be rounded to a second."""

    time: datetime
    source: str
    exact: bool = False


@dataclass(frozen=True)
class RecorderNotes:
    """The start times in a file's metadata, best first; the device, or ""; and any caveats."""

    stamps: tuple[Stamp, ...]
    recorder: str
    warnings: tuple[str, ...]


def read_notes(chunks: Chunks, comment: str, sample_rate: int, path: str) -> RecorderNotes:
    """Read AudioMoth, GUANO, Wildlife Acoustics, BWF and iXML metadata. Nonsense is ignored."""
    comments = "\n".join([comment, *(_text(b) for name, b in chunks if name.upper() == b"LIST")])
    first = dict(reversed(chunks))
    bext = read_bext(first.get(b"bext", b""), sample_rate)
    found = [
        ("GUANO", *_guano(_text(first.get(b"guan", b"")))),
        ("AudioMoth comment", *(audiomoth := _audiomoth(comments))),
        ("wamd", *_wamd(first.get(b"wamd", b""))),
        ("bext", bext.start, bext.originator),
        ("iXML", *_ixml(_text(first.get(b"iXML", b"")))),
    ]
    stamps = tuple(
        Stamp(time, source, exact=bool(time.microsecond) or device == ORIGINATOR)
        for source, time, device in found
        if time
    )
    serial = _SERIAL_IN_NAME.match(PurePath(path).name)
    devices = [audiomoth[1], *(device for *_, device in found), serial[1] if serial else ""]
    warnings = (
        "The recorder was set to keep only sound that triggered it, so levels may not stand for"
        " the whole time, and later times may be early.",
    ) * bool(audiomoth[0] and _TRIGGERED.search(comments))
    return RecorderNotes(stamps, next(filter(None, devices), ""), warnings)


def _audiomoth(comments: str) -> tuple[datetime | None, str]:
    if not (match := _AUDIOMOTH.search(comments)):
        return None, ""
    # Another gain needs another calibration, so it counts as another recorder.
    return time_from(match.groupdict()), " at ".join(filter(None, match.group("device", "gain")))


def _guano(text: str) -> tuple[datetime | None, str]:
    pairs = (line.partition(":") for line in text.splitlines())
    fields = {key.strip(): value.strip()[:_LONGEST_FIELD] for key, _, value in pairs}
    device = f"{fields.get('Model', '')} {fields.get('Serial', '')}"
    return _timestamp(fields.get("Timestamp", "")), device.strip()


def _wamd(body: bytes) -> tuple[datetime | None, str]:
    fields = {key: _text(value[:_LONGEST_FIELD]).strip() for key, value in _wamd_fields(body)}
    device = f"{fields.get(_WAMD_MODEL, '')} {fields.get(_WAMD_SERIAL, '')}"
    return _timestamp(fields.get(_WAMD_TIME, "")), device.strip()


def _wamd_fields(body: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position + 6 <= len(body):
        key, size = struct.unpack_from("<HI", body, position)
        yield key, body[position + 6 : position + 6 + size]
        position += 6 + size


def _ixml(text: str) -> tuple[datetime | None, str]:
    # Three plain fields need no XML parser, and recorders' XML is often malformed.
    def field(name: str) -> str:
        match = re.search(rf"<BWF_{name}>([^<]{{0,{_LONGEST_FIELD}}})<", text)
        return match[1].strip() if match else ""

    time = _timestamp(f"{field('ORIGINATION_DATE')} {field('ORIGINATION_TIME')}")
    return time, field("ORIGINATOR")


def _timestamp(text: str) -> datetime | None:
    match = _TIMESTAMP.fullmatch(text)
    return time_from(match.groupdict()) if match else None


def _text(body: bytes) -> str:
    return body.decode("utf-8", "replace").replace("\0", " ")
