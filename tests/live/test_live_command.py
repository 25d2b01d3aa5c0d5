"""`slm live` and `slm.listen` on a simulated device."""

import csv
import json
import re
from contextlib import closing
from datetime import datetime
from http.client import HTTPConnection
from urllib.parse import urlsplit

import numpy as np
import pytest

import slm
from slm.cli import live_output
from slm.io import devices, level_log
from slm.live import feed, listen
from tests.live.simulated import FULL_SCALE_DB, NOON, RATE, calibrator, fake_input, timed
from tests.support import noise

LONG_AGO = NOON.replace(year=2001)


@pytest.fixture
def live(cli, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, blocks=None, start=NOON, seconds=3):
        blocks = blocks or timed(calibrator(seconds + 1))
        monkeypatch.setattr(devices, "Input", fake_input(blocks, start))
        usual = ("--full-scale", FULL_SCALE_DB, "--duration", seconds, "--tz", "UTC")
        return cli("live", *usual, *arguments)

    return run


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_without_a_terminal_there_are_plain_lines_then_a_summary(live):
    outcome = live("--limit", "LAeq,1s>90", "--dose", "niosh")
    lines = outcome.out.splitlines()
    assert outcome.status == 0
    assert lines[1].startswith("2026-05-04T12:00:01+00:00 LAeq  94.0 LCeq  94.0")
    assert lines[1].endswith("dB SPL limit")
    assert "\x1b" not in outcome.out
    assert all(word in outcome.out for word in ("LAF90", "Times over", "NIOSH REL"))
    assert "over the limit of 90 dB" in outcome.err


@pytest.mark.parametrize("suffix", ["csv", "jsonl"])
def test_the_log_and_the_document_are_those_of_measuring_the_recording(live, cli, tmp_path, suffix):
    blocks = timed(noise(2.5, RATE)) + timed(noise(4, RATE, rms=0.02), at=3.2)
    what = ("--bands", 1, "--interval", "1s", "--format", "json")
    [heard] = live(
        *what, "--record", "audio", "--log", f"a.{suffix}", blocks=blocks, seconds=6
    ).json["results"]
    [measured] = cli("measure", "audio", "--join", *what, "--log", f"b.{suffix}").json["results"]
    assert heard["levels"] == pytest.approx(measured["levels"], abs=0.01)
    assert heard["bands"]["LZeq"] == pytest.approx(measured["bands"]["LZeq"], abs=0.01)
    assert set(measured) - {"files"} <= set(heard)
    for key in ("start", "duration_s", "coverage", "full_scale_db", "flags"):
        assert heard[key] == measured[key]
    logged = (tmp_path / f"a.{suffix}").read_text().replace("fake <b>mic</b>", measured["source"])
    assert logged == (tmp_path / f"b.{suffix}").read_text()


def test_an_overflow_is_flagged_and_logged_and_the_clock_stays_true(live, tmp_path):
    first, *rest = timed(calibrator(4), at=1.75)
    blocks = [*timed(calibrator(1.25)), first._replace(overflow=True), *rest]
    outcome = live("--format", "jsonl", "--log", "a.csv", blocks=blocks, seconds=4)
    lines = [json.loads(line) for line in outcome.out.splitlines()]
    assert [line["start"][17:19] for line in lines] == ["00", "01", "02", "03"]
    assert [(line["duration_s"], line["flags"]) for line in lines[:2]] == [(1, []), (0.5, ["gap"])]
    [notice] = rows(tmp_path / "a.notices.csv")
    assert (notice["kind"], notice["time"]) == ("gap", "2026-05-04T12:00:01.750+00:00")
    assert "0.50 s" in notice["message"]
    assert "87.5 % of the time" in outcome.err


def test_a_device_that_stops_is_reported_within_3_s_and_fails_a_run_that_it_never_rejoins(live):
    # The simulated clock is far behind the real one, so the run is over once the device is lost.
    waits = [None] * round(3 / feed._POLL_S)
    outcome = live("--format", "json", blocks=[*timed(calibrator(1)), *waits], start=LONG_AGO)
    [result] = outcome.json["results"]
    assert (outcome.status, result["duration_s"]) == (1, 1)
    assert [notice["kind"] for notice in result["notices"]] == ["lost", "gap"]
    assert "was not back by the end" in outcome.json["errors"][0]["message"]


def test_a_device_that_never_sends_is_an_error(live):
    outcome = live(blocks=[None] * 1000)
    assert outcome.status == 1
    assert "opened but sends no audio" in outcome.err


def test_the_page_is_served_on_loopback_while_the_meter_runs(live, capsys):
    statuses = []

    def blocks():
        address = re.search(r"http://127\.0\.0\.1:\d+/\n", capsys.readouterr().err)[0].strip()
        yield from timed(calibrator(1))
        with closing(HTTPConnection(urlsplit(address).netloc, timeout=60)) as connection:
            connection.request("POST", "/mark", headers={"Origin": address.rstrip("/")})
            statuses.append(connection.getresponse().status)
        yield from timed(calibrator(3), at=1)

    [result] = live("--web", "--web-port", 0, "--format", "json", blocks=blocks()).json["results"]
    assert (statuses, result["notices"][0]["message"]) == ([204], "Mark 1.")


def test_dose_survives_any_level_and_carries_its_caveat(live):
    blocks = timed(np.concatenate([np.zeros(RATE), 1e9 * calibrator(1), np.full(2 * RATE, np.nan)]))
    [result] = live("--dose", "niosh,lex,osha-hc", "--format", "json", blocks=blocks).json[
        "results"
    ]
    assert [dose["state"] for dose in result["doses"]] == ["red"] * 3
    assert result["overload"]
    assert any(warning.startswith("Unconfirmed") for warning in result["warnings"])


