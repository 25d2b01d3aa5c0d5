"""Descriptors found in the waveform, against closed forms."""

import numpy as np
import pytest
from scipy import signal

from slm.errors import UsageError
from slm.ratings.entry import Need
from slm.ratings.impulsive import shortlist
from slm.ratings.impulsive.trains import detector_maximum_db
from tests.ratings.impulsive.signals import BY_ID, FULL_SCALE_DB, collect, corrections, gated, rated
from tests.support import RATE, noise, silence, tone

OF_WAVEFORM = " ".join(name for name, entry in BY_ID.items() if Need.PULSES in entry.needs)


def background(seconds, level_db, rate=RATE, pink=False):
    samples = noise(seconds, rate)
    if pink:
        hz = np.fft.rfftfreq(samples.size, 1 / rate)
        samples = np.fft.irfft(np.fft.rfft(samples) / np.sqrt(hz.clip(20)), samples.size)
    return samples / samples.std() * 10 ** ((level_db - FULL_SCALE_DB) / 20)


def lone(shape):
    return np.concatenate([silence(0.6), shape, silence(1.0)])


@pytest.mark.parametrize(("snr_db", "pink"), [(200, False), (40, False), (20, False), (20, True)])
@pytest.mark.parametrize("duty", [0.02, 0.1, 0.5])
@pytest.mark.parametrize("rate_hz", [1, 5, 20])
def test_gated_tones(rate_hz, duty, snr_db, pink):
    count = max(6, rate_hz)
    seconds = 0.3 + count / rate_hz
    samples = gated(duty / rate_hz, 1 / rate_hz, seconds) + background(
        seconds, 94 - snr_db, pink=pink
    )
    rating = BY_ID["pulses"].compute({Need.PULSES: collect(Need.PULSES, samples)}, {})
    found = rating.details
    assert (found["count"], rating.value) == (count, pytest.approx(rate_hz, rel=0.002))
    assert found["duration_ms"] / 1000 == pytest.approx(duty / rate_hz, abs=1e-4, rel=0.01)
    assert found["duty_cycle"] == pytest.approx(duty, rel=0.1)
    assert found["pulses"][0]["time_s"] == pytest.approx(0.3, abs=3e-4)
    assert found["rise_ms"] / 1000 < 1e-3
    assert found["signal_to_noise_db"] == (None if snr_db > 100 else pytest.approx(snr_db, abs=3.5))
    assert not rating.warnings


@pytest.mark.parametrize(("rate", "hz"), [(8000, 100), (44100, 1050), (96000, 4000)])
def test_other_sample_rates_and_tones(rate, hz):
    rating = rated("pulses", gated(0.04, 0.4, 3, hz=hz, rate=rate) + 0.03, rate=rate)
    assert (rating.value, rating.details["duty_cycle"]) == pytest.approx((2.5, 0.1), rel=0.01)
    assert rating.details["a_duration_ms"] / 1000 == pytest.approx(0.5 / hz, rel=0.02)


def test_levels_of_a_gated_tone():
    duration_s, period_s = 0.05, 0.5
    samples = gated(duration_s, period_s, 10, hz=1000, lead_s=0.2)
    crest, kurtosis, impulse, takt = rated("crest kurtosis ki-impulse ki-takt", samples)
    slow, fast, held = (detector_maximum_db(duration_s, period_s, s) for s in (1, 0.125, 0.035))
    assert crest.value == pytest.approx(10 * np.log10(2 / 0.1), abs=0.05)
    assert crest.details["LZpeak_minus_LZSmax_db"] == pytest.approx(3.01 - slow, abs=0.05)
    # Each weighting rings a little at the edges of a burst.
    assert crest.details["LApeak_minus_LASmax_db"] == pytest.approx(3.01 - slow, abs=0.6)
    assert crest.details["LCpeak_minus_LAeq_db"] == pytest.approx(13.01, abs=0.6)
    assert crest.details["peak_250Hz_minus_LASmax_db"] < -10
    assert kurtosis.value == pytest.approx(15, rel=1e-3)
    assert kurtosis.details["adjusted_laeq_db"] == pytest.approx(84 + 6.5 * np.log10(5), abs=0.05)
    assert impulse.details["LAImax_minus_LASmax_db"] == pytest.approx(held - slow, abs=0.05)
    assert takt.value == pytest.approx(fast + 10, abs=0.05)


