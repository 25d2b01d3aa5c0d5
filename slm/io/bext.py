"""The Broadcast Wave `bext` chunk (EBU Tech 3285), with the NTi XL2's notes in its description."""

import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

ORIGINATOR = "slm"

# Description, originator, reference, date, time, samples since midnight.
_FIELDS = struct.Struct("<256s32s32s10s8sQ")
_CHUNK_SIZE = 602
_DATE_TIME = re.compile(r"(\d{4})\D(\d\d)\D(\d\d)(\d\d)\D(\d\d)\D(\d\d)", re.ASCII)
_UTC_OFFSET = re.compile(r"Time Zone: UTC(?:([+-])([01]\d):([0-5]\d))?", re.ASCII)


@dataclass(frozen=True)
class Bext:
    """What a recorder wrote about a recording."""

    description: str
    originator: str
    start: datetime | None


def read_bext(body: bytes, sample_rate: int) -> Bext:
    """Read the chunk. A blank or impossible date gives no start."""
    *raw, since_midnight = _FIELDS.unpack_from(body.ljust(_FIELDS.size, b"\0"))
    description, originator, _, date, time = (v.split(b"\0")[0].decode("latin-1") for v in raw)
    start = _read_time(date + time, description)
    # Elsewhere the sample count is timecode, which need not be the time of day.
    if start and originator == ORIGINATOR:
        start += timedelta(seconds=since_midnight % sample_rate / sample_rate)
    return Bext(description, originator.strip(), start)


def write_bext(
    sample_rate: int, full_scales_db: Sequence[float], start: datetime | None, note: str = ""
) -> bytes:
    """Return a chunk with one full scale, or one for each channel, or none."""
    lines, date, time, since_midnight = [], "", "", 0
    if full_scales_db:
        shown = full_scales_db if len(set(full_scales_db)) > 1 else full_scales_db[:1]
        lines.append(f"0dBFS = {'; '.join(f'{level:.3f}' for level in shown)} dBSPL")
    if start:
        date, time = f"{start:%Y-%m-%d}", f"{start:%H:%M:%S}"
        seconds = 3600 * start.hour + 60 * start.minute + start.second
        since_midnight = seconds * sample_rate + start.microsecond * sample_rate // 10**6
        if offset := f"{start:%z}":
            lines.insert(0, f"Time Zone: UTC{offset[:3]}:{offset[3:5]}")
    texts = ("\r\n".join([*lines, note]).strip(), ORIGINATOR, "", date, time)
    encoded = [text.encode("ascii", "replace") for text in texts]
    return _FIELDS.pack(*encoded, since_midnight).ljust(_CHUNK_SIZE, b"\0")


def _read_time(text: str, description: str) -> datetime | None:
    if not (match := _DATE_TIME.fullmatch(text)):
        return None
    zone = None
    if offset := _UTC_OFFSET.search(description):
        sign, hours, minutes = offset.groups("0")
        zone = timezone(timedelta(hours=int(sign + hours), minutes=int(sign + minutes)))
    year, month, day, hour, minute, second = map(int, match.groups())
    try:
        return (
            datetime(year, month, day, hour, minute, second, tzinfo=zone)
            if 1971 < year < 2200
            else None
        )
    except ValueError:
        return None
