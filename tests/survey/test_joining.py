import shutil
from datetime import datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import slm
from slm.io.wave_writer import WaveWriter
from tests.support import FULL_SCALE_DB, ONE_PASCAL_DB, noise, tone, write_audio
from tests.survey.cards import NOON, RATE, after, audiomoth, named, restless, table_of

BERLIN = ZoneInfo("Europe/Berlin")


def joined(cli, *arguments, status=0):
    outcome = cli("measure", *arguments, "--join", "--format", "json")
    assert outcome.status == status, outcome.err
    return outcome.json["results"]


def steady(seconds, rms=0.1):
    return tone(1000, seconds, RATE, rms)


@pytest.mark.parametrize("rounding_s", [0.0, 0.5])
@pytest.mark.parametrize("suffix", [".wav", ".flac"])
def test_contiguous_files_read_as_one_recording(cli, tmp_path, rounding_s, suffix):
    audio, cuts_s = restless(30), [0, 4.7, 9.1, 13.95, 21.3, 30]
    # The prefixes put the names in the wrong order.
    for prefix, (first, stop) in zip("edcba", pairwise(cuts_s), strict=True):
        part = audio[round(first * RATE) : round(stop * RATE)]
        named(tmp_path / "card", after(first + rounding_s), part, prefix=prefix, suffix=suffix)
    options = ("--interval", "1s", "--bands", "3", "--band-range", "20-2k")
    (whole,) = joined(cli, named(tmp_path, NOON, audio, suffix=suffix), *options)
    (parts,) = joined(cli, tmp_path / "card", *options)
    assert (parts["duration_s"], parts["coverage"], len(parts["files"])) == (30, 1, 5)
    assert parts["warnings"] == whole["warnings"]
    np.testing.assert_allclose(table_of(parts), table_of(whole), atol=0.002)


def test_gaps_stay_gaps_and_intervals_follow_the_clock(cli, tmp_path):
    for start_s, rms in ((57, 0.1), (130, 0.01), (400, 0.1)):
        named(tmp_path, after(start_s), steady(10, rms))
    (result,) = joined(cli, tmp_path, "--interval", "1min", "--full-scale", FULL_SCALE_DB)
    rows = [(r["start"][11:], r["duration_s"], r["flags"]) for r in result["intervals"]]
    assert rows == [
        ("12:00:57", 3, []),
        ("12:01:00", 7, ["gap"]),
        ("12:02:00", 10, ["gap"]),
        ("12:06:00", 10, ["gap"]),
    ]
    assert result["coverage"] == pytest.approx(30 / 353)
    expected = ONE_PASCAL_DB + 10 * np.log10(2.01 / 3)
    assert result["levels"]["LAeq"] == pytest.approx(expected, abs=0.02)


def test_without_join_intervals_start_with_the_audio_unless_aligned(cli, tmp_path):
    path = named(tmp_path, after(3), steady(10))
    for flags, lengths in (([], [5, 5]), (["--align"], [2, 5, 3])):
        result = cli("measure", path, "--interval", "5s", "--format", "json", *flags).json
        assert [row["duration_s"] for row in result["results"][0]["intervals"]] == lengths


@pytest.mark.parametrize("length_s", [4.0, 4.6])
def test_a_recorders_short_pauses_are_gaps(cli, tmp_path, length_s):
    for number in range(5):
        named(tmp_path, after(5 * number), steady(length_s))
    (result,) = joined(cli, tmp_path, "--interval", "5s")
    assert [row["duration_s"] for row in result["intervals"]] == [length_s] * 5


def test_exact_stamps_show_a_short_gap(cli, tmp_path):
    for number, start_s in enumerate([0.25, 2.25, 4.5]):
        with (tmp_path / f"{number}.wav").open("wb") as file:
            WaveWriter(file, RATE, start=after(start_s)).write(steady(2))
    assert joined(cli, tmp_path)[0]["coverage"] == pytest.approx(6 / 6.25)


