"""Blasts found in audio, wind logs, and the way from `slm events` to `slm rate`."""

from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slm.dsp.weighting import weighting_db
from slm.errors import InputError
from slm.ratings.entry import Need
from slm.survey.wind import read_wind
from tests.ratings.impulsive.signals import collect, rated
from tests.support import noise, write_audio

RATE = 8000
SETTINGS = {"rate": RATE, "full_scale_db": 140}
NOON, NIGHT = datetime(2026, 5, 4, 12), datetime(2026, 5, 4, 23)


def scene(seconds, blasts, background_db=55):
    """Damped 100 Hz rings over noise. `blasts` gives the CSEL at each time."""
    samples = noise(seconds, RATE, 10 ** ((background_db - 140) / 20))
    times = np.arange(RATE // 2) / RATE
    ring = np.exp(-times / 0.04) * np.sin(2 * np.pi * 100 * times)
    ring /= np.sqrt(np.sum(ring**2) / RATE) * 10 ** (weighting_db("C", 100) / 20)
    for time_s, csel_db in blasts.items():
        samples[round(time_s * RATE) :][: ring.size] += ring * 10 ** ((csel_db - 140) / 20)
    return samples


def found(*parts, start=NOON, **options):
    return collect(Need.BLASTS, *parts, start=start, **SETTINGS, **options)


@pytest.mark.parametrize("block", [2**20, 7001])
def test_csel_and_peak_of_each_blast(block):
    blasts = {3: 100, 9.9: 110, 11.5: 95, 19.95: 104, 39.4: 90}
    events = found(scene(40, blasts), block=block)
    assert events.offset_s == pytest.approx(list(blasts), abs=0.02)
    assert events.values["LCE"] == pytest.approx(list(blasts.values()), abs=0.1)
    # The ring's exposure is its first amplitude squared times 0.01 s.
    first_crest_db = 20 + 0.3 - 8.686 * 0.0025 / 0.04
    assert events.values["LZpeak"] - events.values["LCE"] == pytest.approx(
        [first_crest_db] * 5, abs=0.3
    )
    assert set(events.labels) == {"accepted"}
    assert events.observed_s.tolist() == [[0, 40]]


def test_the_night_has_lower_thresholds():
    samples = scene(20, {3: 70, 8: 80, 14: 87})
    assert [len(found(samples, start=start)) for start in (NOON, NIGHT)] == [1, 2]
    assert len(found(samples, blast_threshold=68)) == 3
    assert "--start" in found(samples, start=None).warnings[0]


def test_a_sharp_peak_triggers_without_qualifying():
    samples = scene(6, {})
    samples[3 * RATE] = 0.05
    events = found(samples)
    assert (events.labels.tolist(), events.values["qualifying"].tolist()) == (["accepted"], [0])


def test_long_and_masked_events_go_to_review():
    lorry = scene(30, {5: 100})
    lorry[15 * RATE : 21 * RATE] += noise(6, RATE, 0.02)
    events = found(lorry)
    assert events.labels.tolist() == ["accepted", "review"]
    assert events.values["duration_s"][1] == pytest.approx(6, abs=0.05)
    loud = found(scene(20, {5: 92, 12: 110}, background_db=86))
    assert loud.labels.tolist() == ["review", "accepted"]
    assert loud.values["LCE"][1] == pytest.approx(110, abs=0.15)


def test_gaps_keep_the_clock():
    events = found(scene(5, {2: 100}), 100 * RATE, scene(5, {2: 100}))
    assert events.offset_s == pytest.approx([2, 107], abs=0.02)
    assert events.observed_s.tolist() == [[0, 5], [105, 110]]


def test_cdnl_of_a_recording():
    rating = rated("cdnl", scene(10, {2: 110, 6: 110}), start=NIGHT, **SETTINGS)
    assert rating.value == pytest.approx(110 + 10 * np.log10(2 * 10 / 86_400), abs=0.1)
    assert any("10 s of audio" in warning for warning in rating.warnings)
    quiet = rated("cdnl", np.zeros(RATE), start=NOON, **SETTINGS)
    assert (quiet.value, quiet.label) == (None, "no qualifying blasts")


def test_blasts_need_a_calibration():
    with pytest.raises(InputError, match="--full-scale"):
        collect(Need.BLASTS, full_scale_db=None)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("wind_m_s", "10"),
        ("wind_kmh", "36"),
        ("Wind speed (km/h)", "36"),
        ("WindSpeed [mph]", "22.37"),
        ("Wind direction (deg),Wind (m/s),Gust (knots)", "270,3,19.44"),
    ],
)
def test_wind_logs_in_any_unit(tmp_path, heading, cell):
    path = tmp_path / "wind.csv"
    path.write_text(f"time,{heading}\n2026-05-04 12:00,{cell}\n2026-05-04 12:01,{cell}\n")
    wind = read_wind(path)
    assert wind.speed_m_s == pytest.approx([10, 10], abs=0.01)
    assert (wind.origin, wind.offset_s.tolist()) == (NOON, [0, 60])


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [("wind", 3, "no unit"), ("rain_mm", 3, "no column"), ("wind_m_s", -999, "no wind speed")],
)
def test_unclear_wind_logs_are_refused(tmp_path, heading, cell, message):
    path = tmp_path / "wind.csv"
    path.write_text(f"time,{heading}\n2026-05-04 12:00,{cell}\n2026-05-04 12:01,{cell}\n")
    with pytest.raises(InputError, match=rf"wind\.csv.*{message}"):
        read_wind(path)


