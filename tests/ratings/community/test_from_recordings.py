"""Synthetic audio and plain tables, through `slm rate` and the collectors."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slm import Calibration, UsageError
from slm import ratings as r
from slm.meter.settings import Settings, Setup
from slm.ratings.community import options
from slm.survey.collectors import level_history, short_levels
from slm.views.community_plots import PLOTTED
from tests.support import FULL_SCALE_DB, ONE_PASCAL_DB, RATE, noise, silence, tone, write_audio

CALIBRATED = ("--full-scale", FULL_SCALE_DB)
LOW_RATE = 8000


def tone_at(level_db, seconds, rate=RATE):
    return tone(seconds=seconds, rate=rate, rms=0.1 * 10 ** ((level_db - ONE_PASCAL_DB) / 20))


def rated(cli, source, ids, *flags):
    outcome = cli("rate", source, "--ratings", ids, "--format", "json", *flags)
    assert outcome.status == 0, outcome.err
    (result,) = outcome.json["results"]
    return result["ratings"]


def collected(module, samples, block=50_000, start=None, **given):
    setup = Setup(LOW_RATE, Settings.of(), Calibration().overridden(FULL_SCALE_DB), start)
    collector = module.collector(setup, given)
    for first in range(0, samples.size, block):
        collector.process(samples[first : first + block])
    return collector.finish()


def test_a_folder_of_audio_gives_lden(cli, tmp_path):
    for stamp, level_db in {"120000": 63.2, "200000": 58.1, "233000": 51.4}.items():
        write_audio(tmp_path / f"site_20260504_{stamp}.wav", tone_at(level_db, 2))
    found = rated(cli, tmp_path, "lden,lnight", "--tz", "Europe/Berlin", *CALIBRATED)
    assert found["lden"]["value"] == pytest.approx(62.66, abs=0.02)
    assert found["lnight"]["value"] == pytest.approx(51.4, abs=0.02)
    assert any("Time is missing" in warning for warning in found["lden"]["warnings"])


def test_clips_of_fly_overs_give_nef(cli, tmp_path):
    seconds = np.arange(20 * RATE) / RATE
    flight = noise(20) * 10 ** (-np.abs(seconds - 10) * 4.5 / 20)
    for stamp in ("120000", "150000", "233000"):
        write_audio(tmp_path / f"site_20260504_{stamp}.wav", flight)
    epnl = rated(cli, tmp_path / "site_20260504_120000.wav", "epnl", *CALIBRATED)["epnl"]["value"]
    found = rated(cli, tmp_path, "nef,wecpnl", "--threshold", 70, *CALIBRATED)
    assert found["nef"]["value"] == pytest.approx(epnl + 10 * np.log10(18.67) - 88, abs=0.1)
    assert found["wecpnl"]["value"] == pytest.approx(epnl + 10 * np.log10(120 / 86400), abs=0.1)


def test_a_short_steady_tone_has_its_whole_dose(cli, tmp_path):
    path = write_audio(tmp_path / "tone.wav", tone_at(100, 4))
    found = rated(cli, path, "osha-pel,niosh,lex,l90,sel,noise-type", *CALIBRATED)
    assert found["osha-pel"]["details"]["dose_percent"] == pytest.approx(400 / 7200, rel=0.01)
    assert found["niosh"]["details"]["projected_dose_percent"] == pytest.approx(3200, rel=0.005)
    assert found["lex"]["value"] == pytest.approx(100 + 10 * np.log10(4 / 28800), abs=0.02)
    assert found["lex"]["details"]["criteria"][1]["level_db"] == pytest.approx(103.01, abs=0.5)
    assert (found["l90"]["value"], found["sel"]["value"]) == pytest.approx((100, 106.02), abs=0.02)
    assert found["noise-type"]["label"] == "continuous"
    assert not any("logged Leq" in warning for f in found.values() for warning in f["warnings"])


def test_the_dose_follows_the_slow_level():
    history = collected(level_history, np.append(tone_at(110, 10, LOW_RATE), silence(10, LOW_RATE)))
    # After the tone, Slow falls 4.34 dB/s to the threshold, and the rate of dose with it.
    tail_s = 5 / np.log(2) / 4.343 * (1 - 2 ** (-20 / 5))
    assert r.dose(history).details["dose_percent"] == pytest.approx((10 + tail_s) / 18, rel=0.01)


@pytest.fixture(scope="module")
def two_levels():
    return np.concatenate([tone_at(level, 5, LOW_RATE) for level in (50, 80) * 13])


def test_blocks_do_not_change_the_history(two_levels):
    one, other = (collected(level_history, two_levels, block) for block in (7001, 2**20))
    assert one.levels["LAeq"] == pytest.approx(other.levels["LAeq"])
    for function in (r.npl, r.tni, lambda history: r.dose(history, rule="osha-hc")):
        assert function(one).value == pytest.approx(function(other).value, abs=1e-6)


def test_rows_are_bounded_and_lose_nothing_that_ratings_need(two_levels, monkeypatch):
    monkeypatch.setattr(level_history, "_MOST_ROWS", 8)
    start = datetime(2026, 5, 4, 22, 59, 55, tzinfo=ZoneInfo("Asia/Kolkata"))
    history = collected(level_history, two_levels, start=start, floor=85.0, split_days=23.0)
    assert history.duration_s.tolist() == pytest.approx([5, 60, 60, 5])
    assert r.levening(history).value == pytest.approx(50, abs=0.02)
    assert (r.ln(history, 10).value, r.ln(history, 90).value) == pytest.approx((80, 50), abs=0.03)
    days = r.ln(history, 10, split_days_h=23).details["days"]
    assert [day["value"] for day in days] == pytest.approx([50, 80], abs=0.03)
    above = collected(level_history, two_levels, floor=78.0)
    assert r.hnl(above, threshold_db=78).value == pytest.approx(80 - 3.01, abs=0.02)


def test_wrong_periods_are_refused_before_any_audio_is_read():
    with pytest.raises(UsageError, match="around the clock"):
        level_history.collector(Setup(LOW_RATE, Settings.of()), {"periods": "19,7,23"})


def test_invalid_samples_are_missing_time():
    samples = tone_at(70, 6, LOW_RATE)
    samples[2 * LOW_RATE : 4 * LOW_RATE] = np.nan
    rating = r.leq(collected(level_history, samples))
    assert (rating.value, rating.details["duration_s"]) == pytest.approx((70, 4), abs=0.02)


def test_of_a_long_recording_the_loudest_stretch_is_typed(monkeypatch):
    monkeypatch.setattr(short_levels, "_STRETCH_ROWS", 500)
    samples = noise(60, LOW_RATE, rms=0.001)
    samples[22 * LOW_RATE : 22 * LOW_RATE + 400] *= 300
    history = collected(short_levels, samples)
    assert len(history) <= 1000
    assert r.noise_type(history).label == "impulse"
    assert "from 20 s" in r.noise_type(history).warnings[0]


def test_noise_types_need_no_calibration(cli, tmp_path, reference):
    gated = noise(9) * np.where(np.arange(9 * RATE) // (2 * RATE) % 2, 0.01, 1)
    kinds = {
        write_audio(tmp_path / "gated.wav", gated): "intermittent",
        next((reference / "xl2").glob("*003*.wav")): "continuous",
    }
    for path, kind in kinds.items():
        assert rated(cli, path, "noise-type")["noise-type"]["label"] == kind


def test_measured_character_feeds_the_assessments(cli, tmp_path):
    seconds = np.arange(6 * RATE) / RATE
    blows = noise(6, rms=0.001) * (1 + 100 * np.exp(-((seconds + 0.5) % 1) * 30))
    hammer = write_audio(tmp_path / "hammer.wav", blows)
    hum = write_audio(tmp_path / "hum.wav", tone_at(60, 3) + noise(3, rms=0.0005))
    flags = ("--background", 50, *CALIBRATED)
    struck = rated(cli, hammer, "lr,bs4142,prominence", *flags)
    assert (struck["lr"]["details"]["impulsive_db"], struck["lr"]["details"]["tonal_db"]) == (5, 0)
    assert (
        struck["bs4142"]["details"]["impulsive_db"]
        == struck["prominence"]["details"]["adjustment_db"]
    )
    assert rated(cli, hum, "bs4142", *flags)["bs4142"]["value"] == 16
    assert rated(cli, hum, "bs4142", "--tonal", "just", *flags)["bs4142"]["value"] == 12


@pytest.fixture
def day_log(tmp_path):
    rows = [f"2026-05-04 {hour:02}:00:00,{70 if 8 <= hour < 16 else 50}" for hour in range(24)]
    (path := tmp_path / "day.csv").write_text("\n".join(["start,LAeq", *rows]))
    return path


@pytest.fixture
def flight_list(tmp_path):
    rows = [f"2026-05-04 {hour}:00:00,10,97,87,100,100" for hour in (12, 20, 23)]
    (path := tmp_path / "flights.csv").write_text(
        "\n".join(["time,duration_s,LAE,LAmax,PNLmax,EPNL", *rows])
    )
    return path


def test_a_log_is_held_against_the_criteria(cli, day_log):
    found = rated(cli, day_log, "epa,hud,fhwa,construction,iso1996,lden", "--source", "road")
    ldn_db = 10 * np.log10((8e7 + 7e5 + 9e6) / 24)
    assert found["epa"]["details"]["margin_db"] == pytest.approx(55 - ldn_db, abs=0.01)
    assert found["hud"]["label"] == "normally unacceptable"
    assert (found["fhwa"]["value"], found["fhwa"]["label"]) == (70, "impact")
    assert found["construction"]["value"] == 70
    assert found["iso1996"]["value"] == found["lden"]["value"]
    assert "highly annoyed" in found["lden"]["meaning"]


def test_periods_are_set_by_flag(cli, day_log):
    found = rated(cli, day_log, "lday,lden", "--periods", "8:00,16,22:30", "--penalties", "0,0")
    assert found["lday"]["value"] == 70
    assert found["lden"]["value"] == pytest.approx(10 * np.log10((8e7 + 16e5) / 24), abs=0.01)
    assert cli("rate", day_log, "--ratings", "lden", "--periods", "dawn").status == 2


def test_any_input_can_be_assessed(cli, tmp_path, day_log, flight_list):
    (spectrum := tmp_path / "fan.csv").write_text("frequency_hz,level_db\n1000,45\n")
    flags = ("--tonal", "clearly", "--time-of-day", "evening", "--district", "urban", "--rank", "c")
    for path in (spectrum, day_log, flight_list):
        found = rated(cli, path, "lr,cnr,bs4142,iso1996", "--background", 40, *flags)
        assert (found["lr"]["details"]["criterion_db"], found["cnr"]["label"]) == (45, "D")
    assert rated(cli, spectrum, "lr", *flags)["lr"]["value"] == 50
    assert "--background" in cli("rate", spectrum, "--ratings", "bs4142").err


def test_an_event_list_gets_every_aircraft_index(cli, flight_list):
    found = cli("rate", flight_list, "--format", "json").json["results"][0]["ratings"]
    assert found.keys() >= {
        "ldn",
        "cnel",
        "hnl",
        "nef",
        "wecpnl",
        "isopsophic",
        "nni",
        "kosten",
        "ni",
        "cnr-aircraft",
    }
    assert found["nef"]["value"] == pytest.approx(12 + 10 * np.log10(18.67), abs=0.01)
    estimate = rated(cli, flight_list, "conversions")["conversions"]
    assert estimate["value"] == pytest.approx(found["nef"]["value"] + 35.63, abs=0.01)


def test_every_plot_draws(day_log, flight_list):
    from slm.ratings.catalogue import find_entries
    from slm.survey.rate import Rater
    from slm.views.charts import new_figure
    from slm.views.community_plots import plot

    drawn = set()
    for result in Rater(unasked=find_entries(PLOTTED)).run([day_log, flight_list]):
        for name, rating in result.ratings.items():
            plot(name, rating, result.subject.evidence, ax := new_figure().add_subplot())
            assert ax.lines
            drawn.add(name)
    assert drawn == set(PLOTTED) - {"senel"}


@given(st.text("0123456789:,.;- hx", max_size=12))
def test_any_text_for_periods_is_read_or_refused(text):
    try:
        found = options.numbers({"periods": text}, options.PERIODS)
    except UsageError as error:
        assert "--periods" in str(error)
    else:
        assert np.isfinite(found).all()