def test_ki_from_the_impulse_detector(example):
    rating = rated("ki-impulse", gated(0.005, 0.5, 20, lead_s=0))
    assert rating.value == example["train_5ms_500ms_ieq"].expected


def test_levertons_crest_is_that_of_the_250_hz_octave():
    fade = np.minimum(1, np.arange(6 * RATE) / RATE * 5)
    crest = rated("crest", fade * tone(251.2, 6))
    assert crest.details["peak_250Hz_minus_LASmax_db"] == pytest.approx(3.01 + 8.6, abs=0.1)


def test_damped_train(example):
    since = (np.arange(4 * RATE) - 100) % (RATE // 2) / RATE
    samples = 0.5 * np.exp(-since / 0.02) * np.sin(2 * np.pi * 4000 * since)
    crest, pulses, kurtosis = rated("crest pulses kurtosis", np.roll(samples, RATE // 4))
    found = [crest.value, pulses.details["duration_ms"], kurtosis.value]
    assert found == example["damped_train"].expected
    assert pulses.details["b_duration_ms"] / 1000 == pytest.approx(0.02 * np.log(10), rel=0.01)
    assert pulses.details["type"] == "B"


@pytest.mark.parametrize("positive_ms", [2, 30])
def test_a_duration_of_a_blast_wave(positive_ms):
    times = np.arange(RATE) / RATE / (positive_ms / 1000)
    rating = rated("pulses", lone(-0.5 * (1 - times) * np.exp(-times)))
    assert (rating.value, rating.label, rating.details["duty_cycle"]) == (None, "one pulse", None)
    assert rating.details["a_duration_ms"] == pytest.approx(positive_ms, abs=0.03)
    assert rating.details["type"] == "A"
    assert rating.details["peak_db"] == pytest.approx(FULL_SCALE_DB - 6.02, abs=0.01)


def test_a_file_that_is_trimmed_to_its_bang_has_a_pulse_but_no_rise_time():
    bang = noise(1) * np.exp(-np.arange(RATE) / RATE / 0.02)
    found = rated("pulses", bang + background(1, 30)).details
    assert (found["count"], found["rise_ms"]) == (1, None)


def test_a_bang_in_a_hall_is_one_pulse():
    tail = noise(3) * 10 ** (-30 * np.arange(3 * RATE) / RATE / 20)
    found = rated("pulses", lone(tail) + background(4.6, 30)).details
    assert [pulse["time_s"] for pulse in found["pulses"]] == pytest.approx([0.6], abs=1e-3)


def test_a_plain_decay_ends_at_one_percent():
    rating = rated("pulses", lone(0.5 * np.exp(-np.arange(RATE // 10) / RATE / 2e-4)))
    assert rating.details["a_duration_ms"] / 1000 == pytest.approx(2e-4 * np.log(100), rel=0.04)
    assert rating.details["b_duration_ms"] / 1000 == pytest.approx(2e-4 * np.log(10), rel=0.05)


@pytest.mark.parametrize("background_db", [-100, 54])
@pytest.mark.parametrize("rise_s", [0.002, 0.01, 0.05])
def test_rise_time(rise_s, background_db):
    ramp = np.interp(np.arange(RATE // 5) / RATE, [0, rise_s, 0.15], [0, 1, 0])
    samples = lone(ramp * tone(4000, 0.2))
    rating = rated("pulses", samples + background(1.8, background_db))
    assert rating.details["rise_ms"] / 1000 == pytest.approx(rise_s, rel=0.12)


def test_no_b_duration_in_a_close_background():
    found = rated("pulses", gated(0.05, 0.5, 4) + background(4, 79)).details
    assert (found["count"], found["b_duration_ms"], found["type"]) == (8, None, None)


def test_irregular_bursts_of_noise():
    samples, starts_s = background(6, 50, pink=True), [0.5, 0.9, 2.3, 2.6, 4.4]
    for index, start_s in enumerate(starts_s):
        samples[round(start_s * RATE) :][:4800] += noise(0.1, seed=index + 1)
    found = rated("pulses", samples).details
    assert [pulse["time_s"] for pulse in found["pulses"]] == pytest.approx(starts_s, abs=0.002)
    assert found["duration_ms"] / 1000 == pytest.approx(0.1, abs=0.002)


def test_the_hold_joins_and_parts():
    double = gated(0.01, 1, 4) + gated(0.01, 1, 4, lead_s=0.36)
    assert rated("pulses", double).details["count"] == 8
    joined = rated("pulses", double, pulse_hold=0.1).details
    assert (joined["count"], joined["duration_ms"]) == (4, pytest.approx(70, abs=1))
    buzz = rated("pulses", gated(0.005, 0.01, 2), pulse_hold=0.002)
    assert (buzz.value, buzz.details["duty_cycle"]) == pytest.approx((100, 0.5), rel=0.01)
    assert "scope" in buzz.warnings[0]
    with pytest.raises(UsageError, match="1ms to 1s"):
        rated("pulses", double, pulse_hold=5)


STEADY = {
    "white": lambda: noise(100, 8000),
    "pink": lambda: background(100, 80, 8000, pink=True),
    "rumble": lambda: signal.lfilter(
        *signal.butter(2, [30, 80], "band", fs=8000), noise(100, 8000)
    ),
    "hum": lambda: tone(20, 10, 8000),
    "beats": lambda: tone(1000, 10, 8000) + tone(1004, 10, 8000),
    "switched on and off": lambda: np.pad(noise(5, 8000), 16000) + noise(9, 8000, 1e-4),
}


@pytest.mark.parametrize("name", STEADY)
def test_steady_sound_has_no_pulses_and_no_penalty(name):
    pulses, penalty, bursts = rated(
        "pulses impulse-corrections burst-loudness", STEADY[name](), rate=8000
    )
    assert (pulses.value, pulses.label, pulses.details["count"]) == (None, "no pulses", 0)
    assert (penalty.value, bursts.value, penalty.details["corrections"]) == (0, 0, [])


@pytest.mark.parametrize("samples", [silence(2), silence(0.0001), silence(2) + 0.25, np.empty(0)])
def test_silence_has_no_descriptors(samples):
    assert {(r.value, r.label) for r in rated(OF_WAVEFORM, samples)} == {(None, "silent")}


@pytest.mark.parametrize("count", [2, 47, 48, 200, 5000])
def test_scraps_of_audio_have_no_pulses(count):
    assert rated(OF_WAVEFORM, noise(1)[:count])[0].label == "no pulses"


def test_kurtosis_of_noise(example):
    steady = noise(60, 16000)
    assert rated("kurtosis", steady, rate=16000).value == example["kurtosis_gaussian"].expected
    rating = rated("kurtosis", steady * (np.arange(steady.size) % 8000 < 800), rate=16000)
    assert [rating.value, rating.details["adjustment_db"]] == example[
        "kurtosis_gated_noise"
    ].expected


def test_kurtosis_skips_silent_minutes_and_never_adjusts_downward():
    sine, bursts = tone(1000, 60, 8000), gated(0.025, 1, 60, hz=1000, rate=8000)
    rating = rated("kurtosis", silence(60, 8000), sine, bursts, rate=8000)
    assert rating.details["windows"] == 2
    assert rating.value == pytest.approx((1.5 * 60) ** 0.5, rel=1e-3)
    assert rated("kurtosis", tone()).details["adjustment_db"] == 0


def test_corrections_from_a_recording():
    samples = gated(0.05, 2, 10, hz=1000, lead_s=1) + background(10, 40)
    crest, rating = rated("crest impulse-corrections", samples)
    found = corrections(rating)
    assert found["Galloway"] == pytest.approx(-4 + 0.54 * crest.details["LApeak_minus_LASmax_db"])
    # Thirty peaks a minute, each over all four margins.
    assert found["Keighley"] == pytest.approx(3.52 * 120**0.5, rel=0.01)
    assert found["NPL/ISO [U]"] == pytest.approx(5.5, abs=0.01)


def test_a_correction_for_incidental_pulses_says_so():
    samples = gated(0.005, 5, 12) + background(12, 76)
    pulses, rating = rated("pulses impulse-corrections", samples)
    exposure = 3 * 0.005 * 10**1.8
    assert pulses.details["energy_share_percent"] == pytest.approx(
        100 * exposure / (12 + exposure), rel=0.05
    )
    assert "only 7." in rating.warnings[-1]


def test_sigma_of_a_level_that_swings():
    swing_db = 3 * np.sin(2 * np.pi * 0.1 * np.arange(20 * 8000) / 8000)
    history = collect(Need.ONSETS, tone(1000, 20, 8000) * 10 ** (swing_db / 20), rate=8000)
    assert history.fluctuation.sigma_db == pytest.approx(3 / 2**0.5, rel=0.01)
    assert history.fluctuation.mean_square_slope == pytest.approx((0.6 * np.pi) ** 2 / 2, rel=0.03)


def test_a_clipped_pulse_is_flagged_wherever_it_appears():
    samples = gated(0.02, 0.5, 3, level_db=110)
    samples[RATE : RATE + RATE // 2] *= 3
    ratings = rated(
        f"{OF_WAVEFORM} prominence", samples.clip(-1, 1) + background(3, 20) * (samples == 0)
    )
    assert all(any("lower bounds" in warning for warning in r.warnings) for r in ratings)
    flags = [False, False, True, False, False, False]
    assert [pulse["clipped"] for pulse in ratings[0].details["pulses"]] == flags
    assert [onset["clipped"] for onset in ratings[-1].details["onsets"]] == flags


def test_long_audio_in_any_blocks_loses_and_repeats_no_pulse():
    samples = gated(0.02, 0.25, 170, hz=1000, rate=8000, lead_s=0.24) + background(170, 50, 8000)
    samples[70 * 8000] = np.nan
    whole, cut = (collect(Need.PULSES, samples, rate=8000, block=n) for n in (2**21, 3001))
    assert whole.pulses.rows["start_s"] == pytest.approx(0.24 + 0.25 * np.arange(679), abs=5e-4)
    assert cut.pulses.rows["start_s"].tolist() == whole.pulses.rows["start_s"].tolist()
    assert np.array(cut.windows) == pytest.approx(np.array(whole.windows))


def test_a_gap_keeps_the_clock_and_is_no_period():
    one = gated(0.02, 5, 1)
    rating = rated("pulses", one, 10 * RATE, one)
    assert [pulse["time_s"] for pulse in rating.details["pulses"]] == pytest.approx(
        [0.3, 11.3], abs=1e-3
    )
    assert rating.value is None


def test_only_the_strongest_are_listed(monkeypatch):
    monkeypatch.setattr(shortlist, "MOST_LISTED", 3)
    rating = rated("pulses", gated(0.02, 0.5, 4) * np.linspace(1, 2, 4 * RATE))
    assert [pulse["time_s"] for pulse in rating.details["pulses"]] == pytest.approx(
        [2.8, 3.3, 3.8], abs=1e-3
    )
    assert (rating.details["count"], len(rating.warnings)) == (8, 1)
