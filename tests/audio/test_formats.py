"""Every kind of audio file gives the levels of the samples that it holds."""

import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile

import slm
from tests.support import FULL_SCALE_DB, ONE_PASCAL_DB, RATE, noise, tone, write_audio

FLAT = ("--metrics", "LZeq", "--z-corner", "off", "--format", "json")


def test_real_recorders_files(reference, cli):
    for case in json.loads((reference / "formats.json").read_text()):
        results = cli("measure", reference / case["file"], *FLAT).json["results"]
        assert [r["levels"]["LZeq"] for r in results] == pytest.approx(case["rms_dbfs"], abs=0.011)
        assert results[0]["duration_s"] == pytest.approx(case["frames"] / case["rate"]), case
        assert not [w for w in results[0]["warnings"] if "header" in w or "damaged" in w], case


@pytest.mark.parametrize(
    ("kind", "subtype", "endian"),
    [
        *(
            ("WAV", subtype, "FILE")
            for subtype in ("PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")
        ),
        *((kind, "PCM_24", "FILE") for kind in ("RF64", "W64", "WAVEX", "FLAC", "AIFF", "CAF")),
        ("WAV", "PCM_24", "BIG"),
        ("OGG", "VORBIS", "FILE"),
        ("MP3", "MPEG_LAYER_III", "FILE"),
    ],
)
def test_calibration_holds_for_every_encoding(tmp_path, kind, subtype, endian):
    stereo = np.column_stack([tone(500, rms=0.01), tone()])
    path = write_audio(tmp_path / "take", stereo, RATE, subtype, format=kind, endian=endian)
    result = slm.measure(path, channel=2, full_scale_db=FULL_SCALE_DB)
    tolerance = 0.15 if kind in ("OGG", "MP3") else 0.005
    assert result.levels["LZeq"] == pytest.approx(ONE_PASCAL_DB, abs=tolerance)
    assert (result.duration_s, result.warnings) == (2.0, ())


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "ULAW"])
@pytest.mark.parametrize("sign", [1, -1])
def test_clipping_is_an_overload_in_every_encoding(tmp_path, subtype, sign):
    one_sided = np.clip(tone(rms=0.4) + 0.5 * sign, -1, 1)
    assert slm.measure(write_audio(tmp_path / "a.wav", one_sided, RATE, subtype)).overload
    assert not slm.measure(write_audio(tmp_path / "b.wav", 0.9 * one_sided, RATE, subtype)).overload


@pytest.mark.parametrize(("kind", "seconds"), [("WAV", 12), ("WAV", 1), ("RF64", 12), ("FLAC", 1)])
def test_a_pipe_gives_what_the_file_does(tmp_path, kind, seconds):
    path = write_audio(tmp_path / "take", noise(seconds), format=kind)
    piped = subprocess.run(
        [sys.executable, "-m", "slm", "measure", "-", *FLAT],
        input=path.read_bytes(),
        capture_output=True,
        check=True,
    )
    (result,) = json.loads(piped.stdout)["results"]
    assert (result["duration_s"], result["warnings"]) == (seconds, [])
    assert result["levels"]["LZeq"] == pytest.approx(-20, abs=0.001)


def test_one_bad_input_gets_one_line_and_stops_no_other(tmp_path, cli):
    good = write_audio(tmp_path / "good.wav", tone())
    (tmp_path / "empty.wav").touch()
    (tmp_path / "words.wav").write_text("These are words.")
    soundfile.write(tmp_path / "header.wav", np.empty(0), RATE)
    causes = {
        "missing": "no such file",
        "empty": "empty",
        "words": "not audio",
        "header": "no audio",
    }
    ran = cli("measure", *(tmp_path / f"{name}.wav" for name in causes), good, "--format", "json")
    assert ran.status == 1
    assert [result["source"] for result in ran.json["results"]] == [str(good)]
    for line, (name, cause) in zip(ran.err.splitlines(), causes.items(), strict=True):
        assert f"{name}.wav: " in line
        assert cause in line


def test_an_absent_channel_is_named(tmp_path, cli):
    ran = cli("measure", write_audio(tmp_path / "mono.wav", tone()), "--channel", 2)
    assert (ran.status, ran.err.count("\n")) == (1, 1)
    assert "mono.wav: there is no channel 2" in ran.err


def test_silence_gives_nulls(tmp_path, cli):
    path = write_audio(tmp_path / "zeros.wav", np.zeros(RATE))
    (result,) = cli("measure", path, "--bands", 3, "--format", "json").json["results"]
    assert set(result["levels"].values()) == set(result["bands"]["LZeq"]) == {None}


def test_the_table_fits_80_columns_and_says_where_the_calibration_came_from(cli):
    ran = cli("measure", "recordings/street.wav", "--bands", 3, "--interval", "5s")
    assert max(map(len, ran.out.splitlines())) <= 80
    assert "file metadata" in ran.out
    assert "████" in ran.out
    assert "(option)" in cli("measure", "recordings/street.wav", "--full-scale", 100).out