def test_csv_on_standard_output_is_nothing_but_rows(live):
    assert [
        row["offset_s"] for row in csv.DictReader(live("--format", "csv").out.splitlines())
    ] == ["0", "1", "2"]
    [overall] = csv.DictReader(live("--format", "csv", "--log", "a.csv").out.splitlines())
    assert overall["duration_s"] == "3"


def test_logs_rotate_at_local_midnight_and_a_restart_replaces_none(live, tmp_path):
    start = datetime.fromisoformat("2026-05-04T23:59:58+02:00")
    for _ in range(2):
        live("--log", "site.csv", "--rotate", "daily", "--tz", "Europe/Berlin", start=start)
    assert {file.name: len(rows(file)) for file in tmp_path.iterdir()} == {
        "site_2026-05-04.csv": 2,
        "site_2026-05-05.csv": 1,
        "site_2026-05-04_2.csv": 2,
        "site_2026-05-05_2.csv": 1,
    }


def test_a_log_is_kept_unless_it_is_to_be_overwritten(live, tmp_path):
    live("--log", "a.csv", "--limit", "LAF>90")
    before = (tmp_path / "a.csv").read_text()
    outcome = live("--log", "a.csv")
    assert (outcome.status, (tmp_path / "a.csv").read_text()) == (1, before)
    assert live("--log", "a.csv", "--overwrite").status == 0
    assert not (tmp_path / "a.notices.csv").exists()


def test_a_log_that_cannot_be_written_ends_the_run_with_its_summary(live, monkeypatch):
    def full(*_):
        raise slm.OutputError("a.csv cannot be written.")

    monkeypatch.setattr(level_log.LevelLog, "write", full)
    outcome = live("--log", "a.csv", "--format", "json")
    assert (outcome.status, len(outcome.json["errors"])) == (1, 1)
    assert outcome.json["results"][0]["levels"]["LAeq"] == pytest.approx(93.98, abs=0.05)


def test_the_document_says_when_it_no_longer_holds_every_interval(live, monkeypatch):
    monkeypatch.setattr(live_output, "MOST_KEPT_INTERVALS", 2)
    [result] = live("--format", "json", "--interval", "1s").json["results"]
    assert len(result["intervals"]) == 2
    assert "--log keeps them all" in result["warnings"][-1]


def test_a_step_of_the_computers_clock_is_told_once(live, monkeypatch):
    def blocks(clock=feed.time):
        yield from timed(calibrator(1))
        monkeypatch.setattr(feed, "time", lambda: clock() + 3600)
        yield from timed(calibrator(3), at=1)

    assert live(blocks=blocks()).err.count("set forward by 1:00:00") == 1


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--limit", "LAeq,15min"], 2, "with the quotes"),
        (["--limit", "LAF90,1min>50"], 2, "cannot have a live limit"),
        (["--limit", "LAqe,1min>-5"], 2, "Did you mean LAeq"),
        (["--limit", "LAeq,2d>-5"], 2, "100ms to 24h"),
        (["--limit", "LAeq,15min>100"], 2, "needs true sound pressure levels"),
        (["--limit", "LAF>-5", "--amber", "nan"], 2, "amber margin"),
        (["--threshold", "70"], 2, "needs true sound pressure levels"),
        (["--dose", "niosh"], 2, "needs true sound pressure levels"),
        (["--dose", "osha"], 2, "osha-pel, osha-hc"),
        (["--shift", "8"], 2, "such as 8h"),
        (["--show", "LAeq"], 2, "not a present level"),
        (["--windows", "1,2,3,4,5"], 2, "at most"),
        (["--duration", "0"], 2, "leave it out"),
        (["--rotate", "daily"], 2, "needs a log"),
        (["--min-duration", "1s"], 2, "--threshold or --above"),
        (["--above", "10", "--pre-roll", "1h"], 2, "120 s at most"),
        (["--web", "--web-token", "short"], 2, "8 to 128"),
        (["--tz", "Berlin"], 2, "Europe/Berlin"),
        (["--log", "nowhere/a.csv"], 1, "cannot be written"),
        (["--log", "nowhere/a.csv", "--rotate", "daily"], 1, "cannot be written"),
        (["--record", __file__], 1, "Give --record a folder"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_measured(
    cli, monkeypatch, arguments, status, words
):
    monkeypatch.setattr(devices, "Input", fake_input([]))
    outcome = cli("live", *arguments)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (status, "", 1)
    assert words in outcome.err


def test_python_iterates_over_intervals_until_stopped(monkeypatch, caplog):
    blocks = timed(calibrator(1.5)) + timed(calibrator(9), at=2)
    monkeypatch.setattr(listen, "Input", fake_input(blocks))
    heard = []
    with slm.listen(full_scale_db=FULL_SCALE_DB, bands=1, tz="UTC") as live:
        assert np.isnan(live.result().levels["LAeq"])
        for interval in live:
            heard.append(interval)
            if interval.offset_s == 4:
                live.stop()
    assert [interval.offset_s for interval in heard] == [0, 1, 2, 3, 4, 5]
    assert (heard[0].start, heard[1].flags) == (NOON, ("gap",))
    assert heard[3].bands["LZeq"].max() == pytest.approx(93.98, abs=0.05)
    assert live.result().duration_s == pytest.approx(sum(i.duration_s for i in heard))
    assert "0.50 s of audio is missing" in caplog.text
