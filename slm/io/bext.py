"""The Broadcast Wave `bext` chunk (EBU Tech 3285), with the NTi XL2's notes in its description."""

import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from slm.io.name_times import time_from

ORIGINATOR = "slm"

# Description, originator, reference, date, time, samples since midnight.
_FIELDS = struct.Struct("<256s32s32s10s8sQ")
_CHUNK_SIZE = 602
_DATE_TIME = re.compile(r"(\d{4})\D(\d\d)\D(\d\d)(\d\d)\D(\d\d)\D(\d\d)", re.ASCII)
_ZONE = re.compile(r"Time Zone: (UTC(?:[+-]\d\d?(?::?\d\d)?)?)", re.ASCII)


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
    # The sample count is timecode, and the time of day only where it agrees with the clock.
    if start and since_midnight // sample_rate == _seconds_of_day(start):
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
        within_second = min(round(start.microsecond * sample_rate / 10**6), sample_rate - 1)
        since_midnight = _seconds_of_day(start) * sample_rate + within_second
        if offset := f"{start:%z}":
            lines.insert(0, f"Time Zone: UTC{offset[:3]}:{offset[3:5]}")
    texts = ("\r\n".join([*lines, note]).strip(), ORIGINATOR, "", date, time)
    encoded = [text.encode("ascii", "replace") for text in texts]
    return _FIELDS.pack(*encoded, since_midnight).ljust(_CHUNK_SIZE, b"\0")


def _seconds_of_day(time: datetime) -> int:
    return 3600 * time.hour + 60 * time.minute + time.second


def _read_time(text: str, description: str) -> datetime | None:
    if not (match := _DATE_TIME.fullmatch(text)):
        return None
    zone = _ZONE.search(description)
    return time_from(dict(zip("YmdHMSz", (*match.groups(), zone and zone[1]), strict=True)))
