import numpy as np
import pytest

from tests.support import FULL_SCALE_DB, ONE_PASCAL_DB, tone, write_audio
from tests.survey.cards import NOON, RATE, after, named


def with_voice():
    """Ten seconds of 1 Pa, 14 dB louder from 4 s to 6 s."""
    return np.concatenate([tone(1000, s, RATE, rms) for s, rms in ((4, 0.1), (2, 0.5), (4, 0.1))])


def measured(cli, *arguments):
    outcome = cli("measure", *arguments, "--full-scale", FULL_SCALE_DB, "--format", "json")
    assert outcome.status == 0, outcome.err
    return outcome.json["results"][0]


def assert_voice_is_gone(result, duration_s=8):
    assert (result["duration_s"], "excluded" in result["flags"]) == (duration_s, True)
    for metric in ("LAeq", "LAFmax", "LAFmin"):
        assert result["levels"][metric] == pytest.approx(ONE_PASCAL_DB, abs=0.05)


@pytest.mark.parametrize(
    "ranges",
    [
        ["4-6"],
        ["4s..0.1min"],
        ["4s-5.5s", "5s-6s"],
        ["4-5, 5-6"],
        ["12:00:04-12:00:06"],
        ["2026-05-04T12:00:04/2026-05-04T12:00:06"],
        ["2026-05-04 12:00:04 - 12:00:06"],
        ["2026-05-04T05:00:04-05:00-2026-05-04T10:00:06Z"],
    ],
)
def test_ranges(cli, tmp_path, ranges):
    flags = [word for text in ranges for word in ("--exclude", text)]
    result = measured(cli, named(tmp_path, NOON, with_voice()), "--tz", "Europe/Berlin", *flags)
    assert_voice_is_gone(result)
    assert result["coverage"] == 0.8


@pytest.mark.parametrize(
    "content",
    [
        b"4.000000\t6.000000\tvoices\n",
        b"4,000000\t6,000000\tStimmen, laut\r\n\\\t100.0\t2000.0\r\n\r\n8,0\t8,0\tpoint\r\n",
        "4\t5\tRegen ☂\n5\t6\n".encode("utf-16"),
        b"start,end,label\n4.0,6.0,voices\n",
    ],
)
def test_label_files_as_people_save_them(cli, tmp_path, content):
    (tmp_path / "labels.txt").write_bytes(content)
    path = write_audio(tmp_path / "a.flac", with_voice(), RATE)
    assert_voice_is_gone(measured(cli, path, "--exclude", tmp_path / "labels.txt"))


def test_a_bad_label_is_named(cli, tmp_path):
    (tmp_path / "labels.txt").write_text("1\t2\train\nlater\n")
    outcome = cli("measure", "a.wav", "--exclude", tmp_path / "labels.txt")
    assert (outcome.status, "labels.txt, line 2" in outcome.err) == (1, True)


def test_a_lossy_file_is_read_once_around_the_ranges(cli, tmp_path):
    path = write_audio(tmp_path / "a.ogg", with_voice(), RATE, "VORBIS")
    result = measured(cli, path, "--exclude", "0-1,3.5-6.5,9-20")
    assert result["duration_s"] == 5
    assert result["levels"]["LAFmax"] == pytest.approx(ONE_PASCAL_DB, abs=0.5)


def test_times_of_day_recur_and_cross_midnight(cli, tmp_path):
    for day in (0, 1):
        named(tmp_path, after(86_400 * day + 12 * 3600 - 5), with_voice())
    assert_voice_is_gone(measured(cli, tmp_path, "--join", "--exclude", "23:59:59-0:00:01"), 16)


def test_ranges_that_cannot_work_say_so(cli, tmp_path):
    path = write_audio(tmp_path / "a.wav", with_voice(), RATE)
    assert "covers none of the audio" in cli("measure", path, "--exclude", "1h-2h").err
    for text, cause in (("0-10", "all of its audio is excluded"), ("1:00-2:00", "Give --start")):
        outcome = cli("measure", path, "--exclude", text)
        assert (outcome.status, cause in outcome.err) == (1, True)