def test_overlaps_and_duplicates_are_reported_and_left_out(cli, tmp_path):
    first = named(tmp_path, NOON, steady(10))
    shutil.copy(first, first.with_stem(f"{first.stem} copy"))
    named(tmp_path, after(2), steady(3, rms=0.5))
    named(tmp_path, after(7), np.concatenate([steady(3, rms=0.5), steady(5)]))
    (result,) = joined(cli, tmp_path, "--full-scale", FULL_SCALE_DB)
    assert result["duration_s"] == 15
    assert result["levels"]["LAFmax"] == pytest.approx(ONE_PASCAL_DB, abs=0.05)
    said = " ".join(result["warnings"])
    assert "duplicate" in said
    assert "12:00:02; it was left out" in said
    assert "its first 3 s were left out" in said


def test_a_change_of_rate_or_recorder_gives_separate_results(cli, tmp_path):
    audiomoth(named(tmp_path, NOON, steady(2)), NOON)
    audiomoth(named(tmp_path, after(2), steady(2)), after(2))
    audiomoth(named(tmp_path, after(4), steady(3)), after(4), serial="24E144055E080032")
    audiomoth(named(tmp_path, after(7), tone(1000, 1, 16000), 16000), after(7))
    results = joined(cli, tmp_path)
    assert [(r["sample_rate"], r["duration_s"]) for r in results] == [
        (8000, 4),
        (8000, 3),
        (16000, 1),
    ]
    assert all("3 separate results" in " ".join(r["warnings"]) for r in results)


def test_files_without_times_are_joined_in_order_with_a_warning(cli, tmp_path):
    write_audio(tmp_path / "take10.wav", steady(1, 0.01), RATE)
    write_audio(tmp_path / "take9.wav", steady(1), RATE)
    (result,) = joined(cli, tmp_path, "--interval", "1s", "--start", "2026-05-04T12:00")
    first, second = (row["levels"]["LZeq"] for row in result["intervals"])
    assert first - second == pytest.approx(20, abs=0.05)
    assert result["intervals"][1]["start"] == "2026-05-04T12:00:01"
    assert "no start times" in result["warnings"][0]


def test_start_corrects_a_wrong_clock_and_keeps_the_gaps(cli, tmp_path):
    named(tmp_path, NOON, steady(1))
    named(tmp_path, after(60), steady(1))
    (result,) = joined(cli, tmp_path, "--interval", "1s", "--start", "2026-07-01T08:00")
    assert [row["start"][5:] for row in result["intervals"]] == ["07-01T08:00:00", "07-01T08:01:00"]


def test_files_that_cannot_be_placed_or_read_are_errors_and_gaps(cli, tmp_path):
    named(tmp_path, NOON, steady(2))
    named(tmp_path, after(2), steady(2)).write_bytes(b"")
    named(tmp_path, after(4), steady(2))
    write_audio(tmp_path / "note.wav", steady(2), RATE)
    outcome = cli("measure", tmp_path, "--join", "--format", "json")
    assert (outcome.status, len(outcome.json["errors"])) == (1, 2)
    assert outcome.json["results"][0]["coverage"] == pytest.approx(4 / 6)


