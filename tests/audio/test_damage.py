"""A damaged file gives all the audio that is there, with a warning, or a clear refusal."""

import contextlib
import io
import struct
import sys

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

import slm
from slm.io.audio import open_audio
from tests.support import RATE, noise, tone

SAMPLES = noise(4)
COMMENT = b"LIST" + struct.pack("<I", 16) + b"INFOICMT" + struct.pack("<I", 4) + b"rain"


def encoded(samples=SAMPLES, kind="WAV", subtype="PCM_24"):
    file = io.BytesIO()
    soundfile.write(file, samples, RATE, subtype, format=kind)
    return file.getvalue()


def with_field(data, after, layout, value, skip=0):
    changed = bytearray(data)
    struct.pack_into(layout, changed, data.index(after) + 4 + skip, value)
    return bytes(changed)


def with_size(size):
    return with_field(encoded(), b"data", "<I", size)


@pytest.fixture
def measure(tmp_path):
    def measure_bytes(data):
        (tmp_path / "take").write_bytes(data)
        return slm.measure(tmp_path / "take", metrics="LZeq")

    return measure_bytes


DAMAGED = {
    "size 0": lambda: with_size(0),
    "size 0, then metadata": lambda: with_size(0) + COMMENT,
    "size unknown": lambda: with_size(0xFFFFFFFF),
    "size too small": lambda: with_size(3 * RATE),
    "size too small, then metadata": lambda: with_size(3 * RATE) + COMMENT,
    "size too large": lambda: with_size(30 * RATE),
    "unclosed RF64": lambda: with_field(encoded(kind="RF64"), b"ds64", "<Q", 0, skip=12),
    "cut in a frame": lambda: encoded(np.append(SAMPLES, [0.1] * 2))[:-4],
}


@pytest.mark.parametrize("damage", DAMAGED)
def test_all_the_audio_is_measured_with_a_warning(measure, damage):
    result = measure(DAMAGED[damage]())
    assert result.duration_s == 4.0
    assert result.levels["LZeq"] == pytest.approx(-20, abs=0.001)
    assert len(result.warnings) == 1


@pytest.mark.parametrize("damage", ["size 0", "size unknown", "size too small", "unclosed RF64"])
def test_a_pipe_too_gives_all_the_audio(monkeypatch, damage):
    class Pipe(io.BytesIO):
        def seekable(self):
            return False

    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(Pipe(DAMAGED[damage]() + bytes(3 * 2**19))))
    assert slm.measure("-", metrics="LZeq").duration_s == pytest.approx(4 + 2**19 / RATE)


def test_bw64_and_trailing_metadata_are_no_damage(measure):
    for data in (b"BW64" + encoded(kind="RF64")[4:], encoded() + COMMENT):
        result = measure(data)
        assert (result.duration_s, result.warnings) == (4.0, ())


@pytest.mark.parametrize("stated", [RATE * 3 * 10 + 2**32, 2**32 - 1], ids=["wrapped", "saturated"])
def test_audio_past_4_gib_is_found(tmp_path, stated):
    frames, head = (2**32 + 30 * RATE) // 3, with_size(stated % 2**32)
    with (tmp_path / "long.wav").open("wb") as sparse:
        sparse.write(head)
        sparse.seek(44 + 30 * RATE)
        sparse.write(head[44:])
        sparse.seek(44 + 3 * (frames - SAMPLES.size))
        sparse.write(head[44:] + b"\0")
    with open_audio(tmp_path / "long.wav") as audio:
        assert (audio.frames, len(audio.warnings)) == (frames, 1)
        ((last,),) = audio.blocks([1], frames - SAMPLES.size)
    np.testing.assert_allclose(last, SAMPLES, atol=2**-22)


@pytest.mark.parametrize(
    ("kind", "subtype"),
    [("FLAC", "PCM_24"), ("MP3", "MPEG_LAYER_III"), ("OGG", "VORBIS"), ("AIFF", "PCM_16")],
)
def test_a_truncated_file_gives_what_is_there_and_says_so(measure, kind, subtype):
    data = encoded(tone(seconds=8) + noise(8, rms=0.003), kind, subtype)
    result = measure(data[: len(data) * 3 // 4])
    assert 5 < result.duration_s < 6.2
    assert result.levels["LZeq"] == pytest.approx(-20, abs=0.15)
    assert "cut short" in result.warnings[0]


def test_an_unclosed_flac_file_is_read(measure):
    data = bytearray(encoded(kind="FLAC"))
    data[22:26] = bytes(4)
    assert measure(bytes(data)).duration_s > 3.9


def test_a_header_without_audio_is_refused(measure):
    for size in (4, 20, 44):
        with pytest.raises(slm.InputError, match="take: "):
            measure(encoded()[:size])


@settings(max_examples=300)
@given(
    st.sampled_from(["WAV", "RF64", "WAVEX"]),
    st.lists(st.tuples(st.integers(0, 110), st.binary(min_size=1, max_size=4)), max_size=4),
    st.integers(0, 800),
)
def test_a_mutated_header_gives_a_result_or_a_refusal(measure, kind, mutations, length):
    data = bytearray(encoded(SAMPLES[:200], kind) + COMMENT)
    for at, new in mutations:
        data[at : at + len(new)] = new

    with contextlib.suppress(slm.InputError):
        result = measure(bytes(data[:length]))
        assert 0 < result.duration_s * result.sample_rate <= 8 * 4096
