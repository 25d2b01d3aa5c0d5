"""Mutated metadata, names and options give a value or a clear refusal, and nothing else."""

import struct
import subprocess
import sys
from contextlib import suppress
from datetime import UTC, datetime

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from slm.errors import SlmError
from slm.io.bext import write_bext
from slm.io.labels import read_labels
from slm.io.name_times import YEARS, NamePattern, time_in_name
from slm.io.recorders import read_notes
from slm.survey.clock import Clock

MOTH = b"INFOICMTRecorded at 19:31:30 03/09/2024 (UTC+1) by AudioMoth 24E1440 at medium gain"
CHUNKS = {
    b"LIST": MOTH,
    b"guan": b"GUANO|Version:1.0\nModel:M\nSerial:1\nTimestamp:2024-09-03T19:31:30.25+01:00\n",
    b"wamd": struct.pack("<HI", 5, 24) + b"2022-08-15 21:34:14+0100",
    b"bext": write_bext(8000, [120], datetime(2026, 5, 4, 12, tzinfo=UTC))[:346],
    b"iXML": b"<BWF_ORIGINATION_DATE>2022-12-02</><BWF_ORIGINATION_TIME>10:21:06</>",
}
NAMES = ["S4A03895_20190522_060000.wav", "2026-05-04T22-15-03.5+02:00.wav", "5E88607C.WAV"]
PATTERNS = ["%d.%m.%Y_*_%H%M%S%z", "%y%j/%H", "%b %d %Y %H.%f", "%s"]
RANGES = [
    "90s-2min,3-4",
    "22:00-24:00",
    "2026-05-04T14:00+02:00/15:30",
    "2026-05-04 14:00..2026-05-05 01:00",
]
ODD = [
    "",
    "0",
    "9",
    "99",
    "9999",
    "-",
    "+",
    ":",
    ".",
    "%",
    "*",
    "/",
    "(",
    "\0",
    "\n",
    "٣",
    "ſ",
    "Z",
    "e9",
]
many = settings(max_examples=150)


@st.composite
def mutated(draw, originals):
    value = draw(st.sampled_from(originals))
    pieces = st.sampled_from(ODD) | st.text(max_size=2)
    for _ in range(draw(st.integers(1, 3))):
        at, piece = draw(st.integers(0, len(value))), draw(pieces)
        piece = piece.encode() if isinstance(value, bytes) else piece
        value = value[:at] + piece + value[at + draw(st.integers(0, 2)) :]
    return value


@many
@given(st.sampled_from(list(CHUNKS)).flatmap(lambda n: st.tuples(st.just(n), mutated([CHUNKS[n]]))))
@example((b"wamd", struct.pack("<HI", 5, 2**32 - 1)))
@example((b"guan", b"Timestamp:0001-01-01T00:00:00+14:00"))
@example((b"LIST", MOTH.replace(b"+1", b"+99")))
def test_metadata(chunk):
    for stamp in read_notes([chunk], "", 8000, "a.wav").stamps:
        assert stamp.time.year in YEARS
        Clock.of(tz="Pacific/Apia").shown(stamp.time)


@many
@given(mutated(NAMES), mutated(PATTERNS))
@example("9999366/23", "%Y%j/%H")
@example("2026000/23", "%Y%j/%H")
def test_names_and_patterns(name, pattern):
    times = [time_in_name(name)]
    with suppress(SlmError):
        times.append(NamePattern.of(pattern).read(name))
    assert all(time.year in YEARS for time in times if time)


@many
@given(
    mutated(["2026-05-04T22:15:00.5+02:00", "20260504 2215"]),
    mutated(["Europe/Berlin", "UTC-03:30"]),
)
@example("9999-12-31T23:59-14:00", "UTC")
@example("2026-05-04", "Europe")
def test_start_and_zone(start, zone):
    with suppress(SlmError):
        assert Clock.of(start=start).start.year in YEARS
    with suppress(SlmError):
        assert Clock.of(start="2026-05-04T12:00", tz=zone).start.utcoffset() is not None


@many
@given(mutated(RANGES))
@example("999999999d-999999999.5d")
def test_ranges(text):
    with suppress(SlmError):
        for exclusion in Clock.of(exclude=text).exclusions:
            offsets = exclusion.offsets_s(datetime(2026, 5, 4, tzinfo=UTC), 200_000)
            assert all(first < last for first, last in offsets)


@many
@given(mutated([b"1.5\t2.25\train\n\\\t100\t200\n3,5\t4\n"]))
def test_labels(tmp_path, data):
    (tmp_path / "labels.txt").write_bytes(data)
    with suppress(SlmError):
        assert all(first <= last for first, last in read_labels(tmp_path / "labels.txt"))


_HUGE_AND_REPETITIVE = """
import resource, sys
from contextlib import suppress
from pathlib import Path
from slm.errors import SlmError
from slm.io.name_times import NamePattern, time_in_name
from slm.io.recorders import read_notes
from slm.survey.clock import Clock

resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
for unit in ("\\0", "1", "1-", " ", "\\n", ":", "Recorded at ", "<BWF_ORIGINATION_DATE>", "1 "):
    text = unit * (2**20 // len(unit))
    chunks = [(name, text.encode()) for name in (b"LIST", b"guan", b"wamd", b"bext", b"iXML")]
    assert not read_notes(chunks, text, 8000, "a.wav").stamps
    time_in_name(text[:4096])
    NamePattern.of("%Y*%m*%d%H!").read(text[:255])
    Path(sys.argv[1]).write_text("1" + text[: 2**16] + "x")
    for option in ("start", "tz", "name_pattern", "exclude"):
        for value in (text[: 2**17], sys.argv[1]):
            with suppress(SlmError):
                Clock.of(**{option: value})
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs limits on a process")
def test_huge_input_stays_within_a_cap_on_time_and_memory(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    command = [sys.executable, "-c", _HUGE_AND_REPETITIVE, tmp_path / "labels.txt"]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (0, "")
