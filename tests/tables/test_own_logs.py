"""What `slm measure` and `slm events` write rates as the recording does."""

import json

import numpy as np
import pytest

import slm
from slm import InputError
from slm.survey.table_evidence import read_evidence
from tests.support import FULL_SCALE_DB, ONE_PASCAL_DB, noise, silence, tone, write_audio
from tests.tables.files import only, write

CALIBRATED = ("--full-scale", FULL_SCALE_DB)
START = ("--start", "2026-05-04T22:15:00+02:00")


@pytest.fixture(scope="module")
def stereo(tmp_path_factory):
    left = np.concatenate([tone(seconds=2), tone(seconds=1.5, rms=0.01)])
    return write_audio(
        tmp_path_factory.mktemp("audio") / "a.wav", np.column_stack([left, tone(seconds=3.5)])
    )


def saved(cli, folder, form, *arguments):
    path = folder / f"saved.{form}"
    if form == "json":
        return write(folder, cli(*arguments, "--format", "json").out, path.name)
    assert cli(*arguments, "--log", path).status == 0
    return path


@pytest.mark.parametrize("form", ["csv", "jsonl", "parquet", "json"])
@pytest.mark.parametrize("start", [START, ()])
def test_a_log_comes_back(cli, tmp_path, stereo, form, start):
    path = saved(
        cli,
        tmp_path,
        form,
        "measure",
        stereo,
        *CALIBRATED,
        *start,
        "--interval",
        "1s",
        "--bands",
        3,
    )
    left, right = read_evidence(path, {})
    assert (left.channel, right.channel, left.unit) == (1, 2, "dB SPL")
    assert (left.start and left.start.isoformat()) == (start[1] if start else None)
    assert left.history.duration_s.tolist() == [1, 1, 1, 0.5]
    expected_db = ONE_PASCAL_DB + 10 * np.log10((2 + 1.5 / 100) / 3.5)
    assert slm.ratings.leq(left.history).value == pytest.approx(expected_db, abs=0.02)
    assert left.spectrum.levels_at([1000]) == pytest.approx([expected_db], abs=0.05)
    assert left.spectrum_history.times_s.tolist() == [1, 2, 3, 3.5]
    assert slm.rate(path, "leq", channel=2)["leq"].value == pytest.approx(ONE_PASCAL_DB, abs=0.02)


@pytest.mark.parametrize("form", ["json", "csv"])
def test_overall_results_come_back(cli, tmp_path, stereo, form):
    printed = cli(
        "measure", stereo, *CALIBRATED, "--bands", 1, "--channel", 2, "--format", form
    ).out
    found = only(write(tmp_path, printed))
    assert (found.channel, found.duration_s, found.spectrum.fraction) == (2, 3.5, 1)
    assert found.history.levels["LAeq"] == pytest.approx([ONE_PASCAL_DB], abs=0.02)


@pytest.mark.parametrize("form", ["csv", "jsonl", "parquet", "json"])
def test_unit_overload_and_silence_come_back(cli, tmp_path, form):
    audio = write_audio(
        tmp_path / "a.wav", np.concatenate([silence(1), tone(seconds=1, rms=0.9).clip(-1, 1)])
    )
    path = saved(cli, tmp_path, form, "measure", audio, "--interval", "1s")
    found = only(path)
    assert (found.unit, found.overload, found.history.levels["LAeq"][0]) == ("dBFS", True, -np.inf)
    with pytest.raises(InputError, match="not calibrated"):
        slm.rate(path, "lex")


@pytest.mark.parametrize("form", ["csv", "json"])
def test_recordings_without_a_clock_stay_apart(cli, tmp_path, form):
    files = [
        write_audio(tmp_path / f"{name}.wav", tone(rms=rms))
        for name, rms in (("a", 0.1), ("b", 0.01))
    ]
    found = read_evidence(
        saved(cli, tmp_path, form, "measure", *files, *CALIBRATED, "--interval", "1s"), {}
    )
    levels = [slm.ratings.leq(each.history).value for each in found]
    assert levels == pytest.approx([ONE_PASCAL_DB, ONE_PASCAL_DB - 20], abs=0.02)
    assert ["a.wav" in found[0].source, "b.wav" in found[1].source] == [True, True]


def test_a_log_that_was_cut_off_keeps_its_whole_lines(cli, tmp_path, stereo):
    path = saved(cli, tmp_path, "jsonl", "measure", stereo, "--channel", 1, "--interval", "1s")
    found = only(write(tmp_path, path.read_text()[:-40]))
    assert len(found.history) == 3
    assert "cut off" in found.warnings[0]


@pytest.mark.parametrize("form", ["csv", "jsonl", "parquet", "json"])
@pytest.mark.parametrize("start", [START, ()])
def test_events_come_back(cli, tmp_path, form, start):
    quiet = noise(4, rms=1e-4)
    audio = write_audio(
        tmp_path / "a.wav", np.concatenate([quiet, tone(seconds=2), quiet, tone(seconds=1), quiet])
    )
    path = saved(cli, tmp_path, form, "events", audio, *CALIBRATED, *start, "--threshold", 70)
    events = only(path).events
    assert events.values["LAE"] == pytest.approx([ONE_PASCAL_DB + 3.01, ONE_PASCAL_DB], abs=0.05)
    assert {"duration_s", "LAmax", "EPNL", "PNLmax"} <= events.values.keys()
    assert (events.origin is None) == (not start)
    if form == "json":
        assert events.observed_s.tolist() == [[0, 15]]
        listed = json.loads(path.read_text())["results"][0]["events"]
        assert events.offset_s == pytest.approx([event["offset_s"] for event in listed], abs=0.002)
