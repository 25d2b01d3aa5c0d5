import json
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
import soundfile

from slm.meter.calibration import Calibration
from slm.meter.settings import Settings, Setup
from slm.survey import event_spans
from slm.survey.collectors.events import collector
from slm.survey.event_detector import EventDetector
from slm.survey.event_noisiness import EventNoisiness
from slm.survey.event_spans import EventRule
from tests.support import FULL_SCALE_DB, ROOT, tone, write_audio
from tests.survey.cards import NOON, RATE, after, named, restless, rows_of

FAST_FALL_DB_S = 34.74
SCALE = ("--full-scale", FULL_SCALE_DB)


def shaped(levels_db, rate=RATE):
    """A 1 kHz tone with a level for each sample."""
    return tone(1000, levels_db.size / rate, rate, rms=1) * 10 ** ((levels_db - FULL_SCALE_DB) / 20)


def steps(*parts, rate=RATE):
    return shaped(np.concatenate([np.full(round(s * rate), float(db)) for s, db in parts]), rate)


def passing(top_db, seconds, rate=RATE):
    """A level that rises and falls by 2 dB a second."""
    return shaped(top_db - 2 * abs(np.arange(seconds * rate) / rate - seconds / 2), rate)


@pytest.fixture
def events(cli, tmp_path):
    def find(samples, *options, rate=RATE):
        outcome = cli(
            "events", named(tmp_path, NOON, samples, rate), *SCALE, *options, "--format", "json"
        )
        assert outcome.status == 0, outcome.err
        return outcome.json["results"][0]["events"]

    return find


def test_a_burst_has_its_closed_form(events):
    (event,) = events(steps((5, 40), (4, 80), (5, 40)), "--threshold", "60")
    assert event["start_offset_s"] == pytest.approx(5, abs=0.011)
    assert event["duration_s"] == pytest.approx(4 + 23 / FAST_FALL_DB_S, abs=0.02)
    assert event["duration_10db_s"] == pytest.approx(4 + 10 / FAST_FALL_DB_S - 0.013, abs=0.02)
    assert (event["LAE"], event["LCE"], event["LAmax"]) == pytest.approx(
        (86.02, 86.02, 80), abs=0.03
    )
    assert event["LZpeak"] == pytest.approx(83.01, abs=0.1)
    assert (event["flags"], event["overload"], event["EPNL"]) == ([], False, None)


def test_exposure_covers_the_10_db_down_time_under_a_high_threshold(events):
    (event,) = events(passing(80, 40), "--threshold", "77")
    within_10_db = 80 + 10 * np.log10(2 * 0.9 * 10 / (2 * np.log(10)))
    assert event["LAE"] == pytest.approx(within_10_db, abs=0.05)
    assert event["duration_10db_s"] == pytest.approx(10.1, abs=0.15)
    assert (datetime.fromisoformat(event["time"]) - NOON).total_seconds() == pytest.approx(
        20.1, abs=0.1
    )


def test_slow(events):
    (event,) = events(steps((5, 40), (1, 80), (15, 40)), "--threshold", "60", "--slow")
    assert event["LAmax"] == pytest.approx(80 + 10 * np.log10(1 - np.exp(-1)), abs=0.03)


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ([], 3),
        (["--hysteresis", "1"], 4),
        (["--merge-gap", "3s"], 2),
        (["--min-duration", "1.5s"], 2),
        (["--threshold", "90"], 0),
    ],
)
def test_hysteresis_merging_and_least_duration(events, options, count):
    wavering = ((2, 70), (2, 58), (2, 70))
    scene = steps((3, 40), *wavering, (3, 40), (2, 70), (8, 40), (0.5, 70), (3, 40))
    assert len(events(scene, "--threshold", "60", *options)) == count


def test_the_background_is_followed(events):
    quiet, loud = ((20, 40), (2, 55), (20, 40)), ((40, 60), (2, 65), (10, 60), (2, 75), (5, 60))
    found = events(steps(*quiet, *loud), "--background-window", "20s")
    # The step up is itself an event, until it has become the background.
    assert [round(event["LAmax"]) for event in found] == [55, 60, 75]
    assert found[1]["flags"] == ["no_10db_down"]
    assert found[1]["duration_10db_s"] is None