def test_a_truncated_flac_leaves_a_gap_and_a_warning(cli, tmp_path):
    cut = named(tmp_path, NOON, noise(10, RATE), suffix=".flac")
    cut.write_bytes(cut.read_bytes()[: cut.stat().st_size // 2])
    named(tmp_path, after(10), noise(2, RATE), suffix=".flac")
    (result,) = joined(cli, tmp_path, "--interval", "10s")
    assert [round(row["duration_s"]) for row in result["intervals"]] == [5, 2]
    assert any(cut.name in warning and "cut short" in warning for warning in result["warnings"])


def hourly_card(folder, day):
    """Write a second of sound each half hour of a local day, stamped without an offset."""
    midnight = datetime(*day, tzinfo=BERLIN)
    end = (midnight + timedelta(days=1)).timestamp()
    for number, second in enumerate(range(int(midnight.timestamp()), int(end) + 1, 1800)):
        with (folder / f"ZOOM{number:04}.WAV").open("wb") as file:
            local = datetime.fromtimestamp(second, BERLIN).replace(tzinfo=None, fold=0)
            WaveWriter(file, RATE, start=local).write(steady(1))


@pytest.mark.parametrize(("day", "hours"), [((2026, 10, 25), 25), ((2026, 3, 29), 23)])
def test_days_on_which_the_clocks_change(cli, tmp_path, day, hours):
    hourly_card(tmp_path, day)

    def rows(interval):
        options = ("--tz", "Europe/Berlin", "--interval", interval, "--metrics", "LAeq")
        return joined(cli, tmp_path, *options)[0]["intervals"][:-1]

    hourly = rows("1h")
    assert len({row["start"] for row in hourly}) == hours
    assert [(row["offset_s"], row["duration_s"]) for row in hourly] == [
        (3600 * h, 2) for h in range(hours)
    ]
    assert {row["start"][-6:] for row in hourly} == {"+01:00", "+02:00"}
    assert [row["duration_s"] for row in rows("1d")] == [2 * hours]
    shifts = rows("8h")
    assert [row["start"][11:16] for row in shifts] == ["00:00", "08:00", "16:00"]
    assert [row["duration_s"] for row in shifts] == [2 * (hours - 16), 16, 16]


def test_a_recorder_that_kept_summer_time(cli, tmp_path):
    for hour in (1, 2, 3, 4):
        named(tmp_path, datetime(2026, 10, 25, hour), steady(1))
    options = ("--tz", "Europe/Berlin", "--interval", "1h")
    assert "--recorder-tz +02:00" in " ".join(joined(cli, tmp_path, *options)[0]["warnings"])
    (result,) = joined(cli, tmp_path, *options, "--recorder-tz", "+02:00")
    starts = [row["start"][11:] for row in result["intervals"]]
    assert starts == ["01:00:00+02:00", "02:00:00+02:00", "02:00:00+01:00", "03:00:00+01:00"]


def test_hours_follow_a_zone_with_an_odd_offset(cli, tmp_path):
    audiomoth(write_audio(tmp_path / "a.wav", steady(4), RATE), after(898))
    (result,) = joined(cli, tmp_path, "--tz", "Asia/Kathmandu", "--interval", "1h")
    assert [row["start"][11:19] for row in result["intervals"]] == ["17:59:58", "18:00:00"]


def test_python_gives_a_frame_with_a_zoned_index(tmp_path):
    for start_s in (0, 900):
        named(tmp_path, after(start_s), np.column_stack([steady(2), steady(2, 0.01)]))
    (tmp_path / "bad.wav").write_bytes(b"")
    survey = slm.measure_survey(
        tmp_path, tz="Europe/Berlin", interval_s=900, full_scale_db=FULL_SCALE_DB
    )
    frame = survey.to_dataframe()
    assert str(frame.index.tz) == "Europe/Berlin"
    assert list(frame[frame.channel == 2].index) == [
        after(s).replace(tzinfo=BERLIN) for s in (0, 900)
    ]
    np.testing.assert_allclose(frame.LAeq, ONE_PASCAL_DB - np.array([0, 0, 20, 20]), atol=0.02)
    assert len(survey.errors) == len(frame.attrs["errors"]) == 1
    with pytest.raises(slm.InputError, match="empty"):
        slm.measure_survey(tmp_path / "bad.wav")


def test_a_real_card(cli, reference):
    card = reference / "field" / "songmeter"
    (result,) = joined(cli, card, "--tz", "Europe/Paris", "--interval", "15min")
    starts = [row["start"] for row in result["intervals"]]
    assert starts == [f"2019-05-22T06:{minute:02}:00+02:00" for minute in (0, 15, 30, 45)]
    assert result["coverage"] == pytest.approx(40 / 2710)