@given(st.integers(0, 80), st.integers(0, 6), st.text(max_size=5))
def test_a_mutated_wind_log_is_read_or_refused(tmp_path, at, cut, inserted):
    text = "time,wind (m/s)\n2026-05-04 12:00,3.5\n2026-05-04 12:01,7.0\n2026-05-04 12:02,1\n"
    path = tmp_path / "wind.csv"
    path.write_text(text[:at] + inserted + text[at + cut :], encoding="utf-8")
    try:
        assert not np.any(read_wind(path).speed_m_s < 0)
    except InputError as error:
        assert "wind.csv" in str(error)


@pytest.fixture
def range_day(tmp_path):
    """Blasts each side of 12:06, the last of them clipped, and a log with a gust before it."""
    samples = scene(40, {5: 110, 25: 105, 33: 123}).clip(-1, 1)
    audio = write_audio(tmp_path / "range.wav", samples, RATE)
    wind = tmp_path / "wind.csv"
    rows = (f"2026-05-04 12:{minute:02},{25 if minute == 2 else 8}\n" for minute in range(12))
    wind.write_text("time,wind_kmh\n" + "".join(rows))
    return [
        audio,
        "--full-scale",
        140,
        "--start",
        "2026-05-04 12:05:45",
        "--tz",
        "Europe/Berlin",
    ], wind


def test_the_list_from_slm_events_rates_like_the_recording(cli, range_day, tmp_path):
    (recording, wind), listed = range_day, tmp_path / "blasts.csv"
    outcome = cli(
        "events", *recording, "--blast", "--wind", wind, "--log", listed, "--format", "json"
    )
    events = outcome.json["results"][0]["events"]
    assert [event["status"] for event in events] == ["wind", "accepted", "accepted"]

    def cdnl(*arguments):
        outcome = cli("rate", *arguments, "--ratings", "cdnl", "--format", "json")
        return outcome.json["results"][0]["ratings"]["cdnl"]

    direct, through_list = cdnl(*recording, "--wind", wind), cdnl(listed)
    assert direct["value"] == pytest.approx(123 - 49.3, abs=0.6)
    assert through_list["value"] == pytest.approx(direct["value"], abs=0.02)
    for rating in (direct, through_list):
        assert (rating["details"]["events_counted"], rating["details"]["events_wind"]) == (2, 1)
        assert any("Clipped events: 1" in warning for warning in rating["warnings"])

    unscreened = tmp_path / "all.csv"
    cli("events", *recording, "--blast", "--log", unscreened)
    assert cdnl(unscreened)["details"]["events_counted"] == 3
    assert cdnl(unscreened, "--wind", wind)["value"] == through_list["value"]


def test_a_list_without_blasts_rates_as_none(cli, tmp_path):
    audio, listed = write_audio(tmp_path / "calm.wav", scene(3, {}), RATE), tmp_path / "none.csv"
    cli(
        "events",
        audio,
        "--full-scale",
        140,
        "--start",
        "2026-05-04 12:00",
        "--blast",
        "--log",
        listed,
    )
    outcome = cli("rate", listed, "--ratings", "cdnl", "--format", "json")
    assert outcome.json["results"][0]["ratings"]["cdnl"]["label"] == "no qualifying blasts"