def test_a_gap_cuts_an_event_and_a_join_does_not(cli, tmp_path):
    named(tmp_path, NOON, steps((3, 40), (2, 80)))
    named(tmp_path, after(5), steps((2, 80), (4, 40), (1, 80)))
    named(tmp_path, after(60), steps((1, 80), (4, 40)))
    outcome = cli("events", tmp_path, "--join", *SCALE, "--threshold", "60", "--format", "json")
    found = outcome.json["results"][0]["events"]
    assert [event["LAE"] for event in found] == pytest.approx([86.02, 80, 80], abs=0.05)
    assert ["cut" in event["flags"] for event in found] == [False, True, True]
    assert "2 of 3 events run into a gap" in outcome.err


def test_overload_and_invalid_samples_travel_with_the_event(cli, tmp_path):
    samples = steps((2, 40), (1, 115), (5, 40), (1, 80), (2, 40))
    samples[round(8.5 * RATE) : round(8.6 * RATE)] = np.nan
    path = write_audio(tmp_path / "a.wav", samples, RATE, "FLOAT")
    loud, broken = cli("events", path, *SCALE, "--format", "json").json["results"][0]["events"]
    assert (loud["overload"], broken["overload"], broken["flags"]) == (
        True,
        False,
        ["invalid_samples"],
    )
    assert broken["LAE"] == pytest.approx(79.54, abs=0.05)


def test_epnl_is_that_of_slm_rate_and_ignores_a_loud_neighbour(cli, events, tmp_path):
    alone = write_audio(tmp_path / "alone.wav", passing(80, 30, 24000), 24000)
    rated = cli("rate", alone, *SCALE, "--ratings", "epnl", "--format", "json").json
    scene = np.concatenate([passing(95, 40, 24000), passing(80, 30, 24000)])
    first, second = events(scene, "--threshold", "70", rate=24000)
    assert second["EPNL"] == pytest.approx(
        rated["results"][0]["ratings"]["epnl"]["value"], abs=0.05
    )
    # Above 40 dB, the noisiness of a 1 kHz band doubles with each 10 dB.
    assert first["PNLmax"] - second["PNLmax"] == pytest.approx(15, abs=0.3)


def detect(samples, rule, block, rate=RATE):
    setup = Setup(rate, Settings.of(), Calibration(FULL_SCALE_DB))
    noisiness = EventNoisiness(setup) if rate > RATE else None
    detector, found = EventDetector(setup, rule, noisiness), []
    for first in range(0, samples.size, block):
        detector.process(samples[first : first + block])
        found += detector.take()
    return found + detector.take(last=True)


@pytest.mark.parametrize(
    ("rule", "rate"),
    [
        (EventRule(threshold_db=70), RATE),
        (EventRule(above_db=12, background_s=20, least_s=2, merge_s=3), RATE),
        (EventRule(threshold_db=65, merge_s=0, hysteresis_db=0), 24000),
    ],
)
def test_blocks_change_nothing(rule, rate):
    samples = restless(150, seed=3)
    whole, in_blocks = (detect(samples, rule, block, rate) for block in (samples.size, 3001))
    assert len(whole) > 4
    for a, b in zip(whole, in_blocks, strict=True):
        assert (a.start_s, a.end_s, a.flags) == (b.start_s, b.end_s, b.flags)
        assert a.values == pytest.approx(b.values, abs=1e-6, nan_ok=True)


def test_an_endless_event_is_handed_over_in_parts(monkeypatch):
    monkeypatch.setattr(event_spans, "LONGEST_EVENT_S", 10)
    found = detect(steps((2, 40), (25, 80), (5, 40)), EventRule(threshold_db=60), RATE)
    assert [(round(event.values["duration_s"]), "cut" in event.flags) for event in found] == [
        (10, True),
        (10, True),
        (6, True),
    ]
    assert sum(10 ** (event.values["LAE"] / 10) for event in found) == pytest.approx(
        25e8, rel=0.005
    )


def test_the_collector_gives_an_event_list_with_the_time_observed():
    found = collector(
        Setup(RATE, Settings.of(), Calibration(FULL_SCALE_DB), NOON), {"threshold": 60}
    )
    found.skip(RATE)
    found.process(steps((2, 40), (1, 80), (2, 40)))
    found.skip(4 * RATE)
    found.process(steps((3, 40)))
    listed = found.finish()
    assert (listed.origin, listed.observed_s.tolist()) == (NOON, [[1, 6], [10, 13]])
    assert (listed.offset_s, listed.column("LAE")) == (
        pytest.approx([4], abs=0.02),
        pytest.approx([80], abs=0.03),
    )


