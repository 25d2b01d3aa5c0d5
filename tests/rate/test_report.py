"""`slm report`, read in a real browser."""

import hashlib
import re

import numpy as np
import pandas as pd
import pytest

from slm.ratings.history import Readings
from slm.views.histories import MOST_POINTS, step_for, thinned
from tests.support import FULL_SCALE_DB, ROOT, tone, write_audio

OF_A_RECORDING = ["Level history", "Spectrum", "Spectrogram", "Exceedance"]


@pytest.fixture
def report(cli, tmp_path, page):
    def open_report(*arguments, status=0):
        path = tmp_path / "report.html"
        ran = cli("report", *arguments, "-o", path, "--overwrite")
        assert ran.status == status, ran.err
        page.goto(path.as_uri())
        return page

    return open_report


def charts(page):
    return page.locator("figure h3").all_inner_texts()


def headline(page):
    return dict(text.split()[:2] for text in page.locator(".figures div").all_inner_texts())


def write_log(path, levels, step="1min"):
    starts = pd.date_range("2026-05-04", periods=len(levels), freq=step)
    pd.DataFrame({"start": starts, "LAeq": levels}).to_csv(path, index=False)
    return path


def test_a_survey_s_logs_print_on_either_paper_and_need_no_network(report, reference):
    page = report(reference / "logs" / "pycoustic")
    assert charts(page) == [*OF_A_RECORDING, "Day by hour"] * 2
    assert "2024-01-18" in page.inner_text("main")
    assert [url for url in page.requested if not url.startswith(("file:", "data:"))] == []
    page.emulate_media(media="print")
    for paper, width_mm in {"A4": 210, "Letter": 216}.items():
        page.set_viewport_size({"width": round((width_mm - 32) * 96 / 25.4), "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert page.pdf(format=paper).startswith(b"%PDF")


def test_an_xl2_recording_shows_the_meter_s_own_levels(report, reference):
    (path,) = (reference / "xl2").glob("*SLM_003*.wav")
    page = report(path)
    assert float(headline(page)["LAeq"]) == pytest.approx(90.3, abs=0.11)
    assert hashlib.sha256(path.read_bytes()).hexdigest() in page.inner_text("main")
    assert "Full scale 128.1 dB peak (file metadata)" in page.inner_text("main")


def test_a_folder_shows_its_gaps_events_and_the_curves_asked_for(report):
    page = report(ROOT / "recordings", "--ratings", "nr")
    assert charts(page) == [*OF_A_RECORDING, "Noise rating"]
    assert "Gaps" in page.inner_text(".notice")
    assert "Loudest events" in page.inner_text("main")


def test_limits_are_met_missed_or_not_judged(report, tmp_path):
    levels = np.full(2 * 1440, 60.0)
    levels[600:605] = 70
    limits = ["lden>65", "LAeq,15min>66.1", "LCpeak>135"]
    page = report(write_log(tmp_path / "a.csv", levels), *(f"--limit={text}" for text in limits))
    rows = [
        row.split("\t") for row in page.locator("table").first.locator("tbody tr").all_inner_texts()
    ]
    assert [row[1:] for row in rows[:2]] == [
        ["66.4", "65.0", "-1.4", "missed"],
        ["66.0", "66.1", "0.1", "met"],
    ]
    assert rows[2][4].startswith("not judged")


def test_every_caveat_comes_first(report, tmp_path):
    path = write_audio(tmp_path / "take.wav", np.clip(tone(seconds=3, rms=2), -1, 1))
    path.write_bytes(path.read_bytes()[:-3000])
    page = report(path, tmp_path / "gone.wav", "--exclude", "1s-2s", status=1)
    notices = " ".join(page.locator(".notice").all_inner_texts())
    for words in ("Not calibrated", "Overload", "cut short", "excluded", "gone.wav"):
        assert words in notices


def test_calibration_drift_is_stated(report, cli, tmp_path):
    before = write_audio(tmp_path / "before.wav", tone(seconds=6))
    after = write_audio(tmp_path / "after.wav", tone(seconds=6) * 10**0.05)
    profile = tmp_path / "mic.toml"
    cli("calibrate", before, "-o", profile)
    cli("calibrate", after, "--check", profile, "--update")
    assert "drifted by +1.00 dB" in report(before, "--calibration", profile).inner_text(".notice")


def test_users_text_stays_text(report, tmp_path):
    hostile = "<script>document.title='run'</script> $x^$"
    path = write_audio(tmp_path / "&amp; $a^$.wav", tone())
    cover = [
        part for flag in ("title", "site", "author", "notes") for part in (f"--{flag}", hostile)
    ]
    page = report(path, "--full-scale", FULL_SCALE_DB, *cover)
    assert page.title() == hostile
    assert page.locator("script").count() == 0
    assert "&amp; $a^$.wav" in page.inner_text("main")


@pytest.mark.parametrize(
    ("table", "shown"),
    [
        ("frequency_hz,level_db\n500,60\n1000,60\n2000,60\n", "Spectrum"),
        ("time,LAE,LAmax\n2026-05-04 10:00,90,80\n2026-05-04 23:30,95,84\n", "Loudest events"),
        (
            "start,LAeq\n2026-05-04 10:00,50\n2026-05-04 11:00,\n2026-05-04 12:00,50\n",
            "Level history",
        ),
    ],
)
def test_a_small_table_shows_what_it_supports(cli, tmp_path, table, shown):
    (tmp_path / "a.csv").write_text(table)
    assert cli("report", tmp_path / "a.csv", "-o", tmp_path / "a.html").status == 0
    assert re.search(f"<h3>{shown}", (tmp_path / "a.html").read_text())


def test_silence_makes_a_page(cli, tmp_path):
    path = write_audio(tmp_path / "zeros.wav", np.zeros(96000))
    assert cli("report", path, "--full-scale", 120, "-o", tmp_path / "a.html").status == 0


def test_thinning_keeps_the_maximum_and_the_energy():
    seconds = np.arange(30 * 86_400.0)
    rows = Readings(seconds, np.ones(seconds.size), np.where(seconds == 1_234_567, 100.0, 40))
    step_s = step_for(seconds.size)
    assert seconds.size / step_s <= MOST_POINTS
    assert thinned(rows, step_s, maxima=True).levels_db.max() == 100
    mean_db = 10 * np.log10((1e10 + (step_s - 1) * 1e4) / step_s)
    assert thinned(rows, step_s).levels_db.max() == pytest.approx(mean_db)