@pytest.mark.parametrize(("suffix", "subtype"), [(".wav", "PCM_24"), (".ogg", "VORBIS")])
def test_clips_and_labels(cli, tmp_path, suffix, subtype):
    scene = steps((1, 40), (1, 80), (4, 40), (2, 75), (6, 40))
    path = write_audio(tmp_path / f"20260504_120000{suffix}", scene, RATE, subtype)
    command = ("events", path, *SCALE, "--threshold", "60", "--clips", tmp_path / "clips")
    outputs = ("--pre-roll", "3s", "--labels", tmp_path / "l.txt", "--log", tmp_path / "e.csv")
    assert cli(*command, *outputs).status == 0
    original = soundfile.read(path)[0]
    for row, start_s in zip(rows_of(tmp_path / "e.csv"), (0, 3), strict=True):
        clip, first = (
            tmp_path / "clips" / row["clip"],
            round(max(float(row["start_offset_s"]) - 3, 0) * RATE),
        )
        stop = round((float(row["end_offset_s"]) + 2) * RATE)
        np.testing.assert_array_equal(soundfile.read(clip)[0], original[first:stop])
        again = cli("measure", clip, "--format", "json").json["results"][0]
        assert (datetime.fromisoformat(again["start"]) - NOON).total_seconds() == pytest.approx(
            start_s, abs=0.02
        )
        assert again["levels"]["LAFmax"] == pytest.approx(float(row["LAmax"]), abs=0.01)
    assert "holds clips" in cli(*command).err
    rest = cli("measure", path, *SCALE, "--exclude", tmp_path / "l.txt", "--format", "json").json
    assert rest["results"][0]["levels"]["LAeq"] == pytest.approx(40, abs=1)


def test_logs_agree_and_slm_rate_reads_the_list(cli, tmp_path):
    path = named(tmp_path, NOON, steps((3, 40), (1, 90), (5, 40), (1, 90), (3, 40)))
    for name in ("e.csv", "e.jsonl", "e.parquet"):
        assert cli("events", path, *SCALE, "--tz", "UTC", "--log", tmp_path / name).status == 0
    as_json = [json.loads(line) for line in (tmp_path / "e.jsonl").read_text().splitlines()]
    frame = pd.read_parquet(tmp_path / "e.parquet")
    assert list(frame.time) == [datetime.fromisoformat(row["time"]) for row in as_json]
    assert list(frame.LAE) == [row["LAE"] for row in as_json] == pytest.approx([90, 90], abs=0.03)
    rated = cli("rate", tmp_path / "e.csv", "--ratings", "ldn", "--format", "json").json
    ldn = 90 + 10 * np.log10(2 / 86_400)
    assert rated["results"][0]["ratings"]["ldn"]["value"] == pytest.approx(ldn, abs=0.03)


def test_blasts(cli, tmp_path):
    path = named(tmp_path, NOON, steps((4, 40), (0.1, 105), (5, 40)))
    assert cli("events", path, *SCALE, "--blast", "--log", tmp_path / "b.csv").status == 0
    (row,) = rows_of(tmp_path / "b.csv")
    assert (float(row["LCE"]), row["status"]) == (pytest.approx(95, abs=0.1), "accepted")


def test_real_pass_bys(cli, reference):
    path = reference / "field" / "traffic_50kmh_3m.ogg"
    found = cli("events", path, "--min-duration", "1s", "--format", "json").json["results"][0]
    published_s = [1.75, 7.88, 13.4, 20.5, 31.6, 44.1, 58.5]
    assert [event["offset_s"] for event in found["events"]] == pytest.approx(published_s, abs=0.4)


def test_the_table_fits_80_columns(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    out = cli("events", "recordings/street.wav").out
    assert ("3 events" in out, max(map(len, out.splitlines())) <= 80) == (True, True)


@pytest.mark.parametrize(
    ("options", "status", "advice"),
    [
        (["--threshold", "65"], 1, "not calibrated"),
        (["--threshold", "nan"], 2, "--threshold cannot be nan"),
        (["--hysteresis", "-1"], 2, "--hysteresis cannot be -1"),
        (["--blast", "--threshold", "80"], 2, "--blast-threshold"),
        (["--wind-limit", "4"], 2, "needs --blast"),
    ],
)
def test_refusals(cli, tmp_path, options, status, advice):
    outcome = cli("events", named(tmp_path, NOON, steps((1, 40))), *options)
    assert (outcome.status, advice in outcome.err, outcome.err.count("\n")) == (status, True, 1)
